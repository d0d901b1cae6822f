// Bodies that meet, fluid that parts, and fluid inside a body.

#include "support/flows.hpp"

namespace topology_test {
namespace {

using namespace flows;

TEST_CASE("two bodies that touch or overlap share the load of their union") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 1}, 0.05);
  gf::Problem<2> problem{.fluid = {.viscosity = 0.1}, .boundaries = all_sides(mesh, {1, 0})};
  for (const double apart : {0.4, 0.25}) {
    const auto front = gf::ball<2>({0.8, 0.45}, 0.2);
    const auto back = gf::ball<2>({0.8 + apart, 0.45}, 0.2);
    for (const auto& [name, facets] : facet_policies<2>()) {
      CAPTURE(apart, name);
      problem.bodies = {{"front", front}, {"back", back}};
      const auto two = steady(mesh, problem, facets);
      problem.bodies = {{"both", front | back}};
      const Point whole = steady(mesh, problem, facets).load("both").force;
      CHECK((two.load("front").force + two.load("back").force - whole).norm() < 1e-7 * whole.norm());
      CHECK(two.load("back").force.x() > 0.2 * whole.x());
    }
  }
}

TEST_CASE("two bodies may run into each other") {
  const auto mesh = gf::box_mesh<2>({-1, -0.5}, {1, 0.5}, 0.05);
  const gf::Problem<2> problem{.fluid = {.viscosity = 0.1},
                               .boundaries = {{"left", gf::Outflow{}},
                                              {"right", gf::Outflow{}},
                                              {"top", gf::Slip{}},
                                              {"bottom", gf::Slip{}}},
                               .bodies = {{"west", gf::ball<2>({-0.3, 0}, 0.2), gf::translation<2>({1, 0})},
                                          {"east", gf::ball<2>({0.3, 0}, 0.2), gf::translation<2>({-1, 0})}}};
  for (const auto& [name, facets] : facet_policies<2>()) {
    CAPTURE(name);
    gf::Solver solver(mesh, problem, {.time_step = 0.02}, facets);
    gf::run(solver, 0.2);
    // The solid shrinks at twice the speed times the chord that the discs share, and fluid comes in for it.
    CHECK(gf::flux(solver, "left") + gf::flux(solver, "right") == Approx(-4 * std::sqrt(0.03)).epsilon(0.02));
  }
}

TEST_CASE("a gate splits the fluid in two, and stops the flow") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 0.6}, 0.05);
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 1},
      .boundaries = {{"left", gf::Traction<2>{{100, 0}}},
                     {"right", gf::Outflow{}},
                     {"top", gf::Slip{}},
                     {"bottom", gf::Slip{}}},
      .bodies = {{"gate", gf::box<2>({0.7, 0.2}, {1.3, 2}), gf::translation<2>({0, -0.1})}}};
  for (const auto& [name, facets] : facet_policies<2>()) {
    CAPTURE(name);
    gf::Solver solver(mesh, problem, {.time_step = 0.3}, facets);
    const double open = gf::flux(solver, "right");
    gf::run(solver, 3);
    CHECK(open > 0.3);
    CHECK(std::abs(gf::flux(solver, "right")) < (name == "Global" ? 2e-2 : 1e-3) * open);
    CHECK(solver.load("gate").force.x() == Approx(100 * 0.6).epsilon(0.02));
  }
}

TEST_CASE("a closed region may split into two closed ones") {
  const auto gap = [](const Point& x, double t) { return 0.15 - t + 2 * std::pow(x.x() - 0.5, 2); };
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 1},
      .boundaries = all_sides(unit_square(2)),
      .bodies = {{.name = "ice",
                  .shape = [=](const Point& x, double t) { return x.y() - gap(x, t); },
                  .wall_velocity = gf::VectorField<2>()}},
      .body_force = gf::VectorField<2>(0, -1)};
  for (const auto& [name, facets] : facet_policies<2>()) {
    CAPTURE(name);
    gf::Solver solver(unit_square(24), problem, {.time_step = 0.025}, facets, gf::Linear{});
    gf::run(solver, 0.3);
    CHECK(gf::velocity_l2_error(solver, [](const Point&) { return Point(0, 0); }) < exact);
    CHECK(gf::pressure_h1_error(solver, [](const Point&) { return Point(0, -1); }) < 1e-7);
  }
}

TEST_CASE("fluid in a shaken container moves with it, and loads it with its own inertia") {
  const double density = 3;
  const gf::Problem<2> problem{
      .fluid = {.density = density, .viscosity = 0.01},
      .bodies = {{"tank", ~gf::box<2>({0.25, 0.3}, {0.75, 0.7}),
                  gf::oscillation<2>({.amplitude = {0.1, 0.05}, .frequency = 1 / (2 * pi)})}}};
  gf::Solver solver(gf::box_mesh<2>({0, 0}, {1, 1}, 0.06), problem, {.time_step = 0.05});
  gf::run(solver, 1);
  CHECK((solver.velocity({0.5, 0.5}) - solver.kinematics("tank").velocity).norm() < 1e-6);
  const Point inertia = density * 0.2 * std::cos(1.0) * Point(0.1, 0.05);
  CHECK((solver.load("tank").force - inertia).norm() < 2e-3 * inertia.norm());
}

TEST_CASE("fluid in a turning container turns with it, under the centrifugal pressure") {
  const gf::Problem<2> problem{
      .fluid = {.density = 2, .viscosity = 0.1},
      .bodies = {{"drum", ~gf::box<2>({-0.5, -0.3}, {0.5, 0.3}), gf::rotation<2>({.angular_velocity = 3})}}};
  gf::Solver solver(gf::box_mesh<2>({-0.6, -0.6}, {0.6, 0.6}, 0.05), problem, {.time_step = 0.02});
  gf::run(solver, 0.3);
  CHECK(gf::velocity_l2_error(solver, [](const Point& x) { return Point(-3 * x.y(), 3 * x.x()); }) < 1e-3);
  CHECK(gf::pressure_l2_error(
            solver, [](const Point& x) { return 9 * x.squaredNorm(); }, gf::PressureLevel::up_to_a_constant) <
        0.01);
}

}  // namespace
}  // namespace topology_test
