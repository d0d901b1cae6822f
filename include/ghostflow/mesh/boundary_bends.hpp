#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/bend.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <unordered_map>
#include <vector>

namespace ghostflow::detail {

/// The smooth surface that some outer facets stand for, from normals at their vertices.
template <int D>
class BoundaryBends {
 public:
  BoundaryBends() = default;

  BoundaryBends(const Mesh<D>& mesh, const std::vector<int>& facets) : mesh_(&mesh) {
    struct Share {
      Vec<D> normal;
      double weight;
    };
    std::unordered_map<int, std::vector<Share>> around;
    for (const int facet : facets) {
      for (int corner = 0; corner < D; ++corner) {
        around[twin_of(mesh, mesh.facets()[facet].vertices[corner])].push_back(
            {flat_normal(facet), weight_at(facet, corner)});
      }
    }
    for (const int facet : facets) {
      const Vec<D> flat = flat_normal(facet);
      Mat<D> normals = Mat<D>::Zero();
      for (int corner = 0; corner < D; ++corner) {
        for (const auto& [normal, weight] : around[twin_of(mesh, mesh.facets()[facet].vertices[corner])]) {
          normals.col(corner) += (normal.dot(flat) > smoothest_corner ? weight : 0) * normal;
        }
        normals.col(corner).normalize();
      }
      if ((normals.colwise() - flat).norm() > 1e-8) {
        vertex_normals_.emplace(facet, normals);
      }
    }
  }

  [[nodiscard]] bool is_curved(int facet) const { return vertex_normals_.contains(facet); }

  [[nodiscard]] Bend<D> at(int facet, const Vec<D>& x) const {
    if (!is_curved(facet)) {
      return {flat_normal(facet)};
    }
    const auto& vertices = mesh_->facets()[facet].vertices;
    const Mat<D>& normals = vertex_normals_.at(facet);
    Mat<D> edges;
    Mat<D> changes = Mat<D>::Zero();
    edges.col(0) = flat_normal(facet);
    for (int corner = 1; corner < D; ++corner) {
      edges.col(corner) = mesh_->vertices()[vertices[corner]] - mesh_->vertices()[vertices[0]];
      changes.col(corner) = normals.col(corner) - normals.col(0);
    }
    const Mat<D> slope = changes * edges.inverse();
    const Vec<D> normal = normals.col(0) + slope * (x - mesh_->vertices()[vertices[0]]);
    return Bend<D>::of(normal.normalized(), slope / normal.norm());
  }

  [[nodiscard]] std::vector<Bend<D>> on(int facet, const std::vector<Vec<D>>& points) const {
    std::vector<Bend<D>> bends;
    bends.reserve(points.size());
    for (const Vec<D>& x : points) {
      bends.push_back(at(facet, x));
    }
    return bends;
  }

 private:
  /// The cosine of 35°. Facets that meet at more make a corner.
  static constexpr double smoothest_corner = 0.82;

  [[nodiscard]] Vec<D> flat_normal(int facet) const {
    return normal_over_height(*mesh_, mesh_->facets()[facet].cells[0], facet).normalized();
  }

  /// After Max (1999): the normal is exact if the vertices lie on a circle or a sphere.
  [[nodiscard]] double weight_at(int facet, int corner) const {
    const auto& vertices = mesh_->facets()[facet].vertices;
    const auto edge = [&](int step) -> Vec<D> {
      return mesh_->vertices()[vertices[(corner + step) % D]] - mesh_->vertices()[vertices[corner]];
    };
    if constexpr (D == 2) {
      return 1 / edge(1).norm();
    } else {
      return cross(edge(1), edge(2)).norm() / (edge(1).squaredNorm() * edge(2).squaredNorm());
    }
  }

  const Mesh<D>* mesh_ = nullptr;
  std::unordered_map<int, Mat<D>> vertex_normals_;  ///< as columns, for each facet that is curved
};

}  // namespace ghostflow::detail
