#pragma once

#include <CGAL/AABB_tree.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/version.h>
#if CGAL_VERSION_MAJOR >= 6
#include <CGAL/AABB_traits_3.h>
#include <CGAL/AABB_triangle_primitive_3.h>
#else
#include <CGAL/AABB_traits.h>
#include <CGAL/AABB_triangle_primitive.h>
#endif

#include <array>
#include <cmath>
#include <ghostflow/cgal/self_crossing.hpp>
#include <ghostflow/shape/distance_lattice.hpp>
#include <ghostflow/shape/primitives.hpp>
#include <memory>
#include <vector>

namespace ghostflow {
namespace detail {

/// The signed distance from a closed surface. The sign is that of the angle-weighted normal at the nearest
/// point (Bærentzen and Aanæs, 2005), which unlike a ray costs nothing.
class SurfaceDistance {
 public:
  explicit SurfaceDistance(const ClosedSurface& surface)
      : vertex_normals_(surface.vertices.size(), Vec<3>::Zero()) {
    for (int triangle = 0; triangle < count(surface.triangles); ++triangle) {
      Face& added = faces_.emplace_back();
      added.vertices = surface.triangles[triangle];
      added.normal = surface.normal(triangle).normalized();
      for (int i = 0; i < 3; ++i) {
        added.corners[i] = surface.corner(triangle, i);
        added.edge_normals[i] = added.normal + surface.normal(surface.neighbour(triangle, i)).normalized();
      }
      for (int i = 0; i < 3; ++i) {
        const Vec<3> a = added.corners[(i + 1) % 3] - added.corners[i];
        const Vec<3> b = added.corners[(i + 2) % 3] - added.corners[i];
        vertex_normals_[added.vertices[i]] += std::atan2(cross(a, b).norm(), a.dot(b)) * added.normal;
      }
      triangles_.emplace_back(point_of(added.corners[0]), point_of(added.corners[1]),
                              point_of(added.corners[2]));
    }
    tree_.insert(triangles_.cbegin(), triangles_.cend());
    tree_.build();
    tree_.accelerate_distance_queries();
  }

  double operator()(const Vec<3>& x) const {
    const auto [nearest, triangle] = tree_.closest_point_and_primitive(point_of(x));
    const Vec<3> foot(nearest.x(), nearest.y(), nearest.z());
    return std::copysign((foot - x).norm(),
                         (foot - x).dot(normal_at(faces_[triangle - triangles_.cbegin()], foot)));
  }

  /// The bounding box's lower and upper corners, and the centroid of the volume.
  [[nodiscard]] std::array<Vec<3>, 3> box_and_centroid() const {
    const Vec<3>& origin = faces_[0].corners[0];
    double volume = 0;
    Vec<3> moment = Vec<3>::Zero();
    for (const Face& face : faces_) {
      const auto& [a, b, c] = face.corners;
      const double part = (a - origin).dot(cross(Vec<3>(b - origin), Vec<3>(c - origin)));
      volume += part;
      moment += part * (a + b + c - 3 * origin) / 4;
    }
    const auto box = tree_.bbox();
    return {Vec<3>(box.xmin(), box.ymin(), box.zmin()), Vec<3>(box.xmax(), box.ymax(), box.zmax()),
            origin + moment / volume};
  }

 private:
  // Exact predicates would only slow the search.
  using Plain = CGAL::Simple_cartesian<double>;
  using Triangles = std::vector<Plain::Triangle_3>;
#if CGAL_VERSION_MAJOR >= 6
  using Traits =
      CGAL::AABB_traits_3<Plain, CGAL::AABB_triangle_primitive_3<Plain, Triangles::const_iterator>>;
#else
  using Traits = CGAL::AABB_traits<Plain, CGAL::AABB_triangle_primitive<Plain, Triangles::const_iterator>>;
#endif

  struct Face {
    std::array<Vec<3>, 3> corners;
    std::array<int, 3> vertices;
    std::array<Vec<3>, 3> edge_normals;  ///< from each corner to the next
    Vec<3> normal;
  };

  static Plain::Point_3 point_of(const Vec<3>& x) { return {x.x(), x.y(), x.z()}; }

  [[nodiscard]] const Vec<3>& normal_at(const Face& face, const Vec<3>& foot) const {
    const Vec<3>* normal = &face.normal;
    for (int i = 0; i < 3; ++i) {
      const Vec<3>& next = face.corners[(i + 1) % 3];
      const double round_off = 1e-7 * (next - face.corners[i]).norm();
      if ((foot - face.corners[i]).norm() < round_off) {
        return vertex_normals_[face.vertices[i]];
      }
      if ((foot - closest_on_segment(face.corners[i], next, foot)).norm() < round_off) {
        normal = &face.edge_normals[i];
      }
    }
    return *normal;
  }

  std::vector<Face> faces_;
  std::vector<Vec<3>> vertex_normals_;
  Triangles triangles_;
  CGAL::AABB_tree<Traits> tree_;
};

}  // namespace detail

/// The inside of a closed surface of one or more pieces. Faces list their vertices, numbered from 0, in
/// either direction, and vertices may repeat. Its edges are rounded over a cell, and its centre is its
/// centroid.
inline Shape<3> polyhedron(const std::vector<Vec<3>>& vertices, const std::vector<std::vector<int>>& faces) {
  const detail::ClosedSurface surface(vertices, faces);
  detail::require_no_crossing(surface);
  const auto exact = std::make_shared<const detail::SurfaceDistance>(surface);
  const auto [lower, upper, centroid] = exact->box_and_centroid();
  const auto lattice = std::make_shared<const detail::DistanceLattice>(
      [exact](const Vec<3>& x) { return (*exact)(x); }, lower, upper);
  return detail::smooth_shape<3>(
      centroid, [lattice](const Vec<3>& x, double) { return (*lattice)(x); }, true);
}

}  // namespace ghostflow
