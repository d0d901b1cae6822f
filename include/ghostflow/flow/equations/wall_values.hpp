#pragma once

#include <ghostflow/core/bend.hpp>
#include <ghostflow/fem/cell_values.hpp>
#include <ghostflow/flow/level/placement.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <vector>

namespace ghostflow::detail {

/// The basis on some of the walls within one cut cell. All of them slip, or none does.
template <int D>
class WallValues {
 public:
  /// Takes the pieces for which is_wanted(piece) holds, and says whether there is any.
  template <class IsWanted>
  bool tabulate(const Placement<D>& placement, int cell, const IsWanted& is_wanted) {
    const Spaces<D>& spaces = placement.spaces();
    const CellMap<D> map = placement.domain.map(cell);
    points_.clear();
    pieces.clear();
    bends.clear();
    for (const WallPiece<D>& wall : placement.domain.cut(cell).walls) {
      if (is_wanted(wall)) {
        add_points<D, D - 1>(map.straight(), wall.corners, spaces.rules.surface, points_, wall.normal);
        pieces.resize(points_.size(), &wall);
      }
    }
    if (points_.empty()) {
      return false;
    }
    at.tabulate(map, basis_of(spaces.pressure), points_);
    for (int q = 0; q < at.points() && placement.slips(*pieces[0]); ++q) {
      bends.push_back(placement.bend(cell, *pieces[q], at.positions[q], at.normals[q]));
    }
    return true;
  }

  CellValues<D> at;
  std::vector<const WallPiece<D>*> pieces;  ///< for each point
  std::vector<Bend<D>> bends;               ///< for each point; empty unless they slip

 private:
  Points<D> points_;
};

}  // namespace ghostflow::detail
