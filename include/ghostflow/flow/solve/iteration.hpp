#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/flow/equations/system.hpp>
#include <ghostflow/flow/precondition/phase_clock.hpp>
#include <ghostflow/flow/precondition/preconditioner.hpp>
#include <ghostflow/flow/solve/interruption.hpp>
#include <ghostflow/flow/state/history.hpp>
#include <ghostflow/linear/anderson.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// How an iteration ended.
struct Outcome {
  bool converged = false;
  int iterations = 0;
  double first = HUGE_VAL;  ///< the first correction, in the tolerance's measure
  double last = HUGE_VAL;   ///< and the last
};

/// When to give up: after `most` iterations, or when `window` of them have gained less than the factor
/// `gain`.
struct Patience {
  int most;
  int window;
  double gain;
  double strictness = 1;      ///< by how many times to beat the tolerance, as far as round-off allows
  bool follows_step = false;  ///< whether a share of the first correction is small enough
  double loosest = 1e-3;  ///< the most that this may be, since it also holds the noise of a wall's corners
};

/// Defect correction on the nonlinear equations, with Anderson's acceleration.
template <int D>
class Iteration {
 public:
  explicit Iteration(double tolerance) : tolerance_(tolerance) {}

  /// `use` says whether factors that are made now will serve many steps.
  Outcome run(const System<D>& system, Preconditioner<D>& preconditioner, FactorUse use,
              const Patience& patience, Eigen::VectorXd& state, PhaseClock& clock) {
    preconditioner.prepare(system, use, state, clock);
    Outcome outcome;
    const double tolerance = std::max(tolerance_ / patience.strictness, std::min(tolerance_, 1e-9));
    ranks_ = system.spaces().ranks;
    std::vector<double> sizes;
    bool rescaled = false;
    allows_for_slivers_ = false;
    correction_.resize(state.size());
    anderson_.restart();
    while (!outcome.converged && outcome.iterations < patience.most) {
      if (interruption_check()) {
        interruption_check()();
      }
      clock.time(Work::residual, [&] { system.residual(state, residual_); });
      preconditioner.apply(system, residual_, correction_, clock);
      const Stopwatch watch = clock.watch(Work::acceleration);
      system.level().closed.remove_means(correction_);
      if (outcome.iterations++ == 0) {
        set_weights(system, state);
      }
      sizes.push_back(weighted_size());
      // A large first correction may have overstated the scales.
      if ((sizes.back() <= tolerance && sizes.front() > 0.1 && !std::exchange(rescaled, true)) ||
          (sizes.back() > tolerance && has_stalled(sizes, patience) && blames_slivers(system, state))) {
        set_weights(system, state);
        anderson_.restart();
        sizes = {weighted_size()};
      }
      outcome.first = outcome.iterations == 1 ? sizes.back() : outcome.first;
      outcome.last = sizes.back();
      const double enough = patience.follows_step
                                ? std::max(tolerance, share_of_step_error(sizes, patience.loosest))
                                : tolerance;
      const bool is_small = outcome.last <= enough;
      if (!is_small && has_stalled(sizes, patience)) {
        break;
      }
      anderson_.update(state, correction_, weights_, ranks_);
      system.spaces().owners.share(state);
      // A long extrapolation from a small correction betrays an error that the preconditioner hardly sees.
      outcome.converged = is_small && extrapolated_size() <= longest_extrapolation * enough;
    }
    preconditioner.judge(outcome.iterations);
    return outcome;
  }

 private:
  static constexpr double longest_extrapolation = 10;  // in tolerances

  /// The correction at which the iteration's error is small beside the step's. The slower the iteration
  /// converges, the more a correction understates its error.
  static double share_of_step_error(const std::vector<double>& sizes, double loosest) {
    if (!(sizes.back() < sizes.front())) {
      return 0;
    }
    const double gain = 1 - std::pow(sizes.back() / sizes.front(), 1.0 / (count(sizes) - 1));
    return gain * gain * std::min(share_of_miss * sizes.front(), loosest);
  }

  static bool has_stalled(const std::vector<double>& sizes, const Patience& patience) {
    const int before = count(sizes) - 1 - patience.window;
    return !std::isfinite(sizes.back()) || (before >= 0 && sizes.back() * patience.gain > sizes[before]);
  }

  /// In a sliver of fluid only the viscous penalty holds the velocity, so the pressure's round-off moves it
  /// far more than elsewhere. That stalls the iteration in still water under a load. True once in a run, if
  /// the stall is of that size; the velocity's floor then allows for it.
  bool blames_slivers(const System<D>& system, const Eigen::VectorXd& state) {
    if (std::exchange(allows_for_slivers_, true)) {
      return false;
    }
    Eigen::VectorXf usual = weights_;
    set_weights(system, state);
    allows_for_slivers_ = weighted_size() <= tolerance_;
    if (!allows_for_slivers_) {
      weights_.swap(usual);
    }
    return allows_for_slivers_;
  }

  /// One over the scale of each unknown; zero in the solid, where the extension has no scale of its own.
  /// Each scale has a floor where the other's round-off would reach the tolerance, for flows with no u or no
  /// p.
  void set_weights(const System<D>& system, const Eigen::VectorXd& state) {
    const Physics<D>& physics = system.physics();
    const Spaces<D>& spaces = system.spaces();
    const int velocities = spaces.layout.velocity_size();
    fill_weights(system, 1, 1);
    const auto largest = [&](int first, int size) {
      return largest_weighted(first, size, [&](int i) { return state[i] + correction_[i]; });
    };
    const double length = (spaces.mesh.upper() - spaces.mesh.lower()).norm();
    const double pressure = largest(velocities, spaces.pressure.size());
    const double speed = std::max(system.level().penalties.scales.speed, largest(0, velocities));
    const auto impedance = [&](double over) {
      return system.coefficients.mass * over + physics.viscosity() / length;
    };
    const double round_off = 1e-14 / tolerance_;
    const double least_impedance = impedance(spaces.smallest_cell);
    const double in_slivers = physics.viscosity() / spaces.smallest_cell + speed;
    const double speed_scale =
        std::max(speed, round_off * pressure /
                            (allows_for_slivers_ ? std::min(in_slivers, least_impedance) : least_impedance));
    const double pressure_scale = std::max(
        {pressure, physics.has_convection() ? speed * speed : 0, physics.viscosity() * speed / length,
         round_off * (10 * impedance(length) + 1e3 * physics.viscosity() / spaces.smallest_cell) * speed});
    // With no data at all, both are zero, and so is the correction.
    fill_weights(system, speed_scale > 0 ? 1 / speed_scale : 1, pressure_scale > 0 ? 1 / pressure_scale : 1);
  }

  void fill_weights(const System<D>& system, double velocity, double pressure) {
    const int velocities = system.spaces().layout.velocity_size();
    weights_.resize(correction_.size());
    parallel_chunks(count(weights_), vector_grain, [&](int begin, int end) {
      const int middle = std::clamp(velocities, begin, end);
      weights_.segment(begin, middle - begin).setConstant(static_cast<float>(velocity));
      weights_.segment(middle, end - middle).setConstant(static_cast<float>(pressure));
    });
    weights_.tail(system.spaces().layout.rigid_unknowns).setConstant(static_cast<float>(velocity));
    for (const auto* unknowns : {&system.level().active.dry, &system.spaces().owners.foreign()}) {
      for (const int unknown : *unknowns) {
        weights_[unknown] = 0;
      }
    }
  }

  [[nodiscard]] double weighted_size() const {
    return largest_weighted(0, count(correction_), [&](int i) { return correction_[i]; });
  }

  [[nodiscard]] double extrapolated_size() const {
    return largest_weighted(0, count(correction_), [&](int i) { return anderson_.extrapolation()[i]; });
  }

  /// Over a range of unknowns. Not finite if any value is not.
  template <class Value>
  [[nodiscard]] double largest_weighted(int first, int size, const Value& value) const {
    return ranks_.max(
        parallel_largest(size, [&](int i) { return std::abs(value(first + i) * weights_[first + i]); }));
  }

  double tolerance_;
  bool allows_for_slivers_ = false;
  Ranks ranks_;
  Anderson anderson_;
  Eigen::VectorXd residual_;
  Eigen::VectorXd correction_;
  Eigen::VectorXf weights_;
};

}  // namespace ghostflow::detail
