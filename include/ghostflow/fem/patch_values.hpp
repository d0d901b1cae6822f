#pragma once

#include <array>
#include <ghostflow/fem/cell_map.hpp>
#include <ghostflow/fem/cell_values.hpp>
#include <ghostflow/fem/patch_order.hpp>
#include <ghostflow/fem/table.hpp>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// Jumps across a facet: the first cell's polynomial minus the second's, both continued over the patch.
template <int D>
class PatchValues {
 public:
  using Maps = std::array<CellMap<D>, 2>;

  /// Forgets all points. `patch` and `maps` must outlive the calls that follow. `period` takes the facet from
  /// where the first cell has it to where the second does.
  void start(const Patch<D>& patch, const Maps& maps, const Vec<D>& period) {
    patch_ = &patch;
    maps_ = &maps;
    period_ = period;
    weights.clear();
    points_.clear();
  }

  /// Adds points of one of the two cells, and finds them in the other.
  void add(int side, std::span<const StraightPoint<D>> points) {
    const CellMap<D>& own = (*maps_)[side];
    const CellMap<D>& other = (*maps_)[1 - side];
    const Vec<D> to_other = own.straight().origin - other.straight().origin + sign(side) * period_;
    for (const auto& point : points) {
      const MappedPoint<D> mapped(own, point, own.basis()(point.at));
      weights.push_back(mapped.weight);
      Point& pair = points_.emplace_back();
      pair.at[side] = point.at;
      pair.at[1 - side] = other.locate(mapped.offset + to_other);
      pair.normal = mapped.normal;
    }
  }

  /// [v] for each function of the patch.
  void jumps(const PatchOrder<D>& order, Table& out) const {
    const LagrangeBasis<D>& basis = order.basis();
    out.reset(count(points_), order.size());
    for (int q = 0; q < count(points_); ++q) {
      for (int side = 0; side < 2; ++side) {
        const BasisValues<D> values = basis(points_[q].at[side]);
        for (int i = 0; i < basis.size(); ++i) {
          out[q][order.slots(side)[i]] += sign(side) * values.value[order.own_nodes(*patch_, side)[i]];
        }
      }
    }
  }

  /// [a·∇v], where a is direction(the point's normal).
  template <class Direction>
  void derivative_jumps(const PatchOrder<D>& order, const Direction& direction, Table& out) const {
    const LagrangeBasis<D>& basis = order.basis();
    out.reset(count(points_), order.size());
    for (int q = 0; q < count(points_); ++q) {
      for (int side = 0; side < 2; ++side) {
        const CellMap<D>& map = (*maps_)[side];
        const Barycentric<D>& at = points_[q].at[side];
        const Vec<D> along = map.jacobian(map.basis()(at)).inverse() * direction(points_[q].normal);
        const BasisValues<D> values = basis(at);
        for (int i = 0; i < basis.size(); ++i) {
          out[q][order.slots(side)[i]] +=
              sign(side) * along.dot(values.gradient[order.own_nodes(*patch_, side)[i]]);
        }
      }
    }
  }

  std::vector<double> weights;

 private:
  struct Point {
    std::array<Barycentric<D>, 2> at;
    Vec<D> normal;
  };

  static double sign(int side) { return side == 0 ? 1 : -1; }

  const Patch<D>* patch_ = nullptr;
  const Maps* maps_ = nullptr;
  Vec<D> period_ = Vec<D>::Zero();
  std::vector<Point> points_;
};

}  // namespace ghostflow::detail
