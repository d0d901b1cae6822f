#pragma once

#include <ghostflow/ghost/facet_policy.hpp>

namespace ghostflow {

/// Every interior facet, at all times: Olshanskii and von Wahl's cure for the spikes.
struct Global {
  static constexpr const char* name = "Global";   ///< What a checkpoint calls it.
  static constexpr bool suits_split_mesh = true;  ///< It serves Scott–Vogelius elements.

  /// See FacetPolicy.
  template <int D>
  [[nodiscard]] FacetChoice select(const FacetInput<D>& /*input*/) const {
    return {.elsewhere = 1};
  }
};

}  // namespace ghostflow
