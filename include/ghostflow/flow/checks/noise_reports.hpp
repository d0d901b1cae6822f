#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/state/loads.hpp>
#include <ghostflow/flow/state/solution.hpp>
#include <string>

// Estimates of the noise in a body's load, as its edges pass from cell to cell. `peak` has the largest force
// and torque so far. Each report is empty if all is well on this rank.

namespace ghostflow::detail {

/// The share of the peak load that is worth a word.
inline constexpr double notable_noise = 0.05;

/// Calls visit(cut cell, sample on the wall, cell size) along a body's wall on this rank. Gives the body's
/// radius.
template <int D, class Visit>
double survey_wall(const Solution<D>& flow, int body, const Visit& visit) {
  const Spaces<D>& spaces = flow.spaces();
  const Placement<D>& placement = flow.level->placement;
  const Pose<D>& pose = placement.unsplit.pose(body);
  double radius = 0;
  for (const CutCell<D>& cut : placement.domain.cuts()) {
    if (!cut.walls.empty() && placement.body_of(cut.walls[0]) == body && spaces.part().owns(cut.cell)) {
      const Sample<D> at = flow.at(cut.cell, {cut.walls[0].corners[0]}).sample;
      radius = std::max(radius, (pose.arm(at.position) - centre_arm(flow.physics(), body, pose)).norm());
      visit(cut, at, spaces.mesh.cell_size(cut.cell));
    }
  }
  return spaces.ranks.max(radius);
}

/// About a cell away from it.
template <int D>
double speed_past_wall(const Sample<D>& at, double size) {
  return size * (at.velocity_gradient + at.velocity_gradient.transpose()).norm();
}

/// The flow is singular at a corner, so the load wavers as one passes from cell to cell. That is about the
/// momentum that a cell there exchanges with the wall.
template <int D>
std::string corner_noise_report(const Solution<D>& flow, int body, const Vec<2>& peak) {
  const Physics<D>& physics = flow.physics();
  const Spaces<D>& spaces = flow.spaces();
  const Placement<D>& placement = flow.level->placement;
  const Pace& pace = flow.level->speeds.paces()[body];
  if (pace.step_travel == 0 || parts_of(physics.problem.bodies[body].shape).level_sets.size() < 2) {
    return {};
  }
  double noise = 0;  // for a unit of an edge's length
  Vec<D> place = Vec<D>::Zero();
  const double radius = survey_wall(flow, body, [&](const CutCell<D>& cut, const Sample<D>& at, double size) {
    const Facet<D>& facet = spaces.mesh.facets()[spaces.mesh.cell_facets(cut.cell)[0]];
    // The factors are those seen on spinning and oscillating blocks.
    const double here = physics.density() * speed_past_wall(at, size) *
                        (0.05 * physics.viscosity() + 0.15 * pace.across * size);
    if (here > noise && pace.across > pace.velocity.rate() * size &&
        placement.level_sets().corner_distance(facet, body) < size) {
      noise = here;
      place = at.position;
    }
  });
  const double share = noise * std::pow(radius, D - 2) / std::max(peak[0], peak[1] / radius);
  // With no flow past the wall, both are round-off.
  const double least =
      1e-3 * physics.density() * pace.across * (physics.viscosity() + pace.across * spaces.smallest_cell);
  if (noise <= least || share <= notable_noise) {
    return {};
  }
  return fmt::format(
      "At t = {:g} the load on \"{}\" may waver by {:.0f}% of its peak, as the corner near {} passes through "
      "cells that are too large for the flow round it. Refine along its path, as adapt's corner does.",
      placement.time, physics.problem.bodies[body].name, 100 * std::min(share, 1.0), text(place));
}

/// A round edge under three cells thick is cut as a polygon. Each change of that polygon gives the fluid an
/// impulse, which the load shows within one step.
template <int D>
std::string round_edge_report(const Solution<D>& flow, int body, const Vec<2>& peak, double time_step) {
  constexpr double impulse = 0.03;  // in units of ρ U h², as seen on capsules and ellipses
  const Physics<D>& physics = flow.physics();
  const Spaces<D>& spaces = flow.spaces();
  const Placement<D>& placement = flow.level->placement;
  const Pace& pace = flow.level->speeds.paces()[body];
  if (pace.step_travel == 0) {
    return {};
  }
  double spike = 0;  // for a unit of an edge's length
  Vec<D> place = Vec<D>::Zero();
  const double radius = survey_wall(flow, body, [&](const CutCell<D>& cut, const Sample<D>& at, double size) {
    const auto is_near = [&](const Vec<D>& tip) { return (tip - at.position).norm() < size; };
    const double speed = std::min(speed_past_wall(at, size), pace.across);
    const double here = impulse * physics.density() * speed * size * size / time_step;
    const bool changes_cells = pace.across * std::min(placement.time, 1 / pace.velocity.rate()) > size / 4;
    if (here > spike && changes_cells &&
        std::ranges::any_of(placement.unsplit[cut.walls[0].level_set].tips(), is_near)) {
      spike = here;
      place = at.position;
    }
  });
  const double share = spike * std::pow(radius, D - 2) / std::max(peak[0], peak[1] / radius);
  // With no flow past the wall, both are round-off.
  const double least =
      1e-3 * impulse * physics.density() * pace.across * std::pow(spaces.smallest_cell, 2) / time_step;
  if (spike <= least || share <= notable_noise) {
    return {};
  }
  return fmt::format(
      "At t = {:g} the load on \"{}\" may have spikes of {:.0f}% of its peak, as its round edge near {} is "
      "under "
      "three cells thick. Shorter steps make them worse. Refine along its path, or take a sheet or a square "
      "edge.",
      placement.time, physics.problem.bodies[body].name, 100 * std::min(share, 1.0), text(place));
}

}  // namespace ghostflow::detail
