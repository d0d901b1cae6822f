#pragma once

#include <ghostflow/flow/band.hpp>
#include <ghostflow/flow/band_factor.hpp>
#include <ghostflow/flow/iteration.hpp>
#include <ghostflow/flow/kept_factors.hpp>
#include <ghostflow/flow/phase_clock.hpp>
#include <ghostflow/flow/subsystem.hpp>
#include <ghostflow/flow/system.hpp>
#include <ghostflow/flow/velocity_band.hpp>
#include <type_traits>
#include <vector>

namespace ghostflow::detail {

/// Solves a time level with no assembly or factorisation of the whole system. Its preconditioner is one block
/// step with kept factors, mended by direct solves on the band. In 2D one such solve, of the whole Jacobian
/// there, follows the step. In 3D that factor would be too dear, so each block of the step has its own.
template <int D>
class FastPath {
 public:
  /// `use` says whether factors made now will serve many steps.
  Outcome solve(const System<D>& system, FactorUse use, const Patience& patience, Iteration<D>& iteration,
                Eigen::VectorXd& state, PhaseClock& clock) {
    const std::vector<char> wide =
        clock.time(Work::band_factor, [&] { return band_cells(system.model(), system.level(), wide_band); });
    clock.time(Work::kept_factors, [&] {
      kept_.refresh(system, use, state);
      kept_.cover_fluid(system, state, wide);
    });
    Band& band =
        clock.time(Work::band_factor, [&]() -> Band& { return factorise_band(system, state, wide); });
    solve_band_first(system, band, state, clock);
    const auto precondition = [&](Eigen::VectorXd& residual, Eigen::VectorXd& correction) {
      band.block.take(residual.data());
      block_step(system, band.block, residual, correction, clock);
      if constexpr (!mends_each_block) {
        clock.time(Work::band_solves, [&] { band.block.solve(correction.data()); });
      }
    };
    const Outcome outcome = iteration.run(system, precondition, patience, state, clock);
    band_.judge(outcome.iterations);
    kept_.judge(outcome.iterations);
    return outcome;
  }

  /// Makes the next solve start with new factors.
  void forget() {
    kept_.forget();
    band_.forget();
  }

  /// The same, with fuller ones for the velocity.
  void distrust() {
    kept_.distrust();
    band_.forget();
  }

 private:
  static constexpr bool mends_each_block = D == 3;
  using Band = std::conditional_t<mends_each_block, VelocityBand<D>, Subsystem<D>>;

  Band& factorise_band(const System<D>& system, const Eigen::VectorXd& state, const std::vector<char>& wide) {
    constexpr Linearisation convective = mends_each_block ? Linearisation::oseen : Linearisation::newton;
    const Linearisation linearisation = kept_.is_convective() ? convective : Linearisation::stokes;
    if constexpr (mends_each_block) {
      Band& band = band_.update(system, linearisation, [&] {
        return Band(system, band_cells(system.model(), system.level(), tight_band), state, linearisation);
      });
      kept_.follow(system, wide, band.body_resistance);
      return band;
    } else {
      return band_.update(system, linearisation, [&] {
        return Band(system, wide, state, linearisation, Role::band, FactorUse::passing);
      });
    }
  }

  /// From here on the band's residual stays small, so the block step can leave it out.
  void solve_band_first(const System<D>& system, Band& band, Eigen::VectorXd& state, PhaseClock& clock) {
    clock.time(Work::residual,
               [&] { system.residual_on(band.cells(), band.block.unknowns, state, band_residual_); });
    clock.time(Work::band_solves, [&] {
      band.block.take(band_residual_.data());
      band.block.relax(state.data());
    });
  }

  /// u* = A⁻¹r, p = S⁻¹(B u* − r_p), u = u* − A⁻¹Bᵀp. It leaves u* and p in place of the residual.
  void block_step(const System<D>& system, SchwarzBlock& band, Eigen::VectorXd& residual,
                  Eigen::VectorXd& correction, PhaseClock& clock) {
    const auto mend = [&](Eigen::VectorXd& velocity) {
      system.keep_free(velocity);
      if constexpr (mends_each_block) {
        clock.time(Work::band_solves, [&] { band.solve(velocity.data()); });
      }
    };
    clock.time(Work::velocity_solves, [&] { kept_.solve_velocity(residual.data()); });
    mend(residual);
    clock.time(Work::coupling, [&] {
      system.subtract_coupling(BulkTerms::divergence, residual, residual);
      system.level().closed.balance(residual);
    });
    clock.time(Work::pressure_solves,
               [&] { kept_.solve_pressure(&residual[system.model().layout.pressure(0)]); });
    clock.time(Work::coupling, [&] {
      parallel_zero(correction);
      system.subtract_coupling(BulkTerms::gradient, residual, correction);
      system.keep_free(correction);
      if constexpr (mends_each_block) {
        band.copy(correction.data());
      }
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

  KeptFactors<D> kept_;
  BandFactor<D, Band> band_;
  Eigen::VectorXd band_residual_;
};

}  // namespace ghostflow::detail
