#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "channel_flows.hpp"
#include "outcome.hpp"

// Flows in three dimensions.

namespace validation {

/// The paper's first example, in space: u = cos(πr²) a × ξ and p = sin(πr²), in a ball r² < ½ that moves.
/// ξ is the place from its centre.
struct Swirl {
  static constexpr double pi = std::numbers::pi;
  static constexpr double nu = 0.05;
  static Place axis() { return {1, 2, 2}; }
  static Place drift() { return {0.8, 0.4, -0.2}; }

  static Place velocity(const Place& x, double t) {
    const Place xi = x - t * drift();
    return std::cos(pi * xi.squaredNorm()) * axis().cross(xi);
  }
  static double pressure(const Place& x, double t) { return std::sin(pi * (x - t * drift()).squaredNorm()); }
  static gf::Mat<3> gradient(const Place& x, double t) {
    const Place xi = x - t * drift();
    const double phase = pi * xi.squaredNorm();
    return std::cos(phase) * gf::detail::skew(axis()) -
           2 * pi * std::sin(phase) * axis().cross(xi) * xi.transpose();
  }
  static Place force(const Place& x, double t) {
    const Place xi = x - t * drift();
    const double phase = pi * xi.squaredNorm();
    const Place laplacian = -pi * (4 * phase * std::cos(phase) + 10 * std::sin(phase)) * axis().cross(xi);
    return gradient(x, t) * (velocity(x, t) - drift()) - nu * laplacian + 2 * pi * std::cos(phase) * xi;
  }
};

/// The orders between two meshes. The time step falls as h^1.5, so that its error falls as the velocity's.
inline Outcome moving_ball(double coarsening) {
  constexpr double end_time = 0.1;
  Outcome outcome;
  const auto errors = [&](double size) {
    const gf::Problem<3> problem{.fluid = {.viscosity = Swirl::nu},
                                 .bodies = {{"ball", ~gf::ball<3>({0, 0, 0}, std::sqrt(0.5)),
                                             gf::translation<3>(Swirl::drift()), gf::VectorField<3>()}},
                                 .body_force = &Swirl::force,
                                 .start = &Swirl::velocity};
    const Place corner = Place::Constant(size * std::ceil(0.8 / size));
    gf::Solver solver(
        gf::box_mesh<3>(-corner, corner, size), problem,
        {.time_step = channel::dividing(end_time, 0.3 * std::pow(size, 1.5)), .reference_speed = 1});
    gf::run(solver, end_time);
    outcome.unknowns = solver.unknowns();
    return Place(gf::velocity_l2_error(solver, &Swirl::velocity),
                 gf::velocity_h1_error(solver, &Swirl::gradient),
                 gf::pressure_l2_error(solver, &Swirl::pressure, gf::PressureLevel::up_to_a_constant));
  };
  const Place coarse = errors(0.2 * coarsening);
  const Place orders = coarse.cwiseQuotient(errors(0.1 * coarsening)).array().log() / std::numbers::ln2;
  outcome.figures = {{"Order of u in L²", orders[0], 3, 0.1, {}, true},
                     {"Order of u in H¹", orders[1], 2, 0.1, {}, true},
                     {"Order of p in L²", orders[2], 2, 0.1, {}, true}};
  return outcome;
}

/// Stokes flow that lies in the P2–P1 space, round a ball and a box that cut the mesh anywhere.
inline Outcome polynomial_flow(double coarsening) {
  constexpr double nu = 0.3;
  const auto velocity = [](const Place& x) {
    return Place(x.x() * x.x() + x.y() * x.z(), x.z() * x.z() - x.x() * x.y(), -x.x() * x.z());
  };
  const gf::Problem<3> problem{.fluid = {.viscosity = nu},
                               .boundaries = closed_box<3>(velocity),
                               .bodies = {{.name = "body",
                                           .shape = gf::ball<3>({0.45, 0.5, 0.55}, 0.33) |
                                                    gf::box<3>({0.4, 0.23, 0.31}, {1.2, 0.68, 0.74}),
                                           .wall_velocity = velocity}},
                               .body_force = gf::VectorField<3>(1 - 2 * nu, 1 - 2 * nu, 1),
                               .equations = gf::Equations::stokes};
  gf::Solver solver(gf::box_mesh<3>({0, 0, 0}, {1, 1, 1}, 0.1 * coarsening), problem, {.tolerance = 1e-11},
                    gf::Steady{}, gf::Linear{});
  solver.step();
  const auto pressure = [](const Place& x) { return x.sum(); };
  return {{{"Error of u in L²", gf::velocity_l2_error(solver, velocity), 0, 1e-9, 1},
           {"Error of p in L²", gf::pressure_l2_error(solver, pressure, gf::PressureLevel::up_to_a_constant),
            0, 1e-9, 1}},
          solver.unknowns()};
}

/// Stokes flow round a sphere that moves at the centre of one of twice its radius. Its torque, if it turns,
/// is 8πμa³ω/(1 − a³/b³).
inline Outcome sphere_in_sphere(double coarsening) {
  constexpr double pi = std::numbers::pi;
  const Place along = Place(2, -1, 2) / 3;
  const Place about = Place(1, 2, 2) / 3;
  const gf::Problem<3> problem{
      .fluid = {.viscosity = 1},
      .bodies = {{"inner", gf::ball<3>({0, 0, 0}, 1),
                  gf::translation<3>(along) + gf::rotation<3>({.angular_velocity = about})},
                 {"outer", ~gf::ball<3>({0, 0, 0}, 2)}},
      .equations = gf::Equations::stokes};
  gf::Solver solver(gf::box_mesh<3>(Place::Constant(-2.1), Place::Constant(2.1), 0.25 * coarsening), problem,
                    {}, gf::Steady{});
  solver.step();
  const gf::Load<3> load = solver.load("inner");
  return {{{"F/(6πμaU)", -load.force.dot(along) / (6 * pi), 7.294118, 5e-3},
           {"T/(8πμa³ω)", -load.torque.dot(about) / (8 * pi), 8.0 / 7, 5e-3}},
          solver.unknowns()};
}

/// Schäfer and Turek's 3D-1Z, against Braack and Richter (2006).
inline Outcome cylinder_in_duct(double coarsening) {
  using channel::diameter;
  using channel::height;
  const auto inflow = [](const Place& x) {
    return Place(16 * 0.45 * x.y() * x.z() * (height - x.y()) * (height - x.z()) / std::pow(height, 4), 0, 0);
  };
  gf::Problem<3> problem{
      .fluid = {.viscosity = channel::viscosity},
      .boundaries = closed_box<3>(),
      .bodies = {{"cylinder", gf::cylinder<3>({0.5, 0.2, -1}, {0.5, 0.2, 1.41}, diameter / 2)}}};
  problem.boundaries[0].condition = gf::Velocity<3>{inflow};
  problem.boundaries[1].condition = gf::Outflow{};
  const auto mesh = gf::refine_near(gf::box_mesh<3>({0, 0, 0}, {2.5, height, height}, 0.058 * coarsening),
                                    problem.bodies, 0.013 * coarsening, {.margin = 0.005, .growth = 0.35});
  gf::Solver solver(mesh, problem, {}, gf::Steady{});
  solver.step();
  const Place coefficients = 2 * solver.load("cylinder").force / (0.2 * 0.2 * diameter * height);
  const double drop = solver.pressure({0.45, 0.2, height / 2}) - solver.pressure({0.55, 0.2, height / 2});
  return {{{"c_D", coefficients.x(), 6.185333, 5e-3},
           {"Δp", drop, 0.171007, 2e-2},
           {"c_L", coefficients.y(), 0.009401}},
          solver.unknowns()};
}

}  // namespace validation
