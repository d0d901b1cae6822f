#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/sampling/folds.hpp>
#include <ghostflow/shape/level_set.hpp>
#include <optional>
#include <vector>

namespace ghostflow::detail {

/// What stands for a level set with creases in one cell.
template <int D>
struct CellPatches {
  ShapeTree tree;
  std::vector<Vec<D + 1>> values;  ///< of each leaf at the corners, with the level set's sign
  int curved = -1;                 ///< the patch that the cell may bend to: its only one, unless that is flat
  Vec<D + 1> curved_values;
};

/// `corners` are in the body's frame, and `whole` has the level set there. Nothing if the patches do not tell
/// the solid, as where a part of the surface is buried in another.
template <int D>
std::optional<CellPatches<D>> patches_in(const LevelSet<D>& level_set,
                                         const Eigen::Matrix<double, D, D + 1>& corners,
                                         const Vec<D + 1>& whole, double round_off) {
  const Patches<D>& patches = *level_set.patches;
  const Vec<D> centre = corners.rowwise().mean();
  const double radius = (corners.colwise() - centre).colwise().norm().maxCoeff();
  // The margin is for a curved patch, whose linear interpolant may reach a cell that it does not.
  const std::optional<PatchTree> local = patches.near(centre, 1.1 * radius);
  if (!local) {
    return std::nullopt;
  }
  CellPatches<D> cell{level_set.sign > 0 ? local->tree : local->tree.dual(), {}, -1, whole};
  for (const int patch : local->patches) {
    Vec<D + 1>& values = cell.values.emplace_back();
    for (int corner = 0; corner <= D; ++corner) {
      const double depth = patches.depth(patch, corners.col(corner));
      values[corner] = std::abs(depth) <= round_off ? 0 : level_set.sign * depth;
    }
  }
  for (int corner = 0; corner <= D; ++corner) {
    const double own = cell.tree.value([&](int i) { return cell.values[i][corner]; });
    if (own * whole[corner] < 0 && std::max(std::abs(own), std::abs(whole[corner])) > 0.02 * radius) {
      return std::nullopt;
    }
  }
  std::vector<int> deciding = cell.tree.deciding_leaves([&](int i) {
    return (cell.values[i].minCoeff() >= 0 ? 1.0 : 0.0) - (cell.values[i].maxCoeff() < 0 ? 1.0 : 0.0);
  });
  deciding = cell.values.size() == 1 ? std::vector{0} : deciding;
  if (deciding.size() == 1 && !patches.is_flat(local->patches[deciding[0]])) {
    cell.curved = local->patches[deciding[0]];
    cell.curved_values = cell.values[deciding[0]];
  }
  return cell;
}

/// Within 30° of each other, or of each other's opposite.
template <int D>
bool are_parallel(const WallsSeen<D>& first, const WallsSeen<D>& second) {
  return std::abs(first.near.normal.dot(second.near.normal)) > 0.866;
}

/// What stands for a level set in a cell that its fold passes through, from what the corners see. Along a
/// thin wall that is one function for each side. At its rim it is the solid within all their tangents.
template <int D>
std::optional<CellPatches<D>> unfolded(const Eigen::Matrix<double, D, D + 1>& corners,
                                       const std::array<const WallsSeen<D>*, D + 1>& seen) {
  const auto is_thin = [](const WallsSeen<D>* walls) { return walls->far.has_value(); };
  const auto is_on_first_side = [&](const WallsSeen<D>* walls) {
    return walls->near.normal.dot(seen[0]->near.normal) > 0.5;
  };
  if (std::ranges::none_of(seen, is_thin) || std::ranges::all_of(seen, is_on_first_side)) {
    return std::nullopt;
  }
  CellPatches<D> cell{{}, {}, -1, Vec<D + 1>::Zero()};
  if (std::ranges::all_of(seen, [&](const WallsSeen<D>* walls) {
        return is_thin(walls) && are_parallel(*walls, *seen[0]);
      })) {
    cell.values.resize(2);
    for (int corner = 0; corner <= D; ++corner) {
      const int side = is_on_first_side(seen[corner]) ? 0 : 1;
      cell.values[side][corner] = seen[corner]->near(corners.col(corner));
      cell.values[1 - side][corner] = seen[corner]->far.value()(corners.col(corner));
    }
  } else {
    for (const WallsSeen<D>* walls : seen) {
      for (const std::optional<Tangent<D>>& tangent : {std::optional(walls->near), walls->far}) {
        if (tangent) {
          cell.values.emplace_back(
              ((corners.colwise() - tangent->point).transpose() * tangent->normal).array() + tangent->depth);
        }
      }
    }
  }
  for (int leaf = 1; leaf < count(cell.values); ++leaf) {
    cell.tree = cell.tree.joined(ShapeTree::Operation::meet, {});
  }
  return cell;
}

}  // namespace ghostflow::detail
