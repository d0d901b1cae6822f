#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/flow/factorise.hpp>
#include <ghostflow/flow/schur_inverse.hpp>
#include <ghostflow/flow/system.hpp>
#include <ghostflow/flow/velocity_matrix.hpp>
#include <ghostflow/linear/incomplete_lu.hpp>
#include <ghostflow/linear/two_level.hpp>
#include <memory>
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
      renew_velocity(system, use, convective ? &state : nullptr);
      scales_ = scales;
      convective_ = convective;
    }
    schur_.emplace(system, use, convective ? &state : nullptr);
    mass_ = new_velocity ? mass : made_for;
  }

  /// See SchurInverse::follow().
  void follow(const System<D>& system, const Eigen::VectorXd& state, const std::vector<char>& inside,
              const Eigen::MatrixXd& body_resistance) {
    if (!schur_ || !system.model().ranks.all(schur_->is_mended_by(system.level(), inside))) {
      schur_.emplace(system, FactorUse::kept, convective_ ? &state : nullptr);
    }
    schur_->follow(system, inside, body_resistance);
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
    ++drops_tried_;
    projection_ = nullptr;
  }

  [[nodiscard]] bool is_convective() const { return convective_; }
  void solve_velocity(double* values) const { velocity_(values); }
  /// For a gradient. That is smooth, so this can do without the penalty and convection, which make a solve
  /// dear.
  void project(double* values) const { (projection_ ? projection_ : velocity_)(values); }
  void solve_pressure(double* values) { schur_.value().solve(values); }

 private:
  /// More than this in every step is a sign that convection belongs in the factors.
  static constexpr int expected_iterations = D == 2 ? 7 : 20;
  /// New factors cost about as much as this many iterations.
  static constexpr int pressure_factor_cost = 30;
  static constexpr int velocity_factor_cost = 40;
  static constexpr std::array drops{0.015, 0.003};
  static constexpr double accurate = 0.3 * (D - 1);  ///< up to this error the iterations hardly rise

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

  void renew_velocity(const System<D>& system, FactorUse use, const Eigen::VectorXd* state) {
    const VelocityMatrix<D> matrices(system);
    const bool is_distributed = system.model().ranks.is_distributed();
    const bool is_plain = state == nullptr && system.resting().empty();
    velocity_ = nullptr;
    if (const double mass = system.coefficients.mass; std::abs(mass - mass_of_drops_) > 0.1 * mass) {
      mass_of_drops_ = mass;
      drops_tried_ = 0;
      projection_ = nullptr;
      // Grad-div shrinks the response to a gradient so much that no factor without it can stand in.
      if (mass > 0 && !system.level().has_grad_div) {
        projection_ = is_distributed ? across_ranks(system.model(), matrices.mass_and_viscosity(),
                                                    plain_role(system), use)
                                     : sparse_projection(matrices.mass_and_viscosity());
      }
    }
    if (is_plain && projection_) {
      velocity_ = projection_;
    } else if (is_distributed) {
      // A first stall is mostly that of stale factors. After a second, multigrid is not enough.
      velocity_ = across_ranks(system.model(), matrices.whole(state),
                               drops_tried_ > 1 ? Role::whole : Role::velocity, use);
    } else {
      factorise_sparsely(system, matrices, matrices.whole(state), use);
    }
  }

  static Role plain_role(const System<D>& system) {
    constexpr double minor_diffusion = 0.1;  // ν/(α h²), up to which coarse levels save no iteration
    const Model<D>& model = system.model();
    const double inertia = system.coefficients.mass * model.smallest_cell * model.smallest_cell;
    return model.nu < minor_diffusion * inertia ? Role::inertia : Role::velocity;
  }

  static Factor across_ranks(const Model<D>& model, LinearSystem linear, Role role, FactorUse use) {
    std::vector<int> unknowns(linear.matrix.rows());
    for (int row = 0; row < count(unknowns); ++row) {
      unknowns[row] = row * linear.columns;
    }
    return factorise(model, std::move(linear), unknowns, role, use);
  }

  /// Empty if it is too rough.
  static Factor sparse_projection(const LinearSystem& plain) {
    const Factor factor = incomplete_factor(plain, D == 2 ? drops[0] : 0.005);
    return error_of(factor, plain) <= accurate ? factor : nullptr;
  }

  /// The sparsest factor that is accurate enough. Where viscosity dominates, a full one would not fit in
  /// 3D, so there the sparse one smooths above a full factor on the vertices.
  void factorise_sparsely(const System<D>& system, const VelocityMatrix<D>& matrices, LinearSystem linear,
                          FactorUse use) {
    const AnyBackend& backend = system.model().scheme.backend;
    // In 3D a drop that has failed gets another turn, since the full factor may not fit.
    for (const int end = count(drops) + (D == 3 ? drops_tried_ : 0); drops_tried_ < end; ++drops_tried_) {
      velocity_ = incomplete_factor(linear, drops[drops_tried_ % count(drops)]);
      const double error = error_of(velocity_, linear);
      if (error <= accurate && system.coefficients.mass > 0) {
        return;
      }
      if constexpr (D == 3) {
        if (error < 2) {
          const auto levels =
              std::make_shared<const TwoLevel<D>>(linear, matrices.on_vertices(), velocity_, backend, use);
          velocity_ = [levels](double* values) { levels->solve(values); };
          return;
        }
      }
    }
    velocity_ = backend.factorise(std::move(linear), use);
  }

  Factor velocity_;
  Factor projection_;  ///< of mass and viscosity alone; empty if velocity_ must serve
  std::optional<SchurInverse<D>> schur_;
  std::optional<double> mass_;  ///< the α of the factors
  FlowScales scales_;
  bool convective_ = false;
  bool fresh_ = false;
  int drops_tried_ = 0;        ///< how many incomplete factors have proved too rough
  double mass_of_drops_ = -1;  ///< and at which α
  int fewest_ = 0;             ///< the fewest iterations of a step with these factors
  int wasted_ = 0;             ///< and the sum of all beyond the usual
};

}  // namespace ghostflow::detail
