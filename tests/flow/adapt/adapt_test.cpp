#include "support/flows.hpp"
#include "support/scratch_folder.hpp"

namespace adapt_test {
namespace {

using namespace flows;
using Catch::Contains;

gf::Mesh<2> box(double half_side, double size) {
  return gf::box_mesh<2>(Point::Constant(-half_side), Point::Constant(half_side), size);
}

gf::Solver<2> solved(const gf::Mesh<2>& mesh, const gf::Problem<2>& problem, const gf::Settings& settings) {
  gf::Solver solver(mesh, problem, settings, gf::Steady{});
  solver.step();
  return solver;
}

gf::Problem<2> creeping(const gf::Mesh<2>& mesh, const gf::Shape<2>& shape) {
  return {.fluid = {.viscosity = 1},
          .boundaries = all_sides(mesh),
          .bodies = {{.name = "body", .shape = shape, .wall_velocity = gf::VectorField<2>(1, 0)}},
          .equations = gf::Equations::stokes};
}

/// It goes along the diagonal of a closed box.
gf::Problem<2> towed(const gf::Shape<2>& shape) {
  return {.fluid = {.viscosity = 0.05},
          .boundaries = all_sides(unit_square(1)),
          .bodies = {{"body", shape, gf::translation<2>({0.8, 0.6})}}};
}

template <int D>
double size_near(const gf::Mesh<D>& mesh, const gf::Vec<D>& x) {
  return mesh.cell_size(gf::detail::Locator<D>(mesh).cells_at(x).at(0));
}

}  // namespace

TEST_CASE("Small cells at a square's corners give its Stokes drag to 0.05%") {
  const auto mesh = box(1, 0.1);
  const auto solver = solved(mesh, creeping(mesh, gf::box<2>({-0.25, -0.25}, {0.25, 0.25})),
                             {.adapt = gf::Adapt{.wall = 0.05, .corner = 0.001}});
  CHECK(solver.load("body").force.x() == Approx(-30.57206).epsilon(5e-4));
  CHECK(solver.unknowns() < 30000);
}

TEST_CASE("A gap of a sixth of a base cell is refined, and gives the bearing's force") {
  gf::Problem<2> problem = creeping(box(1.1, 0.06), gf::ball<2>({0.495, 0}, 0.5));
  problem.boundaries.clear();
  problem.bodies.push_back({"housing", ~gf::ball<2>({0, 0}, 1)});
  const auto solver = solved(box(1.1, 0.06), problem, {.adapt = gf::Adapt{.gap = 0.001}});
  CHECK(solver.load("body").force.x() == Approx(-38182.09).epsilon(2e-3));
  CHECK(size_near<2>(solver.mesh(), {0.9975, 0}) < 0.005 / 3);
  CHECK(size_near<2>(solver.mesh(), {-0.9975, 0}) > 0.04);
}

TEST_CASE("Gaps are seen to the mesh's walls and within one body, but not to an outflow") {
  const auto mesh = box(1, 0.1);
  const auto slit = gf::box<2>({-0.5, -0.5}, {0.5, 0.98}) & ~gf::box<2>({-0.01, -1}, {0.01, 0.5});
  gf::Problem<2> problem = creeping(mesh, slit);
  const gf::Settings settings{.on_warning = [](const std::string&) {},
                              .adapt = gf::Adapt{.wall = 0.04, .gap = 0.004}};
  const gf::Solver walled(mesh, problem, settings, gf::Steady{});
  CHECK(size_near<2>(walled.mesh(), {0, 0}) < 0.02 / 3);
  CHECK(size_near<2>(walled.mesh(), {0.2, 0.99}) < 0.02 / 3);
  problem.boundaries[3].condition = gf::Outflow{};
  CHECK(size_near<2>(gf::Solver(mesh, problem, settings, gf::Steady{}).mesh(), {0.2, 0.99}) > 0.02);
}

TEST_CASE("The tips of a slim ellipse count as corners, and its flanks do not") {
  const auto mesh = box(1, 0.2);
  const gf::Solver solver(
      mesh, creeping(mesh, gf::ellipsoid<2>({0, 0}, {0.5, 0.08})),
      {.on_warning = [](const std::string&) {}, .adapt = gf::Adapt{.wall = 0.04, .corner = 0.001}},
      gf::Steady{});
  CHECK(size_near<2>(solver.mesh(), {0.5, 0}) < 0.0128 / 1.5);  // the tip's radius
  CHECK(size_near<2>(solver.mesh(), {0, 0.08}) > 0.015);
}

TEST_CASE("The flow's indicator resolves a suction layer, and leaves the rest coarse") {
  constexpr double viscosity = 0.01;
  const auto exact_flow = [](const Point& x) { return Point(1 - std::exp(-x.y() / viscosity), -1); };
  const auto mesh = gf::box_mesh<2>({0, 0}, {0.4, 1}, 0.1, {.periodic = true});
  const gf::Problem<2> problem{.fluid = {.viscosity = viscosity},
                               .boundaries = {{"left", gf::Periodic{"right"}},
                                              {"bottom", gf::Velocity<2>{exact_flow}},
                                              {"top", gf::Velocity<2>{exact_flow}}}};
  const auto solver = solved(mesh, problem, {.adapt = gf::Adapt{.flow = 0.002}});
  for (const double height : {0.003, 0.01, 0.03}) {
    CHECK((solver.velocity({0.13, height}) - exact_flow({0, height})).norm() <
          3 * gf::Adapt{}.flow_error * std::numbers::sqrt2);
  }
  CHECK(size_near<2>(solver.mesh(), {0.2, 0.8}) > 0.07);
}

TEST_CASE("A mesh that follows keeps a uniform stream exact, also through periodic sides") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.25, {.periodic = true});
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 0.1},
      .boundaries = {{"left", gf::Periodic{"right"}},
                     {"bottom", gf::Velocity<2>{{1, 0}}},
                     {"top", gf::Velocity<2>{{1, 0}}}},
      .bodies = {{"body", gf::ball<2>({0.8, 0.5}, 0.06), gf::translation<2>({1, 0})}}};
  gf::Solver solver(mesh, problem,
                    {.time_step = 0.003, .tolerance = 1e-10, .adapt = gf::Adapt{.wall = 0.03}});
  gf::run(solver, 0.7, [](const gf::Solver<2>& now) { REQUIRE(now.load("body").force.norm() < 1e-7); });
  CHECK(solver.statistics().mesh_changes >= 2);
  CHECK(size_near<2>(solver.mesh(), {0.56, 0.5}) < 0.03);
}

TEST_CASE("A change of mesh makes no spike, however short the step") {
  for (const auto& shape : {gf::ball<2>({0, 0}, 0.3), gf::box<2>({-0.3, -0.3}, {0.3, 0.3})}) {
    const auto make = [&](double step) {
      return gf::Solver(box(1, 0.25), towed(shape),
                        {.time_step = step, .adapt = gf::Adapt{.wall = 0.08, .corner = 0.03}});
    };
    // The short steps begin just before the change, which a first run finds.
    gf::Solver scout = make(1e-3);
    while (scout.statistics().mesh_changes == 0 || scout.time() < 0.05) {
      scout.step();
    }
    gf::Solver solver = make(1e-3);
    gf::run(solver, scout.time() - 2e-3);
    const int changes = solver.statistics().mesh_changes;
    solver.set_time_step(1e-5);
    gf::run(solver, solver.time() + 2e-4);
    double jump = 0;
    for (int after = 0; after<5; after += solver.statistics().mesh_changes> changes ? 1 : 0) {
      const Point before = solver.load("body").force;
      solver.step();
      jump = std::max(jump, (solver.load("body").force - before).norm() / before.norm());
      REQUIRE(solver.time() < scout.time() + 2e-3);
    }
    CHECK(jump < 3e-3);
  }
}

TEST_CASE("A change of mesh keeps the added mass of a body that vibrates fast") {
  const double rate = 3e5;
  const auto mesh = box(1.25, 0.1);
  const auto force_with = [&](const std::optional<gf::Adapt>& adapt) {
    gf::Solver<2> solver(
        mesh,
        {.fluid = {.viscosity = 0.008},
         .boundaries = all_sides(mesh),
         .bodies = {{"body", gf::transformed<2>(gf::box<2>({-0.5, -0.4}, {0.5, 0.4}), {.angle = -1.785}),
                     gf::oscillation<2>({.amplitude = {1 / rate, 0}, .frequency = rate / (2 * pi)})}}},
        {.time_step = 0.04 / rate, .adapt = adapt});
    gf::run(solver, 0.3 / rate);
    CHECK((solver.statistics().mesh_changes > 0) == adapt.has_value());
    return solver.load("body").force.x();
  };
  CHECK(force_with(gf::Adapt{.flow = 0.06}) == Approx(force_with({})).epsilon(0.03));
}

TEST_CASE("A mesh that follows gives the force of a refined corridor") {
  const gf::Problem<2> problem = towed(gf::ball<2>({-0.5, -0.4}, 0.2));
  gf::Solver follows(box(1, 0.2), problem,
                     {.time_step = 0.004, .adapt = gf::Adapt{.wall = 0.04, .flow = 0.05}});
  gf::Solver corridor(gf::refine_near(box(1, 0.2), problem.bodies, 0.04, {.until = 0.8}), problem,
                      {.time_step = 0.004});
  gf::run(follows, 0.8);
  gf::run(corridor, 0.8);
  CHECK(follows.statistics().mesh_changes >= 2);
  CHECK(follows.load("body").force.isApprox(corridor.load("body").force, 3e-3));
  CHECK(follows.unknowns() < corridor.unknowns());
  CHECK(size_near<2>(follows.mesh(), {-0.66, -0.52}) > 0.04);  // where its wall began
}

TEST_CASE("In 3D a mesh that follows keeps a uniform stream exact") {
  using Place = gf::Vec<3>;
  const auto mesh = gf::box_mesh<3>({0, 0, 0}, {5, 1, 1}, 0.34);
  const gf::Problem<3> problem{
      .fluid = {.viscosity = 0.1},
      .boundaries = all_sides<3>(mesh, {1, 0, 0}),
      .bodies = {{"body", gf::ball<3>({0.4, 0.5, 0.5}, 0.2), gf::translation<3>({1, 0, 0})}},
      .start = gf::VectorField<3>(1, 0, 0)};
  gf::Solver solver(mesh, problem,
                    {.time_step = 0.15,
                     .start_substeps = 1,
                     .on_warning = [](const std::string&) {},
                     .adapt = gf::Adapt{.wall = 0.24, .growth = 1}});
  while (solver.statistics().mesh_changes == 0) {
    solver.step();
    REQUIRE(solver.time() < 4);
  }
  CHECK((solver.velocity({0.3, 0.4, 0.6}) - Place(1, 0, 0)).norm() < 1e-6);
}

TEST_CASE("The cap on cells gives one warning and a coarser mesh") {
  std::vector<std::string> warnings;
  const auto mesh = box(1, 0.2);
  const auto solver = solved(mesh, creeping(mesh, gf::ball<2>({0, 0}, 0.4)),
                             {.on_warning = [&](const std::string& text) { warnings.push_back(text); },
                              .adapt = gf::Adapt{.wall = 1e-4, .most_cells = 2000}});
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0], Contains("more than the 2000 cells"));
  CHECK(solver.mesh().cells().size() <= 2000);
  CHECK(solver.mesh().cells().size() > 1000);
}

TEST_CASE("A run resumes on its adapted mesh, with its chosen steps") {
  const ScratchFolder folder;
  gf::Problem<2> problem = towed(gf::ball<2>({0, 0.6}, 0.15));
  problem.bodies[0].motion = {};
  problem.bodies[0].dynamics = gf::Dynamics<2>{.density = 3, .gravity = {0, -10}};
  problem.start = gf::Rest{};
  gf::Settings settings{.tolerance = 1e-10,
                        .adapt = gf::Adapt{.wall = 0.05, .flow = 0.08},
                        .auto_step = gf::AutoStep{.error = 0.01}};
  gf::Solver unbroken(box(1, 0.25), problem, settings);
  gf::Solver resumed(box(1, 0.25), problem, settings);
  gf::run(unbroken, 0.15);
  gf::save_checkpoint(folder / "run.bin", unbroken);
  const int changes = unbroken.statistics().mesh_changes;
  gf::load_checkpoint(folder / "run.bin", resumed);
  CHECK(resumed.mesh().cells() == unbroken.mesh().cells());
  gf::run(unbroken, 0.6);
  gf::run(resumed, 0.6);
  CHECK(unbroken.statistics().mesh_changes > changes);
  CHECK(resumed.statistics().steps == unbroken.statistics().steps);
  CHECK(resumed.load("body").force.isApprox(unbroken.load("body").force, 1e-6));

  gf::Solver plain(box(1, 0.25), problem, {.time_step = 0.01, .on_warning = [](const std::string&) {}});
  CHECK_THROWS_WITH(gf::load_checkpoint(folder / "run.bin", plain), Contains("Go on with adapt"));
}

TEST_CASE("Sizes that adapt cannot use are refused by name") {
  const auto with = [](const gf::Adapt& adapt) {
    return gf::Solver(box(1, 0.25), towed(gf::ball<2>({0, 0}, 0.4)), {.time_step = 0.01, .adapt = adapt});
  };
  CHECK_THROWS_WITH(with({}), Contains("adapt has no size"));
  CHECK_THROWS_WITH(with({.wall = -1}), Contains("adapt's wall"));
  CHECK_THROWS_WITH(with({.gap = 1e-9}), Contains("adapt's gap"));
  CHECK_THROWS_WITH(with({.wall = 0.1, .growth = 0}), Contains("adapt's growth"));
}

}  // namespace adapt_test
