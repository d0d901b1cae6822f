#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "outcome.hpp"

// A cylinder in a channel: Schäfer and Turek's three cases, and Wan and Turek's oscillating one.

namespace validation {
namespace channel {

inline constexpr double height = 0.41;
inline constexpr double diameter = 0.1;
inline constexpr double viscosity = 1e-3;

inline Point centre() { return {0.2, 0.2}; }

/// The cell sizes at the wall, in the near wake, and far downstream.
struct Sizes {
  double wall;
  double wake;
  double far;
};

inline gf::Mesh<2> mesh(const Sizes& sizes, double coarsening) {
  const auto size = [&](const Point& x) {
    const double distance = std::abs((x - centre()).norm() - diameter / 2) / diameter;
    const double near = sizes.wall + (sizes.wake - sizes.wall) * std::max(0.0, distance - 0.1) / 0.6;
    const double downstream = std::clamp((x.x() - 0.6) / 0.8, 0.0, 1.0);
    return coarsening * std::min(near, sizes.wake + (sizes.far - sizes.wake) * downstream);
  };
  return gf::refine(gf::box_mesh<2>({0, 0}, {2.2, height}, 0.9 * coarsening * sizes.far), size);
}

/// `peak` gives the speed in the middle of the inflow.
inline gf::Problem<2> problem(const std::function<double(double)>& peak) {
  const auto inflow = [=](const Point& x, double t) {
    return Point(4 * peak(t) * x.y() * (height - x.y()) / (height * height), 0);
  };
  gf::Problem<2> problem{.fluid = {.viscosity = viscosity},
                         .boundaries = closed_box(),
                         .bodies = {{"cylinder", gf::ball<2>(centre(), diameter / 2)}}};
  problem.boundaries[0].condition = gf::Velocity<2>{inflow};
  problem.boundaries[1].condition = gf::Outflow{};
  return problem;
}

/// Drag and lift.
inline Point coefficients(const gf::Solver<2>& solver, double speed) {
  return 2 * solver.load("cylinder").force / (speed * speed * diameter);
}

inline double pressure_drop(const gf::Solver<2>& solver) {
  return solver.pressure({0.15, 0.2}) - solver.pressure({0.25, 0.2});
}

inline void record(gf::Solver<2>& solver, double end_time, double speed, History& history) {
  gf::run(solver, end_time, [&](const gf::Solver<2>& now) {
    history["t"].push_back(now.time());
    history["drag"].push_back(coefficients(now, speed).x());
    history["lift"].push_back(coefficients(now, speed).y());
  });
}

/// The time step nearest to this one that divides the span.
inline double dividing(double span, double time_step) { return span / std::round(span / time_step); }

struct Peak {
  double time;
  double value;
};

/// The highest value from a time on, or with a negative sign the lowest, from a parabola through its
/// neighbours.
inline Peak peak(const History& history, const std::string& column, double from, double sign = 1) {
  const std::vector<double>& times = history.at("t");
  const std::vector<double>& values = history.at(column);
  const auto first = std::ranges::lower_bound(times, from) - times.begin();
  const auto at = std::max_element(values.begin() + first + 1, values.end() - 1,
                                   [=](double a, double b) { return sign * a < sign * b; });
  const double slope = (at[1] - at[-1]) / 2;
  const double shift = std::clamp(-slope / (at[1] - 2 * at[0] + at[-1]), -1.0, 1.0);
  const auto time = times.begin() + (at - values.begin());
  return {time[0] + shift * (time[1] - time[0]), at[0] + slope * shift / 2};
}

inline double interpolate(const History& history, const std::string& column, double t) {
  const std::vector<double>& times = history.at("t");
  const auto after = std::lower_bound(times.begin() + 1, times.end() - 1, t);
  const auto value = history.at(column).begin() + (after - times.begin());
  return std::lerp(value[-1], value[0], (t - after[-1]) / (after[0] - after[-1]));
}

}  // namespace channel

/// 2D-1, against Nabh (1998).
template <int K>
Outcome steady_cylinder(double coarsening) {
  gf::Solver solver(channel::mesh({0.002, 0.01, 0.04}, coarsening),
                    channel::problem([](double) { return 0.3; }), {.reference_speed = 0.3, .tolerance = 1e-9},
                    gf::Steady{}, gf::TaylorHood<K>{});
  solver.step();
  const Point coefficients = channel::coefficients(solver, 0.2);
  return {{{"c_D", coefficients.x(), 5.57953523384, 1e-5},
           {"c_L", coefficients.y(), 0.010618948146, 1e-3},
           {"Δp", channel::pressure_drop(solver), 0.11752016697, 1e-3}},
          solver.unknowns()};
}

/// 2D-2, against FeatFlow. Longer steps take it most of the way to its cycle.
inline Outcome shedding_cylinder(double coarsening) {
  constexpr double settled = 5;
  constexpr double measured = 6;
  const double time_step = 0.002 * coarsening;
  gf::Solver solver(channel::mesh({0.003, 0.012, 0.035}, coarsening),
                    channel::problem([](double) { return 1.5; }),
                    {.time_step = std::max(time_step, 0.008), .reference_speed = 1.5});
  History history;
  channel::record(solver, settled, 1, history);
  solver.set_time_step(time_step);
  channel::record(solver, measured + 1.1, 1, history);
  const auto lift = std::span(history["lift"]).last(std::lround(1.1 / time_step));
  const auto strouhal = gf::strouhal(lift, time_step, {.length = channel::diameter, .speed = 1});
  const double last_cycle = measured + 0.7;
  return {{{"max c_D", channel::peak(history, "drag", last_cycle).value, 3.22739, 2e-3},
           {"max c_L", channel::peak(history, "lift", last_cycle).value, 0.98657, 1e-2},
           {"min c_L", channel::peak(history, "lift", last_cycle, -1).value, -1.02129},
           {"St", strouhal.value_or(std::nan("")), 0.3018, 3e-3}},
          solver.unknowns(),
          std::move(history)};
}

/// 2D-3, against John (2004).
inline Outcome pulsed_cylinder(double coarsening) {
  gf::Problem<2> problem =
      channel::problem([](double t) { return 1.5 * std::sin(std::numbers::pi * t / 8); });
  problem.start = gf::Rest{};
  gf::Solver solver(channel::mesh({0.003, 0.012, 0.035}, coarsening), problem,
                    {.time_step = channel::dividing(8, 0.0016 * coarsening), .reference_speed = 1.5});
  History history;
  channel::record(solver, 8, 1, history);
  const channel::Peak drag = channel::peak(history, "drag", 0);
  const channel::Peak lift = channel::peak(history, "lift", 0);
  return {{{"max c_D", drag.value, 2.950921575, 2e-3},
           {"max c_L", lift.value, 0.47795, 1e-2},
           {"t of max c_D", drag.time, 3.93625},
           {"t of max c_L", lift.time, 5.693125},
           {"Δp at t = 8", channel::pressure_drop(solver), -0.1116}},
          solver.unknowns(),
          std::move(history)};
}

/// Wan and Turek's set-up, against a body-fitted run of solids4foam that is good to about 0.8%.
inline Outcome oscillating_cylinder(double coarsening) {
  const gf::Problem<2> problem{
      .fluid = {.viscosity = channel::viscosity},
      .boundaries = closed_box(),
      .bodies = {{"cylinder", gf::ball<2>({1.1, 0.2}, channel::diameter / 2),
                  gf::oscillation<2>(
                      {.amplitude = {0.25, 0}, .frequency = 0.25, .phase = -std::numbers::pi / 2})}},
      .start = gf::Rest{}};
  const auto mesh = gf::refine_near(gf::box_mesh<2>({0, 0}, {2.2, channel::height}, 0.04 * coarsening),
                                    problem.bodies, 0.007 * coarsening, {.until = 4, .margin = 0.02});
  gf::Solver solver(mesh, problem, {.time_step = channel::dividing(4, 0.005 * coarsening)});
  Outcome outcome;
  channel::record(solver, 4, std::numbers::pi / 8, outcome.history);
  constexpr std::array<std::array<double, 2>, 10> published{{{0.5, -0.9065},
                                                             {1, 1.3537},
                                                             {1.5, 2.7239},
                                                             {1.7, 2.9306},
                                                             {2, 2.6664},
                                                             {2.5, 0.8912},
                                                             {3, -1.3548},
                                                             {3.5, -2.8595},
                                                             {3.71, -3.2003},
                                                             {4, -2.8041}}};
  for (const auto& [t, drag] : published) {
    outcome.figures.push_back({fmt::format("c_D at t = {}", t),
                               channel::interpolate(outcome.history, "drag", t), drag, 0.015, 3.2003});
  }
  outcome.unknowns = solver.unknowns();
  return outcome;
}

}  // namespace validation
