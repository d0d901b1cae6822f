#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/ghost/facet_policy.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <utility>
#include <vector>

namespace ghostflow {

/// A band round the walls whose weights fade to zero over two cells on either side. No facet or unknown
/// comes or goes abruptly, so there are no spikes, and the far field keeps its ordinary stencil.
struct SmoothBand {
  static constexpr const char* name = "SmoothBand";  ///< What a checkpoint calls it.

  /// The factor, from 0 to 1, that the weights fade to. Above 0 every facet carries the penalty, which
  /// stabilises convection that the mesh does not resolve, at the cost of Global.
  double far_field = 0;

  /// See FacetPolicy.
  template <int D>
  [[nodiscard]] FacetChoice select(const FacetInput<D>& input) const {
    if (std::isnan(far_field) || far_field < 0 || far_field > 1) {
      detail::fail("SmoothBand's far_field is {}: give a number from 0 to 1.", far_field);
    }
    FacetChoice choice = far_field < 1 ? band(input) : FacetChoice{};
    choice.elsewhere = far_field;
    for (PenalisedFacet& facet : choice.facets) {
      facet.velocity = facet.pressure = far_field + (1 - far_field) * facet.velocity;
    }
    return choice;
  }

 private:
  static constexpr double smallest_factor = 1e-4;
  static constexpr double full_cells = 1;    ///< how far the full weight reaches
  static constexpr double fading_cells = 2;  ///< and how far it then takes to vanish

  template <int D>
  static FacetChoice band(const FacetInput<D>& input) {
    const Mesh<D>& mesh = input.mesh;
    // Growing outward from the wall leaves no island of dry cells, which nothing would determine.
    std::vector<char> reached(mesh.cells().size());
    std::vector<int> cells;
    const auto reach = [&](int cell) {
      const bool is_new = std::exchange(reached[cell], 1) == 0;
      if (is_new) {
        cells.push_back(cell);
      }
      return is_new;
    };
    const std::vector<int> seeds = detail::parallel_select(detail::count(mesh.cells()), [&](int cell) {
      return input.sides[cell] == Side::cut || (input.sides[cell] == Side::fluid && is_near(input, cell));
    });
    std::for_each(seeds.begin(), seeds.end(), reach);
    FacetChoice choice;
    std::vector<char> is_done(reached.size());
    const auto grow_from = [&](int cell) {
      is_done[cell] = 1;
      for (const int facet : mesh.cell_facets(cell)) {
        const int other = detail::neighbour(mesh, cell, facet);
        const double share = other < 0 || is_done[other] != 0 ? 0 : factor(input, mesh.facets()[facet]);
        if (share >= smallest_factor) {
          reach(other);
          choice.facets.push_back({facet, share, share});
        }
      }
    };
    int next = 0;
    do {
      while (next < detail::count(cells)) {
        grow_from(cells[next++]);
      }
    } while (detail::part_of(mesh).spread(
        reached, [&](int cell, char by_owner) { return by_owner != 0 && reach(cell); }));
    return choice;
  }

  /// A wall may be near and yet outside the mesh, about to enter.
  template <int D>
  static bool is_near(const FacetInput<D>& input, int cell) {
    const double reach = (full_cells + fading_cells) * detail::reach_size(input.mesh, cell);
    const auto& vertices = input.mesh.cells()[cell];
    return std::any_of(vertices.begin(), vertices.end(),
                       [&](int v) { return input.level_sets.distance(v) > -reach; });
  }

  template <int D>
  static double factor(const FacetInput<D>& input, const Facet<D>& facet) {
    double distance = 0;
    double travel = 0;
    for (const int vertex : facet.vertices) {
      distance += input.level_sets.distance(vertex) / D;
      travel += (input.local_travel.empty() ? input.travel : input.local_travel[vertex]) / D;
    }
    const double h =
        (detail::reach_size(input.mesh, facet.cells[0]) + detail::reach_size(input.mesh, facet.cells[1])) / 2;
    const double cells_away = std::max(-distance, distance - travel) / h;
    return detail::fade_out((cells_away - full_cells) / fading_cells);
  }
};

}  // namespace ghostflow
