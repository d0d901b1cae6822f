#include "support/flows.hpp"

namespace order_test {
namespace {

using namespace flows;

/// Steady Navier–Stokes flow u = (sin x cos y, −cos x sin y), p = sin(x + y), scaled by `wave` in space.
struct Vortex {
  static constexpr double wave = 3;
  static constexpr double nu = 0.5;

  static Point velocity(const Point& at) {
    const Point x = wave * at;
    return {std::sin(x.x()) * std::cos(x.y()), -std::cos(x.x()) * std::sin(x.y())};
  }
  static double pressure(const Point& at) { return std::sin(wave * at.sum()); }
  static Point force(const Point& at) {
    const Point convection = wave / 2 * Point(std::sin(2 * wave * at.x()), std::sin(2 * wave * at.y()));
    return convection + 2 * nu * wave * wave * velocity(at) +
           Point::Constant(wave * std::cos(wave * at.sum()));
  }
};

/// An element's declared order is its velocity's degree k: the L2 errors fall as h^(k+1) for u and h^k for p.
template <class Element, class... Policies>
void check_order_in_space(const Element& element, const Policies&... policies) {
  const auto errors = [&](int n) {
    const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 1.0 / n);
    const gf::Problem<2> problem{.fluid = {.viscosity = Vortex::nu},
                                 .boundaries = all_sides<2>(mesh, &Vortex::velocity),
                                 .bodies = {{.name = "body",
                                             .shape = gf::ball<2>({0.48, 0.53}, 0.25),
                                             .wall_velocity = &Vortex::velocity}},
                                 .body_force = &Vortex::force};
    gf::Solver solver(mesh, problem, {.tolerance = 1e-9}, gf::Steady{}, element, policies...);
    solver.step();
    return Point(gf::velocity_l2_error(solver, &Vortex::velocity),
                 gf::pressure_l2_error(solver, &Vortex::pressure, gf::PressureLevel::up_to_a_constant));
  };
  const int coarse = Element::splits_mesh ? 10 : 32 / Element::velocity_degree;
  const Point ratios = errors(coarse).cwiseQuotient(errors(2 * coarse));
  CHECK(std::log2(ratios[0]) > Element::velocity_degree + 1 - 0.3);
  CHECK(std::log2(ratios[1]) > Element::velocity_degree - 0.3);
}

TEMPLATE_TEST_CASE("each element converges at its declared order", "", gf::TaylorHood<2>, gf::TaylorHood<3>,
                   gf::TaylorHood<4>, gf::EqualOrder<1>, gf::EqualOrder<2>, gf::ScottVogelius<2>,
                   gf::ScottVogeliusMixed<2>) {
  check_order_in_space(TestType{});
}

/// Flow M times cos 3t, round a moving disc. The space holds it, so only the time scheme errs.
gf::Problem<2> pulsing_flow(const gf::Mesh<2>& mesh) {
  const double nu = 0.05;
  const auto velocity = [](const Point& x, double t) { return Point(std::cos(3 * t) * m_velocity(x)); };
  const auto force = [=](const Point& x, double t) {
    const double size = std::cos(3 * t);
    return Point(-3 * std::sin(3 * t) * m_velocity(x) + size * Point(1 - 2 * nu, 1));
  };
  return {.fluid = {.viscosity = nu},
          .boundaries = all_sides<2>(mesh, velocity),
          .bodies = {{"body", gf::ball<2>({0.4, 0.5}, 0.2), gf::translation<2>({0.3, 0.1}), velocity}},
          .body_force = force,
          .start = velocity,
          .equations = gf::Equations::stokes};
}

double pulsing_error(const gf::Solver<2>& solver) {
  return gf::pressure_l2_error(
      solver, [](const Point& x, double t) { return std::cos(3 * t) * x.sum(); },
      gf::PressureLevel::up_to_a_constant);
}

TEMPLATE_TEST_CASE("each time scheme converges at its declared order", "", gf::Bdf<1>, gf::Bdf<2>) {
  const auto mesh = unit_square(10);
  const auto error = [&](double time_step, bool varies) {
    gf::Solver solver(mesh, pulsing_flow(mesh), {.time_step = time_step, .tolerance = 1e-9}, TestType{},
                      gf::Linear{});
    for (int pair = 0; pair < std::lround(0.4 / time_step); ++pair) {
      for (const double share : {0.8, 1.2}) {
        if (varies) {
          solver.set_time_step(share * time_step);
        }
        solver.step();
      }
    }
    CHECK(solver.time() == Approx(0.8));
    return pulsing_error(solver);
  };
  CHECK(std::log2(error(0.04, false) / error(0.02, false)) == Approx(TestType::order()).margin(0.15));
  CHECK(std::log2(error(0.04, true) / error(0.02, true)) == Approx(TestType::order()).margin(0.15));
}

TEST_CASE("the fast path carries the global extension far into the solid at degree 3") {
  const auto mesh = gf::box_mesh<2>({-1, -1}, {2, 1}, 0.2);
  const gf::Problem<2> problem{.fluid = {.viscosity = 0.01},
                               .bodies = {{"tank", ~gf::ball<2>({0, 0}, 0.7), gf::translation<2>({1, 0})}},
                               .start = gf::VectorField<2>(1, 0)};
  gf::Solver solver(mesh, problem, {.time_step = 0.05}, gf::Global{}, gf::PaperWeights{},
                    gf::TaylorHood<3>{});
  gf::run(solver, 0.2);
  CHECK(solver.statistics().fallback_steps == 0);
  CHECK((solver.velocity({0.3, 0.2}) - Point(1, 0)).norm() < 1e-6);
}

TEST_CASE("the mixed Scott-Vogelius velocity is free of divergence in a closed box") {
  const auto mesh = unit_square(8);
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 0.1},
      .boundaries = all_sides(mesh),
      .bodies = {{"body", gf::ball<2>({0.45, 0.5}, 0.22), gf::translation<2>({0.5, 0})}}};
  gf::Solver solver(mesh, problem, {.time_step = 0.02, .start_substeps = 1}, gf::ScottVogeliusMixed<2>{},
                    gf::PaperWeights{.gamma_p = 1});
  gf::run(solver, 0.06);
  CHECK(solver.velocity({0.5, 0.85}).norm() > 0.1);
  CHECK(gf::divergence_l2(solver) < 1e-11);
}

}  // namespace
}  // namespace order_test
