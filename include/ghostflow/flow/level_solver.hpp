#pragma once

#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/fast_path.hpp>
#include <ghostflow/flow/iteration.hpp>
#include <ghostflow/flow/newton.hpp>
#include <ghostflow/flow/solution.hpp>
#include <ghostflow/flow/system.hpp>

namespace ghostflow::detail {

/// Solves the equations of one time level, by the quickest method that converges.
template <int D>
class LevelSolver {
 public:
  explicit LevelSolver(const Model<D>& model) : model_(&model), system_(model) {}

  /// The solution comes with its level, its time derivative and a first guess.
  void solve_step(Solution<D>& solution, FactorUse use, const BodyEquations& bodies) {
    set_up(solution, model_->has_convection() ? 1 : 0, bodies);
    Outcome outcome;
    if (may_be_fast()) {
      parallel_copy(solution.state, guess_);
      // Factors that have gone stale get one more try as new ones.
      for (int attempt = 0; attempt < 2 && !outcome.converged; ++attempt) {
        outcome = fast_.solve(system_, use, patience_in_step, iteration_, solution.state, clock);
        iterations += outcome.iterations;
        if (!outcome.converged) {
          solution.state = guess_;
          fast_.distrust();
        }
      }
    }
    if (!outcome.converged) {
      outcome = fall_back(solution);
    }
    if (!outcome.converged) {
      fail(
          "The step to t = {:g} did not converge, even by Newton's method: the residual left a correction of "
          "{:.2g}, against a tolerance of {:.2g}. A wall crosses up to {:.2g} cells in a step. The solver is "
          "at its last good step. Go on with a smaller time step (set_time_step), or refine the mesh. At a "
          "high Reynolds number, also try SmoothBand{{.far_field = 1}} and Outflow{{.damp_backflow = true}}.",
          solution.level->time(), outcome.last, model_->settings.tolerance,
          solution.level->speeds.farthest_travel() / model_->smallest_cell);
    }
    settle_pressure(solution);
  }

  void solve_steady(Solution<D>& solution, bool convection, const BodyEquations& bodies) {
    set_up(solution, 0, bodies);
    solve_stokes(solution.state);
    if (convection) {
      bring_in_convection(solution.state);
    }
    settle_pressure(solution);
  }

  /// After a change of the unknowns that are fixed.
  void forget_factors() { fast_ = {}; }

  void reset_statistics() {
    iterations = fallbacks = 0;
    clock = {};
  }

  int iterations = 0;
  int fallbacks = 0;
  PhaseClock clock;

 private:
  static constexpr Patience patience_in_step = D == 2 ? Patience{.most = 100, .window = 12, .gain = 3}
                                                      : Patience{.most = 300, .window = 30, .gain = 3};
  static constexpr Patience patience_when_steady{.most = 400, .window = 30, .gain = 3};

  [[nodiscard]] bool may_be_fast() const {
    return model_->settings.method == Method::fast && !model_->scheme.splits_mesh;
  }
  /// In 2D the whole factor is quicker, and fits.
  [[nodiscard]] bool is_fast_when_steady() const { return D == 3 && may_be_fast(); }
  [[nodiscard]] FactorUse first_choice() const {
    return may_be_fast() ? FactorUse::passing : FactorUse::exact;
  }

  void set_up(Solution<D>& solution, double convection, const BodyEquations& bodies) {
    clock.time(Work::assembly, [&] {
      system_.assemble(*solution.level, {solution.mass, model_->nu, convection}, solution.history, bodies);
      system_.keep_free(solution.state);
      model_->outer.impose(solution.state, solution.level->time());
      model_->owners.share(solution.state);
    });
  }

  void settle_pressure(Solution<D>& solution) const {
    solution.level->closed.remove_means(solution.state);
    model_->owners.share(solution.state);
  }

  void solve_stokes(Eigen::VectorXd& state) {
    guess_ = state;
    // Each rank's share of the whole factor would set its peak memory.
    const bool iterates = is_fast_when_steady() || (may_be_fast() && model_->ranks.is_distributed());
    Outcome stokes = iterates ? iterate_steady(state) : Outcome{};
    if (!stokes.converged) {
      ++fallbacks;
      state = guess_;
      stokes = newton(state);
    }
    if (!stokes.converged) {
      fail(
          "Steady Stokes flow did not converge: the residual left a correction of {:.2g}, against a "
          "tolerance of {:.2g}. Check that the boundary conditions fix the flow, or raise the tolerance.",
          stokes.last, model_->settings.tolerance);
    }
  }

  /// By continuation, in the longest strides that converge.
  void bring_in_convection(Eigen::VectorXd& state) {
    double reached = 0;
    for (double stride = 1; reached < 1;) {
      system_.coefficients.convection = std::min(1.0, reached + stride);
      guess_ = state;
      const Outcome outcome = is_fast_when_steady() ? iterate_steady(state) : whole(first_choice(), state);
      if (outcome.converged) {
        reached = system_.coefficients.convection;
        stride *= 2;
        continue;
      }
      stride = (system_.coefficients.convection - reached) / 4;
      if (stride <= 1e-2 * std::max(reached, 1e-3)) {
        fail(
            "Steady flow converged only up to {:.3g} of the given Reynolds number; beyond, the residual left "
            "a correction of {:.2g}. There may be no steady state: step in time instead, or refine the mesh.",
            reached, outcome.last);
      }
      state = guess_;
    }
  }

  /// Newton's method for a step. Its own refusal, of a factor that does not fit, would not name the cause.
  Outcome fall_back(Solution<D>& solution) {
    ++fallbacks;
    try {
      return newton(solution.state);
    } catch (const Error& error) {
      if (!may_be_fast() || model_->ranks.is_distributed()) {
        throw;
      }
      fail(
          "The step to t = {:g} stalled, so go on with a smaller one (set_time_step). Newton's method could "
          "not take over: {}",
          solution.level->time(), error.what());
    }
  }

  /// When the iteration stalls, the factors are made again at its state, for as long as that gains.
  Outcome iterate_steady(Eigen::VectorXd& state) {
    constexpr int most_rounds = 5;
    Patience patience = patience_when_steady;
    // The first steps' forces have the start's error over Δt.
    patience.strictness = model_->scheme.time.levels() > 0 ? 100 : 1;
    Outcome outcome;
    for (int round = 0; round < most_rounds && !outcome.converged; ++round) {
      const double before = outcome.last;
      fast_.forget();
      outcome = fast_.solve(system_, FactorUse::kept, patience, iteration_, state, clock);
      iterations += outcome.iterations;
      if (!(outcome.last < std::min(before, outcome.first))) {
        break;
      }
    }
    return outcome;
  }

  Outcome whole(FactorUse use, Eigen::VectorXd& state) {
    const Outcome outcome = solve_whole(system_, use, iteration_, state, clock);
    iterations += outcome.iterations;
    return outcome;
  }

  /// With the quick factor if the method allows, and then with the pivoted one.
  Outcome newton(Eigen::VectorXd& state) {
    guess_ = state;
    Outcome outcome = whole(first_choice(), state);
    if (!outcome.converged && first_choice() != FactorUse::exact) {
      state = guess_;
      outcome = whole(FactorUse::exact, state);
    }
    return outcome;
  }

  const Model<D>* model_;
  System<D> system_;
  Iteration<D> iteration_;
  FastPath<D> fast_;
  Eigen::VectorXd guess_;
};

}  // namespace ghostflow::detail
