#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/flow/band_factor.hpp>
#include <ghostflow/flow/iteration.hpp>
#include <ghostflow/flow/phase_clock.hpp>
#include <ghostflow/flow/schur_inverse.hpp>
#include <ghostflow/flow/subsystem.hpp>
#include <ghostflow/flow/system.hpp>
#include <ghostflow/flow/velocity_matrix.hpp>
#include <ghostflow/linear/incomplete_lu.hpp>
#include <optional>
#include <utility>

namespace ghostflow::detail {

/// Solves a time step with no assembly or factorisation of the whole system. Its preconditioner takes one
/// block step with kept factors, which know nothing of the walls' exact place, and then solves directly on
/// the band.
template <int D>
class FastPath {
 public:
  /// `use` says whether factors made now will serve many steps.
  Outcome solve(const System<D>& system, FactorUse use, Iteration<D>& iteration, Eigen::VectorXd& state,
                PhaseClock& clock) {
    const bool fresh = clock.time(Work::kept_factors, [&] { return refresh(system, use, state); });
    Subsystem<D>& band = clock.time(Work::band_factor, [&]() -> Subsystem<D>& {
      return band_.update(system, state, convective_ ? Linearisation::newton : Linearisation::stokes);
    });
    solve_band_first(system, band, state, clock);
    const auto precondition = [&](Eigen::VectorXd& residual, Eigen::VectorXd& correction) {
      band.take(residual);
      block_step(system, residual, correction, clock);
      clock.time(Work::band_solves, [&] { band.solve(correction); });
    };
    const Outcome outcome =
        iteration.run(system, precondition, {.most = 100, .window = 12, .gain = 3}, state, clock);
    band_.judge(outcome.iterations);
    fewest_ = fresh ? outcome.iterations : std::min(fewest_, outcome.iterations);
    const int usual = std::min(fewest_, convective_ ? 2 * expected_iterations : expected_iterations);
    wasted_ = fresh ? 0 : wasted_ + std::max(0, outcome.iterations - usual);
    return outcome;
  }

  /// Makes the next solve start with new factors, and fuller ones for the velocity.
  void forget() {
    mass_ = 0;
    ++drops_tried_;
    projection_ = nullptr;
    band_.forget();
  }

 private:
  /// More than this in every step is a sign that convection belongs in the factors.
  static constexpr int expected_iterations = 7;
  /// New factors cost about as much as this many iterations.
  static constexpr int pressure_factor_cost = 30;
  static constexpr int velocity_factor_cost = 40;

  /// The largest number of node spacings that the flow crosses in the time 1/α.
  static double courant_number(const System<D>& system, const Eigen::VectorXd& state) {
    const Model<D>& model = system.model();
    double largest = 0;
    for (int cell = 0; cell < model.cells(); ++cell) {
      if (system.level().domain().sides()[cell] == Side::fluid) {
        largest = std::max(
            largest, at_node<D>(state, model.velocity.nodes(cell)[0]).norm() / model.mesh.cell_size(cell));
      }
    }
    return largest * model.degree() * system.coefficients.convection / system.coefficients.mass;
  }

  /// Makes new factors once the iterations lost to the old ones would have paid for them.
  bool refresh(const System<D>& system, FactorUse use, const Eigen::VectorXd& state) {
    const bool new_step = std::abs(system.coefficients.mass - mass_) > 0.1 * mass_;
    if (!new_step && wasted_ < pressure_factor_cost + (convective_ ? velocity_factor_cost : 0)) {
      return false;
    }
    const FlowScales& scales = system.level().penalties.scales;
    // Convection makes the factors dearer, so it must save iterations to pay.
    // A penalty on every facet hides it.
    const double noticeable = system.resting().empty() ? 0.3 : 0.6;
    const bool convective =
        courant_number(system, state) > (convective_ || fewest_ > expected_iterations ? 0.15 : noticeable);
    const bool new_weights = (!system.resting().empty() || system.level().has_grad_div) && scales != scales_;
    if (new_step || new_weights || convective || convective_) {
      mass_ = 0;  // in case the backend throws
      factorise_velocity(system, use, convective ? &state : nullptr);
      scales_ = scales;
      convective_ = convective;
    }
    schur_.emplace(system, use, convective ? &state : nullptr);
    mass_ = mass_ == 0 ? system.coefficients.mass : mass_;
    return true;
  }

  /// The sparsest factors that are accurate enough.
  void factorise_velocity(const System<D>& system, FactorUse use, const Eigen::VectorXd* state) {
    constexpr std::array drops{0.015, 0.003};
    const bool is_plain = state == nullptr && system.resting().empty();
    velocity_ = nullptr;
    if (const double mass = system.coefficients.mass; std::abs(mass - mass_of_drops_) > 0.1 * mass) {
      mass_of_drops_ = mass;
      drops_tried_ = 0;
      projection_ = nullptr;
      // Grad-div shrinks the response to a gradient so much that no factor without it can stand in.
      if (!system.level().has_grad_div) {
        projection_ = incomplete_factor(VelocityMatrix<D>(system).mass_and_viscosity(), drops[0]);
      }
    }
    if (is_plain && projection_) {
      velocity_ = projection_;
      return;
    }
    LinearSystem linear = VelocityMatrix<D>(system).whole(state);
    for (; drops_tried_ < count(drops); ++drops_tried_) {
      if (velocity_ = incomplete_factor(linear, drops[drops_tried_]); velocity_) {
        return;
      }
    }
    velocity_ = system.model().scheme.backend.factorise(std::move(linear), use);
  }

  /// From here on the band's residual stays small, so the block step can leave it out.
  void solve_band_first(const System<D>& system, Subsystem<D>& band, Eigen::VectorXd& state,
                        PhaseClock& clock) {
    clock.time(Work::residual,
               [&] { system.residual_on(band.cells(), band.unknowns(), state, band_residual_); });
    clock.time(Work::band_solves, [&] {
      band.take(band_residual_);
      band.relax(state);
    });
  }

  /// u* = A⁻¹r, p = S⁻¹(B u* − r_p), u = u* − A⁻¹Bᵀp. It leaves u* and p in place of the residual. The
  /// gradient is smooth, so the last solve can do without the penalty and convection, which make A's dear.
  void block_step(const System<D>& system, Eigen::VectorXd& residual, Eigen::VectorXd& correction,
                  PhaseClock& clock) {
    clock.time(Work::velocity_solves, [&] { velocity_(residual.data()); });
    clock.time(Work::coupling, [&] {
      system.keep_free(residual);
      system.subtract_coupling(BulkTerms::divergence, residual, residual);
      system.level().closed.balance(residual);
    });
    clock.time(Work::pressure_solves, [&] { schur_->solve(&residual[system.model().layout.pressure(0)]); });
    clock.time(Work::coupling, [&] {
      parallel_zero(correction);
      system.subtract_coupling(BulkTerms::gradient, residual, correction);
      system.keep_free(correction);
    });
    clock.time(Work::velocity_solves, [&] { (projection_ ? projection_ : velocity_)(correction.data()); });
    clock.time(Work::coupling, [&] {
      parallel_chunks(count(correction), vector_grain, [&](int begin, int end) {
        correction.segment(begin, end - begin) += residual.segment(begin, end - begin);
      });
      system.keep_free(correction);
    });
  }

  BandFactor<D> band_;
  Factor velocity_;
  Factor projection_;  ///< of mass and viscosity alone; empty if velocity_ must serve
  std::optional<SchurInverse<D>> schur_;
  double mass_ = 0;  ///< the α of the factors
  FlowScales scales_;
  bool convective_ = false;
  int drops_tried_ = 0;       ///< how many incomplete factors have proved too rough
  double mass_of_drops_ = 0;  ///< and at which α
  int fewest_ = 0;            ///< the fewest iterations of a step with these factors
  int wasted_ = 0;            ///< and the sum of all beyond the usual
  Eigen::VectorXd band_residual_;
};

}  // namespace ghostflow::detail
