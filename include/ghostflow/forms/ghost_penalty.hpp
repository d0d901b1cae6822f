#pragma once

#include <array>
#include <ghostflow/core/lanes.hpp>
#include <ghostflow/fem/map_pack.hpp>
#include <ghostflow/fem/patch_order.hpp>
#include <ghostflow/fem/quadrature.hpp>
#include <ghostflow/fem/table.hpp>
#include <vector>

namespace ghostflow::detail {

/// ([u], [v]) over the two whole cells beside a facet, however they are cut, with one facet in each SIMD
/// lane. The jump is the first cell's polynomial minus the second's, both continued over the patch.
template <int D>
class GhostPenalty {
 public:
  /// `geometry` is the basis of the cells' maps.
  GhostPenalty(const LagrangeBasis<D>& geometry, const QuadratureRule<D>& rule)
      : geometry_(&geometry), rule_(&rule), weights_(2 * rule.size()), in_other_(weights_.size()) {
    for (const auto& point : rule) {
      at_rule_.push_back(geometry(point.at));
    }
  }

  /// Finds each cell's points in the other cell, once `maps` are set.
  void locate_points() {
    for (int point = 0; point < count(weights_); ++point) {
      const int side = point / count(*rule_);
      const int q = point % count(*rule_);
      VecPack<D> place;
      MatPack<D> jacobian;
      maps[side].map((*rule_)[q].at, at_rule_[q], place, jacobian);
      const Doubles determinant = dot<D>(adjugate<D>(jacobian)[0], jacobian[0]);
      weights_[point] = (determinant < 0 ? -determinant : determinant) * ((*rule_)[q].weight / factorial(D));
      in_other_[point] = maps[1 - side].locate(*geometry_, place);
    }
  }

  /// Adds the penalty on a space, times its lane's factor, to each block that has data.
  void add(const PatchOrder<D>& order, Doubles factors, const std::array<Block, double_lanes>& blocks) {
    tabulate_jumps(order);
    const int size = order.size();
    const int points = count(weights_);
    products_.resize(static_cast<std::size_t>(size) * size);
    weighted_.resize(points);
    for (int j = 0; j < size; ++j) {
      for (int q = 0; q < points; ++q) {
        weighted_[q] = factors * weights_[q] * jumps_[j * points + q];
      }
      for (int i = j; i < size; ++i) {
        const Doubles* jump = &jumps_[i * points];
        Doubles even{};
        Doubles odd{};
        for (int q = 0; q < points; q += 2) {
          even += weighted_[q] * jump[q];
          odd += weighted_[q + 1] * jump[q + 1];
        }
        products_[j * size + i] = products_[i * size + j] = even + odd;
      }
    }
    for (int lane = 0; lane < double_lanes; ++lane) {
      double* entries = blocks[lane].data;
      for (int k = 0; entries != nullptr && k < size * size; ++k) {
        entries[k] += products_[k][lane];
      }
    }
  }

  std::array<MapPack<D>, 2> maps;  ///< of the turned cells

 private:
  void tabulate_jumps(const PatchOrder<D>& order) {
    const LagrangeBasis<D>& basis = order.basis();
    const int points = count(weights_);
    jumps_.assign(static_cast<std::size_t>(order.size()) * points, Doubles{});
    for (int q = 0; q < count(*rule_); ++q) {
      const BasisValues<D> own = basis((*rule_)[q].at);
      for (int side = 0; side < 2; ++side) {
        const int point = side * count(*rule_) + q;
        BasisPacks<D> other;
        basis.evaluate(in_other_[point], other);
        // The sign is lost in the product.
        for (int i = 0; i < basis.size(); ++i) {
          jumps_[order.slots(side)[i] * points + point] += own.value[i];
          jumps_[order.slots(1 - side)[i] * points + point] -= other.value[i];
        }
      }
    }
  }

  const LagrangeBasis<D>* geometry_;
  const QuadratureRule<D>* rule_;
  std::vector<BasisValues<D>> at_rule_;
  // For each point: those of the first cell, and then the second's.
  std::vector<Doubles> weights_;
  std::vector<PointPack<D>> in_other_;
  std::vector<Doubles> weighted_;
  std::vector<Doubles> jumps_;  ///< function by function
  std::vector<Doubles> products_;
};

}  // namespace ghostflow::detail
