#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/ranks.hpp>
#include <ghostflow/element/element_recipe.hpp>
#include <ghostflow/mesh/alfeld_split.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/partition.hpp>
#include <ghostflow/mesh/periodic.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <ghostflow/shape/body.hpp>
#include <optional>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The user's mesh, and what periodic sides, the barycentric split and the ranks make of it.
template <int D>
class Meshes {
 public:
  Meshes(Mesh<D> mesh, const std::vector<SidePair>& periodic, CellSplit split, const Ranks& ranks,
         const std::vector<Body<D>>& bodies);

  [[nodiscard]] bool is_split() const { return split_.has_value(); }
  [[nodiscard]] const Mesh<D>& users() const { return users_; }
  [[nodiscard]] const Mesh<D>& whole_unsplit() const { return glued_ ? *glued_ : users_; }
  [[nodiscard]] const Mesh<D>& whole() const { return split_ ? *split_ : whole_unsplit(); }
  /// This rank's part of whole_unsplit().
  [[nodiscard]] const Mesh<D>& unsplit() const { return unsplit_part_ ? *unsplit_part_ : whole_unsplit(); }
  /// This rank's part of whole().
  [[nodiscard]] const Mesh<D>& local() const {
    if (split_) {
      return split_part_ ? *split_part_ : *split_;
    }
    return unsplit();
  }

 private:
  /// Those near a wall at t = 0, which take many times the work of the others. Only the first rank looks.
  [[nodiscard]] std::vector<char> cells_at_walls(const Ranks& ranks,
                                                 const std::vector<Body<D>>& bodies) const {
    constexpr double near_cells = 3;
    std::vector<char> is_near(users_.cells().size());
    parallel_for(ranks.is_first() && ranks.size() > 1 ? count(is_near) : 0, 1024, [&](int cell) {
      const double size = users_.cell_size(cell);
      const Vec<D> x = centroid(users_, users_.cells()[cell]);
      is_near[cell] = static_cast<char>(std::ranges::any_of(bodies, [&](const Body<D>& body) {
        return std::abs(signed_distance(body, x, 0, size)) < near_cells * size;
      }));
    });
    return is_near;
  }

  Mesh<D> users_;
  std::optional<Mesh<D>> glued_;
  std::optional<Mesh<D>> split_;
  std::optional<Mesh<D>> unsplit_part_;
  std::optional<Mesh<D>> split_part_;
};

template <int D>
Meshes<D>::Meshes(Mesh<D> mesh, const std::vector<SidePair>& periodic, CellSplit split, const Ranks& ranks,
                  const std::vector<Body<D>>& bodies)
    : users_(std::move(mesh)) {
  if (!periodic.empty()) {
    glued_ = glued(users_, periodic);
  }
  if (split == CellSplit::barycentric) {
    split_ = glued(alfeld_split(users_), periodic);
  }
  if (ranks.is_distributed()) {
    Part part = own_part(whole_unsplit(), ranks, cells_at_walls(ranks, bodies));
    unsplit_part_ = Extraction<D>(whole_unsplit(), std::move(part)).mesh();
    if (split_) {
      split_part_ = Extraction<D>(*split_, part_of(*unsplit_part_).split(D + 1)).mesh();
    }
  }
}

}  // namespace ghostflow::detail
