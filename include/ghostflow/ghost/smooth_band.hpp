#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/ghost/band_growth.hpp>
#include <ghostflow/ghost/facet_policy.hpp>
#include <ghostflow/mesh/simplex.hpp>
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
  template <int D>
  static FacetChoice band(const FacetInput<D>& input) {
    const std::vector<int> seeds = detail::parallel_select(detail::count(input.mesh.cells()), [&](int cell) {
      return input.sides[cell] == Side::cut || (input.sides[cell] == Side::fluid && is_near(input, cell));
    });
    FacetChoice choice;
    detail::grow_band(
        input.mesh, seeds, [&](const Facet<D>& facet) { return factor(input, facet); },
        [&](int facet, double share) { choice.facets.push_back({facet, share, share}); });
    return choice;
  }

  /// A wall may be near and yet outside the mesh, about to enter.
  template <int D>
  static bool is_near(const FacetInput<D>& input, int cell) {
    const double reach =
        (detail::band_full_cells + detail::band_fading_cells) * detail::reach_size(input.mesh, cell);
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
    return detail::band_share(input.mesh, facet, distance, travel);
  }
};

}  // namespace ghostflow
