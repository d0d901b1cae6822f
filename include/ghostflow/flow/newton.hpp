#pragma once

#include <ghostflow/flow/iteration.hpp>
#include <ghostflow/flow/phase_clock.hpp>
#include <ghostflow/flow/subsystem.hpp>
#include <ghostflow/flow/system.hpp>
#include <vector>

namespace ghostflow::detail {

/// With the mixed penalty, a closed region's multiplier λ enters the momentum equation as λ (1, v·n) on its
/// walls, which keeps div u at zero. This adds the λ that leaves the pinned pressure at rest.
template <int D>
void add_wall_multipliers(const System<D>& system, Subsystem<D>& whole, Eigen::VectorXd& correction) {
  const Model<D>& model = system.model();
  const Level<D>& level = system.level();
  for (int region = 0; region < count(level.closed.regions); ++region) {
    Eigen::VectorXd column = Eigen::VectorXd::Zero(correction.size());
    const auto add = [&](int cell, const StraightPoint<D>& point) {
      const BasisValues<D> values = basis_of(model.velocity)(point.at);
      for (int i = 0; level.closed.region_of(cell) == region && i < basis_of(model.velocity).size(); ++i) {
        at_node<D>(column, model.velocity.nodes(cell)[i]) += point.weight * values.value[i] * point.normal;
      }
    };
    level.placement.for_each_wall_point(
        [&](int cell, int, const StraightPoint<D>& point) { add(cell, point); }, Cells::all);
    for (const int facet : model.outer.weak_facets) {
      level.placement.for_each_outer_point(facet, add, Cells::all);
    }
    Eigen::VectorXd response = Eigen::VectorXd::Zero(correction.size());
    whole.block.take(column.data());
    whole.block.solve(response.data());
    const int anchor = level.closed.regions[region].anchor;
    const double multiplier =
        anchor >= 0 && response[anchor] != 0 ? correction[anchor] / response[anchor] : 0;
    correction -= model.ranks.sum(multiplier) * response;
  }
}

/// Newton's method on the whole system. A factor is kept for as long as the iteration gains quickly.
template <int D>
Outcome solve_whole(const System<D>& system, FactorUse use, Iteration<D>& iteration, Eigen::VectorXd& state,
                    PhaseClock& clock) {
  const Linearisation linearisation =
      system.coefficients.convection == 0 ? Linearisation::stokes : Linearisation::newton;
  const std::vector<char> everywhere(system.model().cells(), 1);
  Outcome total;
  for (int factors = 0, setbacks = 0; factors < 12 && setbacks < 2 && !total.converged; ++factors) {
    Subsystem<D> whole = clock.time(Work::whole_system, [&] {
      return Subsystem<D>(system, everywhere, state, linearisation, Role::whole, use);
    });
    const auto precondition = [&](Eigen::VectorXd& residual, Eigen::VectorXd& correction) {
      clock.time(Work::whole_system, [&] {
        correction.setZero();
        whole.block.take(residual.data());
        whole.block.solve(correction.data());
        if (system.model().scheme.terms.mixed_penalty) {
          add_wall_multipliers(system, whole, correction);
        }
      });
    };
    const Outcome outcome =
        iteration.run(system, precondition, {.most = 25, .window = 1, .gain = 1.5}, state, clock);
    setbacks += outcome.first < total.first ? 0 : 1;
    total = {outcome.converged, total.iterations + outcome.iterations, outcome.first, outcome.last};
    if (!std::isfinite(outcome.last)) {
      break;
    }
  }
  return total;
}

}  // namespace ghostflow::detail
