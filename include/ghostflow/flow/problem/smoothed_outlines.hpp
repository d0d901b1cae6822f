#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/flow/problem/problem.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <ghostflow/shape/body.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Of the cells at a body's wall at t = 0, or of all if it is off the mesh.
template <int D>
double median_cell_at(const Mesh<D>& mesh, const Body<D>& body) {
  std::vector<double> at_wall;
  std::vector<double> all;
  for (int cell = 0; cell < count(mesh.cells()); ++cell) {
    const double size = all.emplace_back(mesh.cell_size(cell));
    if (std::abs(signed_distance(body, centroid(mesh, mesh.cells()[cell]), 0, size)) < size / 2) {
      at_wall.push_back(size);
    }
  }
  std::vector<double>& sizes = at_wall.empty() ? all : at_wall;
  std::ranges::nth_element(sizes, sizes.begin() + count(sizes) / 2);
  return sizes[sizes.size() / 2];
}

/// The problem with the roughness that the mesh cannot see taken off its outlines.
template <int D>
Problem<D> with_smoothed_outlines(const Mesh<D>& mesh, Problem<D> problem) {
  for (Body<D>& body : problem.bodies) {
    ShapeParts<D> parts = parts_of(body.shape);
    double size = 0;
    for (LevelSet<D>& level_set : parts.level_sets) {
      if (!level_set.smoothed_for) {
        continue;
      }
      size = size > 0 ? size : median_cell_at(mesh, body);
      // Fluid that slips would catch on the slightest kink.
      if (auto smooth = level_set.smoothed_for(size, body.wall == Wall::slip)) {
        level_set.function = std::move(smooth);
        parts.is_adapted = true;
      }
    }
    body.shape = Shape<D>(std::move(parts));
  }
  return problem;
}

}  // namespace ghostflow::detail
