#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/model/outer_boundary.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/flow/problem/physics.hpp>
#include <ghostflow/flow/state/solution.hpp>
#include <string>

// What the flow shows to be amiss. Each report is empty if all is well on this rank.

namespace ghostflow::detail {

/// Below this cell Reynolds number, viscosity damps what convection feeds into a cell.
inline constexpr double safe_cell_reynolds = 20;

template <int D>
std::string backflow_report(const Solution<D>& flow) {
  constexpr double notable_backflow = 0.1;  // in units of U
  const Spaces<D>& spaces = flow.spaces();
  const OuterBoundary<D>& outer = flow.outer();
  const double speed = flow.level->penalties.scales.speed;
  for (const int facet : outer.open_facets) {
    const int cell = spaces.mesh.facets()[facet].cells[0];
    // A Traction may well be the inlet.
    if (outer.template get<Outflow>(facet) == nullptr || outer.damps_backflow(facet) ||
        !flow.level->domain().is_plain(cell) || !spaces.part().owns(cell)) {
      continue;
    }
    const Sample<D> at = flow.at_middle(facet, 0);
    const double inflow = -at.velocity.dot(normal_over_height(spaces.mesh, cell, facet).normalized());
    if (inflow > notable_backflow * speed &&
        inflow * spaces.mesh.cell_size(cell) > safe_cell_reynolds / 10 * flow.level->viscosity(cell)) {
      return fmt::format(
          "At t = {:g} fluid comes in through the outflow \"{}\" near {}, at the speed {:.3g}. "
          "Nothing bounds the energy that it brings. Move the boundary downstream, or make it "
          "Outflow{{.damp_backflow = true}}, which lowers the pressure of that fluid by ρu²/2.",
          flow.level->time(), outer.name(facet), text(at.position), inflow);
    }
  }
  return {};
}

/// A kink is h times the jump of ∇u between two cells, in units of U. In a wake that a coarse mesh lets go, a
/// small one does nothing to the forces.
template <int D>
std::string wiggle_report(const Solution<D>& flow) {
  constexpr double near_kink = 1;
  constexpr double far_kink = 3;
  constexpr double near_cells = 8;  // of the size that they have at the walls
  const Spaces<D>& spaces = flow.spaces();
  const Level<D>& level = *flow.level;
  const double speed = level.penalties.scales.speed;
  Vec<2> sums = Vec<2>::Zero();
  for (const CutCell<D>& cut : level.domain().cuts()) {
    sums += Vec<2>(spaces.mesh.cell_size(cut.cell), 1) * (spaces.part().owns(cut.cell) ? 1 : 0);
  }
  spaces.ranks.add_up(sums);
  const double wall_cell = sums[0] / std::max(1.0, sums[1]);
  for (int facet = 0; facet < count(spaces.mesh.facets()); ++facet) {
    const auto [a, b] = spaces.mesh.facets()[facet].cells;
    const double size = spaces.mesh.cell_size(a);
    if (speed * size < safe_cell_reynolds * level.viscosity(a) || b < 0 || level.penalties.is_listed(facet) ||
        !level.domain().is_plain(a) || !level.domain().is_plain(b) || !spaces.part().owns(a)) {
      continue;
    }
    const Sample<D> at = flow.at_middle(facet, 0);
    const double kink =
        (at.velocity_gradient - flow.at_middle(facet, 1).velocity_gradient).norm() * size / speed;
    const double distance = -level.placement.level_sets().distance(spaces.mesh.facets()[facet].vertices[0]);
    if (kink > (wall_cell == 0 || distance < near_cells * wall_cell ? near_kink : far_kink)) {
      return fmt::format(
          "At t = {:g} the velocity wiggles from cell to cell near {}, where the cell "
          "Reynolds number U h/ν is {:.3g}. Refine the mesh there, or stabilise the "
          "convection with SmoothBand{{.far_field = 1}}.",
          level.time(), text(at.position), speed * size / level.viscosity(a));
    }
  }
  return {};
}

/// Where no side holds the fluid, steady Stokes flow carries all of it along with a body that moves. With
/// little viscosity, it takes long to come to rest.
template <int D>
std::string drift_report(const Solution<D>& flow) {
  const Physics<D>& physics = flow.physics();
  const Spaces<D>& spaces = flow.spaces();
  const Level<D>& level = *flow.level;
  const OuterBoundary<D>& outer = flow.outer();
  const double length = (spaces.mesh.upper() - spaces.mesh.lower()).minCoeff();
  double body_speed = 0;
  for (int body = 0; body < count(physics.problem.bodies); ++body) {
    body_speed = std::max(body_speed, level.speeds.paces()[body].velocity.size);
  }
  bool is_meant = false;
  bool may_be_driven = physics.problem.body_force && !level.potential.holds_fluid_at_rest();
  for (int facet = 0; facet < count(spaces.mesh.facets()); ++facet) {
    const Facet<D>& side = spaces.mesh.facets()[facet];
    if (side.boundary < 0) {
      continue;
    }
    // A body across the boundary is a piston, a pipe or a belt.
    is_meant = is_meant || level.domain().sides()[side.cells[0]] != Side::fluid;
    may_be_driven =
        may_be_driven || (outer.template get<Traction<D>>(facet) != nullptr &&
                          !outer.traction(facet, centroid(spaces.mesh, side.vertices), 0).isZero(0));
    if (!is_meant && outer.template get<Velocity<D>>(facet) != nullptr) {
      is_meant = body_speed * length < 100 * physics.viscosity() ||
                 !outer.velocity(facet, centroid(spaces.mesh, side.vertices), 0).isZero(0);
    }
  }
  if (spaces.ranks.any(is_meant) || body_speed == 0) {
    return {};
  }
  Vec<D + 1> sums = Vec<D + 1>::Zero();
  flow.for_each_fluid_point(simplex_rule<D>(1), [&](const Sample<D>& at, double weight) {
    sums.template head<D>() += weight * at.velocity;
    sums[D] += weight;
  });
  spaces.ranks.add_up(sums);
  const Vec<D> drift = sums.template head<D>() / sums[D];
  // A stream that forces drive would hardly keep pace with a prescribed body.
  bool keeps_pace = false;
  for (int body = 0; body < count(physics.problem.bodies); ++body) {
    keeps_pace =
        keeps_pace || (!is_placed_by_steps(physics.problem.bodies[body]) &&
                       (level.placement.unsplit.pose(body).velocity - drift).norm() < 0.01 * drift.norm());
  }
  if (drift.norm() < 0.2 * body_speed || (spaces.ranks.any(may_be_driven) && !keeps_pace) ||
      !spaces.ranks.any(!outer.open_facets.empty() || !physics.periodic.empty())) {
    return {};
  }
  return fmt::format(
      "In the Stokes flow at the start, all the fluid drifts along with the bodies at {}, since no side "
      "holds it. For bodies that move in still fluid, take the start Rest{{}}.",
      text(drift));
}

}  // namespace ghostflow::detail
