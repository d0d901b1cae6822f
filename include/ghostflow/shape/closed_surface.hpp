#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/shape/triangle_soup.hpp>
#include <map>
#include <numbers>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Triangles that bound a volume and face out of it. CGAL's own surface mesh would do this, but that of its
/// version 5.5 does not compile with clang 19.
class ClosedSurface {
 public:
  ClosedSurface(std::vector<Vec<3>> given_vertices, const std::vector<std::vector<int>>& faces)
      : vertices(std::move(given_vertices)), triangles(triangles_of(vertices, faces)) {
    list_edges();
    std::vector<bool> reached(triangles.size());
    std::vector<Part> parts;
    for (int seed = 0; seed < count(triangles); ++seed) {
      if (!reached[seed]) {
        parts.push_back(orient_from(seed, reached));
      }
    }
    // encloses() is blind to a part's direction, so each can be turned at once.
    for (const Part& part : parts) {
      const auto holds_it = [&](const Part& other) {
        return &other != &part && encloses(other, corner(part.members[0], 0));
      };
      const bool is_cavity = std::ranges::count_if(parts, holds_it) % 2 == 1;
      if (is_cavity != (part.volume < 0)) {
        std::ranges::for_each(part.members, [&](int triangle) { flip(triangle); });
      }
    }
  }

  [[nodiscard]] const Vec<3>& corner(int triangle, int i) const {
    return vertices[triangles[triangle][i % 3]];
  }

  /// Its length is twice the area.
  [[nodiscard]] Vec<3> normal(int triangle) const {
    return cross(Vec<3>(corner(triangle, 1) - corner(triangle, 0)),
                 Vec<3>(corner(triangle, 2) - corner(triangle, 0)));
  }

  /// Across the edge from corner i to the next.
  [[nodiscard]] int neighbour(int triangle, int i) const {
    const std::vector<int>& both =
        edges_.at(std::minmax(triangles[triangle][i], triangles[triangle][(i + 1) % 3]));
    return both[0] == triangle ? both[1] : both[0];
  }

  std::vector<Vec<3>> vertices;
  std::vector<Triangle> triangles;

 private:
  struct Part {
    std::vector<int> members{};
    double volume = 0;  ///< negative if it faces inward
    Vec<3> lower = Vec<3>::Constant(HUGE_VAL);
    Vec<3> upper = Vec<3>::Constant(-HUGE_VAL);
  };

  void flip(int triangle) { std::swap(triangles[triangle][1], triangles[triangle][2]); }

  void list_edges() {
    for (int triangle = 0; triangle < count(triangles); ++triangle) {
      for (int i = 0; i < 3; ++i) {
        edges_[std::minmax(triangles[triangle][i], triangles[triangle][(i + 1) % 3])].push_back(triangle);
      }
    }
    const auto is_open = [](const auto& edge) { return edge.second.size() == 1; };
    if (const auto edge = std::ranges::find_if(edges_, is_open); edge != edges_.end()) {
      fail(
          "The surface is not closed: {} edges belong to one face only, such as that from {} to {}. Fill its "
          "holes, or export it as a solid.",
          std::ranges::count_if(edges_, is_open), text(vertices[edge->first.first]),
          text(vertices[edge->first.second]));
    }
    for (const auto& [ends, around] : edges_) {
      if (around.size() > 2) {
        fail(
            "The surface meets itself: {} faces share the edge from {} to {}. Remove repeated and inner "
            "faces.",
            around.size(), text(vertices[ends.first]), text(vertices[ends.second]));
      }
    }
    if (edges_.empty()) {
      fail("The surface has no face with an area. Give a closed one.");
    }
  }

  /// Turns all that are joined to a triangle its way.
  Part orient_from(int seed, std::vector<bool>& reached) {
    Part part{.members = {seed}};
    reached[seed] = true;
    for (int next = 0; next < count(part.members); ++next) {
      const int triangle = part.members[next];
      part.volume += (corner(triangle, 0) - corner(seed, 0)).dot(normal(triangle)) / 6;
      for (int i = 0; i < 3; ++i) {
        part.lower = part.lower.cwiseMin(corner(triangle, i));
        part.upper = part.upper.cwiseMax(corner(triangle, i));
        const int other = neighbour(triangle, i);
        const auto start =
            std::ranges::find(triangles[other], triangles[triangle][i]) - triangles[other].begin();
        if (triangles[other][(start + 1) % 3] == triangles[triangle][(i + 1) % 3]) {
          if (reached[other]) {
            fail("The surface has no inside and outside: it is twisted near {}. Export it as a solid.",
                 text(corner(triangle, i)));
          }
          flip(other);
        }
        if (!reached[other]) {
          reached[other] = true;
          part.members.push_back(other);
        }
      }
    }
    return part;
  }

  /// By the solid angle that the part fills, after Van Oosterom and Strackee.
  [[nodiscard]] bool encloses(const Part& part, const Vec<3>& x) const {
    if ((x - part.lower).cwiseMin(part.upper - x).minCoeff() <= 0) {
      return false;
    }
    double angle = 0;
    for (const int triangle : part.members) {
      const auto [a, b, c] = std::array<Vec<3>, 3>{(corner(triangle, 0) - x).normalized(),
                                                   (corner(triangle, 1) - x).normalized(),
                                                   (corner(triangle, 2) - x).normalized()};
      angle += 2 * std::atan2(a.dot(cross(b, c)), 1 + a.dot(b) + b.dot(c) + c.dot(a));
    }
    return std::abs(angle) > 2 * std::numbers::pi;
  }

  std::map<std::pair<int, int>, std::vector<int>> edges_;  ///< the triangles at each
};

}  // namespace ghostflow::detail
