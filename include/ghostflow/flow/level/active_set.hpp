#pragma once

#include <algorithm>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/flow/level/penalties.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/geometry/domain.hpp>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// The cells and unknowns that take part at one time level. Vectors keep their full length, with zeros at
/// the inactive unknowns, so that no numbering ever changes.
template <int D>
struct ActiveSet {
  ActiveSet(const Spaces<D>& spaces, const Domain<D>& domain, const Penalties<D>& penalties)
      : velocity_cells(spaces.cells(), 1),
        pressure_cells(spaces.cells(), 1),
        is_active(spaces.layout.size(), 1) {
    for (int cell = 0; cell < spaces.cells(); ++cell) {
      if (!domain.is_wet(cell)) {
        dry_cells.push_back(cell);
        const auto& facets = spaces.mesh.cell_facets(cell);
        const bool held =
            penalties.elsewhere > 0 && std::any_of(facets.begin(), facets.end(), [&](int facet) {
              return spaces.mesh.facets()[facet].is_interior() && !penalties.is_listed(facet);
            });
        velocity_cells[cell] = pressure_cells[cell] = static_cast<char>(held);
      }
    }
    for (const auto& [facet, weights] : penalties.listed) {
      for (const int cell : spaces.mesh.facets()[facet].cells) {
        velocity_cells[cell] = static_cast<char>(velocity_cells[cell] || weights.velocity > 0);
        pressure_cells[cell] =
            static_cast<char>(pressure_cells[cell] || weights.pressure > 0 || weights.mixed > 0);
      }
    }
    spaces.part().share(velocity_cells);
    spaces.part().share(pressure_cells);
    sort_dry_nodes(spaces.velocity, velocity_cells, domain, 0, D);
    sort_dry_nodes(spaces.pressure, pressure_cells, domain, spaces.layout.velocity_size(), 1);
    const auto own_inactive = std::ranges::count_if(inactive, [&](int i) { return spaces.owners.owns(i); });
    total = static_cast<int>(
        spaces.ranks.sum(count(is_active) - count(spaces.owners.foreign()) - static_cast<int>(own_inactive)));
  }

  int total = 0;  ///< of the active unknowns, on all ranks

  std::vector<char> velocity_cells;
  std::vector<char> pressure_cells;
  std::vector<char> is_active;  ///< for each unknown
  std::vector<int> dry_cells;
  std::vector<int> inactive;  ///< unknowns
  std::vector<int> dry;       ///< the unknowns on no wet cell, active or not

 private:
  void sort_dry_nodes(const Space<D>& space, const std::vector<char>& active_cells, const Domain<D>& domain,
                      int first, int components) {
    struct DryNode {
      int node;
      bool is_active;
    };
    const auto partials = parallel_partials(count(dry_cells), 1024, [&](int begin, int end) {
      std::vector<DryNode> found;
      for (const int cell : std::span(dry_cells).subspan(begin, end - begin)) {
        for (const int node : space.nodes(cell)) {
          const auto around = space.cells_around(node);
          if (around[0] == cell && std::ranges::none_of(around, [&](int c) { return domain.is_wet(c); })) {
            found.push_back({node, std::ranges::any_of(around, [&](int c) { return active_cells[c] != 0; })});
          }
        }
      }
      return found;
    });
    for (const auto& found : partials) {
      for (const auto [node, active] : found) {
        for (int unknown = first + node * components; unknown < first + (node + 1) * components; ++unknown) {
          dry.push_back(unknown);
          if (!active) {
            inactive.push_back(unknown);
            is_active[unknown] = 0;
          }
        }
      }
    }
  }
};

}  // namespace ghostflow::detail
