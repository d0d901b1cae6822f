#pragma once

#include <algorithm>
#include <array>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <ghostflow/sampling/cell_patches.hpp>
#include <ghostflow/sampling/folds.hpp>
#include <ghostflow/shape/pose.hpp>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Finds the cells in which a level set folds, and gives them patches that keep the two sides apart.
template <int D>
class Unfolding {
 public:
  Unfolding(const Mesh<D>& mesh, const LevelSet<D>& level_set, const Pose<D>& pose, double time)
      : mesh_(&mesh), level_set_(&level_set), pose_(&pose), time_(time) {}

  /// Looks round some vertices, and leaves alone the cells that have patches. Gives points of the thin
  /// solid's rim.
  [[nodiscard]] std::vector<Vec<D>> add_patches(const std::vector<int>& vertices,
                                                std::map<int, CellPatches<D>>& patches) const {
    std::map<int, std::optional<WallsSeen<D>>> seen = thin_walls_from(vertices);
    std::set<int> cells;
    for (const auto& [vertex, walls] : seen) {
      cells.insert(mesh_->cells_around(vertex).begin(), mesh_->cells_around(vertex).end());
    }
    std::vector<Vec<D>> tips;
    for (const int cell : cells) {
      if (patches.contains(cell)) {
        continue;
      }
      Eigen::Matrix<double, D, D + 1> corners;
      Views walls{};
      for (int corner = 0; corner <= D; ++corner) {
        const int vertex = mesh_->cells()[cell][corner];
        const auto& found = seen.contains(vertex) ? seen[vertex] : seen[vertex] = look_from(vertex);
        walls[corner] = found ? &*found : nullptr;
        corners.col(corner) = pose_->to_body(mesh_->vertices()[vertex]);
      }
      if (auto local = std::ranges::count(walls, nullptr) == 0 ? unfolded<D>(corners, walls) : std::nullopt) {
        patches.emplace(cell, std::move(*local));
        add_tips(cell, walls, tips);
      }
    }
    return tips;
  }

 private:
  using Views = std::array<const WallsSeen<D>*, D + 1>;  ///< from a cell's corners

  [[nodiscard]] std::optional<WallsSeen<D>> look_from(int vertex) const {
    return walls_seen(*level_set_, pose_->to_body(mesh_->vertices()[vertex]), time_, size_at(*mesh_, vertex));
  }

  [[nodiscard]] std::map<int, std::optional<WallsSeen<D>>> thin_walls_from(
      const std::vector<int>& vertices) const {
    std::vector<std::optional<WallsSeen<D>>> found(vertices.size());
    parallel_for(count(vertices), 128, [&](int i) { found[i] = look_from(vertices[i]); });
    std::map<int, std::optional<WallsSeen<D>>> seen;
    for (int i = 0; i < count(vertices); ++i) {
      if (found[i] && found[i]->far) {
        seen.emplace(vertices[i], found[i]);
      }
    }
    return seen;
  }

  /// A corner beyond a rim has that for its nearest wall.
  void add_tips(int cell, const Views& walls, std::vector<Vec<D>>& tips) const {
    const auto is_beside = [](const WallsSeen<D>* own) {
      return own->far && own->far->normal.dot(own->near.normal) < -0.9;
    };
    for (const WallsSeen<D>* own : walls) {
      // Where the wall only grows thick, the normals stay as they were.
      const auto goes_on_from = [&](const WallsSeen<D>* other) {
        return is_beside(other) && (other == own || (!own->far && are_parallel(*own, *other)));
      };
      if (std::ranges::none_of(walls, goes_on_from) && part_of(*mesh_).owns(cell)) {
        tips.push_back(pose_->to_world(own->near.point - own->near.depth * own->near.normal));
      }
    }
  }

  const Mesh<D>* mesh_;
  const LevelSet<D>* level_set_;
  const Pose<D>* pose_;
  double time_;
};

}  // namespace ghostflow::detail
