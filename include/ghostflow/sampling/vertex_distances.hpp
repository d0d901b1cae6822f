#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Where a function's zero set crosses the edges of this rank's cells. `values` are those at the vertices.
template <int D, class Function>
std::vector<Vec<D>> edge_crossings(const Mesh<D>& mesh, const std::vector<double>& values,
                                   const Function& function) {
  std::vector<std::pair<int, int>> edges;
  for (int cell = 0; cell < count(mesh.cells()); ++cell) {
    for (const int wet : mesh.cells()[cell]) {
      for (const int dry : mesh.cells()[cell]) {
        if (values[wet] < 0 && values[dry] >= 0 && part_of(mesh).owns(cell)) {
          edges.emplace_back(wet, dry);
        }
      }
    }
  }
  std::sort(edges.begin(), edges.end());
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  std::vector<Vec<D>> crossings;
  for (const auto& [wet, dry] : edges) {
    // By bisection, since a level set that is far from linear misplaces an interpolated zero.
    Vec<D> step = (mesh.vertices()[dry] - mesh.vertices()[wet]) / 2;
    Vec<D> x = mesh.vertices()[wet] + step;
    for (int halving = 0; halving < 24; ++halving) {
      step /= 2;
      x += function(x) < 0 ? step : Vec<D>(-step);
    }
    crossings.push_back(x);
  }
  return crossings;
}

/// Each vertex's signed distance from the zero set. It is estimate(vertex), and where that fails or
/// overshoots, the distance of the nearest crossing of an edge.
template <int D, class Function, class Estimate>
std::vector<double> vertex_distances(const Mesh<D>& mesh, const std::vector<double>& values,
                                     const Function& function, const Estimate& estimate) {
  const std::vector<Vec<D>> crossings = part_of(mesh).ranks().gather(edge_crossings(mesh, values, function));
  Vec<D> lower = Vec<D>::Constant(HUGE_VAL);
  Vec<D> upper = -lower;
  for (const Vec<D>& crossing : crossings) {
    lower = lower.cwiseMin(crossing);
    upper = upper.cwiseMax(crossing);
  }
  std::vector<double> distances(values.size());
  parallel_for(count(values), 512, [&](int vertex) {
    const Vec<D>& x = mesh.vertices()[vertex];
    double squared = std::pow(estimate(vertex).value_or(far_away(mesh)), 2);
    if ((lower - x).cwiseMax(x - upper).cwiseMax(0.0).squaredNorm() < squared) {
      for (const Vec<D>& crossing : crossings) {
        squared = std::min(squared, (crossing - x).squaredNorm());
      }
    }
    distances[vertex] = values[vertex] < 0 ? -std::sqrt(squared) : std::sqrt(squared);
  });
  return distances;
}

}  // namespace ghostflow::detail
