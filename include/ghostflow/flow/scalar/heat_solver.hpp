#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/flow/precondition/staleness.hpp>
#include <ghostflow/flow/precondition/vertex_coarsening.hpp>
#include <ghostflow/flow/precondition/wall_zone.hpp>
#include <ghostflow/flow/problem/settings.hpp>
#include <ghostflow/flow/scalar/heat_walls.hpp>
#include <ghostflow/flow/scalar/scalar_solve.hpp>
#include <ghostflow/flow/state/history.hpp>
#include <ghostflow/flow/state/solution.hpp>
#include <ghostflow/forms/bulk_operator.hpp>
#include <ghostflow/forms/plain_matrices.hpp>
#include <ghostflow/linear/incomplete/incomplete_lu.hpp>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Solves for the temperature in a given flow. As for the velocity, plain cells have no matrix, and a step is
/// preconditioned by a kept factor of a mesh full of fluid and a direct solve in the wall zone. That zone
/// holds the bodies that conduct.
template <int D>
class HeatSolver {
 public:
  explicit HeatSolver(const Settings& settings) : settings_(&settings) {}

  /// Empty if the problem has no heat.
  static ScalarHistory<D> start(const std::shared_ptr<const Level<D>>& level);

  /// Gives a solution whose level is new the earlier states, and a guess.
  static void predict(const ScalarHistory<D>& earlier, Solution<D>& flow);

  /// Replaces the guess. Gives the root mean square of its change in the fluid, against the span of the
  /// values.
  double solve(Solution<D>& flow, const AnyTimeScheme& scheme);

  /// As HeatWalls::flows().
  static Vec<2> flows(const Solution<D>& flow, std::string_view name);

 private:
  /// The coefficients of one region.
  struct Medium {
    double conductivity;
    double capacity;
    const std::optional<ScalarFunction<D>>* source;
    const Eigen::VectorXd* velocity;  ///< at the nodes
  };

  static void add_region(ScalarSystem<D>& system, int region, std::vector<int> cells, const Medium& medium,
                         const ScalarRate<D>& rate) {
    const Level<D>& level = system.level();
    system.add_cells(region, std::move(cells), [&](int cell, const typename ScalarSystem<D>::Local& local) {
      const CellValues<D>& at = local.at;
      add_mass(at, medium.capacity * rate.mass, local.block);
      add_diffusion(at, medium.conductivity, local.block);
      add_transport(at, medium.capacity, *medium.velocity,
                    {.nodes = system.space().spaces(region).velocity.nodes(cell),
                     .pressures = {},
                     .shared = local.block,
                     .coupled = {},
                     .gradient = {},
                     .divergence = {},
                     .pressure = {}},
                    local.scratch);
      const auto known = [&](int q) {
        return medium.capacity * combine(at.velocity[q], local.unknowns, rate.earlier.data()) -
               source_at(*medium.source, at.positions[q], level.time());
      };
      add_scalar_source(at.weights, at.velocity, known, local.known);
    });
    system.add_penalty(region, medium.conductivity / medium.capacity, medium.capacity);
  }

  static double source_at(const std::optional<ScalarFunction<D>>& source, const Vec<D>& x, double t) {
    return source ? checked_value(*source, x, t, "source of heat") : 0;
  }

  static void add_solids(ScalarSystem<D>& system, const ScalarRate<D>& rate) {
    const ScalarSpace<D>& space = system.space();
    const Level<D>& level = space.level();
    const std::vector<Vec<D>> places =
        space.solids().empty() ? std::vector<Vec<D>>() : space.domain(1).node_places();
    for (int region = 0; const auto& solid : space.solids()) {
      const int first = ++region * space.nodes();
      Eigen::VectorXd velocity = Eigen::VectorXd::Zero(D * space.nodes());
      parallel_for(space.nodes(), 2048, [&](int node) {
        if (space.is_inside(first + node)) {
          at_node<D>(velocity, node) = level.placement.wall_velocity(solid.body, places[node]);
        }
      });
      const HeatCondition<D>& heat = level.physics().problem.bodies[solid.body].heat.value();
      add_region(system, region, solid.cells,
                 {heat.conductivity.value(), heat.capacity.value(), &heat.source, &velocity}, rate);
    }
  }

  void assemble(const Solution<D>& flow, const ScalarRate<D>& rate, ScalarSystem<D>& system) {
    const Level<D>& level = *flow.level;
    const Spaces<D>& spaces = level.spaces();
    const Domain<D>& domain = level.domain();
    const Heat<D>& heat = level.physics().problem.heat.value();
    if (!plain_ || cover_ != level.placement.cover()) {
      plain_.emplace(spaces, level.scheme().bulk_kernel);
      cover_ = level.placement.cover();
    }
    plain_->bulk.set_cells([&](int cell) { return domain.is_plain(cell) && spaces.part().needs(cell); },
                           [](int) { return 0; });
    coefficients_ = {heat.capacity * rate.mass, heat.conductivity, heat.capacity};
    add_region(system, 0,
               parallel_select(spaces.cells(),
                               [&](int cell) { return domain.is_wet(cell) && !domain.is_plain(cell); }),
               {heat.conductivity, heat.capacity, &heat.source, &flow.state}, rate);
    add_solids(system, rate);
    HeatWalls<D>(flow).add_to(system);
    system.sum_up();
    Eigen::VectorXd known = heat.capacity * rate.earlier.head(spaces.velocity.size());
    parallel_for(heat.source ? count(known) : 0, 2048, [&](int node) {
      if (std::ranges::any_of(spaces.velocity.cells_around(node),
                              [&](int cell) { return domain.is_plain(cell); })) {
        known[node] -= source_at(heat.source, spaces.velocity.position(node), level.time());
      }
    });
    plain_->bulk.subtract(BulkTerms::scalar_mass, known, system.load);
  }

  /// Of those cells, as if they were plain.
  [[nodiscard]] LocalSystems plain_matrices(const Solution<D>& flow, const Spaces<D>& spaces,
                                            const std::vector<int>& cells, int size) const {
    LocalSystems systems({1, size, 0});
    for (const int cell : cells) {
      systems.add(spaces.velocity.nodes(cell), {}, {.shared = true});
    }
    systems.allocate();
    parallel_for(count(cells), 256, [&](int i) {
      const bool is_fluid = flow.level->domain().sides()[cells[i]] == Side::fluid;
      plain_.value().matrices.add({spaces.mesh, cells[i]}, coefficients_, systems[i].shared,
                                  is_fluid ? &flow.state : nullptr, systems[i].nodes);
    });
    return systems;
  }

  [[nodiscard]] LocalSystems plain_matrices(const Solution<D>& flow, std::vector<int> cells, int size) const {
    std::erase_if(cells, [&](int cell) { return !flow.level->domain().is_plain(cell); });
    return plain_matrices(flow, flow.spaces(), cells, size);
  }

  /// The sparsest that is accurate enough. It has none of the copies that thin walls add.
  void renew_kept_factor(const Solution<D>& flow, const ScalarSystem<D>& system) {
    const Spaces<D>& base = flow.level->placement.discretisation().spaces;
    const int size = system.space().size();
    const LocalSystems cells =
        plain_matrices(flow, base, parallel_select(base.cells(), [](int) { return true; }), size);
    const Selection nodes(size, [&](int node) { return node < base.velocity.size(); });
    LinearSystem linear{.points = Eigen::MatrixXd(D, nodes.size()), .symmetric = false};
    const auto add_far = [&](int node, RowSum& sum) { system.far_terms().add_row(node, sum); };
    select_columns(sum_scalar_blocks({&cells}, Field::velocity, nodes, add_far), nodes).swap(linear.matrix);
    std::vector<int> unknowns(nodes.size());
    for (int node = 0; node < nodes.size(); ++node) {
      linear.points.col(node) = base.velocity_points[node];
      unknowns[node] = node * D;
    }
    staleness_.made_for(coefficients_.mass);
    for (const double drop : {0.015, 0.003}) {
      kept_ = base.ranks.is_distributed() ? nullptr : incomplete_factor(linear, drop);
      const double error = error_of(kept_, linear);
      if (error <= (D == 2 ? 0.3 : 0.9)) {
        return;
      }
      if (D == 3 && error < 2) {  // conduction dominates, and a complete factor would not fit
        const auto levels =
            std::make_shared<const TwoLevel<1>>(linear, coarsening_to_vertices(base.velocity, 1), kept_,
                                                flow.level->scheme().backend, FactorUse::kept);
        kept_ = [levels](double* values) { levels->solve(values); };
        return;
      }
    }
    // Of the roles, the pressure's is that of a scalar.
    kept_ = factorise(flow.level->scheme().backend, base, std::move(linear), unknowns, Role::pressure,
                      FactorUse::kept);
  }

  [[nodiscard]] SchwarzBlock zone_of(const Solution<D>& flow, const ScalarSystem<D>& system) const {
    const Level<D>& level = *flow.level;
    const ScalarSpace<D>& space = system.space();
    const std::vector<char> inside = zone_cells(level, tight_zone);
    std::vector<int> cells = active_cells(level, inside);
    std::vector<char> is_chosen(space.size(), 1);
    const int originals = level.placement.discretisation().spaces.velocity.size();
    std::fill_n(is_chosen.begin(), originals, 0);
    for (const int node : inner_nodes(level.spaces().velocity, level, inside, cells)) {
      is_chosen[node] = 1;
    }
    for (int node = originals; node < space.nodes(); ++node) {
      std::ranges::copy(level.spaces().velocity.cells_around(node), std::back_inserter(cells));
    }
    std::ranges::sort(cells);
    cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
    const Selection chosen(space.size(),
                           [&](int unknown) { return is_chosen[unknown] != 0 && space.is_active(unknown); });
    return scalar_block(system, chosen, plain_matrices(flow, cells, space.size()), Role::zone,
                        FactorUse::passing);
  }

  /// Says whether it has converged.
  bool iterate(Solution<D>& flow, const ScalarSystem<D>& system,
               const typename ScalarIteration<D>::Correct& residual) {
    const ScalarSpace<D>& space = system.space();
    const int originals = flow.level->placement.discretisation().spaces.velocity.size();
    SchwarzBlock zone = zone_of(flow, system);
    const auto correct = [&](const Eigen::VectorXd& values, Eigen::VectorXd& correction) {
      residual(values, correction);
      zone.take(correction.data());
      correction.tail(space.size() - originals).setZero();
      kept_(correction.data());
      for (const int unknown : flow.level->active.inactive) {
        if (unknown < D * originals) {
          correction[unknown / D] = 0;
        }
      }
      zone.solve(correction.data());
    };
    const double share = settings_->tolerance == Settings{}.tolerance ? share_of_miss : 0;
    for (bool is_new = false; !is_new;) {
      is_new = !staleness_.fits(coefficients_.mass) || staleness_.lost_iterations() > velocity_renewal.cost;
      if (is_new) {
        renew_kept_factor(flow, system);
      }
      if (const int iterations =
              iteration_.run(space, correct, settings_->tolerance, share, flow.heat.states[0].values)) {
        staleness_.record(iterations);
        return true;
      }
      staleness_.forget();
    }
    return false;
  }

  struct Plain {
    Plain(const Spaces<D>& spaces, const AnyBulkKernel<D>& kernel)
        : bulk(spaces.velocity, spaces.pressure, {1, spaces.velocity.size(), spaces.pressure.size()}, kernel),
          matrices(basis_of(spaces.velocity)) {}

    BulkOperator<D> bulk;
    PlainMatrices<D> matrices;
  };

  const Settings* settings_;
  std::shared_ptr<const Cover<D>> cover_;  ///< on which plain_ is, if on any
  std::optional<Plain> plain_;
  Coefficients coefficients_;
  Factor kept_;
  Staleness staleness_{velocity_renewal};
  ScalarIteration<D> iteration_;
};

template <int D>
ScalarHistory<D> HeatSolver<D>::start(const std::shared_ptr<const Level<D>>& level) {
  const Problem<D>& problem = level->physics().problem;
  if (!problem.heat) {
    return {};
  }
  const ScalarSpace<D> space(*level, conductors(problem));
  const std::array places{level->domain().node_places(), space.domain(count(space.solids())).node_places()};
  Eigen::VectorXd values(space.size());
  for (int unknown = 0; unknown < space.size(); ++unknown) {
    const int region = unknown / space.nodes();
    const ScalarFunction<D>* start = &problem.heat->start;
    if (region > 0) {
      const auto& own = problem.bodies[space.solids()[region - 1].body].heat.value().start;
      start = own ? &*own : start;
    }
    values[unknown] = space.is_active(unknown)
                          ? checked_value(*start, places[std::min(region, 1)][unknown % space.nodes()],
                                          level->time(), "starting temperature")
                          : NAN;
  }
  space.share(values);
  return {level, {{level->time(), std::move(values)}}};
}

template <int D>
void HeatSolver<D>::predict(const ScalarHistory<D>& earlier, Solution<D>& flow) {
  flow.heat = earlier.carried_to(flow.level);
  auto& states = flow.heat.states;
  // The start need not fit the walls' data. A flow that reads the guess is more stable with a straight line.
  const auto usable = std::ranges::count_if(states, [](const auto& state) { return state.time > 0; });
  const int size =
      std::clamp(static_cast<int>(usable), 1, flow.physics().feels_heat() ? 2 : ScalarHistory<D>::kept);
  states.insert(states.begin(), {flow.level->time(), flow.heat.extrapolated(flow.level->time(), 0, size)});
}

template <int D>
double HeatSolver<D>::solve(Solution<D>& flow, const AnyTimeScheme& scheme) {
  const ScalarSpace<D> space(*flow.level, conductors(flow.physics().problem));
  const ScalarRate<D> rate(flow.heat, space, scheme);
  ScalarSystem<D> system(space);
  assemble(flow, rate, system);
  const auto residual = [&](const Eigen::VectorXd& values, Eigen::VectorXd& out) {
    out = system.load;
    plain_.value().bulk.subtract(BulkTerms::scalar_transport, values, out, coefficients_, flow.state.data());
    system.subtract(values, out);
  };
  Eigen::VectorXd& values = flow.heat.states[0].values;
  const Eigen::VectorXd guess = values.head(flow.physics().feels_heat() ? space.nodes() : 0);
  if (rate.mass == 0 || settings_->method == Method::newton || !iterate(flow, system, residual)) {
    const std::vector<int> cells = parallel_select(flow.spaces().cells(), [](int) { return true; });
    iteration_.solve_directly(system, plain_matrices(flow, cells, space.size()), residual,
                              settings_->tolerance, values);
  }
  if (guess.size() == 0) {
    return 0;
  }
  Vec<2> sums = Vec<2>::Zero();
  for (int node = 0; node < space.nodes(); ++node) {
    if (space.is_inside(node) && space.owns(node) && !std::isnan(guess[node])) {
      sums += Vec<2>(std::pow(values[node] - guess[node], 2), 1);
    }
  }
  flow.spaces().ranks.add_up(sums);
  return std::sqrt(sums[0] / sums[1]) / flow.heat.scale();
}

template <int D>
Vec<2> HeatSolver<D>::flows(const Solution<D>& flow, std::string_view name) {
  return HeatWalls<D>(flow).flows(name);
}

}  // namespace ghostflow::detail
