#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/state/earlier_levels.hpp>
#include <ghostflow/flow/state/solid_view.hpp>
#include <ghostflow/flow/state/transfer.hpp>
#include <ghostflow/forms/scalar_terms.hpp>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The latest states of a scalar, newest first, all on the cell maps of one level. A state has a value for
/// each of the velocity's nodes in each region: the fluid, and then any solids. Where there is none, it is
/// NaN.
template <int D>
struct ScalarHistory {
  struct State {
    double time = 0;
    Eigen::VectorXd values;
  };

  static constexpr int kept = 3;  ///< of the earlier states

  [[nodiscard]] bool empty() const { return states.empty(); }
  /// Null if there is no state.
  [[nodiscard]] const double* newest() const { return empty() ? nullptr : states[0].values.data(); }
  [[nodiscard]] int nodes() const { return level->spaces().velocity.size(); }
  [[nodiscard]] int regions() const { return count(states[0].values) / nodes(); }

  /// The new level may be on another mesh.
  [[nodiscard]] ScalarHistory carried_to(std::shared_ptr<const Level<D>> next) const;

  /// The polynomial through `size` states from the one of that age on. Where one has no value, the first's
  /// stands.
  [[nodiscard]] Eigen::VectorXd extrapolated(double time, int age, int size) const {
    const auto some = std::span(states).subspan(age, size);
    const std::vector<double> factors = extrapolation_factors(some, time);
    Eigen::VectorXd sum = factors[0] * some[0].values;
    for (int i = 1; i < size; ++i) {
      sum += factors[i] * some[i].values;
    }
    return sum.array().isNaN().select(some[0].values, sum);
  }

  /// The span of the newest values in the fluid, or else enough to stand above their round-off.
  [[nodiscard]] double scale() const {
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    const Spaces<D>& spaces = level->spaces();
    for (int cell = 0; cell < spaces.cells(); ++cell) {
      if (level->domain().is_wet(cell) && spaces.part().owns(cell)) {
        for (const int node : spaces.velocity.nodes(cell).first(D + 1)) {
          least = std::min(least, newest()[node]);
          most = std::max(most, newest()[node]);
        }
      }
    }
    least = -spaces.ranks.max(-least);
    most = spaces.ranks.max(most);
    return std::max({most - least, 1e-4 * std::abs(most), 1e-100});
  }

  std::shared_ptr<const Level<D>> level{};
  std::vector<State> states{};

 private:
  /// Takes some regions to other maps, as History does.
  void bend(const Spaces<D>& spaces, const Domain<D>& from, const Domain<D>& to, int first, int size) {
    const Space<D>& space = spaces.velocity;
    const std::vector<int> moved = moved_nodes(spaces, from, to);
    const int fields = count(states) * size;
    const auto field = [&](int index) {
      return &states[index / size].values[(first + index % size) * nodes()];
    };
    Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(fields, count(moved));
    Eigen::ArrayXXd votes = sums;
    parallel_for(count(moved), 64, [&](int i) {
      for (const int cell : space.cells_around(moved[i])) {
        const BasisValues<D> basis = basis_at_moved_node(space, from, to, cell, moved[i]);
        for (int index = 0; index < fields; ++index) {
          if (const double value = combine(basis.value.data(), space.nodes(cell), field(index));
              !std::isnan(value)) {
            sums(index, i) += value;
            ++votes(index, i);
          }
        }
      }
    });
    for (int index = 0; index < fields; ++index) {
      for (int i = 0; i < count(moved); ++i) {
        field(index)[moved[i]] =
            votes(index, i) > 0 ? sums(index, i) / votes(index, i) : field(index)[moved[i]];
      }
      spaces.owners.share_scalar(field(index));
    }
  }

  void take_from_other_mesh(const ScalarHistory& old) {
    const Spaces<D>& spaces = old.level->spaces();
    for (int region = 0; region < regions(); ++region) {
      Eigen::VectorXd values = old.states[0].values.segment(region * old.nodes(), old.nodes());
      std::vector<char> has_values(spaces.cells());
      for (int cell = 0; cell < spaces.cells(); ++cell) {
        has_values[cell] = std::ranges::none_of(spaces.velocity.nodes(cell),
                                                [&](int node) { return std::isnan(values[node]); });
      }
      const Transfer<D> transfer(*old.level, *level, has_values);
      for (int age = 0; age < count(states); ++age) {
        const auto own = old.states[age].values.segment(region * old.nodes(), old.nodes());
        values = own.array().isNaN().select(values, own);
        states[age].values.segment(region * nodes(), nodes()) = transfer.scalar(values.data());
      }
    }
  }

  void take_fluid_from_other_cover(const ScalarHistory& old) {
    const CoverChange<D> change(old.level->placement, level->placement);
    for (int age = 0; age < count(states); ++age) {
      const Eigen::VectorXd& from = old.states[age].values;
      for (int node = 0; node < nodes(); ++node) {
        const double value = from[change.source_of(node)];
        states[age].values[node] = std::isnan(value) ? from[change.original_of(node)] : value;
      }
      level->spaces().owners.share_scalar(states[age].values.data());
    }
    bend(level->spaces(), maps_after(change, *old.level, level->spaces()), level->domain(), 0, 1);
  }

  /// After a change of mesh, a copy may have a value that its original lacks.
  void settle_solids(const ScalarHistory& old, bool is_on_other_mesh) {
    const SolidView<D> view(*level);
    const int originals = view.spaces().velocity.size();
    const auto for_each_solid = [&](const auto& visit) {
      for (int index = 0; index < count(states) * (regions() - 1); ++index) {
        const int age = index % count(states);
        const int region = 1 + index / count(states);
        visit(&old.states[age].values[region * old.nodes()], &states[age].values[region * nodes()]);
      }
    };
    if (!is_on_other_mesh) {
      for_each_solid([&](const double* from, double* to) { std::copy_n(from, originals, to); });
      bend(view.spaces(), SolidView<D>(*old.level).domain(), view.domain(), 1, regions() - 1);
    }
    for_each_solid([&](const double*, double* to) {
      for (int node = originals; is_on_other_mesh && node < nodes(); ++node) {
        double& value = to[view.original(node)];
        value = std::isnan(value) ? to[node] : value;
      }
      view.share(to);
    });
  }
};

template <int D>
ScalarHistory<D> ScalarHistory<D>::carried_to(std::shared_ptr<const Level<D>> next) const {
  if (empty()) {
    return {};
  }
  ScalarHistory carried{std::move(next), {states.begin(), states.begin() + std::min(kept, count(states))}};
  const Placement<D>& placement = carried.level->placement;
  for (State& state : carried.states) {
    state.values.resize(regions() * carried.nodes());
  }
  const bool is_on_other_mesh = &placement.discretisation() != &level->placement.discretisation();
  if (is_on_other_mesh) {
    carried.take_from_other_mesh(*this);
  } else if (placement.cover() != level->placement.cover()) {
    carried.take_fluid_from_other_cover(*this);
  } else {
    carried.bend(placement.spaces(), level->domain(), placement.domain, 0, 1);
  }
  if (regions() > 1) {
    carried.settle_solids(*this, is_on_other_mesh);
  }
  return carried;
}

}  // namespace ghostflow::detail
