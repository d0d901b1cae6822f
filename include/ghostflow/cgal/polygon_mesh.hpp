#pragma once

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Delaunay_mesh_face_base_2.h>
#include <CGAL/Delaunay_mesher_2.h>
#include <CGAL/Mesh_2/Face_badness.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <ghostflow/cgal/polygon_sides.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/refine.hpp>
#include <set>
#include <utility>
#include <vector>

namespace ghostflow {
namespace detail {

/// A user's size function, refused where no mesh could meet it.
struct CheckedSize {
  std::function<double(const Vec<2>&)> function;
  double diameter;

  double operator()(const Vec<2>& x) const {
    const double size = function(x);
    require_meetable(size, x, diameter);
    return size;
  }
};

using CgalTriangulation = CGAL::Constrained_Delaunay_triangulation_2<
    CgalKernel,
    CGAL::Triangulation_data_structure_2<CGAL::Triangulation_vertex_base_with_info_2<int, CgalKernel>,
                                         CGAL::Delaunay_mesh_face_base_2<CgalKernel>>>;

inline Vec<2> corner_of(CgalTriangulation::Face_handle face, int corner) {
  return {face->vertex(corner)->point().x(), face->vertex(corner)->point().y()};
}

/// A model of CGAL's MeshingCriteria_2, whose names these are. A triangle is bad if it is too large or too
/// sharp.
struct MeshCriteria {
  using Face_handle = CgalTriangulation::Face_handle;
  /// The least is refined first: minus the size over that allowed, or the squared sine of the smallest angle.
  using Quality = double;

  struct Is_bad {
    /// About 20.7°, the most for which Delaunay refinement is sure to end.
    static constexpr double least_squared_sine = 0.125;

    CGAL::Mesh_2::Face_badness operator()(Quality quality) const {
      if (quality < 0) {
        return CGAL::Mesh_2::IMPERATIVELY_BAD;
      }
      return quality < least_squared_sine ? CGAL::Mesh_2::BAD : CGAL::Mesh_2::NOT_BAD;
    }

    CGAL::Mesh_2::Face_badness operator()(const Face_handle& face, Quality& quality) const {
      const std::array corners{corner_of(face, 0), corner_of(face, 1), corner_of(face, 2)};
      Vec<3> edges;
      double allowed = (*size)((corners[0] + corners[1] + corners[2]) / 3);
      for (int i = 0; i < 3; ++i) {
        edges[i] = (corners[(i + 1) % 3] - corners[i]).norm();
        allowed = std::min(allowed, (*size)(corners[i]));
      }
      const double twice_area = cross(Vec<2>(corners[1] - corners[0]), Vec<2>(corners[2] - corners[0]));
      quality = edges.mean() > allowed ? -edges.mean() / allowed
                                       : std::pow(twice_area * edges.minCoeff() / edges.prod(), 2);
      return (*this)(quality);
    }

    const CheckedSize* size;
  };

  [[nodiscard]] Is_bad is_bad_object() const { return {size}; }

  const CheckedSize* size = nullptr;
};

class PolygonMesher {
 public:
  PolygonMesher(PolygonSides polygon, const std::function<double(const Vec<2>&)>& size)
      : polygon_(std::move(polygon)), size_{size, diameter()} {
    for (const auto& side : polygon_.sides()) {
      triangulation_.insert_constraint(cgal_point(side.from), cgal_point(side.to));
    }
    mark_inside();
    CGAL::Delaunay_mesher_2<CgalTriangulation, MeshCriteria> mesher(triangulation_, {&size_});
    mesher.init(true);
    for (std::size_t checked = 1000; mesher.step_by_step_refine_mesh();) {
      if (triangulation_.number_of_vertices() > checked) {
        CellLimit(0).require_refinable(cells_foreseen());
        checked += checked / 2;
      }
    }
  }

  Mesh<2> mesh() && {
    std::vector<Vec<2>> vertices;
    for (const auto vertex : triangulation_.finite_vertex_handles()) {
      vertex->info() = count(vertices);
      vertices.emplace_back(vertex->point().x(), vertex->point().y());
    }
    std::vector<Mesh<2>::Cell> cells;
    std::vector<NamedFacets<2>> boundaries;
    for (const auto face : triangulation_.finite_face_handles()) {
      if (!face->is_in_domain()) {
        continue;
      }
      cells.push_back({face->vertex(0)->info(), face->vertex(1)->info(), face->vertex(2)->info()});
      for (int corner = 0; corner < 3; ++corner) {
        if (face->is_constrained(corner)) {
          const std::array ends{cells.back()[(corner + 1) % 3], cells.back()[(corner + 2) % 3]};
          boundaries.push_back({polygon_.nearest((vertices[ends[0]] + vertices[ends[1]]) / 2).name, {ends}});
        }
      }
    }
    return {std::move(vertices), std::move(cells), boundaries};
  }

 private:
  static Vec<2> middle(CgalTriangulation::Face_handle face) {
    return (corner_of(face, 0) + corner_of(face, 1) + corner_of(face, 2)) / 3;
  }

  /// By the sides crossed on the way in. A test of each centroid would fail in the slivers between corners
  /// that are in line but for round-off.
  void mark_inside() {
    std::vector<CgalTriangulation::Face_handle> front{triangulation_.infinite_face()};
    std::set reached{front[0]};
    front[0]->set_in_domain(false);
    while (!front.empty()) {
      const auto face = front.back();
      front.pop_back();
      for (int edge = 0; edge < 3; ++edge) {
        if (const auto next = face->neighbor(edge); reached.insert(next).second) {
          next->set_in_domain(face->is_in_domain() != face->is_constrained(edge));
          front.push_back(next);
        }
      }
    }
  }

  [[nodiscard]] double diameter() const {
    Vec<2> lower = Vec<2>::Constant(HUGE_VAL);
    Vec<2> upper = -lower;
    for (const auto& side : polygon_.sides()) {
      lower = lower.cwiseMin(side.from);
      upper = upper.cwiseMax(side.from);
    }
    return (upper - lower).norm();
  }

  /// A low estimate, to refuse a hopeless request before it has filled the memory.
  [[nodiscard]] double cells_foreseen() const {
    double cells = 0;
    for (const auto face : triangulation_.finite_face_handles()) {
      if (face->is_in_domain()) {
        const double size = std::max({size_(middle(face)), size_(corner_of(face, 0)),
                                      size_(corner_of(face, 1)), size_(corner_of(face, 2))});
        cells += std::max(1.0, 2 * triangulation_.triangle(face).area() / (size * size));
      }
    }
    return cells;
  }

  PolygonSides polygon_;
  CheckedSize size_;
  CgalTriangulation triangulation_;
};

}  // namespace detail

/// A mesh of a polygon less its holes, with the sides' names as boundaries. Each cell's mean edge length is
/// at most `size(x)` at its vertices and its centroid, and no angle is under 20°, but beside the polygon's
/// own sharp corners.
inline Mesh<2> polygon_mesh(const Outline& outer, const std::vector<Outline>& holes,
                            const std::function<double(const Vec<2>&)>& size) {
  return detail::PolygonMesher({outer, holes}, size).mesh();
}

/// The same, with one size everywhere.
inline Mesh<2> polygon_mesh(const Outline& outer, const std::vector<Outline>& holes, double size) {
  detail::require_positive("The mesh size", size);
  return polygon_mesh(outer, holes, [=](const Vec<2>&) { return size; });
}

}  // namespace ghostflow
