// Inputs on which cut-cell codes are known to fail, each under every facet policy.

#include "support/flows.hpp"

namespace awkward_input_test {
namespace {

using namespace flows;
using Catch::Contains;

template <class Check>
void for_each_facet_policy(const Check& check) {
  for (const auto& [name, facets] : facet_policies<2>()) {
    CAPTURE(name);
    check(facets);
  }
}

gf::Problem<2> closed_box(const gf::Shape<2>& shape) {
  return {.fluid = {.viscosity = 1}, .boundaries = all_sides(unit_square(2)), .bodies = {{"pebble", shape}}};
}

gf::Problem<2> under_gravity(gf::Problem<2> problem) {
  problem.body_force = gf::VectorField<2>(0, -1);
  return problem;
}

/// Only the constructor runs, so the refusal comes before any solve.
template <class Matcher>
void check_refused(const gf::Problem<2>& problem, const Matcher& message) {
  for_each_facet_policy([&](const auto& facets) {
    CHECK_THROWS_WITH(gf::Solver(unit_square(8), problem, {.time_step = 0.1}, facets), message);
  });
}

double speed(const gf::Solver<2>& solver) {
  return gf::velocity_l2_error(solver, [](const Point&) { return Point(0, 0); });
}

TEST_CASE("awkward input: a boundary on facets or vertices", "[sanitized]") {
  for (const double shift : {0.0, 1e-14, -1e-14}) {
    for (const double slope : {0.0, 1.0}) {
      CAPTURE(shift, slope);
      const gf::Shape<2> solid = [=](const Point& x) { return x.x() - std::lerp(0.5, x.y(), slope) + shift; };
      for_each_facet_policy([&](const auto& facets) {
        const auto sums = measure<2>(unit_square(8), solid, {}, facets);
        CHECK(sums.fluid == Approx(0.5).epsilon(1e-12));
        CHECK(sums.wall == Approx(std::hypot(1, slope)).epsilon(1e-12));
        CHECK(error_in_flow_m(unit_square(8), solid, gf::Linear{}, facets) < exact);
      });
    }
  }
}

/// Finds the condition number of the matrix that it factorises, by power iteration on it and on its inverse.
struct ConditionProbe {
  double* condition;

  [[nodiscard]] gf::Factor factorise(gf::LinearSystem&& system, gf::FactorUse use) const {
    const auto matrix = system.matrix;
    gf::Factor solve = gf::EigenDirect{}.factorise(std::move(system), use);
    Random random(7);
    Eigen::VectorXd largest(matrix.rows());
    std::ranges::generate(largest, [&] { return random(-1, 1); });
    Eigen::VectorXd smallest = largest;
    for (int iteration = 0; iteration < 15; ++iteration) {
      largest = matrix * largest.normalized();
      smallest.normalize();
      solve(smallest.data());
    }
    *condition = largest.norm() * smallest.norm();
    return solve;
  }
};

TEST_CASE("awkward input: slivers") {
  for_each_facet_policy([](const auto& facets) {
    const auto mesh = unit_square(16);
    const auto condition_with = [&](double sliver) {
      CAPTURE(sliver);
      const auto disc = gf::ball<2>({0.5, 0.5}, 0.25 + sliver);
      CHECK(error_in_flow_m(mesh, disc, gf::Linear{}, facets) < exact);
      double condition = 0;
      gf::Solver(mesh, flow_m(mesh, disc), {.method = gf::Method::newton}, gf::Steady{}, gf::Linear{}, facets,
                 ConditionProbe{&condition})
          .step();
      return condition;
    };
    const double usual = std::max(condition_with(3e-3), condition_with(-3e-3));
    REQUIRE(usual > 100);
    for (const double sliver : {0.0, 1e-15, -1e-15, 1e-8, -1e-8}) {
      CHECK(condition_with(sliver) < 2 * usual);
    }
  });
}

TEST_CASE("awkward input: a body across a wall", "[sanitized]") {
  const auto mesh = unit_square(16);
  for (const double gap : {1.0 / 16, 0.1 / 16, 0.0, -0.05}) {
    CAPTURE(gap);
    const Point centre(0.5, 0.2 + gap);
    auto problem = flow_m(mesh, gf::ball<2>(centre, 0.2));
    // The condition is wrong under the body, where it must not act.
    problem.boundaries = all_sides<2>(
        mesh, [=](const Point& x) { return (x - centre).norm() < 0.19 ? Point(100, 100) : m_velocity(x); });
    for_each_facet_policy([&](const auto& facets) {
      CHECK(error_from_flow_m(steady(mesh, problem, gf::Linear{}, facets)) < exact);
    });
  }
}

TEST_CASE("awkward input: a body leaves or enters") {
  const auto mesh = unit_square(16);
  const gf::Settings settings{.time_step = 0.04, .tolerance = 1e-10};
  for_each_facet_policy([&](const auto& facets) {
    check_stays_uniform({mesh, carried(mesh, gf::ball<2>({0.6, 0.5}, 0.15)), settings, facets}, 0.8);
    check_stays_uniform({mesh, carried(mesh, gf::ball<2>({-0.3, 0.47}, 0.15)), settings, facets}, 0.6);
  });
}

TEST_CASE("awkward input: a body smaller than a cell", "[sanitized]") {
  for (const Point& centre : {Point(0.58, 0.54), Point(0.5, 0.5)}) {
    check_refused(closed_box(gf::ball<2>(centre, 0.03)),
                  Contains("\"pebble\"") && Contains("mesh size of 0.02"));
  }
}

TEST_CASE("awkward input: a level set that is no distance") {
  const Channel channel;
  const auto mesh = gf::box_mesh<2>({-8, -2.5}, {-2, 2.5}, 0.3);
  for_each_facet_policy([&](const auto& facets) {
    const auto run_with = [&](double scale) {
      gf::Problem<2> problem = channel.problem();
      problem.bodies[0].shape = [=](const Point& x) {
        return scale * (1 - (x - Point(-5, 0)).squaredNorm());
      };
      gf::Solver solver(mesh, problem, {.time_step = 0.05}, facets);
      gf::run(solver, 0.1);
      const int unknowns = solver.unknowns();
      return std::pair(unknowns, force_history(std::move(solver), 2));
    };
    const auto [unknowns, forces] = run_with(1);
    const auto with_distance = force_history({mesh, channel.problem(), {.time_step = 0.05}, facets}, 4);
    CHECK(difference(forces, {with_distance.begin() + 2, with_distance.end()}) < 0.02);
    for (const double scale : {1e3, 1e-15}) {
      const auto scaled = run_with(scale);
      CHECK(scaled.first == unknowns);
      CHECK(difference(scaled.second, forces) < 1e-6);
    }
  });
}

TEST_CASE("awkward input: a union with a shared side") {
  const auto tee = gf::box<2>({0.2, 0.2}, {0.4, 0.8}) | gf::box<2>({0.2, 0.4}, {0.8, 0.6});
  for_each_facet_policy([&](const auto& facets) {
    for (const int n : {16, 20}) {
      const auto sums = measure<2>(unit_square(n), tee, {}, facets);
      CHECK(1 - sums.fluid == Approx(0.2).epsilon(1e-12));
      CHECK(sums.wall == Approx(2.4).epsilon(1e-12));
      CHECK(sums.normal.norm() < 1e-12);
      CHECK(error_in_flow_m(unit_square(n), tee, facets) < exact);
    }
  });
}

TEST_CASE("awkward input: NaN or no fluid", "[sanitized]") {
  check_refused(closed_box([](const Point& x) { return 0.2 - std::sqrt(x.x() - 0.5); }),
                Contains("nan at x = (0, 0)"));
  check_refused(closed_box([](const Point&) { return 1.0; }), Contains("No fluid is left"));
}

TEST_CASE("awkward input: a closed box") {
  const auto disc = gf::ball<2>({0.5, 0.5}, 0.2);
  const auto problem = under_gravity(closed_box(disc));
  for_each_facet_policy([&](const auto& facets) {
    const auto linear = steady(unit_square(16), problem, gf::Linear{}, facets);
    const double polygon = 1 - measure<2>(unit_square(16), disc, {}, gf::Linear{}).fluid;
    CHECK(speed(linear) < exact);
    CHECK(linear.load("pebble").force.y() == Approx(polygon).epsilon(exact));
    const auto curved = steady(unit_square(32), problem, facets);
    CHECK(curved.load("pebble").force.y() == Approx(0.125664).epsilon(1e-3));
    CHECK(curved.load("pebble").pressure_force.y() == Approx(0.125664).epsilon(1e-3));
    CHECK(std::abs(gf::mean_pressure(curved)) < 1e-12);
  });
}

TEST_CASE("awkward input: two closed chambers") {
  const auto problem = under_gravity(closed_box(gf::box<2>({0.3, -1}, {0.7, 2})));
  for_each_facet_policy([&](const auto& facets) {
    gf::Solver solver(unit_square(32), problem, {.time_step = 0.1}, facets);
    gf::run(solver, 0.2);
    CHECK(speed(solver) < exact);
    CHECK(gf::pressure_l2_error(solver, [](const Point& x) { return 0.5 - x.y(); }) < 1e-8);
  });
}

TEST_CASE("awkward input: no solution exists", "[sanitized]") {
  auto problem = closed_box([](const Point& x, double t) { return 0.25 + t - (x - Point(0.5, 0.5)).norm(); });
  problem.bodies[0].wall_velocity = [](const Point& x) { return Point((x - Point(0.5, 0.5)).normalized()); };
  check_refused(problem, Contains("net flux of -1.5"));  // 2π/4, on a coarse mesh
}

TEST_CASE("awkward input: a long jump") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 1}, 0.05);
  const auto problem = carried(mesh, gf::ball<2>({0.5, 0.5}, 0.3));
  for (const auto& [name, facets] : facet_policies<2>()) {
    CAPTURE(name);
    check_stays_uniform({mesh, problem, {.time_step = 0.2, .tolerance = 1e-10}, facets}, 1);
    if (name != "Global") {  // which has no strip
      gf::Solver narrow(mesh, problem, {.time_step = 0.2, .wall_speed = 0.05}, facets);
      CHECK_THROWS_WITH(gf::run(narrow, 1), Contains("history") && Contains("wall_speed"));
    }
  }
}

TEST_CASE("awkward input: other units") {
  for_each_facet_policy([](const auto& facets) {
    const auto coefficients = [&](const Channel& channel) {
      auto forces = force_history(
          {channel.mesh(0.6), channel.problem(), {.time_step = 0.05 * channel.time}, facets}, 5);
      for (Point& force : forces) {
        force /= channel.density * std::pow(channel.length, 3) / (channel.time * channel.time);
      }
      return forces;
    };
    const auto expected = coefficients({});
    CHECK(difference(coefficients({.length = 1e3, .time = 1 / 3600.0, .density = 1e-9}), expected) < 1e-6);
    CHECK(difference(coefficients({.length = 0.01, .time = 1, .density = 998}), expected) <
          1e-6);  // water in SI
  });
}

}  // namespace
}  // namespace awkward_input_test
