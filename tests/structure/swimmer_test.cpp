// Strokes and joints, against closed forms and conservation laws.

#include "support/flows.hpp"
#include "support/scratch_folder.hpp"

namespace swimmer_test {
namespace {

using namespace flows;
using Catch::Contains;

const gf::Mesh<2>& pool() {
  static const gf::Mesh<2> mesh = gf::box_mesh<2>({-2, -1.5}, {2, 1.5}, 0.1);
  return mesh;
}

gf::Solver<2> in_vacuum(const std::vector<gf::Body<2>>& bodies, double time_step) {
  return {pool(),
          {.fluid = {.viscosity = 1}, .bodies = bodies, .equations = gf::Equations::none},
          {.time_step = time_step}};
}

gf::Body<2> link(const std::string& name, double from, double to,
                 const std::optional<gf::Joint<2>>& joint = {}) {
  return {.name = name,
          .shape = gf::capsule<2>({from, 0}, {to, 0}, 0.1),
          .dynamics = gf::Dynamics<2>{.mass = 1, .inertia = 0.05},
          .joint = joint};
}

TEST_CASE("swimmer: a squirmer in a round container has Blake's speed") {
  const gf::VectorField<2> slip(
      [](const Point& x) -> Point { return Point(-x.y() * x.y(), x.x() * x.y()) / x.squaredNorm(); });
  const auto solver = steady(gf::box_mesh<2>({-2.2, -2.2}, {2.2, 2.2}, 0.12),
                             {.fluid = {.viscosity = 1},
                              .bodies = {{.name = "body",
                                          .shape = gf::ball<2>({0, 0}, 1),
                                          .dynamics = gf::Dynamics<2>{.density = 1},
                                          .stroke = gf::Stroke<2>{slip}},
                                         {"container", ~gf::ball<2>({0, 0}, 2)}},
                              .equations = gf::Equations::stokes});
  CHECK(solver.kinematics("body").velocity.x() == Approx(0.3).epsilon(2e-3));
  CHECK(solver.load("body").force.norm() < 1e-7);
  double dissipation = 0;
  solver.for_each_fluid_point([&](const gf::Sample<2>& at, double weight) {
    dissipation += weight * (at.velocity_gradient + at.velocity_gradient.transpose()).squaredNorm() / 2;
  });
  CHECK(-solver.power("body") == Approx(dissipation).epsilon(3e-3));
}

TEST_CASE("swimmer: Taylor's sheet between walls") {
  const gf::VectorField<2> wave([](const Point& x, double t) { return Point(0, 0.2 * std::sin(x.x() - t)); });
  gf::Solver<2> solver(gf::box_mesh<2>({0, -1}, {2 * pi, 1}, 0.12, {.periodic = true}),
                       {.fluid = {1e-6, 1},
                        .boundaries = {{"left", gf::Periodic{"right"}},
                                       {"top", gf::Velocity<2>{}},
                                       {"bottom", gf::Velocity<2>{}}},
                        .bodies = {{.name = "sheet",
                                    .shape = gf::sheet({{-1, 0}, {2 * pi + 1, 0}}),
                                    .dynamics = gf::Dynamics<2>{.density = 1e-6,
                                                                .translation = {gf::Free{}, gf::Fixed{}},
                                                                .rotation = gf::Fixed{}},
                                    .stroke = gf::Stroke<2>{.displacement = wave}}},
                        .equations = gf::Equations::stokes},
                       {.time_step = 0.1});
  gf::run(solver, 0.3);
  gf::run(solver, 1, [](const gf::Solver<2>& now) {
    CHECK(now.kinematics("sheet").velocity.x() == Approx(-0.11434214).epsilon(0.01));
  });
}

TEST_CASE("swimmer: with no fluid, a stroke changes neither momentum") {
  // It stretches along x by the factor 1 + sin(3t)/2, and is carried to and fro, which its frame must not
  // show.
  const gf::VectorField<2> stroke(
      [](const Point& x, double t) { return Point((x.x() + 0.3) * std::sin(3 * t) / 2, 0); });
  auto solver =
      in_vacuum({{.name = "body",
                  .shape = gf::ellipsoid<2>({0, 0}, {0.6, 0.3}),
                  .dynamics = gf::Dynamics<2>{.density = 1, .velocity = {0.2, 0.1}, .angular_velocity = 1},
                  .stroke = gf::Stroke<2>{.displacement = stroke}}},
                0.02);
  gf::run(solver, 0.6);
  CHECK(solver.kinematics("body").position.isApprox(Point(0.12, 0.06), 1e-4));
  CHECK(solver.kinematics("body").angular_velocity ==
        Approx(0.45 / (0.36 * std::pow(1 + std::sin(1.8) / 2, 2) + 0.09)).epsilon(1e-3));
}

TEST_CASE("swimmer: a stroke's spin is taken out in any units") {
  // A shear has a spin, which is weighed against a moment of inertia that is tiny for a small body.
  const auto wall_force_with = [](double length) {
    const gf::VectorField<2> shear([](const Point& x, double t) { return Point(0, x.x() * t * t); });
    gf::Solver<2> solver(gf::box_mesh<2>({-length, -length}, {length, length}, length / 10),
                         {.fluid = {.density = 1 / (length * length), .viscosity = 1},
                          .boundaries = all_sides(pool()),
                          .bodies = {{.name = "body",
                                      .shape = gf::ellipsoid<2>({0, 0}, {0.6 * length, 0.3 * length}),
                                      .dynamics = gf::Dynamics<2>{.density = 1 / (length * length)},
                                      .stroke = gf::Stroke<2>{.displacement = shear}}},
                          .equations = gf::Equations::stokes},
                         {.time_step = 0.1});
    gf::run(solver, 0.3);
    return solver.load("left").force.y() / length;
  };
  CHECK(wall_force_with(1e-9) == Approx(wall_force_with(1)).epsilon(1e-3));
}

TEST_CASE("swimmer: with no fluid, a chain keeps its momenta, and its springs keep its energy") {
  auto first = link("a", -0.9, -0.3);
  first.dynamics->velocity = {0.1, 0};
  first.dynamics->angular_velocity = 0.3;
  auto solver = in_vacuum(
      {first,
       link("b", -0.3, 0.3, gf::Joint<2>{.to = "a", .hinge = Point(-0.3, 0), .stiffness = 1, .start = 0.6}),
       link("c", 0.3, 0.9, gf::Joint<2>{.to = "b", .slider = Point(1, 0), .stiffness = 20, .rest = 0.1})},
      0.005);
  const auto totals = [&] {
    gf::Vec<4> sums(
        0, 0, 0,
        std::pow(solver.joint("b").coordinate, 2) / 2 + 10 * std::pow(solver.joint("c").coordinate - 0.1, 2));
    for (const char* name : {"a", "b", "c"}) {
      const auto [x, v, angle, omega] = solver.kinematics(name);
      sums += gf::Vec<4>(v.x(), v.y(), gf::detail::cross(x, v) + 0.05 * omega,
                         (v.squaredNorm() + 0.05 * omega * omega) / 2);
    }
    return sums;
  };
  const gf::Vec<4> at_start = totals();
  gf::run(solver, 0.8);
  CHECK((totals() - at_start).head<3>().norm() < 1e-4);
  CHECK(totals()[3] == Approx(at_start[3]).epsilon(3e-3));
  CHECK(std::abs(solver.joint("b").coordinate - 0.6) > 0.3);
  CHECK(solver.joint("b").torque == Approx(-solver.joint("b").coordinate).epsilon(1e-6));
}

TEST_CASE("swimmer: a pendulum swings with its period, and stops at its limit") {
  auto bob = link("bob", 0, 1, gf::Joint<2>{.hinge = Point(0, 0), .start = 0.05});
  bob.dynamics->gravity = {6, 0};  // so ω² = 6 × 0.5/(0.05 + 0.25)
  auto solver = in_vacuum({bob}, 0.01);
  gf::run(solver, 0.8);
  CHECK(solver.joint("bob").coordinate == Approx(0.05 * std::cos(0.8 * std::sqrt(10))).epsilon(2e-3));
  CHECK(solver.joint("bob").force.x() == Approx(-6).epsilon(5e-3));

  bob.joint->limits = {0.01, 1};
  auto stopped = in_vacuum({bob}, 0.01);
  gf::run(stopped, 1, [](const gf::Solver<2>& now) { CHECK(now.joint("bob").coordinate > 0.0095); });
  CHECK(stopped.joint("bob").coordinate == Approx(0.01).margin(1e-4));
  CHECK(stopped.joint("bob").torque == Approx(3 * 0.01).epsilon(0.02));
}

gf::Solver<2> three_links(double lag) {
  const auto arm = [&](const char* name, double side, double phase) {
    return link(name, 0.35 * side, 0.95 * side,
                gf::Joint<2>{.to = "trunk", .hinge = Point(0.35 * side, 0), .law = [=](double t) {
                               return 0.8 * side * std::cos(2 * pi * t + phase);
                             }});
  };
  return {pool(),
          {.fluid = {1e-3, 1e3},
           .boundaries = all_sides(pool()),
           .bodies = {link("trunk", -0.35, 0.35), arm("head", 1, 0), arm("tail", -1, lag)},
           .equations = gf::Equations::stokes},
          {.time_step = 0.02}};
}

TEST_CASE("swimmer: three links in Stokes flow go nowhere with a reciprocal stroke") {
  std::vector<double> ways;
  for (const double lag : {pi, pi / 2}) {
    auto solver = three_links(lag);
    gf::run(solver, 0.1);
    const Point start = solver.kinematics("trunk").position;
    gf::run(solver, 1.1);
    ways.push_back((solver.kinematics("trunk").position - start).norm());
  }
  CHECK(ways[1] > 0.02);
  CHECK(ways[0] < 0.03 * ways[1]);
}

TEST_CASE("swimmer: a driven joint follows, also after a checkpoint") {
  auto solver = three_links(1);
  gf::run(solver, 0.04);
  const auto before = solver.joint("head");
  solver.drive("head", {0, 0}, before.rate);
  const ScratchFolder folder;
  solver.step();
  gf::save_checkpoint(folder / "saved", solver);
  auto resumed = three_links(1);
  gf::load_checkpoint(folder / "saved", resumed);
  for (auto* each : {&solver, &resumed}) {
    gf::run(*each, 0.12);
    CHECK(each->joint("head").coordinate == Approx(before.coordinate + 0.08 * before.rate));
  }
  CHECK(resumed.kinematics("tail").position.isApprox(solver.kinematics("tail").position, 1e-5));
  CHECK_THROWS_WITH(solver.drive("head", {1, 0}), Contains("an angular velocity along the joint's axis"));
}

TEST_CASE("swimmer: a law that starts with a rate is reported, and another law is refused on resuming") {
  std::vector<std::string> said;
  const auto scallop = [&](const std::function<double(double)>& law) {
    said.clear();
    return gf::Solver<2>(
        pool(),
        {.fluid = {.viscosity = 1},
         .bodies = {link("hull", -0.8, 0),
                    link("lid", 0, 0.8, gf::Joint<2>{.to = "hull", .hinge = Point(0, 0), .law = law})},
         .equations = gf::Equations::none},
        {.time_step = 0.02, .on_warning = [&](const std::string& words) { said.push_back(words); }});
  };
  auto flying = scallop([](double t) { return std::sin(t); });
  REQUIRE(said.size() == 1);
  CHECK_THAT(said[0], Contains("starts with the rate 1"));
  auto eased = scallop([](double t) { return std::pow(std::tanh(t), 2) * std::sin(t); });
  CHECK(said.empty());
  gf::run(eased, 0.5);
  const ScratchFolder folder;
  gf::save_checkpoint(folder / "saved", eased);
  CHECK_THROWS_WITH(gf::load_checkpoint(folder / "saved", flying), Contains("its law now gives 0.479"));
}

TEST_CASE("swimmer: loops and folds are refused with their place") {
  const auto hung = [](const char* name, const char* to) {
    return link(name, 0, 1, gf::Joint<2>{.to = to, .hinge = Point(0, 0)});
  };
  CHECK_THROWS_WITH(in_vacuum({hung("a", "b"), hung("b", "a")}, 1),
                    Contains(R"(a loop: "a" hangs on "b" hangs on "a")"));
  CHECK_THROWS_WITH(in_vacuum({hung("a", "c")}, 1), Contains("which is no body"));
  const gf::VectorField<2> curl([](const Point& x, double t) -> Point {
    return Point(std::sin((t + 0.1) * x.x()) / (t + 0.1) - 0.1 * t * x.x(),
                 (1 - std::cos((t + 0.1) * x.x())) / (t + 0.1)) -
           x;
  });
  const gf::VectorField<2> curls([=](const Point& x, double t) -> Point {
    return curl(Point(x.x(), 0), t) +
           x.y() * Point(-std::sin((t + 0.1) * x.x()), std::cos((t + 0.1) * x.x()) - 1);
  });
  auto solver = in_vacuum({{.name = "worm",
                            .shape = gf::sheet({{-1, 0}, {1, 0}}),
                            .stroke = gf::Stroke<2>{.displacement = curls}}},
                          0.1);
  CHECK_THROWS_WITH(gf::run(solver, 4), Contains(R"("worm" folds through itself near)"));
}

}  // namespace
}  // namespace swimmer_test
