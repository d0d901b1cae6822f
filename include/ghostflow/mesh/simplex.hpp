#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/mesh/mesh.hpp>

namespace ghostflow {

/// A point of a cell, by its weights on the cell's vertices. They sum to 1.
template <int D>
using Barycentric = Vec<D + 1>;

namespace detail {

/// The straight map of a cell. Reference coordinates are the barycentric ones without the first.
template <int D>
struct AffineMap {
  AffineMap(const Mesh<D>& mesh, int cell)
      : origin(mesh.vertices()[mesh.cells()[cell][0]]),
        jacobian(edge_matrix<D>(mesh.vertices(), mesh.cells()[cell])),
        inverse(jacobian.inverse()) {}

  [[nodiscard]] Vec<D> position(const Barycentric<D>& at) const {
    return origin + jacobian * at.template tail<D>();
  }

  /// The change of the barycentric coordinates over a step in space.
  [[nodiscard]] Barycentric<D> pull_back(const Vec<D>& step) const { return lift(inverse * step); }

  [[nodiscard]] Barycentric<D> barycentric(const Vec<D>& x) const {
    return Barycentric<D>::Unit(0) + pull_back(x - origin);
  }

  /// The change of the barycentric coordinates over a step in the reference ones.
  static Barycentric<D> lift(const Vec<D>& step) {
    Barycentric<D> change;
    change[0] = -step.sum();
    change.template tail<D>() = step;
    return change;
  }

  Vec<D> origin;
  Mat<D> jacobian;
  Mat<D> inverse;
};

/// The reference gradient of the linear function with these values at the vertices.
template <int D>
Vec<D> reference_gradient(const Vec<D + 1>& values) {
  return values.template tail<D>() - Vec<D>::Constant(values[0]);
}

/// Which corner of the cell lies opposite this facet of it.
template <int D>
int corner_opposite(const Mesh<D>& mesh, int cell, int facet) {
  const auto& facets = mesh.cell_facets(cell);
  return static_cast<int>(std::find(facets.begin(), facets.end(), facet) - facets.begin());
}

/// A facet's normal out of one of its cells. Its length is one over the cell's height above the facet.
template <int D>
Vec<D> normal_over_height(const Mesh<D>& mesh, int cell, int facet) {
  const Barycentric<D> opposite = Barycentric<D>::Unit(corner_opposite(mesh, cell, facet));
  return -AffineMap<D>(mesh, cell).inverse.transpose() * reference_gradient<D>(opposite);
}

template <int D, std::size_t N>
Vec<D> centroid(const Mesh<D>& mesh, const std::array<int, N>& vertices) {
  Vec<D> sum = Vec<D>::Zero();
  for (const int vertex : vertices) {
    sum += mesh.vertices()[vertex];
  }
  return sum / N;
}

/// A cell's size as a unit of distance from it: its local h, or half its longest edge if it is stretched.
template <int D>
double reach_size(const Mesh<D>& mesh, int cell) {
  const auto& vertices = mesh.cells()[cell];
  double squared = mesh.cell_size(cell) * mesh.cell_size(cell);
  for (int a = 1; a <= D; ++a) {
    for (int b = 0; b < a; ++b) {
      squared =
          std::max(squared, (mesh.vertices()[vertices[a]] - mesh.vertices()[vertices[b]]).squaredNorm() / 4);
    }
  }
  return std::sqrt(squared);
}

/// The mean size of the cells beside an interior facet.
template <int D>
double facet_size(const Mesh<D>& mesh, const Facet<D>& facet) {
  return (mesh.cell_size(facet.cells[0]) + mesh.cell_size(facet.cells[1])) / 2;
}

/// The cell across a facet, or -1.
template <int D>
int neighbour(const Mesh<D>& mesh, int cell, int facet) {
  const auto& cells = mesh.facets()[facet].cells;
  return cells[0] == cell ? cells[1] : cells[0];
}

/// Farther than anything on the mesh, but finite, so that it can be averaged.
template <int D>
double far_away(const Mesh<D>& mesh) {
  return 1e3 * (mesh.upper() - mesh.lower()).norm();
}

/// The size of a cell at a vertex; 0 for a vertex that no cell uses.
template <int D>
double size_at(const Mesh<D>& mesh, int vertex) {
  const auto cells = mesh.cells_around(vertex);
  double sum = 0;
  for (const int cell : cells) {
    sum += mesh.cell_size(cell);
  }
  return sum / std::max(1, count(cells));
}

}  // namespace detail
}  // namespace ghostflow
