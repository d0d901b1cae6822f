#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/stopwatch.hpp>
#include <ghostflow/flow/body_step.hpp>
#include <ghostflow/flow/contact_solve.hpp>
#include <ghostflow/flow/history.hpp>
#include <ghostflow/flow/level.hpp>
#include <ghostflow/flow/level_solver.hpp>
#include <ghostflow/flow/loads.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/flow/restart.hpp>
#include <ghostflow/flow/run_state.hpp>
#include <ghostflow/flow/warnings.hpp>
#include <ghostflow/time/bdf.hpp>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <variant>
#include <vector>

namespace ghostflow::detail {

/// Moves the solution through time. A step that throws leaves it at the last good one.
template <int D>
class Stepper {
 public:
  Stepper(Mesh<D> mesh, Problem<D> problem, const Settings& settings, Scheme<D> scheme)
      : model_(std::move(mesh), std::move(problem), settings, std::move(scheme)), solver_(model_) {
    run_.time_step = is_steady() ? 0 : settings.time_step;
    run_.solution.model = trial_.model = &model_;
    run_.solution.state = run_.solution.history = Eigen::VectorXd::Zero(model_.layout.size());
    const BodyStep<D> bodies(model_, time_scale());
    const Eigen::VectorXd none = run_.solution.rigid_unknowns();
    run_.solution.bodies = bodies.corrected(none, none);
    run_.solution.predicted = bodies.predicted();
    Placement<D> placement(model_, 0, bodies.poses());
    contacts_.emplace(model_, placement);
    placement.require_walls_if_still(is_steady());
    if (is_steady() || std::holds_alternative<StokesStart>(model_.problem.start)) {
      placement.require_fluid_held();
    }
    warnings_.check_geometry(model_, placement);
    run_.speeds.observe_start(model_, placement.domain);
    run_.speeds.observe(model_, placement, run_.time_step);
    run_.solution.level = std::make_shared<const Level<D>>(model_, std::move(placement), run_.speeds);
  }

  void step() {
    if (is_steady()) {
      const Stopwatch watch(statistics_.step_seconds);
      solve_steady(model_.has_convection());
      started_ = true;
    } else {
      start();
      const Stopwatch watch(statistics_.step_seconds);
      const double end = run_.origin + (run_.steps + 1 - run_.steps_at_origin) * run_.time_step;
      if (run_.history.size() < model_.scheme.time.levels()) {
        first_step(end);
      } else {
        advance(run_.history, end, run_.time_step, model_.scheme.time, FactorUse::kept);
      }
      accept();
    }
    if (++run_.steps % steps_between_checks == 0 || is_steady()) {
      warnings_.check_geometry(model_, level().placement);
      warnings_.check_flow(run_.solution);
    }
  }

  void set_time_step(double time_step) {
    run_.origin = time();
    run_.steps_at_origin = run_.steps;
    run_.time_step = time_step;
  }

  [[nodiscard]] SavedRun save() {
    require_in_time();
    start();
    run_.history.move_to(model_, run_.solution.level);  // a step that failed has moved it on
    return Restart<D>(model_).save(run_);
  }

  void resume(const SavedRun& saved) {
    require_in_time();
    RunState<D> loaded;
    model_.ranks.together([&] { loaded = Restart<D>(model_).load(saved); });
    run_ = std::move(loaded);
    started_ = true;
    resumed_at = {time(), run_.steps};
  }

  /// The start is solved at its first use, so that bad output paths are refused before any solve.
  const Solution<D>& solution() {
    if (is_steady() && !started_) {
      fail("The steady flow has not been solved yet. Call step() first.");
    }
    start();
    return run_.solution;
  }

  /// Without solving the start.
  [[nodiscard]] const Solution<D>& last_solution() const { return run_.solution; }
  [[nodiscard]] const Model<D>& model() const { return model_; }
  [[nodiscard]] const Level<D>& level() const { return *run_.solution.level; }
  [[nodiscard]] double time() const { return level().time(); }
  [[nodiscard]] double time_step() const { return run_.time_step; }
  [[nodiscard]] bool is_steady() const { return model_.scheme.time.levels() == 0; }

  [[nodiscard]] Statistics statistics() const {
    Statistics result = statistics_;
    result.steps = run_.steps;
    result.iterations = solver_.iterations;
    result.fallback_steps = solver_.fallbacks;
    result.phases = solver_.clock.phases();
    return result;
  }

  double& setup_seconds() { return statistics_.setup_seconds; }

  std::optional<ResumePoint> resumed_at;

 private:
  static constexpr int steps_between_checks = 10;

  void require_in_time() const {
    if (is_steady()) {
      fail("Steady flow is solved at once, and has no checkpoints. Leave them out, or step in time.");
    }
  }

  /// One time level, into trial_ and onto the history.
  void advance(History<D>& history, double time, double step, const AnyTimeScheme& scheme, FactorUse use) {
    PhaseClock& clock = solver_.clock;
    const std::array steps{step, history[0].step};
    const std::vector<double> beta = scheme.coefficients(std::span(steps).first(scheme.levels()));
    const BodyStep<D> bodies(model_, history, time, beta, time_scale());
    const std::shared_ptr<Level<D>> level =
        clock.time(Work::geometry, [&] { return cut_mesh(time, bodies); });
    clock.time(Work::history, [&] { recall(history, level, beta); });
    solve_with_contacts(solver_, bodies, *contacts_, run_.time_step, use, trial_);
    trial_.set_body_velocities(*level);
    trial_.loads = clock.time(Work::loads, [&] { return body_loads(trial_); });
    clock.time(Work::history, [&] { history.push(*level, step, trial_.state, trial_.bodies); });
  }

  std::shared_ptr<Level<D>> cut_mesh(double time, const BodyStep<D>& bodies) {
    Placement<D> placement(model_, time, bodies.poses());
    Speeds<D> speeds = run_.speeds;
    speeds.observe(model_, placement, run_.time_step);
    return std::make_shared<Level<D>>(model_, std::move(placement), speeds);
  }

  /// Gives trial_ its level, the earlier states' part of the time derivative, and a first guess.
  void recall(History<D>& history, const std::shared_ptr<const Level<D>>& level,
              std::span<const double> beta) {
    trial_.level = level;
    // Every rank must know of a refusal before any moves its history.
    model_.ranks.together([&] { history.require_cover(model_, *level, count(beta) - 1); });
    history.move_to(model_, level);
    trial_.mass = beta[0];
    history.combine(beta.subspan(1), trial_.history);
    history.extrapolate(level->time(), trial_.state);
    trial_.state.tail(model_.layout.rigid_unknowns).setZero();
  }

  /// Sub-steps of backward Euler, of which only the last state joins the history.
  void first_step(double end) {
    const int substeps = model_.settings.start_substeps;
    History<D> fine = run_.history;
    History<D> coarse = run_.history;
    for (int left = substeps - 1; left >= 0; --left) {
      advance(fine, end - run_.time_step * left / substeps, run_.time_step / substeps, Bdf<1>{},
              FactorUse::passing);
      coarse.move_to(model_, trial_.level);
    }
    coarse.push(*trial_.level, run_.time_step, trial_.state, trial_.bodies);
    run_.history = std::move(coarse);
  }

  void accept() {
    std::swap(run_.solution, trial_);
    run_.speeds = level().speeds;
    run_.speeds.observe_solution(model_, level().domain(), run_.solution.state);
  }

  /// In steady flow, free bodies take the velocities at which their forces balance. At a start they keep
  /// theirs.
  void solve_steady(bool convection) {
    const BodyStep<D> bodies(model_, time_scale());
    const auto level = cut_mesh(0, bodies);
    trial_ = run_.solution;
    trial_.level = level;
    solver_.solve_steady(trial_, convection, is_steady() ? bodies.equations() : BodyEquations{});
    trial_.bodies = bodies.corrected(trial_.rigid_unknowns(), bodies.last_contact());
    trial_.set_body_velocities(*level);
    trial_.loads = body_loads(trial_);
    accept();
  }

  void start() {
    if (started_) {
      return;
    }
    const Stopwatch watch(statistics_.setup_seconds);
    model_.ranks.together([&] { solve_start(); });
    run_.history.move_to(model_, run_.solution.level);
    run_.history.push(level(), 0, run_.solution.state, run_.solution.bodies);
    started_ = true;
  }

  void solve_start() {
    if (std::holds_alternative<StokesStart>(model_.problem.start)) {
      solve_steady(false);
      solver_.reset_statistics();
    } else {
      if (const auto* field = std::get_if<VectorField<D>>(&model_.problem.start)) {
        run_.solution.interpolate(*field);
      }
      run_.solution.loads.resize(model_.problem.bodies.size());  // a given velocity has no pressure yet
    }
  }

  /// A time that resolves the motions. Steady flow has no step, so it takes a tiny part of the viscous time,
  /// or as much more as the motions need to rise above round-off.
  [[nodiscard]] double time_scale() const {
    double scale =
        is_steady() ? 1e-7 * model_.smallest_cell * model_.smallest_cell / model_.nu : run_.time_step;
    const auto is_lost = [&](const Body<D>& body) {
      const Pose<D> now = body.motion.pose(0, scale);
      const Pose<D> later = body.motion.pose(scale, scale);
      const double shift = (later.displacement - now.displacement).norm();
      const double turn = (later.rotation - now.rotation).norm();
      return !parts_of(body.motion).bounds && shift <= 1e-6 * now.displacement.norm() && turn <= 1e-6;
    };
    const auto& bodies = model_.problem.bodies;
    for (int tries = 0; is_steady() && tries < 20 && std::any_of(bodies.begin(), bodies.end(), is_lost);
         ++tries) {
      scale *= 4;
    }
    return scale;
  }

  Model<D> model_;
  LevelSolver<D> solver_;
  RunState<D> run_;
  Solution<D> trial_;
  bool started_ = false;
  std::optional<ContactSearch<D>> contacts_;
  Statistics statistics_;
  Warnings<D> warnings_;
};

}  // namespace ghostflow::detail
