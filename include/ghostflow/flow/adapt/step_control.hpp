#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/flow/problem/settings.hpp>
#include <ghostflow/flow/solve/step_accuracy.hpp>
#include <ghostflow/flow/state/run_state.hpp>
#include <numeric>
#include <vector>

namespace ghostflow::detail {

/// By how much, in units of U, the extrapolation from some states misses a new velocity: from three, about
/// Δt³ times its third derivative. It is the size where the miss is, whatever the rest of the mesh. The cells
/// near a wall count only if there are no others, since they have the noise of its cuts.
template <int D>
double extrapolation_miss(const History<D>& history, int states, const Solution<D>& flow) {
  constexpr double noisy_cells = 2;
  const Spaces<D>& spaces = flow.spaces();
  const Level<D>& level = *flow.level;
  const std::vector<double> factors = history.extrapolation_factors(level.time(), states);
  using Sums = Eigen::Matrix<double, 2, 2>;  // of the square and the fourth power: near walls, and far
  const auto partials = parallel_partials(spaces.cells(), 4096, [&](int begin, int end) {
    Sums sums = Sums::Zero();
    for (int cell = begin; cell < end; ++cell) {
      const int node = spaces.velocity.nodes(cell)[0];
      const auto is_known = [&](int age) { return history[age].is_known[node * D] != 0; };
      if (level.domain().sides()[cell] != Side::fluid || !spaces.part().owns(cell) || !is_known(states - 1)) {
        continue;
      }
      Vec<D> miss = at_node<D>(flow.state, node);
      for (int age = 0; age < states; ++age) {
        miss -= factors[age] * at_node<D>(history[age].values, node);
      }
      const double size = spaces.mesh.cell_size(cell);
      const double depth = level.placement.level_sets().distance(spaces.mesh.cells()[cell][0]);
      const double squared = miss.squaredNorm();
      sums.col(depth < -noisy_cells * size ? 1 : 0) += std::pow(size, D) * Vec<2>(squared, squared * squared);
    }
    return sums;
  });
  Sums sums = std::accumulate(partials.begin(), partials.end(), Sums(Sums::Zero()));
  spaces.ranks.add_up(sums);
  const Vec<2> chosen = sums.col(sums(0, 1) > 0 ? 1 : 0);
  // A flow that rises from nothing matters only once it has a trace of a Reynolds number.
  const double length = (spaces.mesh.upper() - spaces.mesh.lower()).norm();
  const double speed = std::max(level.penalties.scales.speed, 1e-7 * level.physics().viscosity() / length);
  return chosen[0] > 0 ? std::sqrt(chosen[1] / chosen[0]) / speed : 0;
}

/// The same for the temperature, against its span.
template <int D>
double temperature_miss(int states, const Solution<D>& flow) {
  const ScalarHistory<D>& heat = flow.heat;
  if (count(heat.states) <= states || heat.states[states].time == 0) {
    return 0;
  }
  const Spaces<D>& spaces = flow.spaces();
  const Eigen::VectorXd guess = heat.extrapolated(flow.level->time(), 1, states);
  Vec<2> sums = Vec<2>::Zero();
  for (int cell = 0; cell < spaces.cells(); ++cell) {
    const int node = spaces.velocity.nodes(cell)[0];
    const double size = spaces.mesh.cell_size(cell);
    const double squared = std::pow(heat.newest()[node] - guess[node], 2);
    if (spaces.part().owns(cell) &&
        flow.level->placement.level_sets().distance(spaces.mesh.cells()[cell][0]) < -2 * size &&
        !std::isnan(squared)) {
      sums += std::pow(size, D) * Vec<2>(squared, squared * squared);
    }
  }
  spaces.ranks.add_up(sums);
  return sums[0] > 0 ? std::sqrt(sums[1] / sums[0]) / heat.scale() : 0;
}

/// What the walls and the mesh say of a step, as rates.
struct WallRates {
  double crossing = 0;  ///< the most cells that a wall crosses in a unit of time
  double finest = 0;    ///< of the fastest change that the cells at the walls resolve, or the data make
};

template <int D>
WallRates wall_rates(const Level<D>& level) {
  const Placement<D>& placement = level.placement;
  const Spaces<D>& spaces = level.spaces();
  double crossing = 0;
  Vec<2> sums = Vec<2>::Zero();
  for (const CutCell<D>& cut : placement.domain.cuts()) {
    const double size = spaces.mesh.cell_size(cut.cell);
    sums += Vec<2>(size, 1) * (spaces.part().owns(cut.cell) ? 1 : 0);
    for (const WallPiece<D>& wall : cut.walls) {
      const int body = placement.body_of(wall);
      const Vec<D> x = AffineMap<D>(spaces.mesh, cut.cell).position((wall.corners[0] + wall.corners[1]) / 2);
      const Vec<D> velocity = changes_shape(level.physics().problem.bodies[body])
                                  ? placement.wall_velocity(body, x)
                                  : placement.unsplit.pose(body).velocity_at(x);
      crossing = std::max(crossing, std::abs(velocity.dot(wall.normal)) / size);
    }
  }
  spaces.ranks.add_up(sums);
  const double cell = sums[1] > 0 ? sums[0] / sums[1] : spaces.smallest_cell;
  const double speed = level.speeds.reference();
  double diffusion = level.physics().viscosity() / (cell * cell);
  // Viscosity takes the noise of a wall that travels to the whole flow at once. Beside that noise, only the
  // start's own decay is worth resolving, which takes steps of a few percent of the time.
  if (level.time() > 0 && !level.physics().problem.heat && level.speeds.wall() > speed / 4) {
    diffusion = std::min(diffusion, 5 / level.time());
  }
  return {spaces.ranks.max(crossing), speed / cell + diffusion + 10 * level.speeds.data_rate()};
}

/// Chooses the steps. A change of step remakes the kept factors, and shows a little in the forces. So it is
/// made seldom, and with room to spare.
class StepControl {
 public:
  enum class Verdict : std::uint8_t { good, too_long, at_floor };

  /// `order` is the time scheme's.
  StepControl(const AutoStep& options, int order, StepMemory& memory)
      : accuracy_(options, order), longest_(options.longest.value_or(HUGE_VAL)), memory_(&memory) {
    memory.patience = std::max(memory.patience, least_patience);
  }

  /// From the data at t = 0.
  template <int D>
  static double first_guess(const Level<D>& level) {
    const Spaces<D>& spaces = level.spaces();
    const double length = (spaces.mesh.upper() - spaces.mesh.lower()).minCoeff();
    return 1 /
           std::max({4 * level.speeds.reference() / std::sqrt(spaces.smallest_cell * spaces.largest_cell),
                     2 * wall_rates(level).crossing, 100 * level.physics().viscosity() / (length * length)});
  }

  /// Data that rise from nothing give no guess, so the first step is short beside the first span, and may
  /// shrink far.
  /// If it has too few sub-steps to tell its error, it is far shorter still.
  void begin(double span, bool tells_error) {
    memory_->wanted = std::min(memory_->wanted, span / 16) * (tells_error ? 1 : floor_share);
    memory_->longest = floor_share * memory_->wanted;
  }

  /// Equal steps fill the span that is left, so landing on its end changes none of them.
  [[nodiscard]] double next(double last, double span) const {
    const double step = std::min({memory_->wanted, 2 * last, longest_});
    return std::isfinite(span) ? span / std::max(1.0, std::ceil(span / step - 1e-6)) : step;
  }

  /// The step that the penalty's band is made for. It rises ahead of a longer one, since a band that widened
  /// at once would show in the forces.
  [[nodiscard]] double foreseen(double step) const {
    return step * std::lerp(1.0, fastest_growth, std::clamp(memory_->urge / memory_->patience, 0.0, 1.0));
  }

  /// Judges a step by its extrapolation_miss(), and chooses the next to try.
  [[nodiscard]] Verdict judge(double step, double miss, const WallRates& rates) {
    // What changes faster than the cells resolve is their noise.
    const double for_error =
        miss > 0 ? std::max(step * std::pow(accuracy_.allowed_miss() / miss, 1.0 / accuracy_.states),
                            4 * accuracy_.phase / rates.finest)
                 : HUGE_VAL;
    const double for_walls = rates.crossing > 0 ? most_cells_crossed / rates.crossing : HUGE_VAL;
    const double ideal = std::min(std::max(for_error, shortest()), for_walls);
    if (step > tolerated_excess * ideal || step > tolerated_crossing * for_walls) {
      shrink_to(std::max(step / 5, spare * ideal));
      return Verdict::too_long;
    }
    memory_->longest = std::max(memory_->longest, step);
    steer(step, ideal);
    return step > 2 * tolerated_excess * for_error ? Verdict::at_floor : Verdict::good;
  }

  /// After a step that did not converge. Says whether a shorter one is worth trying.
  [[nodiscard]] bool shorten(double step) {
    shrink_to(step / 3);
    return memory_->wanted > shortest();
  }

 private:
  static constexpr double most_cells_crossed = 1;
  static constexpr double tolerated_excess = 1.6;
  static constexpr double tolerated_crossing = 1.3;
  static constexpr double spare = 0.85;
  /// Up to this, the step that makes the change can have the same factors as those after it.
  static constexpr double fastest_growth = 1.75;
  static constexpr double least_patience = 5;
  static constexpr double floor_share = 1e-3;

  /// Where data jump, no step meets the error, so there must be a floor.
  [[nodiscard]] double shortest() const { return floor_share * memory_->longest; }

  /// Each turn from longer to shorter makes the next growth wait longer, so a periodic flow gets one step.
  void shrink_to(double step) {
    constexpr double most_patience = 320;
    memory_->patience = std::min(most_patience, memory_->patience * (memory_->has_grown > 0 ? 4 : 1));
    memory_->wanted = step;
    memory_->urge = memory_->has_grown = 0;
  }

  /// A change of step or mesh disturbs the miss for as long as the history remembers it, so that is waited
  /// out.
  void steer(double step, double ideal) {
    constexpr double steps_to_wait = 4;
    double& urge = memory_->urge;
    const double room = spare * ideal / memory_->wanted;
    if (ideal < step) {
      urge = std::min(urge, 0.0) - 1;
    } else {
      // The longer a step could be, the sooner that pays for new factors.
      urge = room > 1.3 ? std::max(urge, 0.0) +
                              std::min((room - 1) * (room - 1),
                                       memory_->patience / (memory_->patience > least_patience ? 10 : 3))
                        : 0;
    }
    if (urge <= -steps_to_wait) {
      shrink_to(spare * ideal);
    } else if (urge >= memory_->patience * (1 - 1e-9)) {
      memory_->wanted = std::max(memory_->wanted, std::min(spare * ideal, fastest_growth * step));
      memory_->has_grown = 1;
      urge = 0;
    }
  }

  StepAccuracy accuracy_;
  double longest_;
  StepMemory* memory_;
};

}  // namespace ghostflow::detail
