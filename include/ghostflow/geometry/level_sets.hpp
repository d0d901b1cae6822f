#pragma once

#include <ghostflow/core/access.hpp>
#include <ghostflow/geometry/body_level_sets.hpp>
#include <ghostflow/geometry/cut_geometry.hpp>
#include <ghostflow/mesh/mesh.hpp>

namespace ghostflow {

/// A policy's view of the smooth level sets of all bodies at one time. They are positive in the solid. It is
/// valid during the call that gets it.
template <int D>
class LevelSets {
 public:
  /// @private
  LevelSets(const detail::BodyLevelSets<D>& all) : internals_(&all) {}

  /// The mesh.
  [[nodiscard]] const Mesh<D>& mesh() const { return internals_->mesh(); }
  /// How many level sets there are, over all bodies.
  [[nodiscard]] int size() const { return internals_->size(); }
  /// One level set anywhere in space.
  [[nodiscard]] double value(int level_set, const Vec<D>& x) const { return (*internals_)[level_set](x); }

  /// A vertex's signed distance from the nearest wall, positive in the solid. It is continuous in time, and
  /// off a corner it is less than the true distance.
  [[nodiscard]] double distance(int vertex) const { return internals_->distance(vertex); }

  /// Where a cell lies against the surface at which the signed distance is `offset`.
  [[nodiscard]] Side side(int cell, double offset) const { return internals_->side(cell, offset); }

  /// The fluid domain of the level sets' linear interpolants.
  [[nodiscard]] CutGeometry<D> cut() const { return internals_->cut(); }

 private:
  friend struct detail::Access;
  const detail::BodyLevelSets<D>* internals_;
};

namespace detail {

template <int D>
const BodyLevelSets<D>& behind(const LevelSets<D>& view) {
  return *Access::internals(view);
}

}  // namespace detail
}  // namespace ghostflow
