#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/spatial_order.hpp>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// A mesh's cells in compact clusters, each within a ball, for searches that can rule out a whole ball.
template <int D>
class CellClusters {
 public:
  explicit CellClusters(const Mesh<D>& mesh) : cells_(spatial_order(mesh)) {
    for (int first = 0; first < count(cells_); first += cluster_size) {
      Vec<D> lower = Vec<D>::Constant(HUGE_VAL);
      Vec<D> upper = -lower;
      for (const int cell : cluster(first / cluster_size)) {
        for (const int vertex : mesh.cells()[cell]) {
          lower = lower.cwiseMin(mesh.vertices()[vertex]);
          upper = upper.cwiseMax(mesh.vertices()[vertex]);
        }
      }
      balls_.push_back({(lower + upper) / 2, (upper - lower).norm() / 2});
    }
  }

  /// Those of the clusters for which may_hold(centre, radius), ascending.
  template <class Test>
  [[nodiscard]] std::vector<int> cells_where(const Test& may_hold) const {
    std::vector<int> cells;
    for (int index = 0; index < count(balls_); ++index) {
      if (may_hold(balls_[index].centre, balls_[index].radius)) {
        cells.insert(cells.end(), cluster(index).begin(), cluster(index).end());
      }
    }
    std::ranges::sort(cells);
    return cells;
  }

 private:
  static constexpr int cluster_size = 256;

  struct Ball {
    Vec<D> centre;
    double radius;
  };

  [[nodiscard]] std::span<const int> cluster(int index) const {
    const int first = index * cluster_size;
    return std::span(cells_).subspan(first, std::min(cluster_size, count(cells_) - first));
  }

  std::vector<int> cells_;
  std::vector<Ball> balls_;
};

}  // namespace ghostflow::detail
