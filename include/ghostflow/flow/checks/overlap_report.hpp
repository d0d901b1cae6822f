#pragma once

#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/checks/wall_reports.hpp>
#include <ghostflow/flow/level/placement.hpp>
#include <ghostflow/flow/rigid/starting_overlaps.hpp>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// For each body, how many cells it reaches into a wall of the mesh or another body, on this rank.
template <int D>
std::vector<double> overlap_depths(const Placement<D>& placement) {
  const Mesh<D>& mesh = placement.spaces().mesh;
  const BodyLevelSets<D>& level_sets = placement.level_sets();
  std::vector<char> is_on_wall(mesh.vertices().size());
  for (const int facet : placement.outer().wall_facets) {
    std::ranges::for_each(mesh.facets()[facet].vertices, [&](int vertex) { is_on_wall[vertex] = 1; });
  }
  std::vector<double> depths(placement.physics().problem.bodies.size());
  for (int vertex = 0; vertex < count(mesh.vertices()); ++vertex) {
    const auto& near = level_sets.bodies_near(vertex);
    for (const int body : near) {
      const double own = level_sets.body_distance(body, vertex);
      double shared = is_on_wall[vertex] != 0 ? own : 0;
      for (const int other : near) {
        if (own > 0 && other != body) {
          shared = std::max(shared, std::min(own, level_sets.body_distance(other, vertex)));
        }
      }
      if (shared > 0) {
        depths[body] = std::max(depths[body], shared / size_at(mesh, vertex));
      }
    }
  }
  return depths;
}

/// A loose body makes no contact with what it overlaps at the start. If the overlap is slight, the body was
/// more likely meant to rest there.
template <int D>
std::string slight_overlap_report(const Placement<D>& start) {
  constexpr double meant_cells = 0.5;
  const Physics<D>& physics = start.physics();
  if (physics.free_bodies.empty() || physics.is_steady()) {
    return {};
  }
  const std::vector<double> depths = overlap_depths(start);
  for (const FreeBody<D>& free : physics.free_bodies) {
    const Body<D>& body = physics.problem.bodies[free.body];
    if (free.mechanism || !is_kept_off_walls(physics, body)) {
      continue;
    }
    if (const double depth = start.spaces().ranks.max(depths[free.body]);
        depth > StartingOverlaps<D>::least_cells && depth < meant_cells) {
      return fmt::format(
          "The free body \"{}\" starts {:.2g} cells deep in a wall or another body. It makes no contact with "
          "what it overlaps at the start, so it can pass right through. If it should rest there, start it "
          "half "
          "a cell clear.",
          body.name, depth);
    }
  }
  return {};
}

}  // namespace ghostflow::detail
