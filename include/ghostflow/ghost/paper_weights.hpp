#pragma once

#include <ghostflow/core/error.hpp>
#include <ghostflow/ghost/weights_policy.hpp>
#include <optional>

namespace ghostflow {

/// The paper's weights: w_u = γ_u L (ν + 1/ν) and w_p = γ_p/(ν + γ_gd), with h from the lower-numbered cell.
/// They depend on the units and on the order of the cells. Use them to reproduce the paper.
struct PaperWeights {
  static constexpr const char* name = "PaperWeights";  ///< What a checkpoint calls it.

  double gamma_u = 0.1;  ///< γ_u, the paper's γ_v.
  double gamma_p = 0.1;  ///< γ_p.
  /// γ_gd, in the units of ν. Left out, it is 0, or 10/h for ScottVogelius.
  std::optional<double> grad_div{};

  /// See WeightsPolicy.
  [[nodiscard]] FacetWeights on_facet(const FlowScales& flow, const FacetScales& facet) const {
    const double nu = flow.viscosity;
    const double h = facet.sizes[0];
    const double height = facet.heights[0];
    return {.velocity = gamma_u * flow.layers * (nu + 1 / nu) / (h * h),
            .pressure = gamma_p / (nu + on_cell(flow, h)),
            .mixed = gamma_p * flow.layers,
            .interior = height * height * height / nu};
  }

  /// See WeightsPolicy.
  [[nodiscard]] double on_cell(const FlowScales& flow, double size) const {
    return grad_div.value_or(flow.needs_grad_div ? 10 / size : 0);
  }

  /// Refuses parameters that make no scheme.
  void validate() const {
    detail::require_positive("gamma_u", gamma_u);
    detail::require_positive("gamma_p", gamma_p);
    detail::require_not_negative("grad_div", grad_div.value_or(0));
  }
};

}  // namespace ghostflow
