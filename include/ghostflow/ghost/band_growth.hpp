#pragma once

#include <algorithm>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <utility>
#include <vector>

// The smooth band of one region, which is the fluid or a solid that conducts.

namespace ghostflow::detail {

inline constexpr double band_full_cells = 1;    ///< how far the full weight reaches
inline constexpr double band_fading_cells = 2;  ///< and how far it then takes to vanish

/// A facet's share of the full penalty. `outside` is its signed distance from the region, and `travel` how
/// far the region may come towards it.
template <int D>
double band_share(const Mesh<D>& mesh, const Facet<D>& facet, double outside, double travel) {
  const double size = (reach_size(mesh, facet.cells[0]) + reach_size(mesh, facet.cells[1])) / 2;
  return fade_out((std::max(-outside, outside - travel) / size - band_full_cells) / band_fading_cells);
}

/// Calls add(facet, share) once for each facet of the band. Growing it outward from some of the region's
/// cells leaves no island of cells that nothing would determine.
template <int D, class Share, class Add>
void grow_band(const Mesh<D>& mesh, const std::vector<int>& seeds, const Share& share_of, const Add& add) {
  constexpr double smallest_share = 1e-4;
  std::vector<char> is_reached(mesh.cells().size());
  std::vector<int> cells;
  const auto reach = [&](int cell) {
    const bool is_new = std::exchange(is_reached[cell], 1) == 0;
    if (is_new) {
      cells.push_back(cell);
    }
    return is_new;
  };
  std::for_each(seeds.begin(), seeds.end(), reach);
  std::vector<char> is_done(is_reached.size());
  const auto grow_from = [&](int cell) {
    is_done[cell] = 1;
    for (const int facet : mesh.cell_facets(cell)) {
      const int other = neighbour(mesh, cell, facet);
      const double share = other < 0 || is_done[other] != 0 ? 0 : share_of(mesh.facets()[facet]);
      if (share >= smallest_share) {
        reach(other);
        add(facet, share);
      }
    }
  };
  int next = 0;
  do {
    while (next < count(cells)) {
      grow_from(cells[next++]);
    }
  } while (part_of(mesh).spread(is_reached,
                                [&](int cell, char by_owner) { return by_owner != 0 && reach(cell); }));
}

}  // namespace ghostflow::detail
