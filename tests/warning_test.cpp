#include "support/flows.hpp"

namespace warning_test {
namespace {

using namespace flows;
using Catch::Contains;

struct Warnings {
  std::vector<std::string> said;

  gf::Settings settings(double time_step) {
    return {.time_step = time_step,
            .on_warning = [this](const std::string& message) { said.push_back(message); }};
  }
};

std::vector<std::string> warnings_about(const gf::Shape<2>& shape) {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.04);
  Warnings warnings;
  const gf::Solver solver(
      mesh, {.fluid = {.viscosity = 1}, .boundaries = all_sides(mesh), .bodies = {{"kite", shape}}},
      warnings.settings(1));
  return warnings.said;
}

TEST_CASE("walls that slide within a cell of each other are reported, and those that move as one are not") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.04);
  const auto warnings_with = [&](double gap, const gf::Motion<2>& first, const gf::Motion<2>& second) {
    Warnings warnings;
    const gf::Solver solver(mesh,
                            {.fluid = {.viscosity = 1},
                             .boundaries = all_sides(mesh),
                             .bodies = {{"wheel", gf::ball<2>({0.3, 0.5}, 0.2), first},
                                        {"shoe", gf::ball<2>({0.65 + gap, 0.5}, 0.15), second}}},
                            warnings.settings(0.01));
    return warnings.said;
  };
  const auto spin = gf::rotation<2>({.centre = {0.3, 0.5}, .angular_velocity = 1});
  const auto tight = warnings_with(0.005, spin, {});
  REQUIRE(tight.size() == 1);
  CHECK_THAT(tight[0], Contains(R"("wheel" and "shoe")"));
  CHECK(warnings_with(0.06, spin, {}).empty());
  CHECK(warnings_with(0.005, spin, spin).empty());
}

TEST_CASE("a level set with the wrong sign, and gravity that is given twice, are reported") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.04);
  gf::Problem<2> problem{
      .fluid = {.viscosity = 1},
      .boundaries = all_sides(mesh),
      .bodies = {{"disc", [](const Point& x) { return (x - Point(0.5, 0.5)).norm() - 0.2; }}}};
  problem.boundaries[0].condition = gf::Outflow{};
  Warnings warnings;
  const gf::Solver inside_out(mesh, problem, warnings.settings(0.01));
  problem.bodies[0].shape = ~problem.bodies[0].shape;
  problem.bodies[0].dynamics = gf::Dynamics<2>{.density = 2, .gravity = {0, -10}};
  const gf::Solver sound(mesh, problem, warnings.settings(0.01));
  problem.body_force = gf::VectorField<2>(0, -10);
  const gf::Solver twice(mesh, problem, warnings.settings(0.01));
  REQUIRE(warnings.said.size() == 2);
  CHECK_THAT(warnings.said[0], Contains("positive in the solid"));
  CHECK_THAT(warnings.said[1], Contains("one place only"));
}

TEST_CASE("a thin part of a thick body is reported, with the size that it needs") {
  const auto hub = gf::ball<2>({0.3, 0.5}, 0.15);
  const auto fin = warnings_about(hub | gf::box<2>({0.3, 0.5}, {0.8, 0.506}));
  REQUIRE(fin.size() == 1);
  CHECK_THAT(fin[0], Contains("\"kite\" is 0.006 thick") && Contains("mesh size of 0.002"));

  // A level set whose needle lies between two rows of vertices.
  const auto needle = [](const Point& x) {
    return 1 - std::pow((x.x() - 0.5) / 0.35, 2) - std::pow((x.y() - 0.5) / 0.004, 2);
  };
  CHECK(warnings_about(hub | needle).size() == 1);

  const auto wedge = [&](double degrees) {
    const double slope = std::tan(degrees * pi / 360);
    return gf::half_space<2>({0.9, 0.5}, {slope, 1}) & gf::half_space<2>({0.9, 0.5}, {slope, -1}) &
           gf::half_space<2>({0.3, 0}, {-1, 0});
  };
  CHECK(warnings_about(wedge(15)).size() == 1);
  CHECK(warnings_about(wedge(60)).empty());
  CHECK(warnings_about(hub).empty());
  CHECK(warnings_about(hub | gf::box<2>({0.3, 0.4}, {0.8, 0.55})).empty());
  CHECK(warnings_about(gf::half_space<2>({0, 0.05}, {0, 1})).empty());
}

TEST_CASE("a thin part is reported when it enters the mesh") {
  const auto mesh = unit_square(16);
  Warnings warnings;
  gf::Solver solver(mesh,
                    carried(mesh, gf::ball<2>({-0.7, 0.5}, 0.2) | gf::box<2>({-0.7, 0.45}, {-0.1, 0.55})),
                    warnings.settings(0.025));
  CHECK(warnings.said.empty());
  gf::run(solver, 0.5);
  REQUIRE(warnings.said.size() == 1);
  CHECK_THAT(warnings.said[0], Contains("0.1 thick"));
}

TEST_CASE("damped backflow comes in under the suction of half its dynamic pressure") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 1}, 0.25);
  for (const bool damped : {false, true}) {
    CAPTURE(damped);
    const gf::Problem<2> problem{.fluid = {.density = 3, .viscosity = 0.03},
                                 .boundaries = {{"left", gf::Velocity<2>{{-2, 0}}},
                                                {"right", gf::Outflow{.damp_backflow = damped}},
                                                {"top", gf::Slip{}},
                                                {"bottom", gf::Slip{}}}};
    Warnings warnings;
    gf::Solver solver(mesh, problem, warnings.settings(0.01));
    gf::run(solver, 0.2);
    CHECK(solver.pressure({1, 0.5}) == Approx(damped ? -6 : 0).margin(1e-4));
    REQUIRE(warnings.said.size() == (damped ? 0 : 1));
    if (!damped) {
      CHECK_THAT(warnings.said[0], Contains("\"right\"") && Contains("damp_backflow"));
    }
  }
}

TEST_CASE("flow that the mesh does not resolve is reported, and the far field calms it") {
  Warnings warnings;
  const auto divergence_at = [&](double viscosity, const gf::SmoothBand& facets) {
    gf::Problem<2> problem = Channel{}.problem();
    problem.fluid.viscosity = viscosity;
    gf::Solver solver(gf::box_mesh<2>({-8, -3}, {2, 3}, 0.4), problem, warnings.settings(0.1), facets);
    gf::run(solver, 5);
    return gf::divergence_l2(solver);
  };
  divergence_at(3e-2, {});
  const double calmed = divergence_at(1e-3, {.far_field = 1});
  CHECK(warnings.said.empty());
  CHECK(calmed < 0.7 * divergence_at(1e-3, {}));
  REQUIRE(warnings.said.size() == 1);
  CHECK_THAT(warnings.said[0], Contains("wiggles") && Contains("far_field"));
  CHECK_THROWS_WITH(divergence_at(1, {.far_field = 2}), Contains("far_field is 2"));
}

}  // namespace
}  // namespace warning_test
