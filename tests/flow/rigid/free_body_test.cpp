#include "support/flows.hpp"

namespace free_body_test {
namespace {

using namespace flows;

/// A disc of radius 0.2 in the closed unit square.
gf::Problem<2> in_box(const gf::Dynamics<2>& dynamics, const Point& centre = {0.5, 0.5}) {
  return {.fluid = {.density = 2, .viscosity = 0.1},
          .boundaries = all_sides(unit_square(2)),
          .bodies = {{.name = "body", .shape = gf::ball<2>(centre, 0.2), .dynamics = dynamics}},
          .start = gf::Rest{}};
}

gf::Mesh<2> box(int n = 14) { return gf::box_mesh<2>({0, 0}, {1, 1}, 1.0 / n); }

template <class... Policies>
gf::Kinematics<2> after(double end_time, const gf::Problem<2>& problem, const gf::Settings& settings,
                        const Policies&... policies) {
  gf::Solver solver(box(), problem, settings, policies...);
  gf::run(solver, end_time);
  return solver.kinematics("body");
}

TEST_CASE("a cylinder in a cylinder starts with the added mass of potential flow, however light it is") {
  const double density = GENERATE(0.01, 0.5, 8.0);
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 1e-6},
      .bodies = {{.name = "body",
                  .shape = gf::ball<2>({0.5, 0.5}, 0.2),
                  .dynamics = gf::Dynamics<2>{.density = density, .gravity = {0, -1}}},
                 {"housing", ~gf::ball<2>({0.5, 0.5}, 0.4)}},
      .start = gf::Rest{}};
  gf::Solver solver(box(24), problem, {.time_step = 0.01});
  gf::run(solver, 0.1);
  const double before = solver.kinematics("body").velocity.y();
  gf::run(solver, 0.2);
  const double added = 5.0 / 3;  // (b² + a²)/(b² − a²), after Stokes
  CHECK((solver.kinematics("body").velocity.y() - before) / 0.1 ==
        Approx((1 - density) / (density + added)).epsilon(0.03));
  CHECK(solver.statistics().fallback_steps == 0);
}

TEST_CASE("a body a hundred times lighter than the fluid rises without a wobble") {
  gf::Solver solver(box(20), in_box({.density = 0.02, .gravity = {0, -1}}, {0.5, 0.35}), {.time_step = 0.02});
  double speed = 0;
  double gain = HUGE_VAL;
  gf::run(solver, 0.3, [&](const gf::Solver<2>& now) {
    const double next = now.kinematics("body").velocity.y();
    CHECK(next > speed);
    CHECK(next - speed < gain);
    gain = next - speed;
    speed = next;
  });
}

TEST_CASE("the body obeys Newton's laws with the load that is reported") {
  const auto problem =
      in_box({.mass = 0.3,
              .inertia = 0.004,
              .centre_of_mass = Point(0.5, 0.5),
              .force = [](double t) { return Point(1, t); },
              .torque = 0.05,
              .translation = {gf::Free{}, gf::Spring{.stiffness = 7, .damping = 0.5, .rest = 0.1}}});
  const auto check = [&](const auto&... policies) {
    gf::Solver solver(box(10), problem, {.time_step = 0.02, .tolerance = 1e-10}, gf::Bdf<1>{}, policies...);
    solver.step();
    const auto before = solver.kinematics("body");
    solver.step();
    const auto now = solver.kinematics("body");
    const Point outside(1, 0.04 - 7 * (now.position.y() - 0.6) - 0.5 * now.velocity.y());
    CHECK((0.3 * (now.velocity - before.velocity) / 0.02 - outside - solver.load("body").force).norm() <
          1e-7);
    CHECK(0.004 * (now.angular_velocity - before.angular_velocity) / 0.02 ==
          Approx(0.05 + solver.load("body").torque).margin(1e-8));
    CHECK((now.position - before.position - 0.02 * now.velocity).norm() < 1e-12);
    CHECK(solver.load("body").force.x() < -0.3);
  };
  check();
  check(gf::ScaledWeights{.grad_div = 1}, gf::Global{});
  check(gf::ScottVogeliusMixed<2>{}, gf::PaperWeights{.gamma_p = 1});
}

TEST_CASE("the coupling is of second order in time, and Newton's method agrees") {
  const auto problem = in_box({.density = 1,
                               .force = [](double t) { return Point(std::pow(std::sin(4 * t), 3), 0); },
                               .translation = {gf::Spring{.stiffness = 10}, gf::Free{}}});
  const auto place = [&](double time_step, gf::Method method = gf::Method::fast) {
    const gf::Settings settings{
        .time_step = time_step, .reference_speed = 0.2, .wall_speed = 0, .tolerance = 1e-9, .method = method};
    return after(0.6, problem, settings).position.x();
  };
  CHECK(std::log2((place(0.04) - place(0.02)) / (place(0.02) - place(0.01))) == Approx(2).margin(0.25));
  CHECK(place(0.1) == Approx(place(0.1, gf::Method::newton)).epsilon(1e-8));
}

TEST_CASE("gravity on the body and gravity as a body force move it alike") {
  auto problem = in_box({.density = 3});
  problem.body_force = gf::VectorField<2>(0, -1);
  const double speed =
      after(0.1, in_box({.density = 3, .gravity = {0, -1}}), {.time_step = 0.02}).velocity.y();
  CHECK(speed < -0.005);
  CHECK(after(0.1, problem, {.time_step = 0.02}).velocity.y() == Approx(speed).epsilon(0.02));
}

TEST_CASE("a heavy plate on a hinge swings with the period of a compound pendulum") {
  auto problem = in_box({.density = 1e7, .gravity = {0.01, -1}, .translation = {gf::Fixed{}, gf::Fixed{}}});
  problem.bodies[0].shape = gf::box<2>({0.37, 0.2}, {0.63, 0.7});
  problem.bodies[0].centre = Point(0.5, 0.8);
  const double half_period = pi * std::sqrt(((0.26 * 0.26 + 0.5 * 0.5) / 12 + 0.35 * 0.35) / 0.35);
  const auto quarter = after(half_period / 2, problem, {.time_step = half_period / 60});
  CHECK(quarter.angle == Approx(0.01).epsilon(0.005));
  CHECK(quarter.angular_velocity == Approx(0.01 * pi / half_period).epsilon(0.005));
  CHECK((quarter.position - Point(0.5, 0.8)).norm() == 0);
}

TEST_CASE("a prescribed degree of freedom follows the motion, and the others the flow") {
  auto problem = in_box({.density = 2, .translation = {gf::Prescribed{}, gf::Fixed{}}}, {0.4, 0.3});
  problem.bodies[0].motion = gf::translation<2>({0.5, 0.7});
  const auto end = after(0.2, problem, {.time_step = 0.04});
  CHECK((end.position - Point(0.5, 0.3)).norm() < 1e-5);
  CHECK(end.velocity == Point(0.5, 0));
  CHECK(std::abs(end.angular_velocity) > 0.01);
}

TEST_CASE("a free disc in a steady shear turns at half its rate, and drifts with it") {
  auto problem = in_box({.density = 5});
  problem.bodies[0].shape = gf::ball<2>({0.5, 0.5}, 0.05);
  const auto mesh = gf::refine_near(box(), problem.bodies, 0.02);
  problem.boundaries = all_sides<2>(mesh, [](const Point& x) { return Point(x.y(), 0); });
  problem.equations = gf::Equations::stokes;
  const auto motion = steady(mesh, problem).kinematics("body");
  CHECK(motion.angular_velocity == Approx(-0.5).epsilon(0.02));
  CHECK(motion.velocity.x() == Approx(0.5).epsilon(1e-3));
}

TEST_CASE("a free body is carried through periodic sides") {
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 0.01},
      .boundaries = {{"left", gf::Periodic{"right"}}, {"bottom", gf::Periodic{"top"}}},
      .bodies = {{.name = "body",
                  .shape = gf::ellipsoid<2>({0.9, 0.5}, {0.25, 0.18}),
                  .dynamics = gf::Dynamics<2>{.density = 0.3, .velocity = {1, 0}}}},
      .start = gf::VectorField<2>(1, 0)};
  gf::Solver solver(gf::box_mesh<2>({0, 0}, {1, 1}, 0.08, {.periodic = true}), problem, {.time_step = 0.05});
  gf::run(solver, 0.5);
  CHECK((solver.kinematics("body").position - Point(1.4, 0.5)).norm() < 1e-4);
  CHECK((solver.kinematics("body").velocity - Point(1, 0)).norm() < 1e-6);
}

TEST_CASE("a heavy spheroid precesses as Euler's equations say") {
  using Place = gf::Vec<3>;
  const auto mesh = gf::box_mesh<3>({-1, -1, -1}, {1, 1, 1}, 0.4);
  const Place spin(1, 0, 2);
  const gf::Problem<3> problem{
      .fluid = {.viscosity = 1},
      .boundaries = all_sides(mesh),
      .bodies = {{.name = "spheroid",
                  .shape = gf::ellipsoid<3>({0, 0, 0}, {0.45, 0.45, 0.7}),
                  .dynamics = gf::Dynamics<3>{.density = 1e9, .angular_velocity = spin}}},
      .start = gf::Rest{}};
  gf::Solver solver(
      mesh, problem,
      {.time_step = 0.05, .contact_gap = 0.01, .tolerance = 1e-4, .on_warning = [](const std::string&) {}});
  gf::run(solver, 0.8);
  // The axis turns about the angular momentum L at the rate |L|/I, with I the moment across the axis.
  const Place rate(1, 0, 2 * (2 * 0.45 * 0.45) / (0.45 * 0.45 + 0.7 * 0.7));
  const Place expected = gf::detail::rotation_matrix<3>(0.8 * rate).col(2);
  CHECK((gf::detail::rotation_matrix<3>(solver.kinematics("spheroid").angle).col(2) - expected).norm() <
        3e-3);
}

TEST_CASE("a disc stops at the contact gap above the floor, whether that is a boundary or a body") {
  auto problem = in_box({.density = 40, .gravity = {0, -10}}, {0.5, 0.45});
  const double floor = GENERATE(0.0, 0.12);
  if (floor > 0) {
    problem.bodies.push_back({"floor", gf::half_space<2>({0, floor}, {0, 1})});
  }
  gf::Solver solver(box(), problem, {.time_step = 0.01, .contact_gap = 0.04});
  gf::run(solver, 0.5,
          [&](const gf::Solver<2>& now) { CHECK(now.kinematics("body").position.y() > floor + 0.235); });
  CHECK(solver.kinematics("body").position.y() == Approx(floor + 0.24).margin(0.003));
  CHECK(solver.kinematics("body").velocity.norm() < 0.01);
}

TEST_CASE("a body that starts on the floor stays there, whatever its shape") {
  auto problem = in_box({.density = 40, .gravity = {0, -10}}, {0.5, 0.22});
  if (GENERATE(false, true)) {  // a square on its corner, as one level set
    problem.bodies[0].shape = [](const Point& x) { return 0.3 - (x - Point(0.5, 0.33)).lpNorm<1>(); };
    problem.bodies[0].dynamics = gf::Dynamics<2>{.density = 40, .gravity = {0, -10}, .rotation = gf::Fixed{}};
  }
  const double start = after(0, problem, {.time_step = 0.01}).position.y();
  CHECK(after(0.3, problem, {.time_step = 0.01}).position.y() == Approx(start).margin(0.03));
}

TEST_CASE("two heavy discs that collide keep their momentum and their spin, and go on together") {
  auto problem = in_box({.mass = 3e6, .velocity = {1, 0}, .angular_velocity = 2});
  problem.bodies[0].shape = gf::ball<2>({0.2, 0.5}, 0.12);
  problem.bodies.push_back(
      {.name = "other", .shape = gf::ball<2>({0.58, 0.5}, 0.12), .dynamics = gf::Dynamics<2>{.mass = 1e6}});
  gf::Solver solver(box(20), problem, {.time_step = 0.01});
  gf::run(solver, 0.25);
  const auto first = solver.kinematics("body");
  const auto second = solver.kinematics("other");
  CHECK((3 * first.velocity + second.velocity - Point(3, 0)).norm() < 1e-3);
  CHECK(first.velocity.x() == Approx(0.75).margin(0.03));
  CHECK(first.angular_velocity == Approx(2).margin(1e-3));
  CHECK((second.position - first.position).norm() > 0.25);
}

TEST_CASE("a body that is squeezed against a wall is reported") {
  auto problem = in_box({.density = 2}, {0.75, 0.5});
  problem.bodies.push_back({"ram", gf::ball<2>({0.3, 0.5}, 0.2), gf::translation<2>({1, 0})});
  problem.bodies[0].dynamics = gf::Dynamics<2>{.density = 2, .translation = {gf::Free{}, gf::Fixed{}}};
  CHECK_THROWS_WITH(after(0.3, problem, {.time_step = 0.01}), Catch::Contains("\"body\" is squeezed"));
}

TEST_CASE("dynamics that make no sense are refused") {
  const auto refusal = [](const gf::Problem<2>& problem, const std::string& cause) {
    CHECK_THROWS_WITH(gf::Solver(box(), problem, {.time_step = 0.1}), Catch::Contains(cause));
  };
  refusal(in_box({}), "neither a density nor a mass");
  refusal(in_box({.density = 1, .mass = 1}), "both a density and a mass");
  refusal(in_box({.density = -1}), "density of \"body\" is -1");
  refusal(in_box({.density = 1, .inertia = 0}), "inertia of \"body\" is 0");
  refusal(in_box({.density = 1, .rotation = gf::Spring{.stiffness = -2}}), "stiffness of \"body\" is -2");
  refusal(in_box({.density = 1, .rotation = gf::Fixed{}, .angular_velocity = 3}),
          "3 about z, where it is not free");
  refusal(in_box({.density = 1}, {5, 5}), "no volume within the mesh");
  refusal(in_box({.density = 1}, {0.95, 0.5}), "fix it along x, or give its mass");
  auto problem = in_box({.density = 1, .translation = {gf::Free{}, gf::Fixed{}}, .rotation = gf::Fixed{}});
  problem.bodies[0].shape = gf::box<2>({0.15, -1}, {0.85, 2});
  refusal(problem, "as a piston does");
  problem = in_box({.density = 1});
  problem.bodies[0].motion = gf::translation<2>({1, 0});
  refusal(problem, "a motion that nothing follows");
  problem = in_box({.density = 1});
  problem.bodies[0].shape = ~problem.bodies[0].shape;
  refusal(problem, "Give its mass and its inertia");
  CHECK_THROWS_WITH(gf::Solver(box(), in_box({.density = 1, .rotation = gf::Spring{1}}), {}, gf::Steady{}),
                    Catch::Contains("spring cannot settle"));
}

}  // namespace
}  // namespace free_body_test
