#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/flow/schur_inverse.hpp>
#include <ghostflow/flow/system.hpp>
#include <ghostflow/flow/velocity_factor.hpp>
#include <optional>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The preconditioner's factors on the whole mesh. They know nothing of the walls' exact place, and are made
/// again once the iterations lost to them would have paid for that.
template <int D>
class KeptFactors {
 public:
  /// `use` says whether factors made now will serve many steps.
  void refresh(const System<D>& system, FactorUse use, const Eigen::VectorXd& state) {
    const double mass = system.coefficients.mass;
    const bool new_step = !mass_ || std::abs(mass - *mass_) > 0.1 * *mass_;
    fresh_ = new_step || wasted_ >= pressure_factor_cost + (convective_ ? velocity_factor_cost : 0);
    if (!fresh_) {
      return;
    }
    const FlowScales& scales = system.level().penalties.scales;
    // Convection makes the factors dearer, so it must save iterations to pay. A penalty on every facet hides
    // it.
    const double noticeable = system.resting().empty() ? 0.3 : 0.6;
    const bool convective = crossing_rate(system, state) >
                            mass * (convective_ || fewest_ > expected_iterations ? 0.15 : noticeable);
    const bool new_weights = (!system.resting().empty() || system.level().has_grad_div) && scales != scales_;
    const std::optional<double> made_for = std::exchange(mass_, std::nullopt);  // in case the backend throws
    const bool new_velocity = new_step || new_weights || convective || convective_;
    if (new_velocity) {
      velocity_.renew(system, use, convective ? &state : nullptr);
      scales_ = scales;
      convective_ = convective;
    }
    schur_.emplace(system, use, convective ? &state : nullptr);
    mass_ = new_velocity ? mass : made_for;
  }

  /// Renews the pressure's factors if fluid that they take for solid has left the band. They overshoot there,
  /// which can make the preconditioner nearly singular: a small correction would then hide a large error.
  void cover_fluid(const System<D>& system, const Eigen::VectorXd& state, const std::vector<char>& band) {
    if (!schur_ || !system.model().ranks.all(schur_->is_mended_by(system.level(), band))) {
      schur_.emplace(system, FactorUse::kept, convective_ ? &state : nullptr);
    }
  }

  /// See SchurInverse::follow().
  void follow(const System<D>& system, const std::vector<char>& band,
              const Eigen::MatrixXd& body_resistance) {
    schur_.value().follow(system, band, body_resistance);
  }

  /// Takes the iterations of the solve that followed refresh().
  void judge(int iterations) {
    fewest_ = fresh_ ? iterations : std::min(fewest_, iterations);
    const int usual = std::min(fewest_, convective_ ? 2 * expected_iterations : expected_iterations);
    wasted_ = fresh_ ? 0 : wasted_ + std::max(0, iterations - usual);
  }

  /// Makes the next refresh() start anew.
  void forget() { mass_.reset(); }

  /// The same, with fuller factors for the velocity.
  void distrust() {
    forget();
    velocity_.distrust();
  }

  [[nodiscard]] bool is_convective() const { return convective_; }
  void solve_velocity(double* values) const { velocity_.solve(values); }
  void project(double* values) const { velocity_.project(values); }
  void solve_pressure(double* values) { schur_.value().solve(values); }

 private:
  /// More than this in every step is a sign that convection belongs in the factors.
  static constexpr int expected_iterations = D == 2 ? 7 : 20;
  /// New factors cost about as much as this many iterations.
  static constexpr int pressure_factor_cost = 30;
  static constexpr int velocity_factor_cost = 40;

  /// The most node spacings that the flow crosses in a unit of time.
  static double crossing_rate(const System<D>& system, const Eigen::VectorXd& state) {
    const Model<D>& model = system.model();
    double largest = 0;
    for (int cell = 0; cell < model.cells(); ++cell) {
      if (system.level().domain().sides()[cell] == Side::fluid) {
        largest = std::max(
            largest, at_node<D>(state, model.velocity.nodes(cell)[0]).norm() / model.mesh.cell_size(cell));
      }
    }
    return model.ranks.max(largest) * model.degree() * system.coefficients.convection;
  }

  VelocityFactor<D> velocity_;
  std::optional<SchurInverse<D>> schur_;
  std::optional<double> mass_;  ///< the α of the factors
  FlowScales scales_;
  bool convective_ = false;
  bool fresh_ = false;
  int fewest_ = 0;  ///< the fewest iterations of a step with these factors
  int wasted_ = 0;  ///< and the sum of all beyond the usual
};

}  // namespace ghostflow::detail
