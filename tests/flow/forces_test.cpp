#include "support/flows.hpp"

namespace forces_test {
namespace {

using namespace flows;

TEST_CASE("a wall velocity given by hand has the torque of the rotation that it describes") {
  const gf::Problem<2> couette{
      .fluid = {.density = 5, .viscosity = 1},
      .bodies = {{.name = "shaft",
                  .shape = gf::ball<2>({0, 0}, 0.25),
                  .wall_velocity = [](const Point& x) { return Point(-x.y(), x.x()); }},
                 {"housing", ~gf::ball<2>({0, 0}, 0.75)}},
      .equations = gf::Equations::stokes};
  const auto solver = steady(gf::box_mesh<2>({-0.8, -0.8}, {0.8, 0.8}, 0.03), couette);
  CHECK(solver.load("shaft").torque == Approx(-0.883573).epsilon(1e-3));

  // The shear is the torque over 2π r², against the turn, and there is no pressure.
  double length = 0;
  double worst = 0;
  for (const auto& point : gf::surface(solver, "shaft")) {
    const Point expected = -2.25 * Point(-point.position.y(), point.position.x()) / 0.25;
    length += point.area;
    worst = std::max({worst, (point.shear - expected).norm() / 2.25, std::abs(point.pressure) / 2.25,
                      (point.normal + point.position / 0.25).norm()});
  }
  CHECK(length == Approx(pi / 2).epsilon(1e-5));
  CHECK(worst < 0.03);
}

TEST_CASE("Poiseuille flow has its flux, and its force on each wall, whether that is strong or weak") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 1}, 0.2);
  gf::Problem<2> problem{.fluid = {.density = 800, .viscosity = 3},
                         .boundaries = {{"left", gf::Traction<2>{{12, 0}}},
                                        {"right", gf::Outflow{}},
                                        {"bottom", gf::Velocity<2>{}},
                                        {"top", gf::Slip{}}}};
  for (const bool weak : {false, true}) {
    CAPTURE(weak);
    if (weak) {
      problem.bodies = {{"far", gf::ball<2>({9, 9}, 1), gf::Motion<2>{[](double t) { return Point(t, 0); }}}};
    }
    gf::Solver solver(mesh, problem, {.time_step = 1, .tolerance = 1e-10});
    // u = y (2 - y) and p = 12 - 6x.
    CHECK(gf::flux(solver, "right") == Approx(2.0 / 3).epsilon(exact));
    CHECK(gf::flux(solver, "left") == Approx(-2.0 / 3).epsilon(exact));
    CHECK((solver.load("bottom").force - Point(12, -12)).norm() < 1e-6);
    CHECK((solver.load("bottom").pressure_force - Point(0, -12)).norm() < 1e-6);
    CHECK(solver.load("bottom").torque == Approx(-8).epsilon(1e-7));
    CHECK((solver.load("top").force - Point(0, 12)).norm() < 1e-6);
    CHECK((gf::surface(solver, "bottom").front().shear - Point(6, 0)).norm() < 1e-6);
  }
}

}  // namespace
}  // namespace forces_test
