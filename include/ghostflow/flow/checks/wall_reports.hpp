#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/checks/thin_parts.hpp>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/model/outer_boundary.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/flow/problem/physics.hpp>
#include <string>
#include <utility>
#include <vector>

// What the walls alone show to be amiss. Each report is empty if all is well on this rank.

namespace ghostflow::detail {

/// In units of U: the speed of one wall against another that is worth a word.
inline constexpr double notable_slip = 0.1;

template <int D>
std::string thin_part_report(const Placement<D>& placement) {
  const auto& bodies = placement.physics().problem.bodies;
  const bool is_parted = parts_thin_walls(placement.scheme());
  const Mesh<D>& mesh = placement.unsplit_mesh();
  // Where the sides are parted, only a part that cuts no cell matters.
  const auto counts = [&](int vertex) {
    return !is_parted || (placement.unsplit.distance(vertex) > -size_at(mesh, vertex) / 4 &&
                          std::ranges::none_of(mesh.cells_around(vertex),
                                               [&](int cell) { return placement.domain.is_cut(cell); }));
  };
  const auto part =
      ThinPartSearch<D>(bodies, placement.unsplit, placement.locator(), placement.time).typical(counts);
  if (!part) {
    return {};
  }
  if (is_parted) {
    return fmt::format(
        "At t = {:g} the cells, of size {:.3g}, miss a part of \"{}\" near {}, which is {:.3g} thick and not "
        "much wider. The fluid does not feel it. Refine there to about that thickness.",
        placement.time, part->cell_size, bodies[part->body].name, text(part->position), part->thickness);
  }
  return fmt::format(
      "The body \"{}\" is {:.3g} thick near {}, where the cells have size {:.3g}, at t = {:g}. Fluid leaks "
      "through a part that is under {:g} cells thick. Use a mesh size of {:.3g} or less there. At a sharp "
      "edge, that only shortens the part that leaks.",
      bodies[part->body].name, part->thickness, text(part->position), part->cell_size, placement.time,
      thinnest_cells, part->thickness / thinnest_cells);
}

/// Contact does that, but not in steady flow, nor for a body that can only turn.
template <int D>
bool is_kept_off_walls(const Physics<D>& physics, const Body<D>& body) {
  return body.joint || body.elastic ||
         (body.dynamics && !physics.is_steady() &&
          std::ranges::any_of(body.dynamics->translation,
                              [](const auto& axis) { return is_moved_by_forces(axis); }));
}

/// Where two walls that no contact keeps apart slide or close within a cell.
template <int D>
std::string gap_report(const Level<D>& level) {
  const Spaces<D>& spaces = level.spaces();
  const Placement<D>& placement = level.placement;
  const auto& bodies = level.physics().problem.bodies;
  for (const CutCell<D>& cut : placement.domain.cuts()) {
    const double size = spaces.mesh.cell_size(cut.cell);
    for (const int vertex : spaces.mesh.cells()[cut.cell]) {
      const Vec<D>& x = spaces.mesh.vertices()[vertex];
      for (int first = -1; const int body : placement.level_sets().bodies_near(vertex)) {
        if (is_kept_off_walls(level.physics(), bodies[body]) ||
            std::abs(placement.level_sets().body_distance(body, vertex)) > size / 2) {
          continue;
        }
        first = first < 0 ? body : first;
        if (body != first && (placement.wall_velocity(body, x) - placement.wall_velocity(first, x)).norm() >
                                 notable_slip * level.penalties.scales.speed) {
          return fmt::format(
              "At t = {:g} the walls of \"{}\" and \"{}\" move against each other within a cell, near {}. "
              "The force across that gap is not resolved, and fluid may leak. Keep the gap a cell of {:.3g} "
              "wide or more, or refine there.",
              level.time(), bodies[first].name, bodies[body].name, text(x), size);
        }
      }
    }
  }
  return {};
}

/// Where such a wall faces a wall of the mesh across less than a cell of fluid. A body that rests on
/// the boundary makes such a wedge too, which matters only if it moves.
template <int D>
std::string boundary_gap_report(const Level<D>& level) {
  const Physics<D>& physics = level.physics();
  const Spaces<D>& spaces = level.spaces();
  const OuterBoundary<D>& outer = level.outer();
  constexpr double facing = 0.9;
  const Placement<D>& placement = level.placement;
  const BodyLevelSets<D>& level_sets = placement.level_sets();
  const int sides = count(spaces.mesh.boundary_names());
  std::vector<double> touches(physics.problem.bodies.size() * sides);
  std::vector<std::pair<int, int>> near;  // facets and their vertices
  for (const int facet : outer.weak_facets) {
    const Facet<D>& side = spaces.mesh.facets()[facet];
    for (const int vertex : side.vertices) {
      if (level_sets.distance(vertex) >= 0) {
        ++touches[level_sets.nearest_body(vertex) * sides + side.boundary];
      } else if (level_sets.distance(vertex) > -spaces.mesh.cell_size(side.cells[0])) {
        near.emplace_back(facet, vertex);
      }
    }
  }
  spaces.ranks.add_up(touches);
  std::ranges::sort(near, {}, [&](const auto& at) { return std::pair(-level_sets.distance(at.second), at); });
  for (const auto& [facet, vertex] : near) {
    const Facet<D>& side = spaces.mesh.facets()[facet];
    const Vec<D>& x = spaces.mesh.vertices()[vertex];
    const int index = level_sets.nearest_body(vertex);
    const Body<D>& body = physics.problem.bodies[index];
    const double size = spaces.mesh.cell_size(side.cells[0]);
    const PlacedShape<D> shape{shape_in(body, placement.unsplit.pose(index)), placement.unsplit.pose(index),
                               level.time(), size};
    const Vec<D> inward = -normal_over_height(spaces.mesh, side.cells[0], facet).normalized();
    if (is_kept_off_walls(physics, body) || shape.normal(x).dot(inward) < facing ||
        shape.distance(x + size * inward) <= 0) {
      continue;
    }
    const Vec<D> own = placement.wall_velocity(index, x);
    const Vec<D> against = outer.template get<Slip>(facet) != nullptr
                               ? Vec<D>(own.dot(inward) * inward)
                               : Vec<D>(own - outer.velocity(facet, x, level.time()));
    // To open or close such a gap takes a large force, however slow the body is beside the flow.
    const double speed = level.penalties.scales.speed;
    const bool parts = std::abs(against.dot(inward)) >
                       notable_slip * std::max(level.speeds.paces()[index].across, 1e-3 * speed);
    if (touches[index * sides + side.boundary] == 0 || parts || against.norm() > notable_slip * speed) {
      return fmt::format(
          "At t = {:g} the gap between \"{}\" and the boundary \"{}\" is {:.3g} wide near {}, where the "
          "cells have size {:.3g}. The flow and the force in it are not resolved. Refine there until it is a "
          "cell wide or more, or widen it.",
          level.time(), body.name, outer.name(facet), -shape.distance(x), text(x), size);
    }
  }
  return {};
}

/// Where a wall just inside the mesh shuts off the whole of an inlet or an outlet.
template <int D>
std::string hidden_side_report(const Placement<D>& placement) {
  const Physics<D>& physics = placement.physics();
  const Spaces<D>& spaces = placement.spaces();
  const OuterBoundary<D>& outer = placement.outer();
  std::vector<double> wet(spaces.mesh.boundary_names().size());
  std::vector<int> hidden;
  for (const auto* facets : {&outer.open_facets, &outer.given_facets}) {
    for (const int facet : *facets) {
      const Facet<D>& side = spaces.mesh.facets()[facet];
      if (placement.is_wet_outer(facet)) {
        ++wet[side.boundary];
      } else if (placement.domain.is_wet(side.cells[0])) {
        hidden.push_back(facet);
      }
    }
  }
  spaces.ranks.add_up(wet);
  for (const int facet : hidden) {
    const Facet<D>& side = spaces.mesh.facets()[facet];
    const Vec<D> x = centroid(spaces.mesh, side.vertices);
    const int body = placement.level_sets().nearest_body(side.vertices[0]);
    const Vec<D> normal = normal_over_height(spaces.mesh, side.cells[0], facet).normalized();
    const auto* given = outer.template get<Velocity<D>>(facet);
    const auto lets_through = [&] {
      const Vec<D> velocity = given->value(x, placement.time);
      return given->value.changes_with_time() ||
             std::abs(normal.dot(velocity - placement.wall_velocity(body, x))) > 1e-6 * velocity.norm();
    };
    if (wet[side.boundary] == 0 && is_still(physics.problem.bodies[body]) &&
        (given == nullptr || (!given->value(x, placement.time).isZero(0) && lets_through()))) {
      return fmt::format(
          "A wall of \"{}\" lies within a cell of the boundary \"{}\", near {}, and hides all of it. So that "
          "side's condition does not act. If it should, let the body's opening reach beyond the mesh.",
          physics.problem.bodies[body].name, outer.name(facet), text(x));
    }
  }
  return {};
}

/// How many each body has, over all ranks.
template <int D>
std::vector<double> wall_pieces(const Placement<D>& placement) {
  std::vector<double> pieces(placement.physics().problem.bodies.size());
  for (const CutCell<D>& cut : placement.domain.cuts()) {
    for (const WallPiece<D>& piece : cut.walls) {
      ++pieces[placement.body_of(piece)];
    }
  }
  placement.spaces().ranks.add_up(pieces);
  return pieces;
}

/// Where a body loses walls to the mesh's sides, so that its load is not all that was meant.
template <int D>
std::string lost_wall_report(const Placement<D>& placement) {
  const Physics<D>& physics = placement.physics();
  const auto& bodies = physics.users_problem.bodies;
  const std::vector<double> pieces = wall_pieces(placement);
  for (const FlushSide<D>& side : physics.flush_sides.kept) {
    if (side.opens() && pieces[side.body] == 0) {
      return fmt::format(
          "All walls of \"{}\" lie on the mesh's sides, such as \"{}\", and those sides' own conditions "
          "hold. So the body has no effect and no load. To keep a wall, give its side no condition.",
          bodies[side.body].name, side.name);
    }
  }
  if (const auto& left = physics.flush_sides.left_behind; !left.empty()) {
    return fmt::format(
        "A wall of \"{}\" starts on the mesh's side near {}, and moves out of the mesh. That side's "
        "condition then holds, and the body's load lacks that wall's. Let the mesh reach beyond all the "
        "body's path.",
        bodies[left[0].body].name, text(left[0].point));
  }
  return {};
}

/// Where free bodies have no wall in the fluid, and so move as in a vacuum.
template <int D>
std::string stray_body_report(const Placement<D>& placement) {
  const Physics<D>& physics = placement.physics();
  const std::vector<double> pieces = wall_pieces(placement);
  for (const FreeBody<D>& free : physics.free_bodies) {
    if (!free.unknowns.empty() &&
        std::ranges::all_of(free.bodies, [&](int body) { return pieces[body] == 0; })) {
      return fmt::format(
          "At t = {:g} the free body \"{}\" has no wall in the fluid, so it feels no drag. It lies outside "
          "the mesh, or within another body. Let the mesh hold all its path.",
          placement.time, physics.problem.bodies[free.body].name);
    }
  }
  return {};
}

/// Where a given wall velocity crosses the wall at another speed than the wall moves. Steady flow has no
/// such speed.
template <int D>
std::string wall_velocity_report(const Level<D>& level, double time_step) {
  const Physics<D>& physics = level.physics();
  const Spaces<D>& spaces = level.spaces();
  constexpr double notable_share = 0.05;
  const Placement<D>& placement = level.placement;
  for (const CutCell<D>& cut : placement.domain.cuts()) {
    for (const WallPiece<D>& piece : cut.walls) {
      const int index = placement.body_of(piece);
      if (!physics.problem.bodies[index].wall_velocity || !spaces.part().owns(cut.cell)) {
        continue;
      }
      const PlacedLevelSet<D>& wall = placement.unsplit[piece.level_set];
      const double size = spaces.mesh.cell_size(cut.cell);
      Barycentric<D> middle = Barycentric<D>::Zero();
      for (const Barycentric<D>& corner : piece.corners) {
        middle += corner / D;
      }
      const Vec<D> x = AffineMap<D>(spaces.mesh, cut.cell).position(middle);
      const Vec<D> normal = wall.normal(x, size);
      const double own = placement.unsplit.pose(index).velocity_at(x).dot(normal) +
                         wall.recession(x, 0, time_step / 16, size);
      // On the true wall, since the given velocity may change quickly off it.
      const double given = placement.wall_velocity(index, wall.foot(x, size)).dot(normal);
      if (normal.dot(piece.normal) > 0.9 &&
          std::abs(given - own) > notable_share * level.penalties.scales.speed) {
        return fmt::format(
            "At t = {:g} the wall of \"{}\" moves into the body at {:.3g} near {}, but its wall_velocity "
            "does so at {:.3g}. So fluid passes through that wall. Unless you mean suction or blowing, add "
            "the wall's own motion to the wall_velocity.",
            level.time(), physics.problem.bodies[index].name, own, text(x), given);
      }
    }
  }
  return {};
}

}  // namespace ghostflow::detail
