#include "support/flows.hpp"
#include "support/scratch_folder.hpp"

namespace thin_walls_test {
namespace {

using namespace flows;
using Catch::Contains;

gf::Settings strict(double time_step = 0) {
  return {
      .time_step = time_step, .tolerance = 1e-11, .on_warning = [](const std::string& said) { FAIL(said); }};
}

/// The plane y = height, or a slab above it, right across the mesh.
template <int D>
gf::Shape<D> layer(double height, double thickness) {
  if (thickness > 0) {
    gf::Vec<D> lower = gf::Vec<D>::Constant(-1);
    gf::Vec<D> upper = gf::Vec<D>::Constant(2);
    lower.y() = height;
    upper.y() = height + thickness;
    return gf::box<D>(lower, upper);
  }
  if constexpr (D == 2) {
    return gf::sheet({{-1, height}, {2, height}});
  } else {
    return gf::sheet({{-1, height, -1}, {2, height, -1}, {2, height, 2}, {-1, height, 2}}, {{0, 1, 2, 3}});
  }
}

template <int D>
void check_loaded_and_sliding(const gf::Mesh<D>& mesh, double height, double thickness) {
  CAPTURE(D, height, thickness);
  const gf::Vec<D> along = gf::Vec<D>::Unit(0);
  const gf::Vec<D> up = gf::Vec<D>::Unit(1);
  gf::Problem<D> problem{.fluid = {.viscosity = 1},
                         .boundaries = {{"left", gf::Periodic{"right"}},
                                        {"bottom", gf::Traction<D>{up}},
                                        {"top", gf::Outflow{}}},
                         .bodies = {{"sheet", layer<D>(height, thickness)}},
                         .equations = gf::Equations::stokes};
  if constexpr (D == 3) {
    problem.boundaries.insert(problem.boundaries.end(), {{"back", gf::Slip{}}, {"front", gf::Slip{}}});
  }
  gf::Settings settings = strict();
  settings.method = gf::Method::newton;
  gf::Solver<D> loaded(mesh, problem, settings, gf::Steady{});
  loaded.step();
  CHECK((loaded.load("sheet").force - up).norm() < exact);
  CHECK(gf::velocity_l2_error(loaded, [](const gf::Vec<D>&) { return gf::Vec<D>::Zero().eval(); }) < exact);

  problem.boundaries[1].condition = problem.boundaries[2].condition = gf::Velocity<D>{};
  problem.bodies[0].wall_velocity = gf::VectorField<D>(along);
  gf::Solver<D> sliding(mesh, problem, settings, gf::Steady{});
  sliding.step();
  CHECK(sliding.load("sheet").force.x() == Approx(-1 / height - 1 / (1 - height - thickness)).epsilon(exact));
}

TEST_CASE("a loaded sheet and a sliding one are exact, wherever they lie in the cells") {
  Random random(21);
  for (const double height : {0.37, 0.5, 0.5 + 1e-13, 0.5 - 1e-7, random(0.3, 0.7), random(0.3, 0.7)}) {
    for (const double thickness : {0.0, 0.03}) {
      check_loaded_and_sliding<2>(unit_square(10), height, thickness);
      check_loaded_and_sliding<2>(gf::box_mesh<2>({0, 0}, {1, 1}, 0.11), height, thickness);
    }
  }
}

TEST_CASE("a loaded sheet and a sliding one are exact in 3D") {
  const auto mesh = gf::box_mesh<3>({0, 0, 0}, {1, 1, 1}, 0.25, {.lattice = gf::Lattice::squares});
  check_loaded_and_sliding<3>(mesh, 0.37, 0);
  check_loaded_and_sliding<3>(mesh, 0.5, 0);
  check_loaded_and_sliding<3>(mesh, 0.47, 0.06);
}

TEST_CASE("each chamber between branching sheets keeps its own pressure") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.06);
  const Point fork(0.52, 0.47);
  const gf::Shape<2> cross = gf::sheet({{0, 0}, fork, {1, 1}}) | gf::sheet({{1, 0}, fork}) |
                             gf::sheet({{0, 1}, {0.2, 0.7}, {0.4, 0.68}, fork}, gf::Joining::smooth);
  gf::Solver<2> solver(mesh,
                       {.fluid = {.viscosity = 1},
                        .boundaries = {{"left", gf::Traction<2>{{5, 0}}},
                                       {"right", gf::Traction<2>{{-2, 0}}},
                                       {"bottom", gf::Traction<2>{{0, 1}}},
                                       {"top", gf::Outflow{}}},
                        .bodies = {{"cross", cross}}},
                       strict(), gf::Steady{});
  solver.step();
  CHECK((solver.load("cross").force - Point(3, 1)).norm() < 1e-7);
  CHECK(solver.pressure({0.45, 0.47}) == Approx(5));
  CHECK(solver.pressure({0.55, 0.47}) == Approx(2));
  CHECK(solver.pressure({0.52, 0.45}) == Approx(1));
}

gf::Load<2> load_in_box(const gf::Shape<2>& shape, double size, const std::optional<gf::Adapt>& adapt) {
  const auto mesh = gf::box_mesh<2>({-1, -1}, {1, 1}, size);
  // By symmetry, the three motions do not mix.
  const gf::VectorField<2> velocity([](const Point& x) { return Point(1 - x.y(), 1 + x.x()); });
  gf::Settings settings = strict();
  settings.adapt = adapt;
  gf::Solver<2> solver(mesh,
                       {.fluid = {.viscosity = 1},
                        .boundaries = all_sides(mesh),
                        .bodies = {{.name = "plate", .shape = shape, .wall_velocity = velocity}},
                        .equations = gf::Equations::stokes},
                       settings, gf::Steady{});
  solver.step();
  return solver.load("plate");
}

TEST_CASE("a plate and a slim rectangle have the loads that boundary elements give") {
  const gf::Adapt tips{.corner = 0.001};
  const gf::Load<2> plate = load_in_box(gf::sheet({{-0.5, 0}, {0.5, 0}}), 0.07, tips);
  CHECK(plate.force.x() == Approx(-11.965990).epsilon(2e-3));
  CHECK(plate.force.y() == Approx(-61.42912).epsilon(2e-3));
  CHECK(plate.torque == Approx(-2.160494).epsilon(2e-3));
  const gf::Load<2> slim = load_in_box(gf::box<2>({-0.5, -0.01}, {0.5, 0.01}), 0.07, tips);
  CHECK(slim.force.x() == Approx(-13.0212).epsilon(2e-3));
  CHECK(slim.force.y() == Approx(-63.3787).epsilon(2e-3));
  CHECK(slim.torque == Approx(-2.22202).epsilon(2e-3));
}

TEST_CASE("thin bodies that are carried along leave the stream uniform") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.06);
  const gf::Shape<2> arc = gf::sheet({{0.3, 0.2}, {0.4, 0.5}, {0.25, 0.8}}, gf::Joining::smooth);
  for (const gf::Shape<2>& shape :
       {arc, arc | gf::ball<2>({0.4, 0.5}, 0.12), gf::box<2>({0.3, 0.2}, {0.32, 0.8})}) {
    check_stays_uniform({mesh, carried(mesh, shape), strict(0.02)}, 0.2);
  }
}

gf::Solver<2> flapping(const gf::Shape<2>& shape, double time_step,
                       const std::optional<gf::Adapt>& adapt = {}) {
  const auto pitch = [](double t) { return 0.5 * std::sin(pi * t / 2); };
  return {
      gf::box_mesh<2>({-1.2, -1.1}, {1.5, 1.1}, 0.1),
      {.fluid = {.viscosity = 0.02},
       .boundaries = {{"left", gf::Velocity<2>{{1, 0}}},
                      {"right", gf::Outflow{}},
                      {"top", gf::Slip{}},
                      {"bottom", gf::Slip{}}},
       .bodies = {{"body", shape,
                   gf::oscillation<2>({.amplitude = {0, 0.4}, .frequency = 0.25}) +
                       gf::turning<2>({-0.25, 0}, pitch)}}},
      {.time_step = time_step, .tolerance = 1e-8, .on_warning = [](const std::string&) {}, .adapt = adapt}};
}

TEST_CASE("the noise of a flapping sheet does not grow as the step shrinks") {
  // The farthest that the lift strays from its mean over 0.12 of time.
  const auto noise = [](int substeps) {
    const auto forces =
        force_history(flapping(gf::sheet({{-0.5, 0}, {0.5, 0}}), 0.03 / substeps), 40 * substeps);
    const int reach = 2 * substeps;
    double worst = 0;
    for (int i = 15 * substeps; i + reach < 40 * substeps; ++i) {
      double sum = 0;
      for (int j = i - reach; j <= i + reach; ++j) {
        sum += forces[j].y();
      }
      worst = std::max(worst, std::abs(forces[i].y() - sum / (2 * reach + 1)));
    }
    return worst;
  };
  CHECK(noise(8) < 1.5 * noise(1));
}

TEST_CASE("two sheets that meet end to end have the force of one, with no spike at the junction") {
  const double half = GENERATE(0.5, 0.8);
  const auto mesh = gf::box_mesh<2>({-1.2, -1.1}, {1.2, 1.1}, 0.08);
  const Point end = half * Point(std::cos(0.4), std::sin(0.4));
  const gf::Motion<2> fall = [](double t) { return Point(0.2 * t * t, -0.5 * t * t); };
  const auto solver_of = [&](const std::vector<gf::Body<2>>& bodies) {
    return gf::Solver<2>(
        mesh,
        {.fluid = {.viscosity = 0.01}, .boundaries = all_sides(mesh), .bodies = bodies, .start = gf::Rest{}},
        {.time_step = 0.004, .on_warning = [](const std::string&) {}});
  };
  auto one = solver_of({{"whole", gf::sheet({-end, end}), fall}});
  auto two = solver_of({{"fore", gf::sheet({-end, {0, 0}}), fall}, {"aft", gf::sheet({{0, 0}, end}), fall}});
  double miss = 0;
  for (int step = 0; step < 160; ++step) {
    one.step();
    two.step();
    const Point force = one.load("whole").force;
    miss = std::max(miss, (two.load("fore").force + two.load("aft").force - force).norm() / force.norm());
  }
  CHECK(miss < 0.02);
}

/// The lift's largest distance from the mean of its neighbours in time, over its peak.
double kink_share(const std::vector<Point>& forces) {
  double kink = 0;
  double peak = 0;
  for (std::size_t i = 100; i + 1 < forces.size(); ++i) {
    kink = std::max(kink, std::abs(forces[i + 1].y() - 2 * forces[i].y() + forces[i - 1].y()) / 2);
    peak = std::max(peak, std::abs(forces[i].y()));
  }
  return kink / peak;
}

TEST_CASE("a round nose whose two sides part puts no spike into short steps") {
  // Under three cells of thickness the nose is cut as a polygon, and does have spikes.
  const double radius = GENERATE(0.17, 0.22);
  CHECK(kink_share(force_history(flapping(gf::capsule<2>({-0.5, 0}, {0.5, 0}, radius), 0.002), 400)) < 0.02);
}

TEST_CASE("a round nose puts no spike into short steps where a flap starts at its centre") {
  const gf::Motion<2> heave = gf::oscillation<2>({.amplitude = {0, 0.4}, .frequency = 0.25});
  gf::Solver<2> solver(gf::box_mesh<2>({-1.2, -1.1}, {1.5, 1.1}, 0.1),
                       {.fluid = {.viscosity = 0.02},
                        .boundaries = {{"left", gf::Velocity<2>{{1, 0}}},
                                       {"right", gf::Outflow{}},
                                       {"top", gf::Slip{}},
                                       {"bottom", gf::Slip{}}},
                        .bodies = {{"body", gf::capsule<2>({-0.6, 0}, {0, 0}, 0.17), heave},
                                   {"flap", gf::sheet({{0, 0}, {0.7, 0}}), heave}}},
                       {.time_step = 0.002, .on_warning = [](const std::string&) {}});
  const auto forces = force_history(std::move(solver), 400);
  CHECK(kink_share(forces) < 0.02);
}

TEST_CASE("a run with a moving sheet resumes as if unbroken, also on a mesh that follows") {
  const ScratchFolder folder;
  const gf::Shape<2> plate = gf::sheet({{-0.5, 0}, {0.5, 0}});
  for (const std::optional<gf::Adapt>& adapt : {std::optional<gf::Adapt>(), {gf::Adapt{.corner = 0.05}}}) {
    auto unbroken = flapping(plate, 0.03, adapt);
    gf::run(unbroken, 0.6);
    gf::save_checkpoint(folder / "saved", unbroken);
    auto resumed = flapping(plate, 0.03, adapt);
    gf::load_checkpoint(folder / "saved", resumed);
    const double gap =
        difference(force_history(std::move(resumed), 4), force_history(std::move(unbroken), 4));
    CHECK(gap < 1e-6);
  }
}

TEST_CASE("a free sheet has its mass for each length, and the added mass of a plate") {
  const auto mesh = gf::box_mesh<2>({-8, -8}, {8, 8}, 1);
  gf::Solver<2> solver(mesh,
                       {.fluid = {.viscosity = 1e-4},
                        .boundaries = all_sides(mesh),
                        .bodies = {{.name = "plate",
                                    .shape = gf::sheet({{-0.5, 0.013}, {0.5, 0.013}}),
                                    .dynamics = gf::Dynamics<2>{.density = 0.5, .gravity = {0, -1}}}},
                        .start = gf::Rest{}},
                       {.time_step = 0.01, .adapt = gf::Adapt{.wall = 0.05, .corner = 0.01}});
  gf::run(solver, 0.05);
  CHECK(solver.kinematics("plate").velocity.y() == Approx(-0.05 * 0.5 / (0.5 + pi / 4)).epsilon(0.04));
}

TEST_CASE("a sheet's wall data have both sides") {
  const auto sums = measure<2>(unit_square(12), gf::sheet({{0.2, 0.3}, {0.8, 0.3}, {0.8, 0.7}}), {});
  CHECK(sums.fluid == Approx(1).epsilon(exact));
  CHECK(sums.wall == Approx(2).epsilon(exact));
  CHECK(sums.normal.norm() < exact);
}

TEST_CASE("sheets that cannot be solved are refused by name") {
  const auto mesh = unit_square(12);
  const gf::Shape<2> plate = gf::sheet({{0.2, 0.3}, {0.8, 0.4}});
  CHECK_THROWS_WITH(measure<2>(mesh, plate, {}, gf::Global{}), Contains("sheet"));
  CHECK_THROWS_WITH(measure<2>(mesh, plate, {}, gf::NarrowBand{}), Contains("sheet"));
  CHECK_THROWS_WITH(measure<2>(mesh, gf::sheet({{0.51, 0.52}, {0.52, 0.53}}), {}),
                    Contains("no larger than the cells"));
  CHECK_THROWS_WITH(~plate, Contains("sheet"));
  CHECK_THROWS_WITH(plate & gf::ball<2>({0, 0}, 1), Contains("sheet"));
  CHECK_THROWS_WITH(gf::sheet({{0.2, 0.3}, {0.2, 0.3}}), Contains("two distinct points"));
}

}  // namespace
}  // namespace thin_walls_test
