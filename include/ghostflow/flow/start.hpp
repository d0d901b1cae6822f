#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/flow/placement.hpp>
#include <variant>
#include <vector>

namespace ghostflow::detail {

// What is settled once, with the bodies where they stand at t = 0.

/// Refuses a body that has no wall in the fluid now and can never get one. Its force would be zero.
template <int D>
void require_walls_if_still(const Model<D>& model, const Placement<D>& placement) {
  const auto& bodies = model.problem.bodies;
  const auto is_still = [&](const Body<D>& body) {
    return model.is_steady() || (bounds_of(body) && bounds_of(body)->period == 0);
  };
  std::vector<bool> has_wall(bodies.size());
  placement.for_each_wall_point([&](int, int body, const StraightPoint<D>&) { has_wall[body] = true; });
  for (int index = 0; index < count(bodies); ++index) {
    const auto is_inside = [&](const Vec<D>& x) {
      return signed_distance(bodies[index], x, placement.time, model.mesh.cell_size(0)) > 0;
    };
    const auto may_be_uncovered = [&] {
      return !std::all_of(bodies.begin(), bodies.end(), is_still) &&
             model.ranks.any(std::ranges::any_of(model.mesh.vertices(), is_inside));
    };
    if (!model.ranks.any(has_wall[index]) && is_still(bodies[index]) && !may_be_uncovered()) {
      fail(
          "The body \"{}\" never meets the fluid: it is outside the mesh, which spans {} to {}, inside "
          "another body, or too small for the mesh. Move it, or refine the mesh.",
          bodies[index].name, text(model.mesh.lower()), text(model.mesh.upper()));
    }
  }
}

/// Refuses steady flow to which a uniform stream could be added. In it, a free body would drift along.
template <int D>
void require_fluid_held(const Model<D>& model, const Placement<D>& placement) {
  const OuterBoundary<D>& outer = model.outer;
  Mat<D> blocked = Mat<D>::Zero();
  bool is_held = false;
  placement.for_each_wall_point([&](int, int body, const StraightPoint<D>&) {
    const auto& dynamics = model.problem.bodies[body].dynamics;
    is_held = is_held || !dynamics || !model.is_steady();
    for (int axis = 0; !is_held && axis < D; ++axis) {
      blocked(axis, axis) = is_moved_by_forces(dynamics->translation[axis]) ? blocked(axis, axis) : 1;
    }
  });
  for (int facet = 0; !is_held && facet < count(model.mesh.facets()); ++facet) {
    const Facet<D>& side = model.mesh.facets()[facet];
    if (side.is_interior() || !placement.is_wet_outer(facet)) {
      continue;
    }
    const Vec<D> normal = normal_over_height(model.mesh, side.cells[0], facet).normalized();
    is_held = outer.template get<Velocity<D>>(facet) != nullptr;
    if (outer.template get<Slip>(facet) != nullptr) {
      blocked += normal * normal.transpose();
    }
  }
  model.ranks.add_up(blocked);
  if (!model.ranks.any(is_held) && blocked.determinant() <= 1e-12 * std::pow(blocked.trace(), D)) {
    fail(
        "No wall, body or given velocity holds the fluid at t = 0, so steady flow is not determined. Add "
        "one, or step in time with the start Rest{{}} or a field.");
  }
}

template <int D>
void require_sound_start(const Model<D>& model, const Placement<D>& placement) {
  require_walls_if_still(model, placement);
  if (model.is_steady() || std::holds_alternative<StokesStart>(model.problem.start)) {
    require_fluid_held(model, placement);
  }
}

/// A time that resolves the motions, where there is no step: a tiny part of the viscous time, or as much more
/// as they need to rise above round-off.
template <int D>
double steady_time_scale(const Model<D>& model) {
  double scale = 1e-7 * model.smallest_cell * model.smallest_cell / model.nu;
  const auto is_lost = [&](const Body<D>& body) {
    const Pose<D> now = pose_of(body.motion, 0, scale);
    const Pose<D> later = pose_of(body.motion, scale, scale);
    const double shift = (later.displacement - now.displacement).norm();
    const double turn = (later.rotation - now.rotation).norm();
    return !parts_of(body.motion).bounds && shift <= 1e-6 * now.displacement.norm() && turn <= 1e-6;
  };
  const auto& bodies = model.problem.bodies;
  for (int tries = 0; tries < 20 && std::any_of(bodies.begin(), bodies.end(), is_lost); ++tries) {
    scale *= 4;
  }
  return scale;
}

}  // namespace ghostflow::detail
