// Three dimensions: the shapes, and every policy on tetrahedra.

#include "support/flows.hpp"

namespace space_test {
namespace {

using namespace flows;
using Place = gf::Vec<3>;

gf::Mesh<3> cube(int n) { return gf::box_mesh<3>({0, 0, 0}, {1, 1, 1}, 1.0 / n); }

TEST_CASE("the built-in shapes have their volumes and areas") {
  const auto check = [](const gf::Shape<3>& shape, double volume, double area, double within) {
    const auto sums = measure<3>(cube(12), shape, {});
    CHECK(1 - sums.fluid == Approx(volume).epsilon(within));
    CHECK(sums.wall == Approx(area).epsilon(within));
    CHECK(sums.normal.norm() < 1e-9);
  };
  const Place from(0.35, 0.4, 0.3);
  const Place to = from + Place(0.2, 0.1, 0.2) * 1.5;
  check(gf::capsule<3>(from, to, 0.25), pi / 16 * (0.45 + 1.0 / 3), pi / 2 * (0.45 + 0.5), 3e-3);
  check(gf::cylinder<3>(from, to, 0.25), pi / 16 * 0.45, pi / 2 * (0.45 + 0.25), 0.02);
  // A prolate spheroid of eccentricity 0.8.
  check(gf::ellipsoid<3>({0.5, 0.5, 0.5}, {0.27, 0.45, 0.27}), 4 * pi / 3 * 0.27 * 0.27 * 0.45,
        2 * pi * 0.27 * (0.27 + 0.45 * std::asin(0.8) / 0.8), 3e-3);
}

TEST_CASE("an ellipsoid knows the distance along its normals, and on its axes") {
  Random random(7);
  const Place radii(3, 1, 2);
  for (int trial = 0; trial < 200; ++trial) {
    const Place unit = Place(random(-1, 1), trial % 5 == 0 ? 0 : random(-1, 1), random(-1, 1)).normalized();
    const double depth = random(-5, 0.3);  // the least radius of curvature is 1/3
    const Place x = unit.cwiseProduct(radii) - depth * unit.cwiseQuotient(radii).normalized();
    CHECK(gf::detail::ellipsoid_depth<3>(radii, x) == Approx(depth).margin(1e-9));
  }
  CHECK(gf::detail::ellipsoid_depth<3>(radii, Place::Zero()) == Approx(1));
  CHECK(gf::detail::ellipsoid_depth<3>(radii, {1, 0, 0}) == Approx(std::sqrt(1 - 1.0 / 8)));
}

TEST_CASE("flow M comes back on tetrahedra for every policy") {
  const auto ball = gf::ball<3>({0.45, 0.5, 0.55}, 0.33);
  for (const auto& [name, facets] : facet_policies<3>()) {
    CAPTURE(name);
    CHECK(error_in_flow_m(cube(4), ball, gf::Linear{}, facets) < exact);
  }
  CHECK(error_in_flow_m(cube(4), ball, gf::Subdivided<1>{}) < exact);
  CHECK(error_in_flow_m(cube(4), gf::box<3>({0.2, 0.3, 0.15}, {0.8, 1.3, 0.7})) < exact);
  CHECK(error_in_flow_m(cube(4), ball, gf::Linear{}, gf::PaperWeights{.grad_div = 0.1}) < exact);
  CHECK(error_in_flow_m(cube(4), ball, gf::Linear{}, gf::EqualOrder<2>{}) < exact);
  const auto wall = gf::half_space<3>({0.8, 0.7, 0.6}, {-1, -0.4, -0.3});
  CHECK(error_in_flow_m(cube(3), wall, gf::Linear{}, gf::TaylorHood<3>{}) < exact);
  CHECK(error_in_flow_m(cube(1), wall, gf::ScottVogelius<3>{}) < exact);
  CHECK(error_in_flow_m(cube(1), wall, gf::ScottVogeliusMixed<3>{}, gf::PaperWeights{.gamma_p = 1}) < exact);
}

TEST_CASE("in 3D the fast path gives Newton's answer, and factorises no whole system") {
  const auto mesh = gf::box_mesh<3>({0, 0, 0}, {1.5, 1, 1}, 0.25);
  const bool is_free = GENERATE(false, true);
  gf::Problem<3> problem{.fluid = {.viscosity = 0.05},
                         .boundaries = {{"left", gf::Velocity<3>{{1, 0, 0}}},
                                        {"right", gf::Outflow{}},
                                        {"bottom", gf::Slip{}},
                                        {"top", gf::Slip{}},
                                        {"back", gf::Slip{}},
                                        {"front", gf::Velocity<3>{{1, 0, 0}}}},
                         .bodies = {{"body", gf::ball<3>({0.5, 0.55, 0.48}, 0.27)}}};
  if (is_free) {
    problem.bodies[0].dynamics = gf::Dynamics<3>{.density = 0.01, .torque = {0, 0.01, 0.02}};
  } else {
    problem.bodies[0].motion = gf::rotation<3>({.centre = {0.55, 0.5, 0.5}, .angular_velocity = {1, 1, 0}});
  }
  const auto solved = [&](gf::Method method) {
    gf::Solver solver(mesh, problem,
                      {.time_step = 0.03,
                       .contact_gap = 0.01,
                       .start_substeps = 1,
                       .tolerance = 1e-8,
                       .method = method,
                       .on_warning = [](const std::string&) {}});
    gf::run(solver, 0.06);
    return solver;
  };
  const auto fast = solved(gf::Method::fast);
  const auto newton = solved(gf::Method::newton);
  CHECK(fast.statistics().fallback_steps == 0);
  CHECK((fast.velocity({1, 0.4, 0.6}) - newton.velocity({1, 0.4, 0.6})).norm() < 1e-6);
  CHECK(fast.load("body").torque.isApprox(newton.load("body").torque, 1e-5));
  CHECK(fast.kinematics("body").velocity.isApprox(newton.kinematics("body").velocity, 1e-6));
}

}  // namespace
}  // namespace space_test
