#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/flow/equations/system.hpp>
#include <ghostflow/flow/precondition/schur_inverse.hpp>
#include <ghostflow/flow/precondition/staleness.hpp>
#include <ghostflow/flow/precondition/velocity_factor.hpp>
#include <optional>
#include <string>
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
    const bool new_step = !of_velocity_.fits(mass);
    const double cost = pressure_renewal.cost + (convective_ ? velocity_renewal.cost : 0);
    if (!new_step && of_pressure_.lost_iterations() < cost) {
      return;
    }
    const FlowScales& scales = system.level().penalties.scales;
    // Convection makes the factors dearer, so it must save iterations to pay. A penalty on every facet hides
    // it.
    const double noticeable = system.resting().empty() ? 0.3 : 0.6;
    const bool convective =
        crossing_rate(system, state) >
        mass * (convective_ || of_pressure_.fewest_iterations() > expected_iterations ? 0.15 : noticeable);
    const bool new_weights = (!system.resting().empty() || system.level().has_grad_div) && scales != scales_;
    const Staleness before = of_velocity_;
    of_velocity_.forget();  // in case the backend throws
    const bool new_velocity = new_step || new_weights || convective || convective_;
    if (new_velocity) {
      velocity_.renew(system, use, convective ? &state : nullptr);
      scales_ = scales;
      convective_ = convective;
    }
    schur_.emplace(system, use, convective ? &state : nullptr);
    of_pressure_.made_for(mass);
    of_velocity_ = before;
    if (new_velocity) {
      of_velocity_.made_for(mass);
    }
  }

  /// Renews the pressure's factors if fluid that they take for solid has left the wall zone. They overshoot
  /// there, which can make the preconditioner nearly singular: a small correction would then hide a large
  /// error.
  void cover_fluid(const System<D>& system, const Eigen::VectorXd& state, const std::vector<char>& zone) {
    if (!schur_ || !system.spaces().ranks.all(schur_->is_mended_by(system.level(), zone))) {
      schur_.emplace(system, FactorUse::kept, convective_ ? &state : nullptr);
    }
  }

  /// Takes the iterations of the solve that followed refresh().
  void judge(int iterations) {
    of_pressure_.record(iterations, convective_ ? 2 * expected_iterations : expected_iterations);
  }

  /// Makes the next refresh() start anew.
  void forget() { of_velocity_.forget(); }

  /// The same, with fuller factors for the velocity.
  void distrust() {
    forget();
    velocity_.distrust();
  }

  [[nodiscard]] bool is_convective() const { return convective_; }
  [[nodiscard]] std::vector<std::string> describe() const {
    return {"velocity, whole mesh: " + velocity_.kind() + (convective_ ? ", with convection" : ""),
            "pressure, whole mesh: the backend's factors of a Laplacian and a mass matrix"};
  }

  void solve_velocity(double* values) const { velocity_.solve(values); }
  void project(double* values) const { velocity_.project(values); }
  SchurInverse<D>& schur() { return schur_.value(); }

 private:
  /// More than this in every step is a sign that convection belongs in the factors.
  static constexpr int expected_iterations = D == 2 ? 9 : 20;

  /// The most node spacings that the flow crosses in a unit of time.
  static double crossing_rate(const System<D>& system, const Eigen::VectorXd& state) {
    const Spaces<D>& spaces = system.spaces();
    double largest = 0;
    for (int cell = 0; cell < spaces.cells(); ++cell) {
      if (system.level().domain().sides()[cell] == Side::fluid) {
        largest = std::max(
            largest, at_node<D>(state, spaces.velocity.nodes(cell)[0]).norm() / spaces.mesh.cell_size(cell));
      }
    }
    return spaces.ranks.max(largest) * spaces.degree() * system.coefficients.convection;
  }

  VelocityFactor<D> velocity_;
  std::optional<SchurInverse<D>> schur_;
  Staleness of_velocity_{velocity_renewal};
  Staleness of_pressure_{pressure_renewal};  ///< which is made whenever any is
  FlowScales scales_;
  bool convective_ = false;
};

}  // namespace ghostflow::detail
