#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "channel_flows.hpp"
#include "closed_forms.hpp"
#include "outcome.hpp"

// Bodies that the flow moves.

namespace validation {
namespace settling {

/// In centimetres, grams and seconds.
inline gf::Problem<2> disc() {
  return {.fluid = {.density = 1, .viscosity = 0.1},
          .boundaries = closed_box(),
          .bodies = {{.name = "body",
                      .shape = gf::ball<2>({1, 4}, 0.125),
                      .dynamics = gf::Dynamics<2>{.density = 1.25, .gravity = {0, -981}}}},
          .start = gf::Rest{}};
}

/// Fine along the disc's way, down to a height.
inline gf::Mesh<2> disc_mesh(double size, double lowest) {
  return gf::refine(gf::box_mesh<2>({0, 0}, {2, 6}, std::min(7.2 * size, 0.25)), [=](const Point& x) {
    const double off_path = (x - Point(1, std::clamp(x.y(), lowest, 4.0))).norm();
    return size + 0.25 * std::max(0.0, off_path - 0.2);
  });
}

template <int D>
Outcome fall(gf::Solver<D> solver, double end_time, double published, double allowed) {
  Outcome outcome;
  gf::run(solver, end_time, [&](const gf::Solver<D>& now) {
    outcome.history["t"].push_back(now.time());
    outcome.history["speed"].push_back(-now.kinematics("body").velocity.y());
  });
  outcome.figures = {{"Peak speed", std::ranges::max(outcome.history["speed"]), published, allowed}};
  outcome.unknowns = solver.unknowns();
  return outcome;
}

/// The disc's acceleration from one step to the next, once the start has passed. Gives the largest.
inline double record_acceleration(gf::Solver<2> solver, const std::string& name, History& history) {
  double speed = 0;
  double largest = 0;
  gf::run(solver, 0.06, [&](const gf::Solver<2>& now) {
    const double before = std::exchange(speed, -now.kinematics("body").velocity.y());
    if (now.time() > 0.0199) {
      history["t " + name].push_back(now.time());
      history[name].push_back((speed - before) / now.time_step());
      largest = std::max(largest, std::abs(history[name].back()));
    }
  });
  return largest;
}

}  // namespace settling

/// Rot2d-1 of von Wahl, Richter, Lehrenfeld, Heiland and Minakowski (2019): 2D-1 with the disc free to turn.
inline Outcome rotating_cylinder(double coarsening) {
  gf::Problem<2> problem = channel::problem([](double) { return 0.3; });
  problem.bodies[0].dynamics = gf::Dynamics<2>{.density = 10, .translation = {gf::Fixed{}, gf::Fixed{}}};
  gf::Solver solver(channel::mesh({0.002, 0.01, 0.04}, coarsening), problem,
                    {.reference_speed = 0.3, .tolerance = 1e-9}, gf::Steady{});
  solver.step();
  const Point coefficients = channel::coefficients(solver, 0.2);
  return {{{"ωD/(2Ū)", solver.kinematics("cylinder").angular_velocity * channel::diameter / 0.4, 0.00126293,
            1e-2},
           {"c_D", coefficients.x(), 5.579558, 1e-4},
           {"c_L", coefficients.y(), 0.0047141},
           {"Δp", channel::pressure_drop(solver), 0.117520}},
          solver.unknowns()};
}

/// Glowinski et al. (2001), and Wan and Turek (2006). The published peaks, from 5.49 to 5.59, widened by 1%.
inline Outcome settling_disc(double coarsening) {
  return settling::fall<2>(
      {settling::disc_mesh(0.02 * coarsening, 0), settling::disc(), {.time_step = 0.001 * coarsening}}, 0.9,
      5.54, 0.0189);
}

/// One of ten Cate, Nieuwstad, Derksen and Van den Akker's (2002) experiments, in SI units.
struct Oil {
  gf::Fluid fluid;
  double peak_speed;
};

inline constexpr Oil oil_e2{{.density = 965, .viscosity = 0.212}, 0.0572};
inline constexpr Oil oil_e4{{.density = 960, .viscosity = 0.058}, 0.1222};

/// It ends as the floor begins to slow the sphere.
inline Outcome settling_sphere(const Oil& oil, double coarsening) {
  const gf::Problem<3> problem{
      .fluid = oil.fluid,
      .boundaries = closed_box<3>(),
      .bodies = {{.name = "body",
                  .shape = gf::ball<3>({0, 0.1275, 0}, 0.0075),
                  .dynamics = gf::Dynamics<3>{.density = 1120, .gravity = {0, -9.81, 0}}}},
      .start = gf::Rest{}};
  const double size = 0.004 * coarsening;
  const auto mesh =
      gf::refine(gf::box_mesh<3>({-0.05, 0, -0.05}, {0.05, 0.16, 0.05}, 5 * size), [=](const Place& x) {
        const double off_path = (x - Place(0, std::clamp(x.y(), 0.02, 0.1275), 0)).norm();
        return size + 0.5 * std::max(0.0, off_path - 0.009);
      });
  const double time_step = 0.2 * size / oil.peak_speed;
  return settling::fall<3>({mesh, problem, {.time_step = time_step}}, 0.14 + 0.105 / oil.peak_speed,
                           oil.peak_speed, 0.04);
}

/// A cylinder of radius 1 and density 2, on a spring of stiffness 50, in one of radius 2 with ν = 0.01. Small
/// motions ring as exp(st).
inline Outcome cylinder_on_spring(double coarsening) {
  constexpr double period = 3.2;
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 0.01},
      .bodies = {{.name = "cylinder",
                  .shape = gf::ball<2>({0, 0}, 1),
                  .dynamics = gf::Dynamics<2>{.density = 2,
                                              .translation = {gf::Spring{.stiffness = 50, .rest = 1e-3},
                                                              gf::Fixed{}}}},
                 {"housing", ~gf::ball<2>({0, 0}, 2)}},
      .start = gf::Rest{}};
  const auto lag = static_cast<int>(std::lround(30 / coarsening));  // the steps in a quarter period
  gf::Solver solver(stokes::mesh(problem, {2.1, 2.1}, 0.1 * coarsening), problem,
                    {.time_step = period / (4 * lag)});
  Outcome outcome;
  std::vector<double>& speed = outcome.history["speed"];
  gf::run(solver, 3 * period, [&](const gf::Solver<2>& now) {
    outcome.history["t"].push_back(now.time());
    speed.push_back(now.kinematics("cylinder").velocity.x());
  });
  // Prony's method: a damped wave obeys v(t + τ) = 2 r cos(ωτ) v(t) − r² v(t − τ), with r = exp(−decay τ).
  gf::Mat<2> normal = gf::Mat<2>::Zero();
  Point right = Point::Zero();
  for (int i = 4 * lag; i + lag < std::ssize(speed); ++i) {
    const Point earlier(speed[i], -speed[i - lag]);
    normal += earlier * earlier.transpose();
    right += earlier * speed[i + lag];
  }
  const Point fit = normal.inverse() * right;
  const double ratio = std::sqrt(fit[1]);
  outcome.figures = {{"Angular frequency", std::acos(fit[0] / (2 * ratio)) / (period / 4), 1.973033, 0.01},
                     {"Decay rate", -std::log(ratio) / (period / 4), 0.119263, 0.03}};
  outcome.unknowns = solver.unknowns();
  return outcome;
}

/// The settling disc's largest acceleration over 0.02 ≤ t ≤ 0.06, at three time steps and for two facet
/// policies.
inline Outcome disc_acceleration(double coarsening) {
  const auto mesh = settling::disc_mesh(0.06 * coarsening, 3.85);
  Outcome outcome;
  for (const auto& [policy, facets] :
       {std::pair<std::string, gf::AnyFacets<2>>("SmoothBand", gf::SmoothBand{}),
        {"NarrowBand", gf::NarrowBand{}}}) {
    for (const double time_step : {1e-3, 1e-4, 1e-5}) {
      const std::string name = fmt::format("{}, Δt = {:g}", policy, time_step * coarsening);
      gf::Solver solver(mesh, settling::disc(), {.time_step = time_step * coarsening}, facets);
      outcome.unknowns = solver.unknowns();
      outcome.figures.push_back(
          {name, settling::record_acceleration(std::move(solver), name, outcome.history)});
    }
  }
  return outcome;
}

}  // namespace validation
