#pragma once

#include <ghostflow/flow/precondition/kept_factors.hpp>
#include <ghostflow/flow/precondition/preconditioner.hpp>
#include <ghostflow/flow/precondition/wall_zone.hpp>
#include <ghostflow/flow/precondition/zone_factor.hpp>
#include <ghostflow/linear/schwarz_block.hpp>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// What the preconditioners share that need no factor of the whole system: a block step with factors that are
/// kept for many time steps, and a direct solver of the type `Zone`, which mends it in the wall zone.
template <int D, class Zone>
class BlockPreconditioner : public Preconditioner<D> {
 public:
  void prepare(const System<D>& system, FactorUse use, Eigen::VectorXd& state, PhaseClock& clock) final {
    const std::vector<char> wide =
        clock.time(Work::zone_factor, [&] { return zone_cells(system.level(), wide_zone); });
    clock.time(Work::kept_factors, [&] {
      kept_.refresh(system, use, state);
      kept_.cover_fluid(system, state, wide);
    });
    zone_ = clock.time(Work::zone_factor, [&] { return &factorise_zone(system, state, wide); });

    // From here on the zone's residual stays small, so the block step can leave it out.
    clock.time(Work::residual,
               [&] { system.residual_on(zone_->cells(), zone().unknowns, state, zone_residual_); });
    clock.time(Work::zone_solves, [&] {
      zone().take(zone_residual_.data());
      zone().relax(state.data());
    });
  }

  void judge(int iterations) final {
    zone_factor_.judge(iterations);
    kept_.judge(iterations);
  }

  void forget() final {
    kept_.forget();
    zone_factor_.forget();
  }

  void distrust() final {
    kept_.distrust();
    zone_factor_.forget();
  }

 protected:
  /// `wide` flags the cells of the wide zone.
  virtual Zone& factorise_zone(const System<D>& system, const Eigen::VectorXd& state,
                               const std::vector<char>& wide) = 0;

  SchwarzBlock& zone() { return zone_->block; }
  KeptFactors<D>& kept() { return kept_; }
  [[nodiscard]] const KeptFactors<D>& kept() const { return kept_; }
  ZoneFactor<D, Zone>& zone_factor() { return zone_factor_; }

  /// u* = A⁻¹r, p = S⁻¹(B u* − r_p), u = u* − A⁻¹Bᵀp. It leaves u* and p in place of the residual. A solve on
  /// `velocity_zone`, which may be empty, follows each of the velocity's.
  void block_step(const System<D>& system, SchwarzBlock& velocity_zone, Eigen::VectorXd& residual,
                  Eigen::VectorXd& correction, PhaseClock& clock) {
    const auto mend = [&](Eigen::VectorXd& velocity) {
      system.keep_free(velocity);
      clock.time(Work::zone_solves, [&] { velocity_zone.solve(velocity.data()); });
    };
    clock.time(Work::velocity_solves, [&] { kept_.solve_velocity(residual.data()); });
    mend(residual);
    clock.time(Work::coupling, [&] {
      system.subtract_coupling(BulkTerms::divergence, residual, residual);
      system.level().closed.balance(residual);
    });
    clock.time(Work::pressure_solves,
               [&] { kept_.solve_pressure(&residual[system.spaces().layout.pressure(0)]); });
    clock.time(Work::coupling, [&] {
      parallel_zero(correction);
      system.subtract_coupling(BulkTerms::gradient, residual, correction);
      system.keep_free(correction);
      velocity_zone.copy(correction.data());
    });
    clock.time(Work::velocity_solves, [&] { kept_.project(correction.data()); });
    mend(correction);
    clock.time(Work::coupling, [&] {
      parallel_chunks(count(correction), vector_grain, [&](int begin, int end) {
        correction.segment(begin, end - begin) += residual.segment(begin, end - begin);
      });
      system.keep_free(correction);
    });
  }

 private:
  KeptFactors<D> kept_;
  ZoneFactor<D, Zone> zone_factor_;
  Zone* zone_ = nullptr;  ///< from prepare() to judge()
  Eigen::VectorXd zone_residual_;
};

}  // namespace ghostflow::detail
