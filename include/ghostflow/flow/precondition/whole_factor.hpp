#pragma once

#include <ghostflow/flow/precondition/preconditioner.hpp>
#include <ghostflow/flow/precondition/whole_jacobian.hpp>
#include <memory>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// With the mixed penalty, a closed region's multiplier λ enters the momentum equation as λ (1, v·n) on its
/// walls, which keeps div u at zero. This adds the λ that leaves the pinned pressure at rest.
template <int D>
void add_wall_multipliers(const System<D>& system, WholeJacobian<D>& whole, Eigen::VectorXd& correction) {
  const Spaces<D>& spaces = system.spaces();
  const Level<D>& level = system.level();
  for (int region = 0; region < count(level.closed.regions); ++region) {
    Eigen::VectorXd column = Eigen::VectorXd::Zero(correction.size());
    const auto add = [&](int cell, const StraightPoint<D>& point) {
      const BasisValues<D> values = basis_of(spaces.velocity)(point.at);
      for (int i = 0; level.closed.region_of(cell) == region && i < basis_of(spaces.velocity).size(); ++i) {
        at_node<D>(column, spaces.velocity.nodes(cell)[i]) += point.weight * values.value[i] * point.normal;
      }
    };
    level.placement.for_each_wall_point(
        [&](int cell, int, const StraightPoint<D>& point) { add(cell, point); }, Cells::all);
    for (const int facet : system.outer().weak_facets) {
      level.placement.for_each_outer_point(facet, add, Cells::all);
    }
    Eigen::VectorXd response = Eigen::VectorXd::Zero(correction.size());
    whole.block.take(column.data());
    whole.block.solve(response.data());
    const int anchor = level.closed.regions[region].anchor;
    const double multiplier =
        anchor >= 0 && response[anchor] != 0 ? correction[anchor] / response[anchor] : 0;
    correction -= spaces.ranks.sum(multiplier) * response;
  }
}

/// A factor of the whole Jacobian at the state of the last prepare(). With it the iteration is Newton's
/// method.
template <int D>
class WholeFactor final : public Preconditioner<D> {
 public:
  void prepare(const System<D>& system, FactorUse use, const Eigen::VectorXd& state,
               PhaseClock& clock) override {
    const auto linearisation =
        system.coefficients.convection == 0 ? Linearisation::stokes : Linearisation::newton;
    const Stopwatch watch = clock.watch(Work::whole_system);
    forget();
    whole_ = std::make_unique<WholeJacobian<D>>(system, state, linearisation, use);
  }

  void apply(const System<D>& system, Eigen::VectorXd& residual, Eigen::VectorXd& correction,
             PhaseClock& clock) override {
    const Stopwatch watch = clock.watch(Work::whole_system);
    correction.setZero();
    whole_->block.take(residual.data());
    whole_->block.solve(correction.data());
    if (system.scheme().element.mean_multiplier == MeanMultiplier::on_walls) {
      add_wall_multipliers(system, *whole_, correction);
    }
  }

  /// It is too large to keep.
  void judge(int /*iterations*/) override { forget(); }

  void forget() override { whole_.reset(); }

  [[nodiscard]] std::vector<std::string> describe() const override {
    return {"whole system: one complete factor, made anew for each solve"};
  }

 private:
  std::unique_ptr<WholeJacobian<D>> whole_;
};

}  // namespace ghostflow::detail
