#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/io/read/gmsh_file.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// MSH 2.2 lists a cell once for each physical group that it is in. The first listing stays.
template <int D>
std::vector<std::array<int, D + 1>> distinct_cells(const std::vector<GmshElement>& elements) {
  std::vector<std::pair<std::array<int, 4>, int>> sorted;
  for (const GmshElement& element : elements) {
    auto& nodes = sorted.emplace_back(element.nodes, count(sorted)).first;
    std::ranges::sort(nodes);
  }
  std::ranges::sort(sorted);
  std::vector<bool> repeated(elements.size());
  for (int i = 1; i < count(sorted); ++i) {
    repeated[sorted[i].second] = sorted[i].first == sorted[i - 1].first;
  }
  std::vector<std::array<int, D + 1>> cells;
  for (int i = 0; i < count(elements); ++i) {
    if (!repeated[i]) {
      std::copy_n(elements[i].nodes.begin(), D + 1, cells.emplace_back().begin());
    }
  }
  return cells;
}

/// For each node its vertex, or -1 if no cell has it. The file's order stays.
template <int D>
std::vector<int> number_used_nodes(int nodes, const std::vector<std::array<int, D + 1>>& cells) {
  std::vector<int> vertex_of(nodes, -1);
  for (const auto& cell : cells) {
    for (const int node : cell) {
      vertex_of[node] = 0;
    }
  }
  int used = 0;
  for (int& vertex : vertex_of) {
    vertex = vertex < 0 ? -1 : used++;
  }
  return vertex_of;
}

template <int D>
std::vector<Vec<D>> used_vertices(const GmshFile& file, const std::vector<int>& vertex_of) {
  std::vector<Vec<D>> vertices;
  Vec<3> lower = Vec<3>::Constant(HUGE_VAL);
  Vec<3> upper = -lower;
  for (int node = 0; node < count(file.nodes); ++node) {
    if (vertex_of[node] >= 0) {
      vertices.emplace_back(file.nodes[node].head<D>());
      lower = lower.cwiseMin(file.nodes[node]);
      upper = upper.cwiseMax(file.nodes[node]);
    }
  }
  if (D == 2 && upper.z() - lower.z() > 1e-9 * (upper - lower).norm()) {
    fail(
        "The triangles do not lie in a plane z = constant: z runs from {:g} to {:g}. If it is a 3D mesh, its "
        "tetrahedra are missing: mesh it with gmsh -3, and add a Physical Volume, since Gmsh saves only what "
        "is in a group. Draw a 2D mesh in the x-y plane.",
        lower.z(), upper.z());
  }
  return vertices;
}

template <int D>
std::vector<NamedFacets<D>> named_groups(const GmshFile& file, const std::vector<int>& vertex_of) {
  std::map<int, std::vector<std::array<int, D>>> groups;
  for (const auto& [nodes, group] : file.elements[D - 1]) {
    std::array<int, D> facet{};
    std::transform(nodes.begin(), nodes.begin() + D, facet.begin(),
                   [&](int node) { return vertex_of[node]; });
    if (group != 0 && *std::ranges::min_element(facet) >= 0) {
      groups[group].push_back(facet);
    }
  }
  std::vector<NamedFacets<D>> boundaries;
  for (auto& [group, facets] : groups) {
    const auto named = file.names.find({D - 1, group});
    boundaries.push_back(
        {named == file.names.end() ? fmt::format("#{}", group) : named->second, std::move(facets)});
  }
  return boundaries;
}

template <int D>
Mesh<D> mesh_of(const GmshFile& file) {
  if (D == 2 && !file.elements[3].empty()) {
    fail(
        "The mesh has {} tetrahedra, so it is 3D, but a 2D mesh is needed. Mesh a plane surface with gmsh "
        "-2, or read this one with read_gmsh<3>.",
        file.elements[3].size());
  }
  if (file.elements[D].empty()) {
    fail(
        "The mesh has no {}. Mesh it with gmsh -{}, and add a Physical {}: once there is a physical group, "
        "Gmsh saves only what is in one.",
        D == 2 ? "triangles" : "tetrahedra", D, D == 2 ? "Surface" : "Volume");
  }
  auto cells = distinct_cells<D>(file.elements[D]);
  const std::vector<int> vertex_of = number_used_nodes<D>(count(file.nodes), cells);
  for (auto& cell : cells) {
    for (int& node : cell) {
      node = vertex_of[node];
    }
  }
  return Mesh<D>(used_vertices<D>(file, vertex_of), std::move(cells), named_groups<D>(file, vertex_of));
}

}  // namespace ghostflow::detail
