#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/bend.hpp>
#include <ghostflow/shape/level_set.hpp>
#include <optional>

// In a thin solid, one level set folds: it rises from either side and meets itself in a ridge. Its values at
// a cell's corners then tell nothing of the walls between them, so each side needs a function of its own.

namespace ghostflow::detail {

/// A level set's signed distance as a linear function, from its value and its normal at a point.
template <int D>
struct Tangent {
  double operator()(const Vec<D>& x) const { return depth + normal.dot(x - point); }

  Vec<D> point;
  Vec<D> normal;  ///< into the solid
  double depth;
};

/// The walls that a point sees in the body's frame: the nearest, and that behind it if the solid is thin.
template <int D>
struct WallsSeen {
  Tangent<D> near;
  std::optional<Tangent<D>> far{};
};

/// `size` is a cell's. Nothing where the level set leads to no wall.
template <int D>
std::optional<WallsSeen<D>> walls_seen(const LevelSet<D>& level_set, const Vec<D>& x, double time,
                                       double size) {
  constexpr double thin_cells = 3;  // in a thicker wall, no cell holds both a side and the ridge
  const auto depth_at = [&](const Vec<D>& point) {
    return distance_to_zero(level_set, point, time, size / 8).value_or(NAN);
  };
  const auto tangent_at = [&](const Vec<D>& point) {
    return Tangent<D>{point, gradient(level_set, point, time, size / 100).normalized(), depth_at(point)};
  };
  // The ridge has no normal, and often passes through vertices.
  WallsSeen<D> seen{tangent_at(x + 1e-4 * size * Vec<3>(0.57, 0.76, 0.31).head<D>())};
  const Vec<D>& normal = seen.near.normal;
  const Vec<D> foot = seen.near.point - seen.near.depth * normal;
  if (!foot.allFinite() || normal.isZero(0)) {
    return std::nullopt;
  }
  if (level_set.is_distance && seen.near.depth > 0 && level_set(foot - size / 20 * normal, time) >= 0) {
    return std::nullopt;  // a face that is buried in another part of the same surface
  }
  for (const double way : {size / 2, thin_cells * size}) {
    if (level_set(foot + way * normal, time) >= 0) {
      continue;
    }
    const double thickness = way + depth_at(foot + way * normal);
    // A small ball has no sides.
    const auto goes_on = [&](const Vec<D>& along) {
      const Vec<D> middle = foot + thickness / 2 * normal;
      const double aside = std::max(thickness, size / 2);
      return depth_at(middle + aside * along) > -aside / 5 || depth_at(middle - aside * along) > -aside / 5;
    };
    if (thickness > 1e-6 * size && std::ranges::all_of(tangents_to(normal), goes_on)) {
      const Tangent<D> far = tangent_at(foot + (thickness + size / 100) * normal);
      seen.far =
          far.normal.dot(normal) < -0.5 && std::isfinite(far.depth) ? std::optional(far) : std::nullopt;
    }
    break;
  }
  return seen;
}

}  // namespace ghostflow::detail
