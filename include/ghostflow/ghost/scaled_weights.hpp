#pragma once

#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/ghost/weights_policy.hpp>
#include <optional>

namespace ghostflow {

/// Weights with no units and no trace of cell order: w_u = (γ_u + 2c²)(ν + U h) and w_p = γ_p/(ν + U h +
/// γ_gd), where c is the number of cells that a wall can cross in a step. The term in c keeps the extension
/// tame over the distance from which newly wet cells take their history.
struct ScaledWeights {
  static constexpr const char* name = "ScaledWeights";  ///< What a checkpoint calls it.

  double gamma_u = 0.01;  ///< γ_u.
  double gamma_p = 0.1;   ///< γ_p.
  /// Grad-div, in units of ν + U h. Left out, it is 0, or 1000 for ScottVogelius.
  std::optional<double> grad_div{};
  /// The factor on γ_u at a corner that points into the fluid. It buys quiet with drag; 1 turns it off.
  double corner_u = 300;
  double corner_p = 100;    ///< The same for γ_p.
  double corner_cells = 4;  ///< The distance, in cells, over which those factors fade to 1. At most 12.

  /// See WeightsPolicy.
  [[nodiscard]] FacetWeights on_facet(const FlowScales& flow, const FacetScales& facet) const {
    const double h = (facet.sizes[0] + facet.sizes[1]) / 2;
    const double height = (facet.heights[0] + facet.heights[1]) / 2;
    const double diffusion = flow.viscosity + flow.speed * h;
    const double crossed = flow.step_travel / h;
    const double near = detail::fade_out(facet.corner_distance / (corner_cells * h));
    return {.velocity = (gamma_u * (1 + (corner_u - 1) * near) + 2 * crossed * crossed) * diffusion / (h * h),
            .pressure = gamma_p * (1 + (corner_p - 1) * near) / (diffusion + on_cell(flow, h)),
            .mixed = gamma_p * flow.layers,
            .interior = height * height * height / diffusion};
  }

  /// See WeightsPolicy.
  [[nodiscard]] double on_cell(const FlowScales& flow, double size) const {
    return grad_div.value_or(flow.needs_grad_div ? 1000 : 0) * (flow.viscosity + flow.speed * size);
  }

  /// Refuses parameters that make no scheme.
  void validate() const {
    detail::require_positive("gamma_u", gamma_u);
    detail::require_positive("gamma_p", gamma_p);
    detail::require_not_negative("grad_div", grad_div.value_or(0));
    detail::require_positive("corner_u", corner_u);
    detail::require_positive("corner_p", corner_p);
    detail::require_positive("corner_cells", corner_cells);
    if (corner_cells > detail::corner_reach) {
      detail::fail("corner_cells is {}, but corners are seen only within {} cells. Give at most that.",
                   corner_cells, detail::corner_reach);
    }
  }
};

}  // namespace ghostflow
