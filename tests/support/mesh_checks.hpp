#pragma once

#include <ghostflow/mesh/mesh.hpp>
#include <map>
#include <string>

#include "catch.hpp"

namespace mesh_checks {

template <int D>
double total_volume(const ghostflow::Mesh<D>& mesh) {
  double sum = 0;
  for (int cell = 0; cell < std::ssize(mesh.cells()); ++cell) {
    sum += mesh.cell_volume(cell);
  }
  return sum;
}

template <int D>
std::map<std::string, int> facet_counts(const ghostflow::Mesh<D>& mesh) {
  std::map<std::string, int> counts;
  for (const auto& facet : mesh.facets()) {
    if (!facet.is_interior()) {
      ++counts[mesh.boundary_names()[facet.boundary]];
    }
  }
  return counts;
}

/// A hanging vertex or a gap would leave a boundary facet inside, and an overlap would add volume.
template <int D>
void check_fills_box(const ghostflow::Mesh<D>& mesh, const ghostflow::Vec<D>& lower,
                     const ghostflow::Vec<D>& upper) {
  std::vector<std::string> sides{"left", "right", "bottom", "top", "back", "front"};
  sides.resize(std::size_t{2} * D);
  REQUIRE(mesh.boundary_names() == sides);
  int misplaced = 0;
  for (const auto& facet : mesh.facets()) {
    if (!facet.is_interior()) {
      const int axis = facet.boundary / 2;
      for (const int vertex : facet.vertices) {
        misplaced += mesh.vertices()[vertex][axis] == (facet.boundary % 2 == 0 ? lower : upper)[axis] ? 0 : 1;
      }
    }
  }
  CHECK(misplaced == 0);
  CHECK(total_volume(mesh) == Approx((upper - lower).prod()).epsilon(1e-10));
}

/// The lengths of a cell's edges.
template <int D>
ghostflow::Vec<(D + 1) * D / 2> edge_lengths(const ghostflow::Mesh<D>& mesh,
                                             const std::array<int, D + 1>& cell) {
  ghostflow::Vec<(D + 1) * D / 2> lengths;
  for (int i = 0, edge = 0; i < D; ++i) {
    for (int j = i + 1; j <= D; ++j) {
      lengths[edge++] = (mesh.vertices()[cell[i]] - mesh.vertices()[cell[j]]).norm();
    }
  }
  return lengths;
}

}  // namespace mesh_checks
