#pragma once

#include <algorithm>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <ghostflow/shape/pose.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Whether two sides become one at a vertex of a cover, which then has two copies of one cell round it.
template <int D>
bool is_tip(const Mesh<D>& cover, const std::vector<int>& origins, int vertex) {
  const auto around = cover.cells_around(vertex);
  return std::ranges::any_of(around, [&](int copy) {
    return copy != origins[copy] &&
           std::ranges::count(around, origins[copy], [&](int other) { return origins[other]; }) > 1;
  });
}

/// For each vertex of a cover, whether it is within some cells of a tip. `cells` holds all those whose nodes
/// have copies.
template <int D>
std::vector<char> near_tips(const Mesh<D>& cover, const std::vector<int>& origins, std::span<const int> cells,
                            double reach_cells) {
  struct Reached {
    int vertex;
    int tip;
  };
  std::vector<char> is_near(cover.vertices().size());
  std::vector<char> is_seen(is_near.size());
  std::vector<Reached> reached;
  for (const int cell : cells) {
    for (const int vertex : cover.cells()[cell]) {
      if (std::exchange(is_seen[vertex], 1) == 0 && is_tip(cover, origins, vertex)) {
        is_near[vertex] = 1;
        reached.push_back({vertex, vertex});
      }
    }
  }
  const Tile<D> tile(periods_of(cover), Vec<D>::Zero());
  for (int next = 0; next < count(reached); ++next) {
    const auto [from, tip] = reached[next];
    for (const int cell : cover.cells_around(from)) {
      for (const int vertex : cover.cells()[cell]) {
        if (is_near[vertex] == 0 && tile.wrap(cover.vertices()[vertex] - cover.vertices()[tip]).norm() <
                                        reach_cells * reach_size(cover, cell)) {
          is_near[vertex] = 1;
          reached.push_back({vertex, tip});
        }
      }
    }
  }
  return is_near;
}

}  // namespace ghostflow::detail
