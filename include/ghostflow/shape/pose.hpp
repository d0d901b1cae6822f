#pragma once

#include <Eigen/LU>
#include <cmath>
#include <ghostflow/core/vec.hpp>
#include <optional>
#include <vector>

namespace ghostflow::detail {

/// Rodrigues' formula, which holds in the plane too.
template <int D>
Mat<D> rotation_matrix(const Spin<D>& angle) {
  const double size = magnitude(angle);
  if (size == 0) {
    return Mat<D>::Identity();
  }
  const Mat<D> axis = skew(angle) / size;
  return Mat<D>::Identity() + std::sin(size) * axis + (1 - std::cos(size)) * axis * axis;
}

/// One period of a flow with periodic sides, round a body.
template <int D>
struct Tile {
  Tile(const std::vector<Vec<D>>& translations, const Vec<D>& middle_arm) : middle(middle_arm) {
    for (int i = 0; i < count(translations); ++i) {
      periods.col(i) = translations[i];
    }
    Mat<D> metric = periods.transpose() * periods;
    metric.diagonal().tail(D - count(translations)).setOnes();
    counts = metric.inverse() * periods.transpose();
  }

  /// The image of an arm that lies in the tile. Both of two opposite edges go to the same one.
  [[nodiscard]] Vec<D> wrap(const Vec<D>& arm) const {
    return arm - periods * ((counts * (arm - middle)).array() + (0.5 + 1e-7)).floor().matrix();
  }

  Mat<D> periods = Mat<D>::Zero();  ///< as columns; zero where there are fewer than D
  Mat<D> counts;                    ///< how many of each period a vector spans
  Vec<D> middle;                    ///< as an arm from the pivot
};

/// Where a rigid body is at one time, and how it moves: x = pivot + displacement + rotation (X - pivot).
template <int D>
struct Pose {
  Vec<D> pivot = Vec<D>::Zero();
  Vec<D> displacement = Vec<D>::Zero();
  Vec<D> velocity = Vec<D>::Zero();
  Spin<D> angle = no_spin<D>();
  Spin<D> angular_velocity = no_spin<D>();
  Mat<D> rotation = Mat<D>::Identity();
  std::optional<Tile<D>> tile{};  ///< if the body repeats

  [[nodiscard]] Vec<D> to_world(const Vec<D>& body_point) const {
    return pivot + displacement + rotation * (body_point - pivot);
  }
  [[nodiscard]] Vec<D> to_body(const Vec<D>& x) const { return pivot + rotation.transpose() * arm(x); }
  [[nodiscard]] Vec<D> arm(const Vec<D>& x) const {
    const Vec<D> direct = x - pivot - displacement;
    return tile ? tile->wrap(direct) : direct;
  }
  [[nodiscard]] Vec<D> velocity_at(const Vec<D>& x) const {
    return velocity + skew(angular_velocity) * arm(x);
  }
};

}  // namespace ghostflow::detail
