#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/geometry/swept_wall.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/refine.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <ghostflow/shape/body.hpp>
#include <optional>
#include <vector>

namespace ghostflow {

/// The options of refine_near().
struct RefineNearOptions {
  double until = 0;  ///< The walls are followed from t = 0 to this time.
  /// How far the fine cells reach to each side of a wall. Left out, 5 sizes.
  std::optional<double> margin{};
  double growth = 0.25;  ///< The gain in size for each unit of distance beyond the margin; at most 1.
  /// The memory that the run will need for each cell. A mesh that leaves no room for it is refused before it
  /// is made.
  double bytes_per_cell = 0;
};

namespace detail {

/// Roughly the cells that one layer of this size along a wall takes, at t = 0.
template <int D>
double cells_along_wall(const Mesh<D>& mesh, const Body<D>& body, double size) {
  double cells = 0;
  for (int cell = 0; cell < count(mesh.cells()); ++cell) {
    const double h = mesh.cell_size(cell);
    const Vec<D> centre = centroid(mesh, mesh.cells()[cell]);
    bool has_fluid = false;
    bool has_solid = false;
    if (std::abs(signed_distance(body, centre, 0, h)) < h) {
      for (const int vertex : mesh.cells()[cell]) {
        (signed_distance(body, mesh.vertices()[vertex], 0, h) < 0 ? has_fluid : has_solid) = true;
      }
    }
    cells += has_fluid && has_solid ? std::pow(h / size, D - 1) / 2 : 0;
  }
  return cells;
}

template <int D>
Mesh<D> refine_near_walls(const Mesh<D>& mesh, const std::vector<Body<D>>& bodies, double size,
                          const RefineNearOptions& options) {
  const CellLimit limit(options.bytes_per_cell);
  require_positive("The size to refine to", size);
  const double margin = options.margin.value_or(5 * size);
  require_not_negative("The refinement's margin", margin);
  require_not_negative("The time to refine until", options.until);
  if (std::isnan(options.growth) || options.growth <= 0 || options.growth > 1) {
    fail("The refinement's growth is {}: give a number above 0 and at most 1.", options.growth);
  }
  std::vector<SweptWall<D>> walls;
  for (const Body<D>& body : bodies) {
    walls.emplace_back(mesh, body, options.until, size);
    limit.require_refinable(cells_along_wall(mesh, body, size) * (1 + 2 * margin / size));
  }
  const auto size_at = [&](double distance) {
    return size + options.growth * std::max(distance - margin, 0.0);
  };
  return refine_within<D>(limit, mesh, [&](const Vec<D>& x, double length) {
    if (length <= size) {
      return SizeRange{.least = size};
    }
    const double reach = margin + (length - size) / options.growth;
    double least = HUGE_VAL;
    for (const SweptWall<D>& wall : walls) {
      const auto distance = wall.distance(x, reach);
      if (distance.most < reach) {
        return SizeRange{size, size_at(distance.most)};
      }
      least = std::min(least, distance.least);
    }
    return SizeRange{.least = std::max(length, size_at(least))};
  });
}

}  // namespace detail

/// Refines to edges of at most `size` within a margin of all that the bodies' walls sweep, and lets the size
/// grow gradually away from there, into the fluid and into the solid.
template <int D>
Mesh<D> refine_near(const Mesh<D>& mesh, const std::vector<Body<D>>& bodies, double size,
                    const RefineNearOptions& options = {}) {
  return detail::refine_near_walls(mesh, bodies, size, options);
}

}  // namespace ghostflow
