#pragma once

#include <ghostflow/flow/precondition/kept_factors.hpp>
#include <ghostflow/flow/precondition/preconditioner.hpp>
#include <ghostflow/flow/precondition/wall_zone.hpp>
#include <ghostflow/flow/precondition/zone_factor.hpp>
#include <ghostflow/linear/schwarz_block.hpp>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// A block step with factors that are kept for many time steps. Each of its solves is mended by a direct one
/// in the wall zone.
template <int D>
class BlockPreconditioner final : public Preconditioner<D> {
 public:
  void prepare(const System<D>& system, FactorUse use, const Eigen::VectorXd& state,
               PhaseClock& clock) override {
    const std::vector<char> wide =
        clock.time(Work::zone_factor, [&] { return zone_cells(system.level(), wide_zone); });
    clock.time(Work::kept_factors, [&] {
      kept_.refresh(system, use, state);
      kept_.cover_fluid(system, state, wide);
    });
    clock.time(Work::zone_factor, [&] {
      const auto linearisation = kept_.is_convective() ? Linearisation::oseen : Linearisation::stokes;
      if (zone_.update(system, state, linearisation) || !kept_.schur().follows_walls()) {
        kept_.schur().follow(system, wide, zone_->body_resistance);
      }
    });
  }

  /// u* = A⁻¹r, p = S⁻¹(B u* − r_p), u = u* − A⁻¹Bᵀp. It leaves u* and p in place of the residual.
  void apply(const System<D>& system, Eigen::VectorXd& residual, Eigen::VectorXd& correction,
             PhaseClock& clock) override {
    SchwarzBlock& zone = zone_->block;
    const auto mend = [&](Eigen::VectorXd& velocity) {
      system.keep_free(velocity);
      clock.time(Work::zone_solves, [&] { zone.solve(velocity.data()); });
    };
    zone.take(residual.data());
    clock.time(Work::velocity_solves, [&] { kept_.solve_velocity(residual.data()); });
    mend(residual);
    clock.time(Work::coupling, [&] {
      system.subtract_coupling(BulkTerms::divergence, residual, residual);
      system.level().closed.balance(residual);
    });
    clock.time(Work::pressure_solves,
               [&] { kept_.schur().solve(system, &residual[system.spaces().layout.pressure(0)]); });
    clock.time(Work::coupling, [&] {
      parallel_zero(correction);
      system.subtract_coupling(BulkTerms::gradient, residual, correction);
      system.keep_free(correction);
      zone.copy(correction.data());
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

  void judge(int iterations) override {
    zone_.judge(iterations);
    kept_.judge(iterations);
  }

  void forget() override {
    kept_.forget();
    zone_.forget();
  }

  void distrust() override {
    kept_.distrust();
    zone_.forget();
  }

  [[nodiscard]] std::vector<std::string> describe() const override {
    std::vector<std::string> lines = kept_.describe();
    lines.emplace_back("wall zone: complete factors of the velocity and of the pressure, apart");
    return lines;
  }

 private:
  KeptFactors<D> kept_;
  ZoneFactor<D> zone_;
};

}  // namespace ghostflow::detail
