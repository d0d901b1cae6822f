#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "outcome.hpp"

// Stokes flows whose loads are known in closed form or as a series.

namespace validation {
namespace stokes {

inline constexpr double allowed = 1e-3;

/// Between a turning cylinder and a fixed one round it.
inline gf::Problem<2> bearing(double inner, double outer, double offset) {
  return {.fluid = {.density = 5, .viscosity = 1},
          .bodies = {{"shaft", gf::ball<2>({offset, 0}, inner),
                      gf::rotation<2>({.centre = {offset, 0}, .angular_velocity = 1})},
                     {"housing", ~gf::ball<2>({0, 0}, outer)}},
          .equations = gf::Equations::stokes};
}

/// A box round the origin, with cells of this size at the walls and three times as large elsewhere.
inline gf::Mesh<2> mesh(const gf::Problem<2>& problem, const Point& half_sides, double size) {
  return gf::refine_near(gf::box_mesh<2>(-half_sides, half_sides, 2.7 * size), problem.bodies, size);
}

inline gf::Solver<2> solved(const gf::Problem<2>& problem, const Point& half_sides, double size) {
  gf::Solver solver(mesh(problem, half_sides, size), problem, {}, gf::Steady{});
  solver.step();
  return solver;
}

}  // namespace stokes

/// A cylinder that moves midway between two walls, at two ratios of its radius to their half-width.
inline Outcome between_walls(double coarsening) {
  Outcome outcome;
  for (const auto& [radius, drag] : {std::pair(0.2, 16.532547), std::pair(0.5, 99.367607)}) {
    const gf::Problem<2> problem{
        .fluid = {.viscosity = 2},
        .boundaries = closed_box(),
        .bodies = {{"cylinder", gf::ball<2>({0, 0}, radius), gf::translation<2>({1, 0})}},
        .equations = gf::Equations::stokes};
    const auto solver = stokes::solved(problem, {4, 1}, 0.02 * coarsening);
    outcome.figures.push_back({fmt::format("F/(μU), ratio {}", radius),
                               -solver.load("cylinder").force.x() / 2, drag, stokes::allowed});
    outcome.unknowns = solver.unknowns();
  }
  return outcome;
}

inline Outcome couette(double coarsening) {
  const auto solver = stokes::solved(stokes::bearing(0.25, 0.75, 0), {0.8, 0.8}, 0.02 * coarsening);
  return {{{"Torque on the inner cylinder", solver.load("shaft").torque, -0.883573, stokes::allowed},
           {"Torque on the outer", solver.load("housing").torque, 0.883573, stokes::allowed}},
          solver.unknowns()};
}

inline Outcome wannier(double coarsening) {
  const auto solver = stokes::solved(stokes::bearing(0.5, 1, 0.25), {1.05, 1.05}, 0.02 * coarsening);
  const gf::Load<2> load = solver.load("shaft");
  return {{{"F_y", load.force.y(), 6.916832121, stokes::allowed},
           {"Torque", load.torque, -5.005979966, stokes::allowed}},
          solver.unknowns()};
}

/// A square array of cylinders that fill a fifth of the plane, against Sangani and Acrivos (1982). The one
/// cylinder stands at the corner of the mesh.
inline Outcome periodic_array(double coarsening) {
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 1},
      .boundaries = {{"left", gf::Periodic{"right"}}, {"bottom", gf::Periodic{"top"}}},
      .bodies = {{"cylinder", gf::ball<2>({0, 0}, std::sqrt(0.2 / std::numbers::pi))}},
      .body_force = gf::VectorField<2>(1, 0),
      .equations = gf::Equations::stokes};
  gf::Solver solver(gf::box_mesh<2>({0, 0}, {1, 1}, 0.02 * coarsening, {.periodic = true}), problem, {},
                    gf::Steady{});
  solver.step();
  // The force stands for a mean pressure gradient, which would push on the solid's share too.
  return {{{"F/(μU)", solver.load("cylinder").force.x() / 0.8 / gf::flux(solver, "right"), 51.53,
            stokes::allowed}},
          solver.unknowns()};
}

/// A cylinder of radius 1 that oscillates a little inside one of radius 2, with ω = 1 and ν = 0.01. The force
/// is −H dU/dt times the displaced mass.
inline Outcome small_oscillation(double coarsening) {
  constexpr double period = 2 * std::numbers::pi;
  constexpr double amplitude = 1e-3;
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 0.01},
      .bodies = {{"cylinder", gf::ball<2>({0, 0}, 1),
                  gf::oscillation<2>({.amplitude = {amplitude, 0}, .frequency = 1 / period})},
                 {"housing", ~gf::ball<2>({0, 0}, 2)}},
      .start = gf::Rest{},
      .equations = gf::Equations::stokes};
  gf::Solver solver(stokes::mesh(problem, {2.1, 2.1}, 0.06 * coarsening), problem,
                    {.time_step = period / std::round(240 / coarsening)});
  Outcome outcome;
  std::complex<double> factor;
  gf::run(solver, 4 * period, [&](const gf::Solver<2>& now) {
    const double t = now.time();
    const double force = now.load("cylinder").force.x() / (std::numbers::pi * amplitude);
    outcome.history["t"].push_back(t);
    outcome.history["force"].push_back(force);
    // Hann's window over the last two periods takes out what is left of the start.
    const double window = t > 2 * period ? 1 - std::cos(t / 2) : 0;
    factor += window * force * std::polar(now.time_step() / period, -t);
  });
  outcome.figures = {{"Re H", factor.real(), 2.208631, stokes::allowed},
                     {"Im H", factor.imag(), -0.721813, stokes::allowed}};
  outcome.unknowns = solver.unknowns();
  return outcome;
}

}  // namespace validation
