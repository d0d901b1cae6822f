#include "support/flows.hpp"

namespace motion_test {
namespace {

using namespace flows;

TEST_CASE("motions add, and a body's centre follows them") {
  const auto mesh = unit_square(12);
  const auto motion =
      gf::translation<2>({0.2, 0}) + gf::rotation<2>({.centre = {0.4, 0.5}, .angular_velocity = 3});
  const gf::Problem<2> problem{.fluid = {.viscosity = 1},
                               .boundaries = all_sides(mesh),
                               .bodies = {{.name = "body",
                                           .shape = gf::ball<2>({0.5, 0.5}, 0.15),
                                           .motion = motion,
                                           .centre = Point(0.5, 0.5)}}};
  gf::Solver solver(mesh, problem, {.time_step = 0.05});
  gf::run(solver, 0.1);
  const auto state = solver.kinematics("body");
  CHECK((state.position - Point(0.42 + 0.1 * std::cos(0.3), 0.5 + 0.1 * std::sin(0.3))).norm() < 1e-14);
  CHECK((state.velocity - Point(0.2 - 0.3 * std::sin(0.3), 0.3 * std::cos(0.3))).norm() < 1e-14);
  CHECK(state.angle == Approx(0.3));
  CHECK(state.angular_velocity == 3);
}

TEST_CASE("a motion given by functions of time has their derivatives as its velocities") {
  const gf::Motion<2> heave([](double t) { return Point(t * t, std::sin(t)); });
  const auto pose =
      gf::detail::pose_of((heave + gf::turning<2>({1, 2}, [](double t) { return std::exp(t); })), 0.7, 0.01);
  CHECK((pose.velocity - Point(1.4, std::cos(0.7))).norm() < 1e-10);
  CHECK(pose.angular_velocity == Approx(std::exp(0.7)).epsilon(1e-10));

  const auto tumble = gf::turning<3>({0, 0, 0}, [](double t) { return gf::Vec<3>(t, t * t, 1); });
  const gf::Vec<3> point(1, 2, 3);
  const gf::Vec<3> moved = (gf::detail::pose_of(tumble, 0.5001, 0.01).to_world(point) -
                            gf::detail::pose_of(tumble, 0.4999, 0.01).to_world(point)) /
                           2e-4;
  CHECK((gf::detail::pose_of(tumble, 0.5, 0.01)
             .velocity_at(gf::detail::pose_of(tumble, 0.5, 0.01).to_world(point)) -
         moved)
            .norm() < 1e-6);
}

TEST_CASE("steady flow reads a motion's velocity whatever the viscous time") {
  const auto mesh = unit_square(12);
  for (const double viscosity : {1e-6, 1e8}) {
    const gf::Motion<2> drift([](double t) { return Point(0.1 + std::sin(t), 0); });
    const gf::Problem<2> problem{.fluid = {.viscosity = viscosity},
                                 .boundaries = all_sides(mesh),
                                 .bodies = {{"body", gf::ball<2>({0.4, 0.5}, 0.2), drift}}};
    CHECK(gf::Solver(mesh, problem, {}, gf::Steady{}).kinematics("body").velocity.x() ==
          Approx(1).epsilon(1e-6));
  }
}

TEST_CASE("BDF2 differentiates a parabola exactly over unequal steps") {
  const auto beta = gf::Bdf<2>::coefficients(std::vector{0.1, 0.25});
  const auto f = [](double t) { return 3 * t * t - t + 2; };
  CHECK(beta[0] * f(1) + beta[1] * f(0.9) + beta[2] * f(0.65) == Approx(5).epsilon(1e-12));
}

}  // namespace
}  // namespace motion_test
