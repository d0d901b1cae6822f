#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <map>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The names of two boundaries, of which one is a translate of the other.
using SidePair = std::array<std::string, 2>;

/// Joins periodic sides. Their facets become interior ones and their vertices twins, so that the spaces and
/// the penalties see no seam. Cells and vertices keep their numbers.
template <int D>
class Gluing {
 public:
  Gluing(Mesh<D> mesh, const std::vector<SidePair>& pairs)
      : mesh_(std::move(mesh)), merged_into_(mesh_.facets().size(), -1) {
    mesh_.internals_.twins.resize(mesh_.vertices().size());
    std::iota(mesh_.internals_.twins.begin(), mesh_.internals_.twins.end(), 0);
    for (const SidePair& names : pairs) {
      join(names);
    }
    share_cells_around();
    drop_merged_facets();
  }

  Mesh<D> mesh() && { return std::move(mesh_); }

 private:
  struct Side {
    std::map<std::array<int, D>, int> facets;  ///< by their vertices
    std::vector<int> vertices;
    Vec<D> lower = Vec<D>::Constant(HUGE_VAL);
  };

  [[nodiscard]] Side side_named(const std::string& name) const {
    Side side;
    for (int index = 0; index < count(mesh_.facets()); ++index) {
      const Facet<D>& facet = mesh_.facets()[index];
      if (facet.boundary >= 0 && mesh_.boundary_names()[facet.boundary] == name) {
        side.facets.emplace(facet.vertices, index);
        side.vertices.insert(side.vertices.end(), facet.vertices.begin(), facet.vertices.end());
      }
    }
    std::sort(side.vertices.begin(), side.vertices.end());
    side.vertices.erase(std::unique(side.vertices.begin(), side.vertices.end()), side.vertices.end());
    for (const int vertex : side.vertices) {
      side.lower = side.lower.cwiseMin(mesh_.vertices()[vertex]);
    }
    return side;
  }

  /// For each vertex of one side that has one, the vertex of the other that lies a period away.
  [[nodiscard]] std::map<int, int> images(const Side& from, const Side& to) const {
    // Along this direction no two vertices of a lattice tie, so few candidates are tried.
    const Vec<D> slant = Vec<3>(0.7548776662, 0.5698402910, 0.3247179572).head<D>();
    std::multimap<double, int> candidates;
    for (const int vertex : to.vertices) {
      candidates.emplace(slant.dot(mesh_.vertices()[vertex] - to.lower), vertex);
    }
    std::map<int, int> found;
    for (const int vertex : from.vertices) {
      const Vec<D> offset = mesh_.vertices()[vertex] - from.lower;
      const double tolerance = 1e-6 * mesh_.cell_size(mesh_.cells_around(vertex)[0]);
      const auto last = candidates.upper_bound(slant.dot(offset) + tolerance);
      for (auto other = candidates.lower_bound(slant.dot(offset) - tolerance); other != last; ++other) {
        if ((mesh_.vertices()[other->second] - to.lower - offset).norm() < tolerance) {
          found.emplace(vertex, other->second);
        }
      }
    }
    return found;
  }

  void join(const SidePair& names) {
    Side from = side_named(names[0]);
    Side to = side_named(names[1]);
    if (from.facets.size() < to.facets.size()) {
      std::swap(from, to);  // so that a facet too many is found
    }
    const std::map<int, int> image_of = images(from, to);
    for (const auto& [vertices, facet] : from.facets) {
      std::array<int, D> image{};
      std::transform(vertices.begin(), vertices.end(), image.begin(),
                     [&](int vertex) { return image_of.contains(vertex) ? image_of.at(vertex) : -1; });
      std::sort(image.begin(), image.end());
      if (!to.facets.contains(image)) {
        fail(
            "The periodic sides \"{}\" and \"{}\" do not match: the facet at {} has no image on the other. "
            "Mesh them alike, as box_mesh does with {{.periodic = true}}, and keep refinement away from "
            "them.",
            names[0], names[1], text(centroid(mesh_, vertices)));
      }
      merge(facet, to.facets.at(image));
    }
    for (const auto& [vertex, image] : image_of) {
      require_apart(vertex, image, names);
      const std::array roots{root(vertex), root(image)};
      mesh_.internals_.twins[std::max(roots[0], roots[1])] = std::min(roots[0], roots[1]);
    }
    mesh_.internals_.periods.push_back(to.lower - from.lower);
  }

  /// With a neighbour in common, two edges would have the same ends, and no numbering could tell them apart.
  void require_apart(int vertex, int image, const SidePair& names) const {
    for (const int near : mesh_.cells_around(vertex)) {
      for (const int far : mesh_.cells_around(image)) {
        const auto& corners = mesh_.cells()[near];
        if (std::ranges::find_first_of(corners, mesh_.cells()[far]) != corners.end()) {
          fail(R"(The periodic sides "{}" and "{}" are under three cells apart at {}. Take smaller cells.)",
               names[0], names[1], text(mesh_.vertices()[vertex]));
        }
      }
    }
  }

  void merge(int kept, int dropped) {
    if (mesh_.facets_[kept].cells[0] > mesh_.facets_[dropped].cells[0]) {
      std::swap(kept, dropped);
    }
    mesh_.facets_[kept].cells[1] = mesh_.facets_[dropped].cells[0];
    merged_into_[dropped] = kept;
  }

  [[nodiscard]] int root(int vertex) const {
    while (mesh_.internals_.twins[vertex] != vertex) {
      vertex = mesh_.internals_.twins[vertex];
    }
    return vertex;
  }

  void share_cells_around() {
    for (int& twin : mesh_.internals_.twins) {
      twin = root(twin);
    }
    mesh_.list_cells_around();
  }

  void drop_merged_facets() {
    std::vector<int> new_index(merged_into_.size());
    std::vector<Facet<D>> kept;
    for (int facet = 0; facet < count(merged_into_); ++facet) {
      if (merged_into_[facet] < 0) {
        new_index[facet] = count(kept);
        kept.push_back(mesh_.facets_[facet]);
      }
    }
    for (auto& facets : mesh_.cell_facets_) {
      for (int& facet : facets) {
        facet = new_index[merged_into_[facet] < 0 ? facet : merged_into_[facet]];
      }
    }
    mesh_.facets_ = std::move(kept);
  }

  Mesh<D> mesh_;
  std::vector<int> merged_into_;
};

template <int D>
Mesh<D> glued(Mesh<D> mesh, const std::vector<SidePair>& pairs) {
  return pairs.empty() ? std::move(mesh) : Gluing<D>(std::move(mesh), pairs).mesh();
}

/// From an interior facet as its first cell has it to the same as its second does: a period, or zero.
template <int D>
Vec<D> period_across(const Mesh<D>& mesh, int index) {
  const Facet<D>& facet = mesh.facets()[index];
  for (int corner = 0; facet.boundary >= 0 && corner <= D; ++corner) {
    if (const int other = mesh.cells()[facet.cells[1]][corner];
        twin_of(mesh, other) == twin_of(mesh, facet.vertices[0])) {
      return mesh.vertices()[other] - mesh.vertices()[facet.vertices[0]];
    }
  }
  return Vec<D>::Zero();
}

}  // namespace ghostflow::detail
