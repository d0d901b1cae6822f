#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/flow/rigid/body_step.hpp>
#include <ghostflow/flow/solve/stage.hpp>
#include <ghostflow/flow/state/loads.hpp>
#include <ghostflow/flow/state/run_state.hpp>
#include <ghostflow/flow/state/transfer.hpp>
#include <memory>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Takes a run to another mesh without a spike.
///
/// An interpolated velocity is not free of divergence as the new mesh measures it, and the next pressure
/// would remove that error within one step, at a size of 1/Δt. So each state that the time scheme reads is
/// solved for again on the new mesh, with its own geometry and its old acceleration. That projects it, and
/// changes nothing where the mesh has not changed.
template <int D>
class CarryOver {
 public:
  /// The run's history must lie on its solution's maps. `mass` is the next step's, whose factors then serve.
  CarryOver(const RunState<D>& run, Stage<D>& stage, double mass)
      : run_(&run),
        stage_(&stage),
        level_(stage.cut_mesh(run.solution.level->time(), run.solution.level->placement.unsplit.poses(),
                              run.solution.level->speeds)),
        mass_(std::min(mass, settling_rate())),
        use_(mass_ < mass ? FactorUse::passing : FactorUse::kept),
        is_strict_(5 * mass_ < mass),
        heat_(run.solution.heat.carried_to(level_)) {}

  [[nodiscard]] RunState<D> carried() const {
    const Solution<D>& old = run_->solution;
    const History<D>& past = run_->history;
    const std::shared_ptr<Level<D>>& level = level_;
    std::vector<State> states = interpolated(level);
    const Eigen::VectorXd rate = std::move(states.back().values);
    states.pop_back();

    History<D> history({states.begin() + 1, states.end()}, level);
    if (past.size() > 1 && level->scheme().time.levels() > 1) {
      history = settled_earlier(History<D>(states, level));
      history.move_to(level);
    }
    Solution<D> solution = settled(level, states[0].values, rate);
    history.push(*level, past[0].time_step, solution.state, old.bodies);
    // As the old step had it, so that the acceleration stays what it was.
    solution.history = rate - old.mass * solution.state;
    solution.mass = old.mass;
    solution.bodies = old.bodies;
    solution.predicted = old.predicted;
    solution.loads = body_loads(solution);
    return {.steps = run_->steps,
            .time_step = run_->time_step,
            .origin = run_->origin,
            .steps_at_origin = run_->steps_at_origin,
            .speeds = run_->speeds,
            .solution = std::move(solution),
            .history = std::move(history),
            .step_memory = run_->step_memory,
            .mesh_memory = run_->mesh_memory};
  }

 private:
  using State = typename History<D>::State;

  [[nodiscard]] const Spaces<D>& spaces() const { return level_->spaces(); }

  /// A cell that has changed near a wall must also settle to its wall terms and its penalty. That takes a
  /// share of the time in which the flow crosses it, or in which the data change if that is less, however
  /// short the step. Infinite if there is no such cell.
  [[nodiscard]] double settling_rate() const {
    constexpr double near_cells = 4;  // as far as the band reaches
    const Mesh<D>& mesh = spaces().mesh;
    const Meshes<D>& meshes = level_->placement.meshes();
    const Forest& old = run_->solution.level->placement.meshes().refinement().forest;
    double size = 0;
    for (int cell = 0; cell < spaces().cells(); ++cell) {
      const double depth = level_->placement.level_sets().distance(mesh.cells()[cell][0]);
      if (std::abs(depth) < near_cells * mesh.cell_size(cell)) {
        const Descendant& leaf =
            meshes.refinement().forest[meshes.users_cell(level_->placement.whole_origin(cell))];
        size = old[old.overlapping(leaf).begin].depth == leaf.depth ? size
                                                                    : std::max(size, mesh.cell_size(cell));
      }
    }
    size = spaces().ranks.max(size);
    const FlowScales& scales = level_->penalties.scales;
    return size > 0
               ? 2 * std::max((scales.speed + scales.viscosity / size) / size, level_->speeds.data_rate())
               : HUGE_VAL;
  }

  /// The states, and last the newest one's acceleration.
  [[nodiscard]] std::vector<State> interpolated(const std::shared_ptr<Level<D>>& level) const {
    const Stopwatch watch = stage_->solver.effort().clock.watch(Work::adaptation);
    const Solution<D>& old = run_->solution;
    const Transfer<D> transfer(*old.level, *level);
    std::vector<State> states;
    Eigen::VectorXd newer;
    Eigen::VectorXd rate = old.mass * old.state + old.history;
    for (int age = 0; age < run_->history.size(); ++age) {
      const State& state = run_->history[age];
      Eigen::VectorXd values = state.values;
      for (const int unknown : state.missing) {
        values[unknown] = age > 0 ? newer[unknown] : 0;
        rate[unknown] = 0;
      }
      states.push_back({state.time, state.time_step, transfer(values), level->active.is_active,
                        level->active.inactive, state.bodies});
      newer = std::move(values);
    }
    states.push_back({.values = transfer(rate), .is_known = {}, .missing = {}, .bodies = {}});
    return states;
  }

  /// The states before the newest. The oldest serves only first guesses, and just gets the other's change.
  [[nodiscard]] History<D> settled_earlier(History<D> all) const {
    const BodyStep<D> bodies(stage_->physics, spaces(), all[1].time, all[1].bodies, run_->time_step);
    const std::shared_ptr<Level<D>> level =
        stage_->cut_mesh(all[1].time, bodies.poses(), run_->solution.level->speeds);
    all.move_to(level);
    const double later = all[0].time - all[1].time;
    Eigen::VectorXd rate = (all[0].values - all[1].values) / later;
    if (all.size() > 2) {
      const double earlier = all[1].time - all[2].time;
      rate = (earlier * rate + later * (all[1].values - all[2].values) / earlier) / (earlier + later);
    }
    const Solution<D> solution = settled(level, all[1].values, rate);
    History<D> history({}, level);
    if (all.size() > 2) {
      State oldest = all[2];
      oldest.values += solution.state - all[1].values;
      oldest.is_known = level->active.is_active;
      oldest.missing = level->active.inactive;
      history = History<D>({std::move(oldest)}, level);
    }
    history.push(*level, all[1].time_step, solution.state, all[1].bodies);
    return history;
  }

  /// The temperature is only interpolated, since no constraint ties it to the mesh.
  [[nodiscard]] ScalarHistory<D> heat_at(const std::shared_ptr<Level<D>>& level) const {
    ScalarHistory<D> heat = heat_.carried_to(level);
    while (heat.states.size() > 1 && heat.states[1].time >= level->time()) {
      heat.states.erase(heat.states.begin());
    }
    return heat;
  }

  /// The free bodies keep their velocities. The first solve's pressure has the spike, of which the pressure's
  /// penalty passes a share on to the velocity. So there is a second.
  [[nodiscard]] Solution<D> settled(const std::shared_ptr<Level<D>>& level, const Eigen::VectorXd& values,
                                    const Eigen::VectorXd& rate) const {
    Solution<D> solution{.level = level,
                         .state = values,
                         .history = {},
                         .mass = mass_,
                         .loads = {},
                         .bodies = {},
                         .predicted = {},
                         .heat = heat_at(level)};
    const auto pressure_of = [&](auto& state) {
      return state.segment(level->spaces().layout.velocity_size(), level->spaces().pressure.size());
    };
    for (int round = 0; round < 2; ++round) {
      solution.history = rate - mass_ * solution.state;
      pressure_of(solution.state) = pressure_of(values);
      stage_->solver.solve_step(solution, use_, {}, is_strict_);
    }
    return solution;
  }

  const RunState<D>* run_;
  Stage<D>* stage_;
  std::shared_ptr<Level<D>> level_;  ///< at the run's time, on the new mesh
  double mass_;
  FactorUse use_;
  bool is_strict_;         ///< since what the iteration leaves is divided by the step
  ScalarHistory<D> heat_;  ///< on that level
};

}  // namespace ghostflow::detail
