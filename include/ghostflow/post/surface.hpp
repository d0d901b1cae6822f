#pragma once

#include <ghostflow/core/vec.hpp>
#include <ghostflow/flow/solver.hpp>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace ghostflow {

/// What the fluid does at one point of a wall.
template <int D>
struct SurfacePoint {
  Vec<D> position = Vec<D>::Zero();  ///< x.
  Vec<D> normal = Vec<D>::Zero();    ///< Out of the fluid, into the wall.
  double area = 0;                   ///< The share of the wall that the point stands for; in 2D a length.
  double pressure = 0;               ///< The fluid's force across the wall, on a unit of area.
  Vec<D> shear = Vec<D>::Zero();     ///< The fluid's force along the wall, on a unit of area.
};

/// The pressure and the shear at the quadrature points of a body's wall or a boundary, in no order. On a wall
/// they add up to load(). On an open or periodic side, the pressure is p alone.
template <int D>
std::vector<SurfacePoint<D>> surface(const Solver<D>& solver, std::string_view name) {
  const double viscosity = solver.problem().fluid.viscosity;
  std::vector<SurfacePoint<D>> points;
  detail::internals_of(solver).for_each_traction(name, [&](const detail::WeightedSample<D>& point,
                                                           const std::optional<Vec<D>>& traction) {
    const auto& [at, weight, normal] = point;
    const Vec<D> stress =
        traction.value_or(-viscosity * (at.velocity_gradient + at.velocity_gradient.transpose()) * normal);
    if (weight > 0) {
      points.push_back({at.position, normal, weight, traction ? stress.dot(normal) : at.pressure,
                        stress - stress.dot(normal) * normal});
    }
  });
  return detail::ranks_of(solver).gather(std::move(points));
}

/// The volume that leaves the fluid through a boundary or a body's wall in a unit of time, ∫ u·n.
template <int D>
double flux(const Solver<D>& solver, std::string_view name) {
  double sum = 0;
  solver.for_each_wall_point(name, [&](const Sample<D>& at, double weight, const Vec<D>& normal) {
    sum += weight * at.velocity.dot(normal);
  });
  return solver.sum(sum);
}

}  // namespace ghostflow
