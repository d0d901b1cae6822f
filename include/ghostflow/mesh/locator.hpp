#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/adjacency.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <type_traits>
#include <vector>

namespace ghostflow::detail {

/// Finds the cells at a point, through a uniform grid of buckets.
template <int D>
class Locator {
 public:
  explicit Locator(const Mesh<D>& mesh) : mesh_(&mesh) {
    const Vec<D> extent = mesh.upper() - mesh.lower();
    const double side = 2 * std::pow(extent.prod() / count(mesh.cells()), 1.0 / D);
    for (int axis = 0; axis < D; ++axis) {
      shape_[axis] = static_cast<int>(std::clamp(extent[axis] / side, 1.0, 1e4));
    }
    buckets_ = Adjacency<>(shape_.prod(), [&](const auto& link) {
      for (int cell = 0; cell < count(mesh.cells()); ++cell) {
        Index low = shape_;
        Index high = Index::Zero();
        for (const int vertex : mesh.cells()[cell]) {
          low = low.cwiseMin(index(mesh.vertices()[vertex]));
          high = high.cwiseMax(index(mesh.vertices()[vertex]));
        }
        for (int k = low[2]; k <= high[2]; ++k) {
          for (int j = low[1]; j <= high[1]; ++j) {
            for (int i = low[0]; i <= high[0]; ++i) {
              link(bucket({i, j, k}), cell);
            }
          }
        }
      }
    });
  }

  /// The straight cells that hold x, to round-off: several on a facet, none outside the mesh.
  [[nodiscard]] std::vector<int> cells_at(const Vec<D>& x) const {
    std::vector<int> found;
    if (x.allFinite()) {
      for (const int cell : buckets_[bucket(index(x))]) {
        if (AffineMap<D>(*mesh_, cell).barycentric(x).minCoeff() > -1e-8) {
          found.push_back(cell);
        }
      }
    }
    return found;
  }

 private:
  using Index = Eigen::Vector3i;

  [[nodiscard]] Index index(const Vec<D>& x) const {
    Index result = Index::Zero();
    for (int axis = 0; axis < D; ++axis) {
      const double share = (x[axis] - mesh_->lower()[axis]) / (mesh_->upper()[axis] - mesh_->lower()[axis]);
      result[axis] = static_cast<int>(std::clamp(share * shape_[axis], 0.0, shape_[axis] - 1.0));
    }
    return result;
  }

  [[nodiscard]] int bucket(const Index& at) const { return at[0] + shape_[0] * (at[1] + shape_[1] * at[2]); }

  const Mesh<D>* mesh_;
  Index shape_ = Index::Ones();
  Adjacency<> buckets_;
};

}  // namespace ghostflow::detail

namespace ghostflow {

/// Whether a point lies in a cell of the mesh, or on its boundary.
template <int D>
bool lies_in(const Mesh<D>& mesh, const std::type_identity_t<Vec<D>>& point) {
  return !detail::Locator<D>(mesh).cells_at(point).empty();
}

}  // namespace ghostflow
