#pragma once

#include <array>
#include <ghostflow/core/vec.hpp>

namespace ghostflow::detail {

/// The smooth wall that a discrete one stands for, at one point. A wall that slips needs it: the normals of
/// flat pieces would lock the flow, and the shear along a curve has a term in its curvature.
template <int D>
struct Bend {
  /// From the gradient of any continuation of the normal.
  static Bend of(const Vec<D>& normal, const Mat<D>& slope) {
    const Mat<D> along = Mat<D>::Identity() - normal * normal.transpose();
    return {normal, along * (slope + slope.transpose()) * along / 2};
  }

  [[nodiscard]] Vec<D> across(const Vec<D>& vector) const { return normal.dot(vector) * normal; }

  Vec<D> normal;                      ///< out of the fluid
  Mat<D> curvature = Mat<D>::Zero();  ///< the normal's gradient along the wall
};

/// Of length 1, and at right angles to each other.
template <int D>
std::array<Vec<D>, D - 1> tangents_to(const Vec<D>& normal) {
  if constexpr (D == 2) {
    return {Vec<2>(-normal.y(), normal.x())};
  } else {
    int axis = 0;
    normal.cwiseAbs().minCoeff(&axis);
    const Vec<3> first = cross(normal, Vec<3>(Vec<3>::Unit(axis))).normalized();
    return {first, cross(normal, first)};
  }
}

}  // namespace ghostflow::detail
