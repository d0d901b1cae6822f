#include "support/flows.hpp"

namespace refusal_test {
namespace {

using namespace flows;
using Catch::Contains;

gf::Problem<2> closed_box(const gf::Shape<2>& shape) {
  return {.fluid = {.viscosity = 1}, .boundaries = all_sides(unit_square(2)), .bodies = {{"pebble", shape}}};
}

/// Only the constructor runs, so a refusal comes before any solve.
std::string refusal(const gf::Problem<2>& problem, const gf::Settings& settings = {.time_step = 0.1}) {
  try {
    const gf::Solver solver(unit_square(8), problem, settings);
  } catch (const gf::Error& error) {
    return error.what();
  }
  return "no refusal";
}

gf::Shape<2> disc() { return gf::ball<2>({0.5, 0.5}, 0.25); }

TEST_CASE("boundary names are checked against the mesh") {
  auto problem = closed_box(disc());
  CHECK(refusal(problem) == "no refusal");
  problem.boundaries[0].name = "lfet";
  CHECK_THAT(refusal(problem), Contains("\"lfet\"") && Contains(R"("left", "right", "bottom", "top")"));
  problem.boundaries[0].name = "top";
  CHECK_THAT(refusal(problem), Contains("\"top\" has two conditions"));
  problem.boundaries.erase(problem.boundaries.begin());
  CHECK_THAT(refusal(problem), Contains("\"left\"") && Contains("no condition") && Contains("Outflow"));
}

TEST_CASE("bad numbers are refused by name") {
  auto problem = closed_box(disc());
  CHECK_THAT(refusal(problem, {}), Contains("time step is 0"));
  CHECK_THAT(refusal(problem, {.time_step = std::nan("")}), Contains("time step is nan"));
  CHECK_THAT(refusal(problem, {.time_step = 1, .start_substeps = 0}), Contains("start_substeps is 0"));
  CHECK_THAT(refusal(problem, {.time_step = 1, .tolerance = 1}), Contains("tolerance is 1"));
  CHECK_THROWS_WITH(gf::Solver(unit_square(8), problem, {.time_step = 1}, gf::ScaledWeights{.gamma_u = -1}),
                    Contains("gamma_u is -1"));
  problem.fluid.viscosity = -2;
  CHECK_THAT(refusal(problem), Contains("viscosity is -2"));
  CHECK_THROWS_WITH(gf::ball<2>({0, 0}, 0), Contains("radius is 0"));
  CHECK_THROWS_WITH(gf::box<2>({1, 0}, {0, 1}), Contains("lower corner first"));
  CHECK_THROWS_WITH(gf::oscillation<2>({.amplitude = {1, 0}}), Contains("frequency is 0"));
}

TEST_CASE("two components are refused for a vector in 3D") {
  CHECK_THROWS_WITH(gf::ball<3>({1, 1}, 1), Contains("{1, 1} has two components"));
  CHECK_THROWS_WITH(gf::translation<3>({3, 1}), Contains("give finite numbers"));
}

TEST_CASE("a free body neither holds steady flow, nor floats on a part that lies beyond the mesh") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.1);
  const gf::Problem<2> adrift{
      .fluid = {.viscosity = 1},
      .boundaries = {{"left", gf::Periodic{"right"}}, {"top", gf::Slip{}}, {"bottom", gf::Slip{}}},
      .bodies = {{.name = "pebble", .shape = disc(), .dynamics = gf::Dynamics<2>{.density = 1}}}};
  CHECK_THROWS_WITH(gf::Solver(mesh, adrift, {}, gf::Steady{}), Contains("not determined"));
  auto problem = closed_box(gf::ball<2>({0.5, 1}, 0.25));
  problem.bodies[0].dynamics = gf::Dynamics<2>{.mass = 1, .inertia = 1, .gravity = {0, -10}};
  CHECK_THAT(refusal(problem), Contains("cannot be weighed"));
}

TEST_CASE("bodies need a name, a shape and a way to move their wall") {
  auto problem = closed_box({});
  CHECK_THAT(refusal(problem), Contains("\"pebble\" has no shape"));
  problem.bodies = {{"pebble", disc()}, {"pebble", disc()}};
  CHECK_THAT(refusal(problem), Contains("named \"pebble\""));
  CHECK_THAT(refusal(closed_box([](const Point& x, double t) { return t + 0.4 - x.norm(); })),
             Contains("wall_velocity"));
  CHECK_THAT(refusal(closed_box(gf::ball<2>({5, 5}, 1))), Contains("\"pebble\" never meets the fluid"));
  problem.bodies = {{"pebble", disc(), gf::translation<2>({1, 0})}, {"stray", gf::ball<2>({5, 5}, 1)}};
  CHECK_THAT(refusal(problem), Contains("\"stray\" never meets the fluid"));
}

TEST_CASE("shapes nested past the limit are refused, and long chains are not") {
  gf::Shape<2> chain = disc();
  gf::Shape<2> nest = disc();
  const auto grow = [&] {
    for (int i = 0; i < 40; ++i) {
      nest = disc() | nest;
    }
  };
  CHECK_THROWS_WITH(grow(), Contains("more than 32 deep"));
  for (int i = 0; i < 100; ++i) {
    chain = chain | disc();
  }
  CHECK(refusal(closed_box(chain)) == "no refusal");
}

TEST_CASE("questions that have no answer are refused") {
  gf::Solver solver(unit_square(8), closed_box(disc()), {}, gf::Steady{});
  CHECK_THROWS_WITH(solver.load("pebble"), Contains("Call step() first"));
  solver.step();
  CHECK(solver.load("pebble").force.norm() == 0);
  CHECK_THROWS_WITH(solver.load("peble"), Contains("\"peble\"") && Contains("\"pebble\""));
  CHECK_THROWS_WITH(solver.pressure({2, 0.5}), Contains("outside the mesh"));
  CHECK_THROWS_WITH(solver.pressure({0.5, 0.5}), Contains("inside a body"));
}

TEST_CASE("Scott-Vogelius refuses policies chosen at run time that cannot serve it") {
  const gf::AnyFacets<2> smooth = gf::SmoothBand{};
  CHECK_THROWS_WITH(
      gf::Solver(unit_square(8), closed_box(disc()), {.time_step = 1}, gf::ScottVogelius<2>{}, smooth),
      Contains("NarrowBand or Global"));
}

}  // namespace
}  // namespace refusal_test
