#pragma once

#include <ghostflow/geometry/geometry_policy.hpp>

namespace ghostflow {

/// Each level set is interpolated at the vertices. Walls are flat in each cell, with an error of order h².
struct Linear {
  static constexpr const char* name = "Linear";   ///< What a checkpoint calls it.
  static constexpr bool suits_split_mesh = true;  ///< It serves Scott–Vogelius elements.

  /// See GeometryPolicy.
  template <int D>
  [[nodiscard]] CutGeometry<D> approximate(const LevelSets<D>& level_sets, const Space<D>& /*space*/) const {
    return level_sets.cut();
  }
};

}  // namespace ghostflow
