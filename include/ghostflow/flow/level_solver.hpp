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
  void solve_step(Solution<D>& solution, FactorUse use) {
    set_up(solution, model_->has_convection() ? 1 : 0);
    Outcome outcome;
    if (may_be_fast()) {
      parallel_copy(solution.state, guess_);
      // Factors that have gone stale get one more try as new ones.
      for (int attempt = 0; attempt < 2 && !outcome.converged; ++attempt) {
        outcome = fast_.solve(system_, use, iteration_, solution.state, clock);
        iterations += outcome.iterations;
        if (!outcome.converged) {
          solution.state = guess_;
          fast_.forget();
        }
      }
    }
    if (!outcome.converged) {
      ++fallbacks;
      outcome = newton(solution.state);
    }
    if (!outcome.converged) {
      fail(
          "The step to t = {:g} did not converge, even by Newton's method: the residual left a correction of "
          "{:.2g}, against a tolerance of {:.2g}. The solver is at its last good step. Go on with a smaller "
          "time step (set_time_step), or refine the mesh. At a high Reynolds number, also try "
          "SmoothBand{{.far_field = 1}} and Outflow{{.damp_backflow = true}}.",
          solution.level->time(), outcome.last, model_->settings.tolerance);
    }
    solution.level->closed.remove_means(solution.state);
  }

  /// From Stokes flow, convection is brought in by continuation, in the longest strides that converge.
  void solve_steady(Solution<D>& solution, bool convection) {
    set_up(solution, 0);
    ++fallbacks;
    if (const Outcome stokes = newton(solution.state); !stokes.converged) {
      fail(
          "Steady Stokes flow did not converge: the residual left a correction of {:.2g}, against a "
          "tolerance of {:.2g}. Check that the boundary conditions fix the flow, or raise the tolerance.",
          stokes.last, model_->settings.tolerance);
    }
    double reached = convection ? 0 : 1;
    for (double stride = 1; reached < 1;) {
      system_.coefficients.convection = std::min(1.0, reached + stride);
      guess_ = solution.state;
      const Outcome outcome = solve_whole(system_, first_choice(), iteration_, solution.state, clock);
      iterations += outcome.iterations;
      if (outcome.converged) {
        reached = system_.coefficients.convection;
        stride *= 2;
      } else if (stride = (system_.coefficients.convection - reached) / 4;
                 stride > 1e-2 * std::max(reached, 1e-3)) {
        solution.state = guess_;
      } else {
        fail(
            "Steady flow converged only up to {:.3g} of the given Reynolds number; beyond, the residual left "
            "a correction of {:.2g}. There may be no steady state: step in time instead, or refine the mesh.",
            reached, outcome.last);
      }
    }
    solution.level->closed.remove_means(solution.state);
  }

  void reset_statistics() {
    iterations = fallbacks = 0;
    clock = {};
  }

  int iterations = 0;
  int fallbacks = 0;
  PhaseClock clock;

 private:
  [[nodiscard]] bool may_be_fast() const {
    return model_->settings.method == Method::fast && !model_->split_mesh;
  }
  [[nodiscard]] FactorUse first_choice() const {
    return may_be_fast() ? FactorUse::passing : FactorUse::exact;
  }

  void set_up(Solution<D>& solution, double convection) {
    clock.time(Work::assembly, [&] {
      system_.assemble(*solution.level, {solution.mass, model_->nu, convection}, solution.history);
      system_.keep_free(solution.state);
      model_->outer.impose(solution.state, solution.level->time());
    });
  }

  /// With the quick factor if the method allows, and then with the pivoted one.
  Outcome newton(Eigen::VectorXd& state) {
    guess_ = state;
    Outcome outcome = solve_whole(system_, first_choice(), iteration_, state, clock);
    iterations += outcome.iterations;
    if (!outcome.converged && first_choice() != FactorUse::exact) {
      state = guess_;
      outcome = solve_whole(system_, FactorUse::exact, iteration_, state, clock);
      iterations += outcome.iterations;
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
