// What the default's weights and scales must hold for, beside the paper's cylinder.

#include "support/flows.hpp"
#include "support/scratch_folder.hpp"

namespace default_weights_test {
namespace {

using namespace flows;
using Catch::Contains;

gf::Settings silent(double time_step) {
  return {.time_step = time_step, .on_warning = [](const std::string& message) { FAIL(message); }};
}

TEST_CASE("named weights keep their formulas, and the default's corner term spares a fixed corner") {
  const gf::FlowScales flow{.viscosity = 1, .speed = 3, .rate = 1e6};
  const gf::FacetScales fixed{.sizes = {1, 1}, .heights = {1, 1}, .corner_distance = 0};
  const gf::ScaledWeights named{.gamma_u = 0.02, .gamma_p = 0.1, .corner_u = 300, .corner_p = 100};
  CHECK(named.on_facet(flow, fixed).velocity == Approx(0.02 * 300 * 4));
  CHECK(named.on_facet(flow, fixed).pressure == Approx(0.1 * 100 / 4));

  gf::FacetScales far = fixed;
  far.corner_distance = HUGE_VAL;
  gf::FacetScales moving = fixed;
  moving.corner_motion = 1;
  const gf::ScaledWeights usual;
  CHECK(usual.on_facet(flow, fixed) == usual.on_facet(flow, far));
  CHECK(usual.on_facet(flow, moving).velocity == Approx(usual.corner_u * usual.on_facet(flow, far).velocity));
}

TEST_CASE("a sphere that vibrates by a hundred-thousandth of a cell has its added mass") {
  const double omega = 2 * pi * 100;
  // A quarter of it, between two planes of symmetry.
  const gf::Problem<3> problem{.fluid = {.density = 1000, .viscosity = 1e-3},
                               .boundaries = {{"bottom", gf::Slip{}}, {"back", gf::Slip{}}},
                               .bodies = {{"ball", gf::ball<3>({0, 0, 0}, 0.05),
                                           gf::oscillation<3>({.amplitude = {2e-7, 0, 0}, .frequency = 100})},
                                          {"tank", ~gf::ball<3>({0, 0, 0}, 0.1)}},
                               .start = gf::Rest{}};
  gf::Solver solver(gf::box_mesh<3>({-0.11, 0, 0}, {0.11, 0.11, 0.11}, 0.0125), problem, silent(1e-4));
  gf::run(solver, 3e-4);
  const double added_mass = 1000 * 2 * pi / 3 * std::pow(0.05, 3) * 10 / 7;
  CHECK(4 * solver.load("ball").force.x() ==
        Approx(added_mass * 2e-7 * omega * omega * std::cos(omega * 3e-4)).epsilon(0.03));
}

TEST_CASE("a tank whose walls quiver about the facets carries viscous fluid along, in very short steps") {
  const double omega = 1e5;
  const auto quiver =
      gf::oscillation<2>({.amplitude = {0.6 / omega, 0.8 / omega}, .frequency = omega / (2 * pi)});
  gf::Solver<2> solver(gf::box_mesh<2>({-1, -1}, {1, 1}, 0.125, {.lattice = gf::Lattice::squares}),
                       {.fluid = {.viscosity = 100},
                        .bodies = {{"tank", ~gf::box<2>({-0.75, -0.75}, {0.75, 0.75}), quiver}},
                        .start = gf::Rest{}},
                       silent(0.03 / omega));
  gf::run(solver, 0.3 / omega);
  CHECK(gf::velocity_l2_error(solver,
                              [](const Point&) -> Point { return -std::sin(0.3) * Point(0.6, 0.8); }) < 1e-4);
}

TEST_CASE("a fixed disc in a stream that quivers feels the displaced and the added mass") {
  const auto mesh = gf::box_mesh<2>({-1.1, -1.1}, {1.1, 1.1}, 0.1);
  const gf::VectorField<2> quiver = [](const Point&, double t) { return Point(1e-6 * std::sin(50 * t), 0); };
  std::vector<std::string> said;
  gf::Solver<2> solver(
      mesh,
      {.fluid = {.viscosity = 1e-6},
       .bodies = {{"disc", gf::ball<2>({0, 0}, 0.5)}, {"cup", ~gf::ball<2>({0, 0}, 1), {}, quiver}},
       .start = gf::Rest{}},
      {.time_step = 2 * pi / 50 / 40,
       .on_warning = [&](const std::string& message) { said.push_back(message); }});
  gf::run(solver, 2 * pi / 50);
  CHECK(solver.load("disc").force.x() == Approx(pi * 0.25 * (1 + 5.0 / 3) * 5e-5).epsilon(0.02));
  REQUIRE(said.size() == 1);
  CHECK_THAT(said[0], Contains("\"cup\"") && Contains("wall_velocity"));
}

TEST_CASE("water stays still under tilted gravity and an open top, and in a centrifugal field") {
  const auto mesh = gf::box_mesh<2>({-0.2, -0.2}, {0.2, 0.2}, 0.02);
  gf::Problem<2> problem{.fluid = {.density = 1000, .viscosity = 1e-3},
                         .boundaries = all_sides(mesh),
                         .bodies = {{"disc", gf::ball<2>({0.03, 0}, 0.08)}}};
  const double displaced = 1000 * pi * 0.08 * 0.08;
  const auto check_still = [&](const Point& buoyancy) {
    gf::Solver solver(mesh, problem, silent(0.01));
    gf::run(solver, 0.03);
    CHECK((solver.load("disc").force - buoyancy).norm() < 1e-4 * buoyancy.norm());
    CHECK(solver.velocity({0.115, 0.01}).norm() < 1e-8);
    return solver;
  };
  problem.body_force = gf::VectorField<2>([](const Point& x) -> Point { return 100 * x; });
  CHECK(gf::mean_pressure(check_still({-3 * displaced, 0})) == Approx(0).margin(1e-8));

  problem.body_force = gf::VectorField<2>(3, -9);
  std::ranges::find(problem.boundaries, "top", &gf::Boundary<2>::name)->condition =
      gf::Traction<2>{[](const Point& x) { return Point(0, -1e5 - 3000 * x.x()); }};
  CHECK(check_still({-3 * displaced, 9 * displaced}).pressure({0.1, -0.1}) ==
        Approx(1e5 + 300 + 2700).epsilon(1e-9));
}

TEST_CASE("in 3D, a shaft that only spins has Couette's torque at any step") {
  const gf::Problem<3> problem{
      .fluid = {.viscosity = 1},
      .bodies = {{"ball", gf::ball<3>({0, 0, 0}, 0.5),
                  gf::turning<3>({0, 0, 0}, [](double t) { return gf::Vec<3>(0, 0.6 * t, 0.8 * t); })},
                 {"shell", ~gf::ball<3>({0, 0, 0}, 1)}},
      .equations = gf::Equations::stokes};
  gf::Solver solver(gf::box_mesh<3>({-1.1, -1.1, -1.1}, {1.1, 1.1, 1.1}, 0.22), problem, silent(20));
  solver.step();
  CHECK(solver.load("ball").torque.z() == Approx(-0.8 * 8 * pi / 7).epsilon(0.02));
}

TEST_CASE("a motion gives the same forces as a built-in, a function and a table, also as it nears a side") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 1}, 0.07);
  const auto shift = [](double t) { return Point(0.55 * std::sin(2 * pi * t), 0); };
  ScratchFolder folder;
  std::string table = "t,dx\n";
  for (int row = 0; row <= 60; ++row) {
    table += fmt::format("{},{}\n", row / 200.0, shift(row / 200.0).x());
  }
  const auto forces_with = [&](const gf::Motion<2>& motion) {
    return force_history({mesh,
                          {.fluid = {.viscosity = 0.1},
                           .boundaries = all_sides(mesh),
                           .bodies = {{"body", gf::box<2>({0.9, 0.3}, {1.35, 0.7}), motion}}},
                          {.time_step = 0.005}},
                         60);
  };
  const auto built_in =
      forces_with(gf::oscillation<2>({.amplitude = {0.55, 0}, .frequency = 1, .phase = -pi / 2}));
  CHECK(difference(forces_with(shift), built_in) < 1e-5);
  CHECK(difference(forces_with(gf::read_motion<2>(folder.write("path.csv", table))), built_in) < 1e-4);
}

TEST_CASE("a side that a body nears is loosened with no spike, and a restart keeps it so") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.06);
  const double h = mesh.cell_size(0);
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 0.02},
      .boundaries = all_sides(mesh),
      .bodies = {{"body", gf::ball<2>({0.5, 0.2 + 3 * h}, 0.2), gf::translation<2>({0, -1})}}};
  const ScratchFolder folder;
  gf::Solver solver(mesh, problem, silent(h / 100));
  std::vector<double> lift;
  gf::run(solver, 1.5 * h, [&](const gf::Solver<2>& now) { lift.push_back(now.load("body").force.y()); });
  for (int step = 30; step < std::ssize(lift); ++step) {
    CHECK(std::abs(lift[step] - 2 * lift[step - 1] + lift[step - 2]) < 0.01 * lift[step]);
  }
  gf::save_checkpoint(folder / "saved", solver);
  gf::Solver resumed(mesh, problem, silent(h / 100));
  gf::load_checkpoint(folder / "saved", resumed);
  const double departure =
      difference(force_history(std::move(resumed), 2), force_history(std::move(solver), 2));
  CHECK(departure < 1e-5);
}

TEST_CASE("cubic elements carry a swirl in a disc that crosses half a cell in a step") {
  const auto swirl = [](const Point& x, double t) -> Point {
    const Point arm = x - Point(t, 0);
    return Point(1, 0) + (1 - 2 * arm.squaredNorm()) * Point(-arm.y(), arm.x());
  };
  // The centripetal acceleration is a gradient, so the force need only make up for the viscosity.
  const auto force = [](const Point& x, double t) -> Point { return 0.16 * Point(-x.y(), x.x() - t); };
  gf::Solver<2> solver(
      gf::box_mesh<2>({-1, -1}, {2, 1}, 0.2),
      {.fluid = {.viscosity = 0.01},
       .bodies = {{"disc", ~gf::ball<2>({0, 0}, std::sqrt(0.5)), gf::translation<2>({1, 0})}},
       .body_force = gf::VectorField<2>(force),
       .start = gf::VectorField<2>([&](const Point& x) { return swirl(x, 0); })},
      silent(0.1), gf::TaylorHood<3>{});
  gf::run(solver, 1);
  CHECK(gf::velocity_l2_error(solver, swirl) < 0.02);
}

}  // namespace
}  // namespace default_weights_test
