// Every public name that a user meets, used as a user would. Released programs look like this, so add to it,
// and change nothing in it. public_policy_test.cpp has those for a policy's author.

#include <ghostflow/ghostflow.hpp>

#include "support/catch.hpp"
#include "support/scratch_folder.hpp"

namespace public_api_test {
namespace {

namespace gf = ghostflow;
using Point = gf::Vec<2>;

Approx near(double value) { return Approx(value).margin(1e-6); }

gf::Mesh<2> square() {
  return gf::box_mesh<2>({0, 0}, {1, 1}, 0.1,
                         gf::BoxMeshOptions{.lattice = gf::Lattice::shifted, .periodic = true});
}

/// A uniform stream that carries a body along, so that nothing is disturbed.
gf::Problem<2> stream(const gf::Shape<2>& shape, const gf::Motion<2>& motion) {
  const gf::Boundary<2> inlet{.name = "left", .condition = gf::Velocity<2>{.value = {1, 0}}};
  const gf::Body<2> raft{.name = "raft",
                         .shape = shape,
                         .motion = motion,
                         .wall_velocity = gf::VectorField<2>(1, 0),
                         .centre = Point(0.4, 0.5),
                         .dynamics = std::nullopt};
  return {.fluid = gf::Fluid{.density = 2, .viscosity = 0.1},
          .boundaries = {inlet,
                         {"right", gf::Outflow{.damp_backflow = true}},
                         {"top", gf::Slip{}},
                         {"bottom", gf::Slip{}}},
          .bodies = {raft},
          .body_force = std::nullopt,
          .start = gf::StokesStart{},
          .equations = gf::Equations::navier_stokes};
}

gf::Solver<2> drifting() {
  const gf::Settings settings{.time_step = 0.01,
                              .reference_speed = 1,
                              .wall_speed = 1,
                              .contact_gap = 0.05,
                              .start_substeps = 2,
                              .tolerance = 1e-8,
                              .method = gf::Method::fast,
                              .on_warning = [](const std::string& message) { FAIL(message); }};
  return {square(), stream(gf::ball<2>({0.4, 0.5}, 0.2), gf::translation<2>({1, 0})), settings};
}

TEST_CASE("public: meshes") {
  const gf::Mesh<2> mesh({{0, 0}, {1, 0}, {1, 1}, {0, 1}}, {gf::Mesh<2>::Cell{0, 1, 2}, {0, 2, 3}},
                         {gf::NamedFacets<2>{.name = "inlet", .facets = {{3, 0}}}});
  const gf::Facet<2>& diagonal = mesh.facets()[mesh.cell_facets(0)[1]];
  CHECK((diagonal.is_interior() && diagonal.boundary == -1));
  CHECK((diagonal.vertices == std::array{0, 2} && diagonal.cells == std::array{0, 1}));
  CHECK(mesh.boundary_names()[0] == "inlet");
  CHECK((mesh.vertices().size() == 4 && mesh.cells_around(0).size() == 2));
  CHECK((mesh.cell_size(0) == 1 && mesh.cell_volume(0) == 0.5 && mesh.upper() - mesh.lower() == Point(1, 1)));
  CHECK(gf::box_mesh<2>({0, 0}, {1, 1}, 0.5, {.lattice = gf::Lattice::squares}).cells().size() == 8);
  CHECK(gf::box_mesh<3>({0, 0, 0}, {1, 1, 1}, 1, {.lattice = gf::Lattice::plain}).cells().size() == 6);
  CHECK(gf::refine(mesh, [](const Point&) { return 0.5; }).cells().size() > 8);
  const gf::RefineNearOptions options{.until = 0.1, .margin = 0.05, .growth = 0.5};
  CHECK(gf::refine_near(square(), drifting().problem().bodies, 0.05, options).cells().size() >
        square().cells().size());
  CHECK_THROWS_AS(gf::read_gmsh<2>("no such file.msh"), gf::Error);
}

TEST_CASE("public: shapes") {
  const auto area = [](const gf::Shape<2>& shape) {
    gf::Settings quiet{.time_step = 1, .on_warning = [](const std::string&) {}};
    auto problem = stream(shape, {});
    problem.start = gf::Rest{};
    double solid = 1;
    const gf::Solver<2>::FluidVisitor visit = [&](const gf::Sample<2>&, double weight) { solid -= weight; };
    gf::Solver(square(), problem, quiet).for_each_fluid_point(visit);
    return Approx(solid).epsilon(0.01);
  };
  const double disc = std::numbers::pi * 0.04;
  const auto block = gf::box<2>({0.2, 0.3}, {0.6, 0.7});
  CHECK(0.08 == area(block & ~gf::half_space<2>({0.4, 0}, {1, 0})));
  CHECK(0.24 ==
        area(block | gf::transformed(block, gf::Transform<2>{.scale = 1, .angle = 0, .shift = {0.2, 0}})));
  CHECK(1.5 * disc == area(gf::ellipsoid<2>({0.5, 0.5}, {0.3, 0.2})));
  CHECK(disc + 0.08 == area(gf::capsule<2>({0.4, 0.5}, {0.6, 0.5}, 0.2)));
  CHECK(disc == area([](const Point& x) { return 0.04 - (x - Point(0.5, 0.5)).squaredNorm(); }));
  CHECK(disc == area([](const Point& x, double t) { return 0.2 + t - (x - Point(0.5, 0.5)).norm(); }));
  CHECK_THROWS_AS(gf::cylinder<3>({0, 0, 0}, {0, 0, 1}, 0), gf::Error);
  CHECK(gf::read_points(ScratchFolder().write("outline.csv", "0,0\n1,0\n0,1\n")).size() == 3);
}

TEST_CASE("public: motions") {
  const auto at_start = [](const gf::Motion<2>& motion) -> gf::Kinematics<2> {
    return gf::Solver(square(), stream(gf::ball<2>({0.4, 0.5}, 0.2), motion), {.time_step = 0.01})
        .kinematics("raft");
  };
  const gf::Spin<2> rate = 3;
  const auto both =
      at_start(gf::oscillation(gf::Oscillation<2>{.amplitude = {0.1, 0}, .frequency = 1, .phase = 0}) +
               gf::rotation(gf::Rotation<2>{.centre = {0.4, 0.5}, .angular_velocity = rate}));
  CHECK((both.position.x() == near(0.5) && both.angular_velocity == rate));
  CHECK(at_start(gf::turning<2>({0.4, 0.5}, [](double t) { return 1 + t; })).angle == 1);
  CHECK(at_start([](double t) { return Point(0, t); }).velocity.y() == near(1));
  ScratchFolder folder;
  CHECK(at_start(gf::read_motion<2>(folder.write("path.csv", "t,dx\n0,0\n1,1\n2,2\n"), {0.4, 0.5}))
            .velocity.x() == near(1));
  const gf::MotionScales scales{.time_scale = 2, .length_scale = 0.5};
  CHECK(at_start(gf::read_motion<2>(folder / "path.csv", {0.4, 0.5}, scales)).velocity.x() == near(0.25));
}

TEST_CASE("public: a solver's answers") {
  gf::Solver<2> solver = drifting();
  solver.step();
  solver.set_time_step(0.005);
  CHECK((solver.time() == 0.01 && solver.time_step() == 0.005 && !solver.is_steady()));
  CHECK(solver.unknowns() > std::ssize(solver.mesh().vertices()));
  CHECK((solver.rank() == 0 && solver.ranks() == 1 && solver.sum(2) == 2));

  const gf::Load<2> load = solver.load("raft");
  CHECK(load.force.norm() + std::abs(load.torque) + load.pressure_force.norm() == near(0));
  const gf::Sample<2> sample = solver.sample({0.9, 0.9});
  CHECK((sample.velocity == solver.velocity(sample.position) &&
         sample.pressure == solver.pressure(sample.position)));
  CHECK(sample.velocity_gradient.norm() + sample.acceleration.norm() + sample.pressure_gradient.norm() ==
        near(0));

  double length = 0;
  const gf::Solver<2>::WallVisitor visit = [&](const gf::Sample<2>&, double weight, const Point&) {
    length += weight;
  };
  solver.for_each_wall_point("top", visit);
  CHECK((length == near(1) && gf::flux(solver, "right") == near(1)));
  const gf::SurfacePoint<2> point = gf::surface(solver, "top").front();
  CHECK((point.position.y() == near(1) && point.normal.y() == near(1) && point.area > 0));
  CHECK(point.pressure + point.shear.norm() == near(0));

  const gf::Statistics work = solver.statistics();
  const gf::Phase& phase = work.phases.front();
  CHECK((work.steps == 1 && work.iterations > 0 && work.fallback_steps == 0 && work.setup_seconds > 0));
  CHECK((!phase.name.empty() && phase.seconds <= work.step_seconds));

  const auto zero = [](const Point&) -> Point { return Point::Zero(); };
  CHECK(gf::velocity_l2_error(solver, [](const Point&) { return Point(1, 0); }) == near(0));
  CHECK(gf::velocity_h1_error(solver, [](const Point&) -> gf::Mat<2> { return gf::Mat<2>::Zero(); }) ==
        near(0));
  CHECK(gf::acceleration_l2_error(solver, zero) + gf::pressure_h1_error(solver, zero) == near(0));
  const auto one = [](const Point&, double) { return 1.0; };
  CHECK(gf::pressure_l2_error(solver, one, gf::PressureLevel::absolute) > 0.9);
  CHECK(gf::pressure_l2_error(solver, one, gf::PressureLevel::up_to_a_constant) == near(0));
  CHECK(gf::divergence_l2(solver) + gf::mean_pressure(solver) == near(0));
}

TEST_CASE("public: steady flow with tractions and periodic sides") {
  const gf::VectorField<2> pull = [](const Point&) { return Point(3, 0); };
  CHECK((!pull.changes_with_time() && pull({0, 0}, 0).x() == 3));
  const gf::Problem<2> couette{
      .fluid = {.viscosity = 1},
      .boundaries = {{"left", gf::Periodic{.with = "right"}},
                     {"bottom", gf::Velocity<2>{}},
                     {"top", gf::Traction<2>{.value = pull, .damp_backflow = false}}},
      .equations = gf::Equations::stokes};
  gf::Solver solver{square(), couette, {.method = gf::Method::newton}, gf::Steady{}};
  solver.step();
  CHECK(solver.velocity({0.5, 0.5}).x() == near(1.5));
}

TEST_CASE("public: a wall that slips") {
  auto problem = stream(gf::half_space<2>({0, 0.23}, {0, 1}), {});
  problem.bodies[0].wall_velocity.reset();
  CHECK(problem.bodies[0].wall == gf::Wall::no_slip);
  problem.bodies[0].wall = gf::Wall::slip;
  gf::Solver solver{square(), problem, {}, gf::Steady{}};
  solver.step();
  CHECK(solver.velocity({0.5, 0.23}).x() == near(1));
}

TEST_CASE("public: free bodies") {
  const gf::TimeFunction<double> twist = [](double t) { return 0 * t; };
  const gf::Freedom slack = gf::Spring{.stiffness = 1, .damping = 1, .rest = 0};
  auto problem = stream(gf::ball<2>({0.4, 0.5}, 0.2), {});
  problem.bodies[0].wall_velocity.reset();
  for (const gf::Freedom& along : {gf::Freedom(gf::Free{}), gf::Freedom(gf::Prescribed{})}) {
    const bool is_free = std::holds_alternative<gf::Free>(along);
    problem.bodies[0].motion = is_free ? gf::Motion<2>{} : gf::translation<2>({1, 0});
    problem.bodies[0].dynamics = gf::Dynamics<2>{.density = std::nullopt,
                                                 .mass = 1,
                                                 .inertia = 0.1,
                                                 .centre_of_mass = Point(0.4, 0.5),
                                                 .gravity = {0, 0},
                                                 .force = {0, 0},
                                                 .torque = twist,
                                                 .translation = {along, slack},
                                                 .rotation = gf::Fixed{},
                                                 .velocity = {is_free ? 1.0 : 0.0, 0.0},
                                                 .angular_velocity = twist(0)};
    gf::Solver solver{square(), problem, {.time_step = 0.01}};
    solver.step();
    CHECK(solver.kinematics("raft").position.x() == near(0.41));
  }
}

TEST_CASE("public: running, output and restarts") {
  const ScratchFolder folder;
  gf::Solver<2> solver = drifting();
  std::FILE* const screen = std::fopen((folder / "screen").c_str(), "w");
  gf::Progress progress{screen};
  progress.start(solver, 0.02);
  gf::run(solver, 0.02, gf::ForceLog{folder / "forces.csv"}, progress,
          gf::ProbeLog<2>{folder / "probes.csv", {gf::Probe<2>{.name = "wake", .position = {0.9, 0.5}}}},
          gf::VtkSeries{folder / "flow", gf::VtkSeriesOptions{.every = 2, .from = 0.01}});
  CHECK(std::fclose(screen) == 0);
  gf::write_surface(folder / "raft.csv", solver, "raft");
  for (const char* name : {"screen", "forces.csv", "probes.csv", "flow.pvd", "raft.csv"}) {
    CHECK_FALSE(folder.read(name).empty());
  }
  gf::save_checkpoint(folder / "run.bin", solver);
  gf::Solver<2> again = drifting();
  gf::load_checkpoint(folder / "run.bin", again);
  CHECK(again.time() == solver.time());
}

TEST_CASE("public: files of a program's own") {
  const ScratchFolder folder;
  const gf::FolderLock lock(folder / "out");
  CHECK(lock.holds());
  CHECK_THROWS_AS(gf::FolderLock(folder / "out"), gf::WriteError);
  gf::check_writable(folder / "out/note.txt");
  gf::write_text(folder / "out/note.txt", "\xEF\xBB\xBFπ\n");
  CHECK(gf::read_text(folder / "out/note.txt") == "π\n");
  CHECK_THROWS_AS(gf::check_writable(folder / "out/note.txt/below"), gf::WriteError);
  CHECK_THROWS_AS(gf::read_text(folder / "absent"), gf::InputError);
  CHECK(gf::gmsh_dimension(GHOSTFLOW_TEST_DATA "/files/gmsh/two_groups_41.msh") == 2);
}

TEST_CASE("public: questions to meshes, shapes, motions and the solver") {
  CHECK((gf::lies_in(square(), {1, 0.5}) && !gf::lies_in(square(), {1.01, 0.5})));
  CHECK(gf::box<2>({0, 0}, {2, 4}).centre() == gf::Vec<2>(1, 2));
  const gf::Motion<2> spin = gf::rotation<2>({.centre = {1, 2}, .angular_velocity = 3});
  CHECK((spin.pivot() == gf::Vec<2>(1, 2) && std::isinf(spin.last_time())));
  CHECK(gf::whole_steps(0.3, 0.1) == 3);
  const auto size = [](const gf::Vec<2>&) { return 0.01; };
  CHECK_THROWS_AS(gf::refine(square(), size, gf::RefineOptions{.bytes_per_cell = 1e15}), gf::MemoryError);
  STATIC_REQUIRE(std::derived_from<gf::ConvergenceError, gf::Error>);

  const gf::Solver<2> solver = drifting();
  const gf::Description built = solver.describe();
  CHECK((built.cut_cells < built.cells && built.unknowns == solver.unknowns() && built.memory_bytes > 0));
  CHECK((built.band_share <= 1 && built.direct_share <= 1 && built.weak_boundaries.size() <= 4));
  CHECK(built.text().find(built.factors.at(0)) != std::string::npos);
  CHECK(solver.largest(3) == 3);
}

TEST_CASE("public: histories") {
  std::vector<double> wave(1000);
  for (int i = 0; i < std::ssize(wave); ++i) {
    wave[i] = std::sin(2 * std::numbers::pi * 0.01 * i);
  }
  CHECK(gf::strouhal(wave, 0.01, gf::StrouhalScales{.length = 1, .speed = 5}).value() == Approx(0.2));
  const gf::Noise noise =
      gf::noise(wave, 0.01, gf::NoiseOptions{.cut_off = 10, .from = 1, .until = 9}).value();
  CHECK((noise.mean < noise.max && noise.max < 1e-3));
}

}  // namespace
}  // namespace public_api_test
