#pragma once

#include <array>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/stopwatch.hpp>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/model/discretisation.hpp>
#include <ghostflow/flow/restart/restart.hpp>
#include <ghostflow/flow/rigid/body_step.hpp>
#include <ghostflow/flow/solve/contact_solve.hpp>
#include <ghostflow/flow/solve/describe.hpp>
#include <ghostflow/flow/solve/level_solver.hpp>
#include <ghostflow/flow/start.hpp>
#include <ghostflow/flow/state/history.hpp>
#include <ghostflow/flow/state/loads.hpp>
#include <ghostflow/flow/state/run_state.hpp>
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
  Stepper(std::shared_ptr<const Meshes<D>> meshes, const Problem<D>& problem, Settings settings,
          Scheme<D> scheme, double time_step)
      : settings_(std::move(settings)),
        scheme_(std::move(scheme)),
        ranks_(ranks_of(scheme_.backend)),
        physics_(problem, meshes->users(), meshes->whole_unsplit(), time_step),
        warnings_(settings_, ranks_),
        stage_(std::make_unique<Stage>(std::move(meshes), *this)) {
    run_ = state_at_start(physics_, stage_->discretisation, settings_, time_step,
                          [&](const Placement<D>& start) {
                            overlaps_ = StartingOverlaps<D>(start);
                            warnings_.check_start(start);
                          });
    warnings_.check_geometry(level(), time_step);
    warnings_.check_memory(estimated_bytes(level(), stage_->solver));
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
    run_.history.move_to(spaces(), run_.solution.level);  // a step that failed has moved it on
    return Restart<D>(physics_, stage_->discretisation).save(run_);
  }

  /// The saved run gets a stage of its own, so that a refusal leaves this one as it was.
  void resume(const SavedRun& saved) {
    require_in_time();
    std::unique_ptr<Stage> stage;
    RunState<D> loaded;
    ranks_.together([&] {
      stage = std::make_unique<Stage>(stage_->discretisation.meshes, *this);
      loaded = Restart<D>(physics_, stage->discretisation).load(saved, settings_);
      stage->discretisation.outer.resume(loaded.solution.state, loaded.solution.level->time());
    });
    trial_ = {};
    run_ = std::move(loaded);
    stage_ = std::move(stage);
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
  [[nodiscard]] const Physics<D>& physics() const { return physics_; }
  [[nodiscard]] const Mesh<D>& users_mesh() const { return stage_->discretisation.meshes->users(); }
  [[nodiscard]] const Ranks& ranks() const { return ranks_; }
  [[nodiscard]] const Warnings<D>& warnings() const { return warnings_; }
  [[nodiscard]] Description description() const { return describe(users_mesh(), level(), stage_->solver); }
  [[nodiscard]] const Level<D>& level() const { return *run_.solution.level; }
  [[nodiscard]] double time() const { return level().time(); }
  [[nodiscard]] double time_step() const { return run_.time_step; }
  [[nodiscard]] bool is_steady() const { return physics_.is_steady(); }

  [[nodiscard]] Statistics statistics() const {
    Statistics result = statistics_;
    result.steps = run_.steps;
    result.iterations = effort_.iterations;
    result.fallback_steps = effort_.fallbacks;
    result.phases = effort_.clock.phases();
    return result;
  }

  void add_setup_time(double seconds) { statistics_.setup_seconds += seconds; }
  [[nodiscard]] const std::optional<ResumePoint>& resumed_at() const { return resumed_at_; }

 private:
  /// All that is bound to one mesh, and is replaced with it.
  struct Stage {
    Stage(std::shared_ptr<const Meshes<D>> meshes, Stepper& run)
        : discretisation(std::move(meshes), run.scheme_, run.physics_),
          solver(discretisation.spaces, run.scheme_, run.settings_, run.effort_) {}

    Discretisation<D> discretisation;
    LevelSolver<D> solver;
  };

  /// A step or a sub-step.
  struct Interval {
    double end;
    double time_step;
    FactorUse use;
  };

  [[nodiscard]] const Spaces<D>& spaces() const { return stage_->discretisation.spaces; }

  void require_in_time() const {
    if (is_steady()) {
      fail("Steady flow is solved at once, and has no checkpoints. Leave them out, or step in time.");
    }
  }

  void take_steady_step() {
    const Stopwatch watch(statistics_.step_seconds);
    solve_steady(physics_.has_convection());
    started_ = true;
  }

  void take_time_step() {
    start();
    const Stopwatch watch(statistics_.step_seconds);
    const double end = run_.origin + (run_.steps + 1 - run_.steps_at_origin) * run_.time_step;
    warnings_.check_motions(level(), end);
    if (run_.history.size() < scheme_.time.levels()) {
      first_step(end);
    } else {
      advance(run_.history, {end, run_.time_step, FactorUse::kept}, scheme_.time);
    }
    accept();
  }

  /// One time level, into trial_ and onto the history.
  void advance(History<D>& history, const Interval& interval, const AnyTimeScheme& scheme) {
    const std::vector<double> beta = backward_difference(history, interval, scheme);
    const BodyStep<D> bodies(physics_, spaces(), history, interval.end, beta, run_.time_step);
    const std::shared_ptr<Level<D>> level = cut_mesh(interval.end, bodies);
    recall(history, level, beta);
    solve(bodies, interval.use);
    measure_loads(*level);
    remember(history, interval);
  }

  static std::vector<double> backward_difference(const History<D>& history, const Interval& interval,
                                                 const AnyTimeScheme& scheme) {
    const std::array steps{interval.time_step, history[0].time_step};
    return scheme.coefficients(std::span(steps).first(scheme.levels()));
  }

  std::shared_ptr<Level<D>> cut_mesh(double time, const BodyStep<D>& bodies) {
    const Stopwatch watch = effort_.clock.watch(Work::geometry);
    Placement<D> placement(physics_, stage_->discretisation, time, bodies.poses());
    if (stage_->discretisation.outer.make_way(placement.level_sets())) {
      stage_->solver.forget_factors();
    }
    Speeds<D> speeds = run_.speeds;
    speeds.observe(placement, run_.time_step);
    return std::make_shared<Level<D>>(std::move(placement), speeds);
  }

  /// Gives trial_ its level, the earlier states' part of the time derivative, and a first guess.
  void recall(History<D>& history, const std::shared_ptr<const Level<D>>& level,
              std::span<const double> beta) {
    const Stopwatch watch = effort_.clock.watch(Work::history);
    trial_.level = level;
    // Every rank must know of a refusal before any moves its history.
    ranks_.together([&] { history.require_cover(*level, count(beta) - 1); });
    history.move_to(spaces(), level);
    trial_.mass = beta[0];
    history.combine(beta.subspan(1), trial_.history);
    history.extrapolate(level->time(), trial_.state);
    trial_.state.tail(spaces().layout.rigid_unknowns).setZero();
  }

  void solve(const BodyStep<D>& bodies, FactorUse use) {
    if (!solve_with_contacts(stage_->solver, bodies, overlaps_, run_.time_step, use, trial_)) {
      warnings_.note_unsettled_contacts(trial_.level->time());
    }
  }

  void measure_loads(Level<D>& level) {
    const Stopwatch watch = effort_.clock.watch(Work::loads);
    trial_.set_body_velocities(level);
    trial_.loads = body_loads(trial_);
  }

  void remember(History<D>& history, const Interval& interval) {
    const Stopwatch watch = effort_.clock.watch(Work::history);
    history.push(*trial_.level, interval.time_step, trial_.state, trial_.bodies);
  }

  /// Sub-steps of backward Euler, of which only the last state joins the history.
  void first_step(double end) {
    const int substeps = settings_.start_substeps;
    History<D> fine = run_.history;
    History<D> coarse = run_.history;
    for (int left = substeps - 1; left >= 0; --left) {
      advance(fine, {end - run_.time_step * left / substeps, run_.time_step / substeps, FactorUse::passing},
              Bdf<1>{});
      coarse.move_to(spaces(), trial_.level);
    }
    coarse.push(*trial_.level, run_.time_step, trial_.state, trial_.bodies);
    run_.history = std::move(coarse);
  }

  void accept() {
    std::swap(run_.solution, trial_);
    run_.speeds = level().speeds;
    run_.speeds.observe_solution(physics_, spaces(), level().domain(),
                                 level().potential.holds_fluid_at_rest(), run_.solution.state);
  }

  /// In steady flow, free bodies take the velocities at which their forces balance. At a start they keep
  /// theirs.
  void solve_steady(bool convection) {
    const BodyStep<D> bodies(physics_, spaces(), run_.time_step);
    const auto level = cut_mesh(0, bodies);
    trial_ = run_.solution;
    trial_.level = level;
    stage_->solver.solve_steady(trial_, convection, is_steady() ? bodies.equations() : BodyEquations{});
    trial_.bodies = bodies.corrected(trial_.rigid_unknowns(), bodies.last_contact());
    measure_loads(*level);
    accept();
  }

  void start() {
    if (started_) {
      return;
    }
    const Stopwatch watch(statistics_.setup_seconds);
    ranks_.together([&] { solve_start(); });
    run_.history.move_to(spaces(), run_.solution.level);
    run_.history.push(level(), 0, run_.solution.state, run_.solution.bodies);
    started_ = true;
  }

  void solve_start() {
    if (std::holds_alternative<StokesStart>(physics_.problem.start)) {
      solve_steady(false);
      effort_ = {};
      warnings_.check_stokes_start(run_.solution);
    } else {
      if (const auto* field = std::get_if<VectorField<D>>(&physics_.problem.start)) {
        run_.solution.interpolate(*field);
      }
      run_.solution.loads.resize(physics_.problem.bodies.size());  // a given velocity has no pressure yet
    }
  }

  // For the whole run.
  Settings settings_;
  Scheme<D> scheme_;
  Ranks ranks_;
  Physics<D> physics_;
  StartingOverlaps<D> overlaps_;
  Warnings<D> warnings_;
  Effort effort_;
  Statistics statistics_;
  std::optional<ResumePoint> resumed_at_;
  bool started_ = false;

  // For as long as the mesh lasts.
  std::unique_ptr<Stage> stage_;
  RunState<D> run_;
  Solution<D> trial_;
};

}  // namespace ghostflow::detail
