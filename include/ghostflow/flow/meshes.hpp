#pragma once

#include <ghostflow/core/ranks.hpp>
#include <ghostflow/mesh/alfeld_split.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/partition.hpp>
#include <ghostflow/mesh/periodic.hpp>
#include <optional>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The user's mesh, and what periodic sides, the barycentric split and the ranks make of it.
template <int D>
class Meshes {
 public:
  Meshes(Mesh<D> mesh, const std::vector<SidePair>& periodic, bool splits, const Ranks& ranks)
      : users_(std::move(mesh)) {
    if (!periodic.empty()) {
      glued_ = glued(users_, periodic);
    }
    if (splits) {
      split_ = glued(alfeld_split(users_), periodic);
    }
    if (ranks.is_distributed()) {
      unsplit_part_ = Extraction<D>(whole_unsplit(), own_part(whole_unsplit(), ranks)).mesh();
      if (splits) {
        split_part_ = Extraction<D>(*split_, unsplit_part_->part().split(D + 1)).mesh();
      }
    }
  }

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
  Mesh<D> users_;
  std::optional<Mesh<D>> glued_;
  std::optional<Mesh<D>> split_;
  std::optional<Mesh<D>> unsplit_part_;
  std::optional<Mesh<D>> split_part_;
};

}  // namespace ghostflow::detail
