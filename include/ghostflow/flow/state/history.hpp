#pragma once

#include <algorithm>
#include <array>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/flow/state/body_state.hpp>
#include <ghostflow/flow/state/cover_change.hpp>
#include <ghostflow/flow/state/earlier_levels.hpp>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// A step's first correction is the miss of its extrapolated guess, and BDF2's error in the step is about a
/// fifth of that. So an iteration may stop at this share of it.
inline constexpr double share_of_miss = 0.05;

/// The latest states, newest first, all on the cell maps of one level.
template <int D>
class History {
 public:
  struct State {
    double time = 0;
    double time_step = 0;  ///< the time since the state before
    Eigen::VectorXd values;
    std::vector<char> is_known;  ///< for each unknown: whether it was active
    std::vector<int> missing;    ///< those that were not
    BodyStates bodies;
  };

  /// Enough for quadratic extrapolation. Cubic saves no iterations.
  static constexpr int kept = 3;

  History() = default;
  /// The states lie on the level's maps.
  History(std::vector<State> states, std::shared_ptr<const Level<D>> level)
      : states_(std::move(states)), level_(std::move(level)) {}

  [[nodiscard]] int size() const { return count(states_); }
  [[nodiscard]] const State& operator[](int age) const { return states_[age]; }

  /// The state must lie on the maps of the last move_to().
  void push(const Level<D>& level, double time_step, const Eigen::VectorXd& values,
            const BodyStates& bodies) {
    unmoved_ = nullptr;
    if (size() < kept) {
      states_.emplace_back();
    }
    std::rotate(states_.begin(), states_.end() - 1, states_.end());
    states_[0].time = level.time();
    states_[0].time_step = time_step;
    parallel_copy(values, states_[0].values);
    states_[0].bodies = bodies;
    states_[0].is_known = level.active.is_active;
    states_[0].missing = level.active.inactive;
  }

  /// Carries every velocity over to the maps of a new level, after Lou and Lehrenfeld: in each cell, a node
  /// takes the old polynomial's value at its new place, and shared nodes are averaged.
  void move_to(std::shared_ptr<const Level<D>> level) {
    if (unmoved_ && level_ != level) {
      *this = History(*unmoved_);
    }
    if (level_ && level_->placement.cover() != level->placement.cover()) {
      bend(change_cover(*level), *level);
    } else if (level_ && level_ != level) {
      bend(level_->domain(), *level);
    }
    level_ = std::move(level);
  }

  /// Whether the states have the unknowns of a level.
  [[nodiscard]] bool has_unknowns_of(const Level<D>& level) const {
    return level_->placement.cover() == level.placement.cover();
  }

  /// Refuses a level whose wet cells were not active in each of the `levels` latest states.
  void require_cover(const Level<D>& level, int levels) const {
    const Spaces<D>& spaces = level.spaces();
    for (int age = 0; age < levels; ++age) {
      for (const int unknown : states_[age].missing) {
        if (unknown >= spaces.layout.velocity_size() || !level.active.is_active[unknown] ||
            !spaces.owners.owns(unknown)) {
          continue;
        }
        const int node = unknown / D;
        const auto around = spaces.velocity.cells_around(node);
        if (std::any_of(around.begin(), around.end(),
                        [&](int cell) { return level.domain().is_wet(cell); })) {
          fail<ConvergenceError>(
              "At t = {:g} the fluid reaches {}, where the velocity history at t = {:g} is missing: a wall "
              "moved farther than the band allows. Raise Settings::wall_speed (a step's travel is now "
              "{:.3g}), or take smaller steps. Fluid that enters through a dry part of the boundary needs "
              "Global.",
              level.time(), text(spaces.velocity.position(node)), states_[age].time,
              level.penalties.scales.step_travel);
        }
      }
    }
  }

  /// out = Σ factors[i] × state i.
  void combine(std::span<const double> factors, Eigen::VectorXd& out) const {
    out.resize(states_[0].values.size());
    parallel_chunks(count(out), vector_grain, [&](int begin, int end) {
      auto part = out.segment(begin, end - begin);
      part = factors[0] * states_[0].values.segment(begin, end - begin);
      for (int age = 1; age < count(factors); ++age) {
        part += factors[age] * states_[age].values.segment(begin, end - begin);
      }
    });
  }

  /// The shares of so many of the latest states in the polynomial through them, at a later time.
  [[nodiscard]] std::vector<double> extrapolation_factors(double time, int states) const {
    return detail::extrapolation_factors(std::span(states_).first(states), time);
  }

  /// That polynomial. An unknown that some of the states lack keeps its latest value.
  void extrapolate(double time, Eigen::VectorXd& out) const {
    combine(extrapolation_factors(time, size()), out);
    for (const State& state : states_) {
      for (const int unknown : state.missing) {
        out[unknown] = states_[0].values[unknown];
      }
    }
  }

 private:
  void bend(const Domain<D>& from, const Level<D>& level) {
    const Spaces<D>& spaces = level.spaces();
    const Domain<D>& to = level.domain();
    const std::vector<int> nodes = moved_nodes(spaces, from, to);
    std::vector<Vec<D>> carried(nodes.size() * size());
    parallel_for(count(nodes), 64, [&](int i) {
      carry(spaces, from, to, nodes[i], std::span(carried).subspan(i * size(), size()));
    });
    for (int i = 0; i < count(carried); ++i) {
      at_node<D>(states_[i % size()].values, nodes[i / size()]) = carried[i];
    }
    for (State& state : states_) {
      spaces.owners.share(state.values);
    }
  }

  /// Gives the states a level's unknowns. Returns the maps that they then lie on.
  Domain<D> change_cover(const Level<D>& level) {
    const Spaces<D>& spaces = level.spaces();
    const CoverChange<D> change(level_->placement, level.placement);
    unmoved_ = std::make_shared<const History>(std::exchange(states_, {}), level_);
    for (const State& old : unmoved_->states_) {
      CoverChange<D> own = change;
      own.avoid_unknown(old.is_known);
      State& state = states_.emplace_back(
          State{old.time, old.time_step, own(old.values), own(old.is_known), {}, old.bodies});
      state.missing = parallel_select(count(state.is_known), [&](int i) { return state.is_known[i] == 0; });
      spaces.owners.share(state.values);
    }
    return maps_after(change, *level_, spaces);
  }

  /// Each state's velocity at a node's new place, from the cells on which that state is whole.
  void carry(const Spaces<D>& spaces, const Domain<D>& from, const Domain<D>& to, int node,
             std::span<Vec<D>> out) const {
    std::array<int, kept> votes{};
    std::fill(out.begin(), out.end(), Vec<D>::Zero());
    for (const int cell : spaces.velocity.cells_around(node)) {
      const auto nodes = spaces.velocity.nodes(cell);
      const BasisValues<D> values = basis_at_moved_node(spaces.velocity, from, to, cell, node);
      for (int age = 0; age < size(); ++age) {
        if (std::all_of(nodes.begin(), nodes.end(),
                        [&](int other) { return states_[age].is_known[other * D] != 0; })) {
          out[age] += detail::combine<D>(values.value.data(), nodes, states_[age].values);
          ++votes[age];
        }
      }
    }
    for (int age = 0; age < size(); ++age) {
      out[age] =
          votes[age] > 0 ? Vec<D>(out[age] / votes[age]) : Vec<D>(at_node<D>(states_[age].values, node));
    }
  }

  std::vector<State> states_;
  std::shared_ptr<const Level<D>> level_;
  /// A change of cover drops copies, which a step that is given up must not lose.
  std::shared_ptr<const History> unmoved_;
};

}  // namespace ghostflow::detail
