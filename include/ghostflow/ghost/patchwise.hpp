#pragma once

#include <ghostflow/core/error.hpp>
#include <ghostflow/ghost/facet_policy.hpp>
#include <ghostflow/ghost/strip.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <optional>
#include <vector>

namespace ghostflow {
namespace detail {

/// Groups a set of cells into aggregates. Each grows, layer by layer across facets, from a root: a fluid cell
/// outside the set. Gives each cell's root, or -1. Members that no root reaches share one aggregate.
template <int D, class Predicate>
std::vector<int> aggregate(const FacetInput<D>& input, const Predicate& is_member) {
  const int cells = count(input.sides);
  std::vector<int> root(cells, -1);
  std::vector<int> queue;
  for (int cell = 0; cell < cells; ++cell) {
    if (is_member(cell)) {
      root[cell] = cells;
    } else if (input.sides[cell] == Side::fluid) {
      root[cell] = cell;
      queue.push_back(cell);
    }
  }
  for (int next = 0; next < count(queue); ++next) {
    const int cell = queue[next];
    for (const int facet : input.mesh.cell_facets(cell)) {
      if (const int other = neighbour(input.mesh, cell, facet); other >= 0 && root[other] == cells) {
        root[other] = root[cell];
        queue.push_back(other);
      }
    }
  }
  return root;
}

}  // namespace detail

/// The narrow band's cells, with only the facets inside aggregates of them. It has the fewest facets, and
/// the largest spikes.
struct Patchwise {
  static constexpr const char* name = "Patchwise";  ///< What a checkpoint calls it.

  /// The h in L = ⌈δ/h⌉. Left out, it is the mean edge length of the cut cells.
  std::optional<double> mesh_size{};

  /// See FacetPolicy.
  template <int D>
  [[nodiscard]] FacetChoice select(const FacetInput<D>& input) const {
    if (const int ranks = detail::part_of(input.mesh).ranks().size(); ranks > 1) {
      detail::fail(
          "Patchwise cannot work on {} ranks, which its aggregates would cross. Use SmoothBand, Global or "
          "NarrowBand.",
          ranks);
    }
    const detail::Strip strip(input, mesh_size);
    const auto velocity_root = detail::aggregate(input, [&](int cell) { return strip.in_strip[cell] != 0; });
    const auto pressure_root =
        detail::aggregate(input, [&](int cell) { return input.sides[cell] == Side::cut; });
    FacetChoice choice{.layers = strip.layers};
    for (int facet = 0; facet < detail::count(input.mesh.facets()); ++facet) {
      const auto& cells = input.mesh.facets()[facet].cells;
      const auto inside = [&](const std::vector<int>& root) {
        return cells[1] >= 0 && root[cells[0]] >= 0 && root[cells[0]] == root[cells[1]] ? 1.0 : 0.0;
      };
      if (inside(velocity_root) > 0 || inside(pressure_root) > 0) {
        choice.facets.push_back({facet, inside(velocity_root), inside(pressure_root)});
      }
    }
    return choice;
  }
};

}  // namespace ghostflow
