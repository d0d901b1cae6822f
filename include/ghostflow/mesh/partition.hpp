#pragma once

#include <algorithm>
#include <ghostflow/core/adjacency.hpp>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/ranks.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/part.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ghostflow::detail {

template <int D>
std::vector<int> cell_owners(const Mesh<D>& mesh, const Ranks& ranks, const std::vector<char>& is_busy) {
  const Adjacency<> graph(ranks.is_first() ? count(mesh.cells()) : 0, [&](const auto& link) {
    for (int facet = 0; ranks.is_first() && facet < count(mesh.facets()); ++facet) {
      if (const auto [a, b] = mesh.facets()[facet].cells; b >= 0) {
        link(a, b);
        link(b, a);
      }
    }
  });
  return ranks.network().partition(graph, is_busy);
}

/// Shares a mesh's cells out, and gives this rank's with their overlap. The busy ones are shared out evenly
/// too.
template <int D>
Part own_part(const Mesh<D>& mesh, const Ranks& ranks, const std::vector<char>& is_busy) {
  const std::vector<int> owners = cell_owners(mesh, ranks, is_busy);
  if (std::ranges::count(owners, ranks.rank()) == 0) {
    fail("The mesh has {} cells, too few for {} ranks. Take fewer ranks.", owners.size(), ranks.size());
  }
  std::vector<int> layers(owners.size());
  std::ranges::transform(owners, layers.begin(), [&](int owner) { return owner == ranks.rank() ? 0 : -1; });
  std::vector<bool> is_visited(mesh.vertices().size());
  const auto visit = [&](int vertex, int layer) {
    for (const int cell : is_visited[vertex] ? std::span<const int>() : mesh.cells_around(vertex)) {
      layers[cell] = layers[cell] < 0 ? layer : layers[cell];
    }
    is_visited[vertex] = true;
  };
  for (int layer = 0; layer < Part::overlap; ++layer) {
    for (int cell = 0; cell < count(layers); ++cell) {
      for (int corner = 0; layers[cell] == layer && corner <= D; ++corner) {
        visit(mesh.cells()[cell][corner], layer + 1);
      }
    }
  }
  std::vector<Part::Cell> cells;
  for (int cell = 0; cell < count(layers); ++cell) {
    if (layers[cell] >= 0) {
      cells.push_back({cell, owners[cell], layers[cell]});
    }
  }
  return {ranks, std::move(cells)};
}

/// Makes a mesh of a part's cells. All keeps its order, so that ties fall as on the whole mesh, whose
/// bounding box and periods it keeps too. Where the whole mesh goes on, it has one more boundary, the last.
template <int D>
class Extraction {
 public:
  Extraction(const Mesh<D>& whole, Part part) : whole_(&whole) {
    mesh_.internals_.part = std::move(part);
    mesh_.lower_ = whole.lower_;
    mesh_.upper_ = whole.upper_;
    mesh_.internals_.periods = whole.internals_.periods;
    mesh_.boundary_names_ = whole.boundary_names_;
    mesh_.boundary_names_.emplace_back();
    std::vector<int> vertex_of(whole.vertices().size(), -1);
    std::vector<int> facet_of(whole.facets().size(), -1);
    for (const Part::Cell& cell : mesh_.internals_.part.cells()) {
      for (int corner = 0; corner <= D; ++corner) {
        vertex_of[whole.cells()[cell.whole][corner]] = facet_of[whole.cell_facets(cell.whole)[corner]] = 0;
      }
    }
    take_vertices(vertex_of);
    take_facets(vertex_of, facet_of);
    for (const Part::Cell& cell : mesh_.internals_.part.cells()) {
      mesh_.cells_.push_back(renumbered(whole.cells()[cell.whole], vertex_of));
      mesh_.cell_facets_.push_back(renumbered(whole.cell_facets(cell.whole), facet_of));
      mesh_.sizes_.push_back(whole.cell_size(cell.whole));
    }
    mesh_.list_cells_around();
  }

  Mesh<D> mesh() && { return std::move(mesh_); }

 private:
  template <class Indices>
  static Indices renumbered(Indices indices, const std::vector<int>& index_of) {
    std::ranges::for_each(indices, [&](int& index) { index = index_of[index]; });
    return indices;
  }

  void take_vertices(std::vector<int>& vertex_of) {
    std::unordered_map<int, int> first_twin;
    for (int vertex = 0; vertex < count(vertex_of); ++vertex) {
      if (vertex_of[vertex] == 0) {
        vertex_of[vertex] = count(mesh_.vertices_);
        mesh_.vertices_.push_back(whole_->vertices()[vertex]);
        if (!whole_->internals_.twins.empty()) {
          mesh_.internals_.twins.push_back(
              first_twin.try_emplace(twin_of(*whole_, vertex), vertex_of[vertex]).first->second);
        }
      }
    }
  }

  void take_facets(const std::vector<int>& vertex_of, std::vector<int>& facet_of) {
    const Part& part = mesh_.internals_.part;
    for (int index = 0; index < count(facet_of); ++index) {
      if (facet_of[index] < 0) {
        continue;
      }
      Facet<D> facet = whole_->facets()[index];
      const std::array cells{part.local(facet.cells[0]), part.local(facet.cells[1])};
      if (facet.is_interior() && std::min(cells[0], cells[1]) < 0) {
        // Across periodic sides, each cell has vertices of its own for the facet.
        const int cell = facet.cells[cells[0] < 0 ? 1 : 0];
        for (int i = 0; i < D; ++i) {
          facet.vertices[i] =
              whole_->cells()[cell][(corner_opposite(*whole_, cell, index) + 1 + i) % (D + 1)];
        }
        std::ranges::sort(facet.vertices);
        facet.boundary = count(whole_->boundary_names());
      }
      facet.cells = cells[0] < 0 ? std::array{cells[1], -1} : cells;
      facet.vertices = renumbered(facet.vertices, vertex_of);
      facet_of[index] = count(mesh_.facets_);
      mesh_.facets_.push_back(facet);
    }
  }

  const Mesh<D>* whole_;
  Mesh<D> mesh_;
};

/// Whether a facet of a part's mesh is one at which the whole mesh goes on.
template <int D>
bool ends_overlap(const Mesh<D>& mesh, int facet) {
  return part_of(mesh).ranks().is_distributed() &&
         mesh.facets()[facet].boundary == count(mesh.boundary_names()) - 1;
}

/// The whole mesh's number for a facet of a part's.
template <int D>
int whole_facet(const Mesh<D>& whole, const Mesh<D>& mesh, int facet) {
  const int cell = mesh.facets()[facet].cells[0];
  return whole.cell_facets(part_of(mesh).whole(cell))[corner_opposite(mesh, cell, facet)];
}

}  // namespace ghostflow::detail
