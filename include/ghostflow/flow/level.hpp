#pragma once

#include <ghostflow/flow/active_set.hpp>
#include <ghostflow/flow/closed_regions.hpp>
#include <ghostflow/flow/force_potential.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/flow/penalties.hpp>
#include <ghostflow/flow/placement.hpp>
#include <ghostflow/flow/region_checks.hpp>
#include <ghostflow/flow/speeds.hpp>
#include <utility>

namespace ghostflow::detail {

/// All that the bodies' positions decide at one time level.
template <int D>
struct Level {
  Level(const Model<D>& model, Placement<D> given_placement, const Speeds<D>& given_speeds)
      : speeds(given_speeds),
        placement(std::move(given_placement)),
        penalties(model, placement, speeds),
        active(model, placement.domain, penalties),
        closed(model, placement, active),
        potential(model, placement, closed),
        has_grad_div(model.scheme.weights.on_cell(penalties.scales, model.smallest_cell) > 0 ||
                     model.scheme.weights.on_cell(penalties.scales, model.largest_cell) > 0) {
    if (!closed.regions.empty()) {
      require_no_free_piston(model, placement, closed);
      require_no_net_flux(model, placement, closed);
    }
  }

  [[nodiscard]] double time() const { return placement.time; }
  [[nodiscard]] const Domain<D>& domain() const { return placement.domain; }

  /// γ_gd, which acts on the whole of every active cell.
  [[nodiscard]] double grad_div(int cell) const {
    return has_grad_div && active.velocity_cells[cell] ? penalties.grad_div(cell) : 0;
  }

  Speeds<D> speeds;
  Placement<D> placement;
  Penalties<D> penalties;
  ActiveSet<D> active;
  ClosedRegions<D> closed;
  ForcePotential<D> potential;
  bool has_grad_div;  ///< the same on all ranks
};

}  // namespace ghostflow::detail
