#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/stopwatch.hpp>
#include <ghostflow/flow/body_step.hpp>
#include <ghostflow/flow/contact_search.hpp>
#include <ghostflow/flow/history.hpp>
#include <ghostflow/flow/level.hpp>
#include <ghostflow/flow/level_solver.hpp>
#include <ghostflow/flow/loads.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/flow/solution.hpp>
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
      : model_(std::move(mesh), std::move(problem), settings, std::move(scheme)),
        solver_(model_),
        time_step_(is_steady() ? 0 : settings.time_step) {
    solution_.model = trial_.model = &model_;
    solution_.state = solution_.history = Eigen::VectorXd::Zero(model_.layout.size());
    const BodyStep<D> bodies(model_, time_scale());
    const Eigen::VectorXd none = rigid_unknowns(solution_);
    solution_.bodies = bodies.corrected(none, none);
    Placement<D> placement(model_, 0, bodies.poses());
    contacts_.emplace(model_, placement);
    placement.require_walls_if_still(is_steady());
    if (is_steady() || std::holds_alternative<StokesStart>(model_.problem.start)) {
      placement.require_fluid_held();
    }
    warnings_.check_geometry(model_, placement);
    speeds_.observe_start(model_, placement.domain);
    speeds_.observe(model_, placement, time_step_);
    solution_.level = std::make_shared<const Level<D>>(model_, std::move(placement), speeds_);
  }

  void step() {
    if (is_steady()) {
      const Stopwatch watch(statistics_.step_seconds);
      solve_steady(model_.has_convection());
      started_ = true;
    } else {
      start();
      const Stopwatch watch(statistics_.step_seconds);
      const double end = origin_ + (statistics_.steps + 1 - steps_at_origin_) * time_step_;
      if (history_.size() < model_.scheme.time.levels()) {
        first_step(end);
      } else {
        advance(history_, end, time_step_, model_.scheme.time, FactorUse::kept);
      }
      accept();
    }
    if (++statistics_.steps % steps_between_checks == 0 || is_steady()) {
      warnings_.check_geometry(model_, level().placement);
      warnings_.check_flow(solution_);
    }
  }

  void set_time_step(double time_step) {
    origin_ = time();
    steps_at_origin_ = statistics_.steps;
    time_step_ = time_step;
  }

  /// The start is solved at its first use, so that bad output paths are refused before any solve.
  const Solution<D>& solution() {
    if (is_steady() && !started_) {
      fail("The steady flow has not been solved yet. Call step() first.");
    }
    start();
    return solution_;
  }

  /// Without solving the start.
  [[nodiscard]] const Solution<D>& last_solution() const { return solution_; }
  [[nodiscard]] const Model<D>& model() const { return model_; }
  [[nodiscard]] const Level<D>& level() const { return *solution_.level; }
  [[nodiscard]] double time() const { return level().time(); }
  [[nodiscard]] double time_step() const { return time_step_; }
  [[nodiscard]] bool is_steady() const { return model_.scheme.time.levels() == 0; }

  [[nodiscard]] Statistics statistics() const {
    Statistics result = statistics_;
    result.iterations = solver_.iterations;
    result.fallback_steps = solver_.fallbacks;
    result.phases = solver_.clock.phases();
    return result;
  }

  double& setup_seconds() { return statistics_.setup_seconds; }

 private:
  static constexpr int steps_between_checks = 10;

  /// One time level, into trial_ and onto the history.
  void advance(History<D>& history, double time, double step, const AnyTimeScheme& scheme, FactorUse use) {
    PhaseClock& clock = solver_.clock;
    const std::array steps{step, history[0].step};
    const std::vector<double> beta = scheme.coefficients(std::span(steps).first(scheme.levels()));
    const BodyStep<D> bodies(model_, history, time, beta, time_scale());
    const std::shared_ptr<Level<D>> level =
        clock.time(Work::geometry, [&] { return cut_mesh(time, bodies); });
    clock.time(Work::history, [&] { recall(history, level, beta); });
    solve_with_contacts(bodies, use);
    set_body_velocities(*level);
    trial_.loads = clock.time(Work::loads, [&] { return body_loads(trial_); });
    clock.time(Work::history, [&] { history.push(*level, step, trial_.state, trial_.bodies); });
  }

  std::shared_ptr<Level<D>> cut_mesh(double time, const BodyStep<D>& bodies) {
    Placement<D> placement(model_, time, bodies.poses());
    trial_speeds_ = speeds_;
    trial_speeds_.observe(model_, placement, time_step_);
    return std::make_shared<Level<D>>(model_, std::move(placement), trial_speeds_);
  }

  /// Gives trial_ its level, the earlier states' part of the time derivative, and a first guess.
  void recall(History<D>& history, const std::shared_ptr<const Level<D>>& level,
              std::span<const double> beta) {
    trial_.level = level;
    history.require_cover(model_, *level, count(beta) - 1);
    history.move_to(model_, level);
    trial_.mass = beta[0];
    history.combine(beta.subspan(1), trial_.history);
    history.extrapolate(level->time(), trial_.state);
    trial_.state.tail(model_.layout.rigid_unknowns).setZero();
  }

  [[nodiscard]] Eigen::VectorXd rigid_unknowns(const Solution<D>& solution) const {
    return solution.state.tail(model_.layout.rigid_unknowns);
  }

  /// One solve, and more only when a contact begins or ends.
  void solve_with_contacts(const BodyStep<D>& bodies, FactorUse use) {
    constexpr int most_solves = 6;
    const double speed = trial_speeds_.wall(model_.settings);
    const BodyEquations laws = bodies.equations();
    ContactLaw law(contacts_->find(trial_.level->placement, speed, time_step_), bodies.rough_resistance(laws),
                   bodies.last_contact());
    solver_.solve_step(trial_, use, law.added_to(laws));
    for (int solves = 1; solves < most_solves && law.revise(rigid_unknowns(trial_), 1e-3 * speed); ++solves) {
      solver_.solve_step(trial_, use, law.added_to(laws));
    }
    const Eigen::VectorXd unknowns = rigid_unknowns(trial_);
    if (const Contact* contact = speed > 0 ? law.broken(unknowns, 0.2 * speed) : nullptr) {
      fail(
          "At t = {:g} the free body \"{}\" is squeezed between walls or bodies, and cannot give way. Leave "
          "it room, or lower "
          "Settings::contact_gap.",
          trial_.level->time(), model_.problem.bodies[contact->body].name);
    }
    trial_.bodies = bodies.corrected(unknowns, law.push(unknowns));
  }

  void set_body_velocities(Level<D>& level) const {
    for (int i = 0; i < count(model_.free_bodies); ++i) {
      const Rigid& velocity = trial_.bodies[i].velocity;
      level.placement.unsplit.set_velocity(model_.free_bodies[i].body, velocity.head<D>(),
                                           spin_of<D>(velocity.tail<3>()));
    }
  }

  /// Sub-steps of backward Euler, of which only the last state joins the history.
  void first_step(double end) {
    const int substeps = model_.settings.start_substeps;
    History<D> fine = history_;
    History<D> coarse = history_;
    for (int left = substeps - 1; left >= 0; --left) {
      advance(fine, end - time_step_ * left / substeps, time_step_ / substeps, Bdf<1>{}, FactorUse::passing);
      coarse.move_to(model_, trial_.level);
    }
    coarse.push(*trial_.level, time_step_, trial_.state, trial_.bodies);
    history_ = std::move(coarse);
  }

  void accept() {
    std::swap(solution_, trial_);
    speeds_ = trial_speeds_;
    speeds_.observe_solution(model_, level().domain(), solution_.state);
  }

  /// In steady flow, free bodies take the velocities at which their forces balance. At a start they keep
  /// theirs.
  void solve_steady(bool convection) {
    const BodyStep<D> bodies(model_, time_scale());
    const auto level = cut_mesh(0, bodies);
    trial_ = solution_;
    trial_.level = level;
    solver_.solve_steady(trial_, convection, is_steady() ? bodies.equations() : BodyEquations{});
    trial_.bodies = bodies.corrected(rigid_unknowns(trial_), bodies.last_contact());
    set_body_velocities(*level);
    trial_.loads = body_loads(trial_);
    accept();
  }

  void start() {
    if (started_) {
      return;
    }
    const Stopwatch watch(statistics_.setup_seconds);
    if (std::holds_alternative<StokesStart>(model_.problem.start)) {
      solve_steady(false);
      solver_.reset_statistics();
    } else {
      if (const auto* field = std::get_if<VectorField<D>>(&model_.problem.start)) {
        solution_.interpolate(*field);
      }
      solution_.loads.resize(model_.problem.bodies.size());  // a given velocity has no pressure yet
    }
    history_.move_to(model_, solution_.level);
    history_.push(level(), 0, solution_.state, solution_.bodies);
    started_ = true;
  }

  /// A time that resolves the motions. Steady flow has no step, so it takes a tiny part of the viscous time,
  /// or as much more as the motions need to rise above round-off.
  [[nodiscard]] double time_scale() const {
    double scale = is_steady() ? 1e-7 * model_.smallest_cell * model_.smallest_cell / model_.nu : time_step_;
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
  double time_step_;
  double origin_ = 0;  ///< time is this plus a whole number of steps, so that round-off does not gather
  int steps_at_origin_ = 0;
  bool started_ = false;
  Speeds<D> speeds_;
  Speeds<D> trial_speeds_;
  Solution<D> solution_;
  Solution<D> trial_;
  History<D> history_;
  std::optional<ContactSearch<D>> contacts_;
  Statistics statistics_;
  Warnings<D> warnings_;
};

}  // namespace ghostflow::detail
