#pragma once

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <ghostflow/flow/level/placement.hpp>
#include <ghostflow/mesh/closest_point.hpp>
#include <string>

namespace ghostflow::detail {

/// Gravity that acts twice, or that modes cannot feel.
template <int D>
std::string weight_report(const Physics<D>& physics, int index) {
  const Body<D>& body = physics.problem.bodies[index];
  const auto& force = physics.problem.body_force;
  Vec<D> gravity = body.elastic ? body.elastic->gravity : Vec<D>::Zero();
  gravity = body.dynamics ? body.dynamics->gravity : gravity;
  if (body.elastic && body.elastic->modes && (force || !gravity.isZero(0))) {
    return fmt::format(
        "The modes of \"{}\" do not say where its mass lies, so its weight does not bend it, though a "
        "body_force's pressure does. Give its shape as it hangs at rest, and leave gravity out.",
        body.name);
  }
  if (force && !gravity.isZero(0) && (*force)(centre_of(body), 0).dot(gravity) > 0) {
    return fmt::format(
        "Both its gravity and the problem's body_force pull \"{}\", and they add up. Give gravity in one "
        "place only.",
        body.name);
  }
  return {};
}

/// A joint that moves from the start on gives a free tree of bodies a momentum, since the root starts with
/// its own velocity. The drift that follows would pass for swimming, unless viscosity ends it at once.
template <int D>
std::string flying_start_report(const Physics<D>& physics, const FreeBody<D>& free, double time_step) {
  constexpr double notable_drift = 0.05;  // of the link's size
  if (!free.mechanism || free.unknowns.empty()) {
    return {};
  }
  for (const Link<D>& link : free.mechanism->links) {
    const double rate = link.joint.law ? derivative(*link.joint.law, 0.0, time_step) : 0;
    // A rate that a step doubles is no head start.
    if (rate == 0 || 2 * std::abs(rate) < std::abs(derivative(*link.joint.law, time_step, time_step))) {
      continue;
    }
    double mass = physics.density() * std::pow(link.reach, D);
    std::ranges::for_each(link.masses, [&](const MassPoint<D>& point) { mass += point.mass; });
    const double drag = physics.has_fluid() ? physics.density() * free.rough_drag(physics.viscosity()) : 0;
    if (mass * std::abs(rate) * link.lever() > notable_drift * link.reach * drag) {
      return fmt::format(
          "The joint of \"{}\" starts with the rate {:.3g}, so the free bodies that it joins start with a "
          "momentum, and drift. To start them from rest, ease the law in, as by a factor of tanh(t)^2.",
          physics.problem.bodies[link.body].name, rate);
    }
  }
  return {};
}

/// A solid beam is known only as far as the mesh reaches.
template <int D>
std::string cut_beam_report(const Placement<D>& placement) {
  const Mesh<D>& mesh = placement.spaces().mesh;
  for (const CutCell<D>& cut : placement.domain.cuts()) {
    for (const WallPiece<D>& wall : cut.walls) {
      const Body<D>& body = placement.physics().problem.bodies[placement.body_of(wall)];
      if (!body.elastic || body.elastic->modes || !has_solid(parts_of(body.shape))) {
        continue;
      }
      const double size = mesh.cell_size(cut.cell);
      for (const int facet : mesh.cell_facets(cut.cell)) {
        const Vec<D> x = AffineMap<D>(mesh, cut.cell).position(wall.corners[0]);
        const Vec<D> beyond = x + 4 * size * normal_over_height(mesh, cut.cell, facet).normalized();
        if (mesh.facets()[facet].boundary >= 0 && placement.locator().cells_at(beyond).empty() &&
            signed_distance(body, beyond, 0, size) > -0.2 * size) {
          return fmt::format(
              "The beam \"{}\" reaches out of the mesh near {}, and is taken to end there. If all of it "
              "should bend, let the mesh hold it.",
              body.name, text(closest_point(mesh, mesh.facets()[facet], x)));
        }
      }
    }
  }
  return {};
}

}  // namespace ghostflow::detail
