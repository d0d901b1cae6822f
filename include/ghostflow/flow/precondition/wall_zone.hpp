#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <vector>

namespace ghostflow::detail {

/// In layers of cells that share a vertex.
struct ZoneWidth {
  int round_wall;
  int round_penalty;
};

inline constexpr ZoneWidth wide_zone{.round_wall = 3, .round_penalty = 2};
/// For the velocity in 3D, where one more layer makes the factor seven times as dear and saves no iteration.
inline constexpr ZoneWidth tight_zone{.round_wall = 1, .round_penalty = 1};

/// The wall zone: the cells on which the preconditioner solves directly. They are all where the equations
/// differ much from those of a mesh full of fluid, with some layers of fluid round them.
template <int D>
std::vector<char> zone_cells(const Level<D>& level, const ZoneWidth& width) {
  const Spaces<D>& spaces = level.spaces();
  std::vector<char> inside(spaces.cells());
  std::vector<int> cells;
  const auto add = [&](int cell) {
    if (!inside[cell]) {
      inside[cell] = 1;
      cells.push_back(cell);
    }
  };
  int grown = 0;
  const auto grow = [&](int layers) {
    for (int layer = 0; layer < layers; ++layer) {
      for (const int end = count(cells); grown < end; ++grown) {
        for (const int vertex : spaces.mesh.cells()[cells[grown]]) {
          for (const int other : spaces.mesh.cells_around(vertex)) {
            add(other);
          }
        }
      }
    }
  };
  for (const CutCell<D>& cut : level.domain().cuts()) {
    add(cut.cell);
  }
  for (const int cell : level.active.dry_cells) {
    if (level.active.velocity_cells[cell]) {
      add(cell);
    }
  }
  grow(width.round_wall - width.round_penalty);
  for (const auto& [facet, weights] : level.penalties.listed) {
    const Facet<D>& sides = spaces.mesh.facets()[facet];
    const double h = facet_size(spaces.mesh, sides);
    // The kept factor has the resting weight. Only a difference that rivals the other terms matters.
    const double excess = std::abs(weights.velocity - level.penalties.at_rest(facet).velocity) * h * h;
    if (excess > 0.05 * (level.physics().viscosity() + level.penalties.scales.speed * h)) {
      add(sides.cells[0]);
      add(sides.cells[1]);
    }
  }
  grow(width.round_penalty);
  spaces.part().share(inside);
  return inside;
}

/// Those of the flagged cells that have a velocity, ascending.
template <int D>
std::vector<int> active_cells(const Level<D>& level, const std::vector<char>& inside) {
  return parallel_select(count(inside),
                         [&](int cell) { return inside[cell] && level.active.velocity_cells[cell]; });
}

/// The nodes of those active cells that no other active cell has, ascending.
template <int D>
std::vector<int> inner_nodes(const Space<D>& space, const Level<D>& level, const std::vector<char>& inside,
                             const std::vector<int>& cells) {
  std::vector<char> is_touched(space.size());
  for (const int cell : cells) {
    for (const int node : space.nodes(cell)) {
      is_touched[node] = 1;
    }
  }
  const auto is_outside = [&](int cell) { return !inside[cell] && level.active.velocity_cells[cell]; };
  return parallel_select(space.size(), [&](int node) {
    return is_touched[node] && std::ranges::none_of(space.cells_around(node), is_outside);
  });
}

}  // namespace ghostflow::detail
