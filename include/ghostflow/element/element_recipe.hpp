#pragma once

#include <fmt/format.h>
#include <cstdint>
#include <ghostflow/element/element.hpp>
#include <ghostflow/fem/space.hpp>
#include <string>

namespace ghostflow::detail {

/// How the user's cells are divided before the spaces are built on them.
enum class CellSplit : std::uint8_t { none, barycentric };

/// Where the multiplier that fixes a closed region's mean pressure acts.
enum class MeanMultiplier : std::uint8_t { in_continuity, on_walls };

/// All that an element pair decides beyond its degrees. The solver reads these consequences, and never asks
/// which kind of pair it has.
struct ElementRecipe {
  std::string name;  ///< by which a checkpoint knows it
  CellSplit split;
  Continuity pressure_continuity;
  // The factors on the three penalties of the pressure that FacetWeights offers.
  double pressure_penalty;
  double mixed_penalty;
  double interior_penalty;
  bool needs_grad_div;
  bool walls_in_continuity;  ///< the continuity equation has (q, (u − g)·n) on the walls
  bool is_symmetric;         ///< its Stokes matrix
  bool suits_block_step;     ///< or else only a factor of the whole system converges
  MeanMultiplier mean_multiplier;
};

inline ElementRecipe element_recipe(int velocity_degree, int pressure_degree, bool splits,
                                    const ElementTerms& terms) {
  const bool mixed = terms.mixed_penalty;
  return {.name = fmt::format("P{}-P{}{}{}", velocity_degree, pressure_degree, splits ? " split" : "",
                              mixed ? " mixed" : ""),
          .split = splits ? CellSplit::barycentric : CellSplit::none,
          .pressure_continuity = splits ? Continuity::discontinuous : Continuity::continuous,
          .pressure_penalty = mixed ? 0.0 : 1.0,
          .mixed_penalty = mixed ? 1.0 : 0.0,
          .interior_penalty = terms.interior_penalty,
          .needs_grad_div = splits && !mixed,
          .walls_in_continuity = !mixed,
          .is_symmetric = !mixed,
          .suits_block_step = !splits,
          .mean_multiplier = mixed ? MeanMultiplier::on_walls : MeanMultiplier::in_continuity};
}

}  // namespace ghostflow::detail
