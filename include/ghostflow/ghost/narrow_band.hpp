#pragma once

#include <ghostflow/ghost/facet_policy.hpp>
#include <ghostflow/ghost/strip.hpp>
#include <optional>

namespace ghostflow {

/// The classical choice: velocity facets in the strip that the wall can cross, and pressure facets at the cut
/// cells. Facets switch on and off as the wall moves, so the pressure force has spikes that grow as Δt
/// shrinks.
struct NarrowBand {
  static constexpr const char* name = "NarrowBand";  ///< What a checkpoint calls it.
  static constexpr bool suits_split_mesh = true;     ///< It serves Scott–Vogelius elements.

  /// The h in L = ⌈δ/h⌉. Left out, it is the mean edge length of the cut cells.
  std::optional<double> mesh_size{};

  /// See FacetPolicy.
  template <int D>
  [[nodiscard]] FacetChoice select(const FacetInput<D>& input) const {
    const detail::Strip strip(input, mesh_size);
    FacetChoice choice{.layers = strip.layers};
    for (int facet = 0; facet < detail::count(input.mesh.facets()); ++facet) {
      const auto [a, b] = input.mesh.facets()[facet].cells;
      if (b < 0 || !(strip.in_strip[a] || strip.in_strip[b]) || !strip.active[a] || !strip.active[b]) {
        continue;
      }
      const bool both_wet = input.sides[a] != Side::solid && input.sides[b] != Side::solid;
      const bool one_cut = input.sides[a] == Side::cut || input.sides[b] == Side::cut;
      choice.facets.push_back({.facet = facet, .pressure = both_wet && one_cut ? 1.0 : 0.0});
    }
    return choice;
  }
};

}  // namespace ghostflow
