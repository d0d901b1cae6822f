#include "support/flows.hpp"

namespace stepping_test {
namespace {

using namespace flows;

/// Notes the size of each matrix that it factorises.
struct CountingBackend {
  std::vector<int>* sizes;

  [[nodiscard]] gf::Factor factorise(gf::LinearSystem&& system, gf::FactorUse use) const {
    sizes->push_back(static_cast<int>(system.matrix.rows()));
    return gf::EigenDirect{}.factorise(std::move(system), use);
  }
};

TEST_CASE("the fast path gives the forces of Newton's method") {
  const Channel channel;
  const auto mesh = channel.mesh(0.5);
  const auto compare = [&](double time_step, const auto&... policies) {
    const auto history = [&](gf::Method method, double tolerance) {
      return force_history({mesh,
                            channel.problem(),
                            {.time_step = time_step, .tolerance = tolerance, .method = method},
                            policies...},
                           8);
    };
    return difference(history(gf::Method::fast, 1e-6), history(gf::Method::newton, 1e-10));
  };
  CHECK(compare(0.05) < 1e-6);
  CHECK(compare(0.4) < 1e-6);
  CHECK(compare(0.05, gf::Global{}, gf::PaperWeights{}) < 1e-6);
}

TEST_CASE("a step factorises only the band, and takes few iterations") {
  const Channel channel;
  std::vector<int> sizes;
  gf::Solver solver(channel.mesh(0.2), channel.problem(), {.time_step = 0.028}, CountingBackend{&sizes});
  gf::run(solver, 5 * 0.028);
  sizes.clear();
  const int before = solver.statistics().iterations;
  gf::run(solver, 15 * 0.028);
  REQUIRE(sizes.size() == 30);  // one for the velocity and two for the pressure
  CHECK(std::ranges::max(sizes) < solver.unknowns() / 10);
  CHECK(solver.statistics().iterations - before <= 70);
  CHECK(solver.statistics().fallback_steps == 0);
}

TEST_CASE("the band's factor serves several short steps, and the forces are still Newton's") {
  const Channel channel;
  const auto mesh = channel.mesh(0.5);
  std::vector<int> sizes;
  gf::Solver solver(mesh, channel.problem(), {.time_step = 0.002}, gf::Global{}, CountingBackend{&sizes});
  gf::Solver newton(mesh, channel.problem(), {.time_step = 0.002, .method = gf::Method::newton},
                    gf::Global{});
  gf::run(solver, 0.04);  // just after the start, the weights change quickly
  gf::run(newton, 0.04);
  sizes.clear();
  const double departure =
      difference(force_history(std::move(solver), 8), force_history(std::move(newton), 8));
  CHECK(departure < 1e-6);
  CHECK(sizes.size() <= 3);
}

TEST_CASE("fluid that a body uncovers, far behind it, does not end the iteration early") {
  const auto mesh = gf::box_mesh<2>({-1, -1}, {1, 1}, 0.08);
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 1},
      .boundaries = {{"left", gf::Velocity<2>{{1, 0}}},
                     {"right", gf::Outflow{}},
                     {"top", gf::Slip{}},
                     {"bottom", gf::Slip{}}},
      .bodies = {{"body", gf::ball<2>({0, -0.3}, 0.5), gf::translation<2>({0, 0.5})}}};
  const auto history = [&](double tolerance) {
    return force_history({mesh, problem, {.time_step = 0.05, .tolerance = tolerance}}, 24);
  };
  CHECK(difference(history(1e-6), history(1e-10)) < 1e-5);
}

/// The largest second difference of the pressure force, once the start has died away.
double roughness(const gf::AnyFacets<2>& facets, double time_step) {
  gf::Problem<2> problem = Channel{}.problem();
  problem.bodies[0].motion = gf::oscillation<2>({.amplitude = {0, 0.5}, .frequency = 0.2237, .phase = 1.5});
  gf::Solver solver(gf::box_mesh<2>({-8, -3}, {-1, 3}, 0.3), problem, {.time_step = time_step}, facets);
  std::vector<double> lift;
  gf::run(solver, 0.2,
          [&](const gf::Solver<2>& now) { lift.push_back(now.load("body").pressure_force.y()); });
  double worst = 0;
  for (std::size_t i = lift.size() / 2; i < lift.size(); ++i) {
    worst = std::max(worst, std::abs(lift[i] - 2 * lift[i - 1] + lift[i - 2]));
  }
  return worst;
}

TEST_CASE("the narrow band's spikes grow as the step shrinks, while the default and Global have none") {
  const double spike = roughness(gf::NarrowBand{}, 0.001);
  CHECK(spike > 2 * roughness(gf::NarrowBand{}, 0.01));
  CHECK(roughness(gf::SmoothBand{}, 0.001) < spike / 30);
  CHECK(roughness(gf::Global{}, 0.001) < spike / 30);
}

std::vector<Point> history_in(const Channel& channel, const gf::Mesh<2>& mesh) {
  return force_history({mesh, channel.problem(), {.time_step = 0.05 * channel.time}}, 8);
}

TEST_CASE("the default forces do not depend on the units or on the origin") {
  for (const bool square : {false, true}) {
    const Channel plain{.square = square};
    const auto expected = history_in(plain, plain.mesh(0.5));
    for (Channel other :
         {Channel{.length = 1e-4, .time = 1e3, .density = 1e4}, Channel{.origin = {1e6, -1e6}}}) {
      other.square = square;
      CAPTURE(square, other.length);
      const double unit = other.density * std::pow(other.length, 3) / (other.time * other.time);
      CHECK(difference(history_in(other, other.mesh(0.5)), expected, unit) < 1e-6);
    }
  }
}

TEST_CASE("the default forces do not depend on the order or the orientation of the cells") {
  const Channel channel;
  const auto mesh = channel.mesh(0.5);
  auto cells = mesh.cells();
  Random random(5);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    std::swap(cells[i], cells[static_cast<std::size_t>(random(0, static_cast<double>(i + 1)))]);
    std::swap(cells[i][0], cells[i][static_cast<int>(random(0, 3))]);
  }
  std::vector<gf::NamedFacets<2>> sides;
  for (const auto& facet : mesh.facets()) {
    if (!facet.is_interior()) {
      sides.push_back({mesh.boundary_names()[facet.boundary], {facet.vertices}});
    }
  }
  CHECK(difference(history_in(channel, {mesh.vertices(), cells, sides}), history_in(channel, mesh)) < 1e-6);
}

TEST_CASE("a level set that saturates still finds the walls that its body will cross") {
  const auto mesh = unit_square(16);
  const auto history = [&](const gf::Shape<2>& shape) {
    const gf::Problem<2> problem{.fluid = {.viscosity = 1},
                                 .boundaries = {{"left", gf::Outflow{}},
                                                {"right", gf::Outflow{}},
                                                {"top", gf::Slip{}},
                                                {"bottom", gf::Slip{}}},
                                 .bodies = {{"body", shape, gf::translation<2>({0, 1})}}};
    return force_history({mesh, problem, {.time_step = 0.55}, gf::Bdf<1>{}, gf::Linear{}}, 1);
  };
  const auto steep = [](const Point& x) { return std::tanh(20 * (0.25 - (x - Point(0.5, 0.4)).norm())); };
  CHECK(difference(history(steep), history(gf::ball<2>({0.5, 0.4}, 0.25))) < 0.05);
}

TEST_CASE("a large hydrostatic pressure does not end the iteration early") {
  const auto mesh = unit_square(16);
  const auto centre_velocity = [&](double gravity) {
    gf::Problem<2> cavity{.fluid = {.density = 1000, .viscosity = 1e-3},
                          .boundaries = all_sides(mesh),
                          .body_force = gf::VectorField<2>(0, -gravity)};
    cavity.boundaries.back().condition = gf::Velocity<2>{{1e-4, 0}};
    gf::Solver solver(mesh, cavity, {}, gf::Steady{});
    solver.step();
    return Point(solver.velocity({0.5, 0.5}) / 1e-4);
  };
  CHECK((centre_velocity(9.81) - centre_velocity(0)).norm() < 1e-4);
  CHECK(centre_velocity(9.81).x() == Approx(-0.20581).margin(0.01));  // Ghia, Ghia and Shin, Re = 100
}

TEST_CASE("an observer may change the time step during a run") {
  const Channel channel;
  gf::Solver solver(channel.mesh(0.5), channel.problem(), {.time_step = 0.1});
  gf::run(solver, 0.4, [](gf::Solver<2>& now) { now.set_time_step(0.05); });
  CHECK(solver.time() == Approx(0.4));
  CHECK(solver.statistics().steps == 7);
}

TEST_CASE("a step that cannot converge says so, and a shorter one goes on from the last good step") {
  const auto mesh = unit_square(8);
  gf::Problem<2> cavity{.fluid = {.viscosity = 1e-6}, .boundaries = all_sides(mesh)};
  cavity.boundaries.back().condition = gf::Velocity<2>{{1, 0}};
  const gf::Settings settings{.time_step = 0.02, .on_warning = [](const std::string&) {}};
  gf::Solver solver(mesh, cavity, settings);
  gf::Solver unbroken(mesh, cavity, settings);
  gf::run(solver, 0.04);
  solver.set_time_step(1000);
  CHECK_THROWS_WITH(solver.step(), Catch::Contains("t = 1000.04") && Catch::Contains("correction of") &&
                                       Catch::Contains("smaller time step"));
  CHECK(solver.statistics().fallback_steps == 1);
  CHECK(solver.time() == Approx(0.04));
  gf::run(unbroken, 0.04);
  for (gf::Solver<2>* each : {&solver, &unbroken}) {
    each->set_time_step(0.01);
    gf::run(*each, 0.08);
  }
  CHECK((solver.velocity({0.5, 0.8}) - unbroken.velocity({0.5, 0.8})).norm() < 1e-5);
}

TEST_CASE("steady flow in a cavity at a Reynolds number of 1000 converges from a cold start") {
  const auto mesh = unit_square(32);
  gf::Problem<2> cavity{.fluid = {.viscosity = 1e-3}, .boundaries = all_sides(mesh)};
  cavity.boundaries.back().condition = gf::Velocity<2>{{1, 0}};
  // Ghia, Ghia and Shin: the strongest return flow on the middle line.
  CHECK(steady(mesh, cavity).velocity({0.5, 0.1719}).x() == Approx(-0.38289).margin(0.025));
}

TEST_CASE("a growing disc drives the flow of a source") {
  const auto mesh = gf::box_mesh<2>({-1, -1}, {1, 1}, 0.08);
  const auto radius = [](double t) { return 0.3 + 0.5 * t; };
  const auto source = [=](const Point& x, double t) { return Point(0.5 * radius(t) * x / x.squaredNorm()); };
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 0.1},
      .boundaries = {{"left", gf::Velocity<2>{source}},
                     {"top", gf::Velocity<2>{source}},
                     {"bottom", gf::Velocity<2>{source}},
                     {"right", gf::Velocity<2>{source}}},
      .bodies = {{.name = "bubble",
                  .shape = [=](const Point& x, double t) { return radius(t) - x.norm(); },
                  .wall_velocity = source}}};
  gf::Solver solver(mesh, problem, {.time_step = 0.04});
  gf::run(solver, 0.4);
  CHECK(gf::velocity_l2_error(solver, source) < 1e-3);
  CHECK_THROWS_WITH(solver.velocity({0.4, 0}), Catch::Contains("inside a body"));
}

TEST_CASE("a step that throws leaves the solver able to go on") {
  const Channel channel;
  gf::Problem<2> problem = channel.problem();
  bool broken = false;
  problem.body_force = [&](const Point&, double) { return Point(broken ? std::nan("") : 0, 0); };
  gf::Solver solver(channel.mesh(0.5), problem, {.time_step = 0.05});
  gf::Solver unbroken(channel.mesh(0.5), problem, {.time_step = 0.05});
  gf::run(unbroken, 0.2);
  gf::run(solver, 0.1);
  const Point before = solver.load("body").force;
  broken = true;
  CHECK_THROWS_WITH(solver.step(), Catch::Contains("body force") && Catch::Contains("t = 0.15"));
  CHECK(solver.time() == Approx(0.1));
  CHECK(solver.load("body").force == before);
  broken = false;
  gf::run(solver, 0.2);
  CHECK((solver.load("body").force - unbroken.load("body").force).norm() < 1e-5);
}

}  // namespace
}  // namespace stepping_test
