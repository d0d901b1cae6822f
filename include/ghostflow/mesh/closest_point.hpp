#pragma once

#include <ghostflow/core/vec.hpp>
#include <ghostflow/mesh/mesh.hpp>

namespace ghostflow::detail {

/// The point of a facet that is nearest to x.
template <int D>
Vec<D> closest_point(const Mesh<D>& mesh, const Facet<D>& facet, const Vec<D>& x) {
  const auto corner = [&](int i) -> const Vec<D>& { return mesh.vertices()[facet.vertices[i % D]]; };
  if constexpr (D == 3) {
    const Vec<3> normal = cross(Vec<3>(corner(1) - corner(0)), Vec<3>(corner(2) - corner(0)));
    const auto is_within = [&](int i) {
      return cross(Vec<3>(corner(i + 1) - corner(i)), Vec<3>(x - corner(i))).dot(normal) >= 0;
    };
    if (is_within(0) && is_within(1) && is_within(2)) {
      return x - normal * (normal.dot(x - corner(0)) / normal.squaredNorm());
    }
  }
  Vec<D> best = corner(0);
  for (int i = 0; i < D; ++i) {
    const Vec<D> on_edge = closest_on_segment<D>(corner(i), corner(i + 1), x);
    best = (on_edge - x).squaredNorm() < (best - x).squaredNorm() ? on_edge : best;
  }
  return best;
}

}  // namespace ghostflow::detail
