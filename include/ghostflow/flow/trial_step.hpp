#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/core/stopwatch.hpp>
#include <ghostflow/flow/adapt/step_control.hpp>
#include <ghostflow/flow/rigid/body_step.hpp>
#include <ghostflow/flow/solve/contact_solve.hpp>
#include <ghostflow/flow/solve/stage.hpp>
#include <ghostflow/flow/solve/steady_heat.hpp>
#include <ghostflow/flow/state/history.hpp>
#include <ghostflow/flow/state/loads.hpp>
#include <ghostflow/flow/warnings.hpp>
#include <ghostflow/time/bdf.hpp>
#include <memory>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// The scheme's coefficients for a step, given the one before it.
inline std::vector<double> backward_difference(const AnyTimeScheme& scheme, double step, double step_before) {
  const std::array steps{step, step_before};
  return scheme.coefficients(std::span(steps).first(scheme.levels()));
}

/// Solves one step into a trial solution. It adds nothing to the history, so the step can be given up.
template <int D>
class TrialStep {
 public:
  TrialStep(Stage<D>& stage, const StartingOverlaps<D>& overlaps, Warnings<D>& warnings,
            const Speeds<D>& speeds, double time_step, Solution<D>& trial)
      : stage_(&stage),
        overlaps_(&overlaps),
        warnings_(&warnings),
        speeds_(&speeds),
        time_step_(time_step),
        band_step_(time_step),
        trial_(&trial) {}

  /// The band and the weights are then those of a longer step.
  void foresee(double time_step) { band_step_ = time_step; }

  /// Leaves the history on the trial's maps. Gives extrapolation_miss() if the steps are chosen by it and the
  /// history tells it, and otherwise 0.
  double take(History<D>& history, const ScalarHistory<D>& heat, double end) {
    earlier_heat_ = &heat;
    const AnyTimeScheme& scheme = stage_->discretisation.scheme.time;
    if (history.size() < scheme.levels()) {
      return first_step(history, end);
    }
    advance(history, {end, time_step_, FactorUse::kept}, scheme);
    return miss(history);
  }

  /// In steady flow, free bodies take the velocities at which their forces balance. At a start they keep
  /// theirs.
  void solve_steady(const Solution<D>& guess, bool convection, bool is_near) {
    const BodyStep<D> bodies(physics(), spaces(), time_step_);
    const auto level = stage_->cut_mesh(0, bodies.poses(), *speeds_, time_step_);
    *trial_ = guess;
    trial_->level = level;
    if (guess.level->placement.cover() != level->placement.cover()) {
      const CoverChange<D> change(guess.level->placement, level->placement);
      trial_->state = change(guess.state);
      trial_->history = change(guess.history);
    }
    trial_->heat = guess.heat.carried_to(level);
    const BodyEquations laws = physics().is_steady() ? bodies.equations() : BodyEquations{};
    const auto solve_heat = [&] {
      trial_->bodies = bodies.corrected(trial_->rigid_unknowns(), bodies.last_contact());
      trial_->set_body_velocities(*level);
      return warm(stage_->discretisation.scheme.time);
    };
    if (physics().is_steady() && physics().feels_heat()) {
      const auto solve_flow = [&](bool has_guess) {
        has_guess ? stage_->solver.correct_steady(*trial_, laws)
                  : stage_->solver.solve_steady(*trial_, convection, laws, false);
      };
      SteadyHeat<D>(*trial_, solve_flow, solve_heat, stage_->solver.settings().tolerance).solve(is_near);
    } else {
      stage_->solver.solve_steady(*trial_, convection, laws, is_near);
      if (physics().is_steady() && physics().problem.heat) {
        solve_heat();
      }
    }
    trial_->bodies = bodies.corrected(trial_->rigid_unknowns(), bodies.last_contact());
    measure_loads(*level);
  }

 private:
  /// A step or a sub-step.
  struct Interval {
    double end;
    double time_step;
    FactorUse use;
  };

  [[nodiscard]] const Physics<D>& physics() const { return stage_->physics; }
  [[nodiscard]] const Spaces<D>& spaces() const { return stage_->discretisation.spaces; }
  [[nodiscard]] Stopwatch watch(Work work) const { return stage_->solver.effort().clock.watch(work); }

  /// One time level.
  void advance(History<D>& history, const Interval& interval, const AnyTimeScheme& scheme) {
    const std::vector<double> beta = backward_difference(scheme, interval.time_step, history[0].time_step);
    const BodyStep<D> bodies(physics(), spaces(), history, interval.end, beta, time_step_);
    const std::shared_ptr<Level<D>> level =
        stage_->cut_mesh(interval.end, bodies.poses(), *speeds_, band_step_);
    recall(history, level, beta);
    solve(bodies, interval.use);
    if (physics().problem.heat) {
      add_heat(bodies, interval.use, scheme, *level);
    }
    measure_loads(*level);
  }

  double warm(const AnyTimeScheme& scheme) {
    const Stopwatch running = watch(Work::heat);
    return stage_->heat.solve(*trial_, scheme);
  }

  /// The flow has read an extrapolated temperature, which keeps the order. If that proves far off, the two
  /// are solved again in turn.
  void add_heat(const BodyStep<D>& bodies, FactorUse use, const AnyTimeScheme& scheme, Level<D>& level) {
    constexpr double small_miss = 2e-3;
    constexpr int most_rounds = 10;
    for (int round = 1;; ++round) {
      trial_->set_body_velocities(level);
      if (warm(scheme) < small_miss) {
        return;
      }
      if (round == most_rounds) {
        fail<ConvergenceError>(
            "In the step to t = {:g} the flow and its temperature did not settle together. Go on with a "
            "smaller time step (set_time_step).",
            level.time());
      }
      solve(bodies, use);
    }
  }

  /// Gives the trial its level, the earlier states' part of the time derivative, and a first guess.
  void recall(History<D>& history, const std::shared_ptr<const Level<D>>& level,
              std::span<const double> beta) {
    const Stopwatch running = watch(Work::history);
    trial_->level = level;
    if (!history.has_unknowns_of(*level)) {
      history.move_to(level);  // which can be taken back
    }
    // Every rank must know of a refusal before any moves its history.
    if (physics().has_fluid()) {
      spaces().ranks.together([&] { history.require_cover(*level, count(beta) - 1); });
    }
    history.move_to(level);
    trial_->mass = beta[0];
    history.combine(beta.subspan(1), trial_->history);
    history.extrapolate(level->time(), trial_->state);
    trial_->state.tail(spaces().layout.rigid_unknowns).setZero();
    if (physics().problem.heat) {
      HeatSolver<D>::predict(*earlier_heat_, *trial_);
    }
  }

  void solve(const BodyStep<D>& bodies, FactorUse use) {
    const auto [is_settled, closest] =
        solve_with_contacts(stage_->solver, bodies, *overlaps_, time_step_, use, *trial_);
    if (!is_settled) {
      warnings_->note_unsettled_contacts(trial_->level->time());
    }
    // A gap is known only to a small share of a cell, and a body may be placed right at the contact's.
    if (const bool is_first_step = trial_->level->time() < 1.5 * time_step_;
        is_first_step && closest.gap_share() < 0.9) {
      warnings_->note_close_start(physics().problem.bodies[closest.body].name, closest.gap,
                                  closest.least_gap);
    }
  }

  void measure_loads(Level<D>& level) {
    const Stopwatch running = watch(Work::loads);
    trial_->set_body_velocities(level);
    trial_->loads = body_loads(*trial_);
  }

  /// The state at t = 0 need not fit the data, so it tells nothing.
  [[nodiscard]] double miss(const History<D>& history) const {
    const Stopwatch running = watch(Work::history);
    const auto& options = stage_->solver.settings().auto_step;
    if (!options) {
      return 0;
    }
    const int states = StepAccuracy(*options, stage_->discretisation.scheme.time.order()).states;
    return history.size() >= states && history[states - 1].time > 0
               ? std::max(extrapolation_miss(history, states, *trial_), temperature_miss(states, *trial_))
               : 0;
  }

  /// Sub-steps of backward Euler, on a history of their own.
  double first_step(History<D>& history, double end) {
    const int substeps = stage_->solver.settings().start_substeps;
    History<D> fine = history;
    for (int left = substeps - 1; left >= 0; --left) {
      advance(fine, {end - time_step_ * left / substeps, time_step_ / substeps, FactorUse::passing},
              Bdf<1>{});
      history.move_to(trial_->level);
      earlier_heat_ = &trial_->heat;
      if (left > 0) {
        fine.push(*trial_->level, time_step_ / substeps, trial_->state, trial_->bodies);
      }
    }
    return std::pow(substeps, 3) * miss(fine);
  }

  Stage<D>* stage_;
  const StartingOverlaps<D>* overlaps_;
  Warnings<D>* warnings_;
  const Speeds<D>* speeds_;
  double time_step_;
  double band_step_;
  Solution<D>* trial_;
  const ScalarHistory<D>* earlier_heat_ = nullptr;
};

}  // namespace ghostflow::detail
