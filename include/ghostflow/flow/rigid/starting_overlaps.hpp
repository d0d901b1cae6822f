#pragma once

#include <algorithm>
#include <array>
#include <ghostflow/flow/level/placement.hpp>
#include <ghostflow/mesh/closest_point.hpp>
#include <ghostflow/mesh/partition.hpp>
#include <set>
#include <vector>

namespace ghostflow::detail {

/// What each body overlaps at t = 0: other bodies, as a flap does its mast, and sides of the mesh. A body
/// that bends also counts as overlapping what lies within a cell of the place where it is held. Such pairs
/// never make contact. It holds no numbers of cells or facets, so it outlasts the mesh.
template <int D>
class StartingOverlaps {
 public:
  /// The cosine of the angle within which two walls face each other.
  static constexpr double facing = 0.9;
  /// How deep a body must reach to overlap something.
  static constexpr double least_cells = 0.01;

  StartingOverlaps() = default;

  explicit StartingOverlaps(const Placement<D>& start) : roots_(start.physics().problem.bodies.size()) {
    if (!start.physics().free_bodies.empty()) {
      const std::vector<HeldPoint> held = held_points(start);
      find_joined_bodies(start, held);
      find_roots(start, held);
    }
  }

  [[nodiscard]] bool are_joined(int body, int other) const { return joined_.contains({body, other}); }

  /// Whether the body reached through the side that holds this facet. One name may cover several sides.
  [[nodiscard]] bool is_rooted(int body, const Mesh<D>& mesh, int facet) const {
    return std::ranges::any_of(roots_[body], [&](const Root& root) {
      return root.boundary == mesh.facets()[facet].boundary &&
             root.normal.dot(inward_normal(mesh, facet)) > facing;
    });
  }

  static Vec<D> inward_normal(const Mesh<D>& mesh, int facet) {
    return -normal_over_height(mesh, mesh.facets()[facet].cells[0], facet).normalized();
  }

 private:
  struct Root {
    int boundary;
    Vec<D> normal;
  };

  struct HeldPoint {
    int body;
    Vec<D> x;
    double reach;
  };

  /// A body that is free as a whole is held by nothing.
  static std::vector<HeldPoint> held_points(const Placement<D>& start) {
    std::vector<HeldPoint> found;
    for (const FreeBody<D>& free : start.physics().free_bodies) {
      for (int index = 0; free.mechanism && index < count(free.bodies); ++index) {
        const Link<D>& link = free.mechanism->links[index];
        const Pose<D>& pose = start.unsplit.pose(link.body);
        if (link.flex && pose.modes &&
            std::ranges::all_of(*pose.modes, [](const WallMode& mode) { return mode.flex >= 0; })) {
          for (const Vec<D>& point : link.flex->held) {
            found.push_back({link.body, pose.to_world(point), link.flex->skin->cell});
          }
        }
      }
    }
    return found;
  }

  [[nodiscard]] std::vector<int> bodies_at(const Placement<D>& placement, int vertex) const {
    std::vector<int> bodies;
    for (const int body : placement.level_sets().bodies_near(vertex)) {
      if (const double depth = placement.level_sets().body_distance(body, vertex);
          depth > 0 && depth > least_cells * size_at(placement.spaces().mesh, vertex)) {
        bodies.push_back(body);
      }
    }
    return bodies;
  }

  void find_joined_bodies(const Placement<D>& start, const std::vector<HeldPoint>& held) {
    const auto& all = start.physics().problem.bodies;
    for (const auto& [body, x, reach] : held) {
      for (int other = 0; other < count(all); ++other) {
        const Pose<D>& pose = start.unsplit.pose(other);
        if (!pose.modes && !are_joined(body, other) &&
            PlacedShape<D>{shape_in(all[other], pose), pose, 0, reach}.distance(x) > -reach) {
          joined_.insert({{body, other}, {other, body}});
        }
      }
    }
    for (const FreeBody<D>& free : start.physics().free_bodies) {
      for (int link = 1; free.mechanism && link < count(free.bodies); ++link) {
        const int parent = free.bodies[free.mechanism->links[link].parent];
        joined_.insert({{free.bodies[link], parent}, {parent, free.bodies[link]}});
      }
    }
    for (int vertex = 0; vertex < count(start.spaces().mesh.vertices()); ++vertex) {
      const std::vector<int> bodies = bodies_at(start, vertex);
      for (const int first : bodies) {
        for (const int second : bodies) {
          joined_.insert({first, second});
        }
      }
    }
    const auto everywhere = start.spaces().ranks.gather(std::vector(joined_.begin(), joined_.end()));
    joined_.insert(everywhere.begin(), everywhere.end());
  }

  void find_roots(const Placement<D>& start, const std::vector<HeldPoint>& held) {
    const Spaces<D>& spaces = start.spaces();
    const Mesh<D>& whole = spaces.whole_mesh;
    std::vector<std::array<int, 2>> found;
    for (const int facet : start.outer().wall_facets) {
      const Facet<D>& side = spaces.mesh.facets()[facet];
      const double size = reach_size(spaces.mesh, side.cells[0]);
      for (const auto& [body, x, reach] : held) {
        if ((x - spaces.mesh.vertices()[side.vertices[0]]).norm() < reach + 2 * size &&
            (x - closest_point(spaces.mesh, side, x)).norm() < reach) {
          found.push_back({whole_facet(whole, spaces.mesh, facet), body});
        }
      }
      for (const int vertex : side.vertices) {
        for (const int body : bodies_at(start, vertex)) {
          found.push_back({whole_facet(whole, spaces.mesh, facet), body});
        }
      }
    }
    found = spaces.ranks.gather(std::move(found));
    std::ranges::sort(found);
    for (const auto [facet, body] : found) {
      if (!is_rooted(body, whole, facet)) {
        roots_[body].push_back({whole.facets()[facet].boundary, inward_normal(whole, facet)});
      }
    }
  }

  std::set<std::array<int, 2>> joined_;
  std::vector<std::vector<Root>> roots_;  ///< for each body
};

}  // namespace ghostflow::detail
