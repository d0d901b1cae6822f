#pragma once

#include <ghostflow/flow/precondition/block_preconditioner.hpp>
#include <ghostflow/flow/precondition/subsystem.hpp>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// The block step, and then one solve of the whole Jacobian in the wall zone.
template <int D>
class CoupledZonePreconditioner final : public BlockPreconditioner<D, Subsystem<D>> {
 public:
  void apply(const System<D>& system, Eigen::VectorXd& residual, Eigen::VectorXd& correction,
             PhaseClock& clock) override {
    SchwarzBlock none;
    this->zone().take(residual.data());
    this->block_step(system, none, residual, correction, clock);
    clock.time(Work::zone_solves, [&] { this->zone().solve(correction.data()); });
  }

  [[nodiscard]] std::vector<std::string> describe() const override {
    std::vector<std::string> lines = this->kept().describe();
    lines.emplace_back("wall zone: one complete factor of velocity and pressure together");
    return lines;
  }

 private:
  Subsystem<D>& factorise_zone(const System<D>& system, const Eigen::VectorXd& state,
                               const std::vector<char>& wide) override {
    const auto linearisation = this->kept().is_convective() ? Linearisation::newton : Linearisation::stokes;
    return this->zone_factor().update(system, linearisation, [&] {
      return Subsystem<D>(system, wide, state, linearisation, Role::zone, FactorUse::passing);
    });
  }
};

}  // namespace ghostflow::detail
