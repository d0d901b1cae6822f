#pragma once

#include <array>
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
#include <ghostflow/flow/start.hpp>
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
    require_sound_start(model_, placement);
    warnings_.check_start(model_, placement);
    run_.speeds.observe_start(model_, placement.domain);
    run_.speeds.observe(model_, placement, run_.time_step);
    run_.solution.level = std::make_shared<const Level<D>>(model_, std::move(placement), run_.speeds);
    warnings_.check_geometry(model_, level(), run_.time_step);
  }

  void step() {
    is_steady() ? take_steady_step() : take_time_step();
    ++run_.steps;
    warnings_.check_step(run_.solution, run_.time_step, run_.steps);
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
    model_.outer.resume(run_.solution.state, time());
    solver_.forget_factors();
    started_ = true;
    resumed_at_ = {time(), run_.steps};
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
  [[nodiscard]] bool is_steady() const { return model_.is_steady(); }

  [[nodiscard]] Statistics statistics() const {
    Statistics result = statistics_;
    result.steps = run_.steps;
    result.iterations = solver_.iterations;
    result.fallback_steps = solver_.fallbacks;
    result.phases = solver_.clock.phases();
    return result;
  }

  void add_setup_time(double seconds) { statistics_.setup_seconds += seconds; }
  [[nodiscard]] const std::optional<ResumePoint>& resumed_at() const { return resumed_at_; }

 private:
  /// A step or a sub-step.
  struct Interval {
    double end;
    double length;
    FactorUse use;
  };

  void require_in_time() const {
    if (is_steady()) {
      fail("Steady flow is solved at once, and has no checkpoints. Leave them out, or step in time.");
    }
  }

  void take_steady_step() {
    const Stopwatch watch(statistics_.step_seconds);
    solve_steady(model_.has_convection());
    started_ = true;
  }

  void take_time_step() {
    start();
    const Stopwatch watch(statistics_.step_seconds);
    const double end = run_.origin + (run_.steps + 1 - run_.steps_at_origin) * run_.time_step;
    warnings_.check_motions(model_, level(), end);
    if (run_.history.size() < model_.scheme.time.levels()) {
      first_step(end);
    } else {
      advance(run_.history, {end, run_.time_step, FactorUse::kept}, model_.scheme.time);
    }
    accept();
  }

  /// One time level, into trial_ and onto the history.
  void advance(History<D>& history, const Interval& interval, const AnyTimeScheme& scheme) {
    const std::vector<double> beta = backward_difference(history, interval, scheme);
    const BodyStep<D> bodies(model_, history, interval.end, beta, time_scale());
    const std::shared_ptr<Level<D>> level = cut_mesh(interval.end, bodies);
    recall(history, level, beta);
    solve(bodies, interval.use);
    measure_loads(*level);
    remember(history, interval);
  }

  static std::vector<double> backward_difference(const History<D>& history, const Interval& interval,
                                                 const AnyTimeScheme& scheme) {
    const std::array steps{interval.length, history[0].step};
    return scheme.coefficients(std::span(steps).first(scheme.levels()));
  }

  std::shared_ptr<Level<D>> cut_mesh(double time, const BodyStep<D>& bodies) {
    const Stopwatch watch = solver_.clock.watch(Work::geometry);
    Placement<D> placement(model_, time, bodies.poses());
    if (model_.outer.make_way(placement.level_sets())) {
      solver_.forget_factors();
    }
    Speeds<D> speeds = run_.speeds;
    speeds.observe(model_, placement, run_.time_step);
    return std::make_shared<Level<D>>(model_, std::move(placement), speeds);
  }

  /// Gives trial_ its level, the earlier states' part of the time derivative, and a first guess.
  void recall(History<D>& history, const std::shared_ptr<const Level<D>>& level,
              std::span<const double> beta) {
    const Stopwatch watch = solver_.clock.watch(Work::history);
    trial_.level = level;
    // Every rank must know of a refusal before any moves its history.
    model_.ranks.together([&] { history.require_cover(model_, *level, count(beta) - 1); });
    history.move_to(model_, level);
    trial_.mass = beta[0];
    history.combine(beta.subspan(1), trial_.history);
    history.extrapolate(level->time(), trial_.state);
    trial_.state.tail(model_.layout.rigid_unknowns).setZero();
  }

  void solve(const BodyStep<D>& bodies, FactorUse use) {
    if (!solve_with_contacts(solver_, bodies, *contacts_, run_.time_step, use, trial_)) {
      warnings_.note_unsettled_contacts(model_, trial_.level->time());
    }
  }

  void measure_loads(Level<D>& level) {
    const Stopwatch watch = solver_.clock.watch(Work::loads);
    trial_.set_body_velocities(level);
    trial_.loads = body_loads(trial_);
  }

  void remember(History<D>& history, const Interval& interval) {
    const Stopwatch watch = solver_.clock.watch(Work::history);
    history.push(*trial_.level, interval.length, trial_.state, trial_.bodies);
  }

  /// Sub-steps of backward Euler, of which only the last state joins the history.
  void first_step(double end) {
    const int substeps = model_.settings.start_substeps;
    History<D> fine = run_.history;
    History<D> coarse = run_.history;
    for (int left = substeps - 1; left >= 0; --left) {
      advance(fine, {end - run_.time_step * left / substeps, run_.time_step / substeps, FactorUse::passing},
              Bdf<1>{});
      coarse.move_to(model_, trial_.level);
    }
    coarse.push(*trial_.level, run_.time_step, trial_.state, trial_.bodies);
    run_.history = std::move(coarse);
  }

  void accept() {
    std::swap(run_.solution, trial_);
    run_.speeds = level().speeds;
    run_.speeds.observe_solution(model_, level().domain(), level().potential.holds_fluid_at_rest(),
                                 run_.solution.state);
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
    measure_loads(*level);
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
      warnings_.check_stokes_start(run_.solution);
    } else {
      if (const auto* field = std::get_if<VectorField<D>>(&model_.problem.start)) {
        run_.solution.interpolate(*field);
      }
      run_.solution.loads.resize(model_.problem.bodies.size());  // a given velocity has no pressure yet
    }
  }

  /// A time that resolves the motions.
  [[nodiscard]] double time_scale() const { return is_steady() ? steady_time_scale(model_) : run_.time_step; }

  Model<D> model_;
  LevelSolver<D> solver_;
  RunState<D> run_;
  Solution<D> trial_;
  bool started_ = false;
  std::optional<ResumePoint> resumed_at_;
  std::optional<ContactSearch<D>> contacts_;
  Statistics statistics_;
  Warnings<D> warnings_;
};

}  // namespace ghostflow::detail
