#pragma once

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <type_traits>

namespace ghostflow {

/// A point or a vector.
template <int D>
using Vec = Eigen::Matrix<double, D, 1>;

/// A square matrix.
template <int D>
using Mat = Eigen::Matrix<double, D, D>;

/// An angle, an angular velocity or a torque: anticlockwise in 2D, a right-handed axial vector in 3D.
template <int D>
using Spin = std::conditional_t<D == 2, double, Vec<3>>;

namespace detail {

template <int D>
Spin<D> no_spin() {
  if constexpr (D == 2) {
    return 0.0;
  } else {
    return Vec<3>::Zero();
  }
}

/// The matrix of r -> spin × r.
inline Mat<2> skew(double spin) {
  Mat<2> result;
  result << 0, -spin, spin, 0;
  return result;
}

inline Mat<3> skew(const Vec<3>& spin) {
  Mat<3> result;
  result << 0, -spin.z(), spin.y(), spin.z(), 0, -spin.x(), -spin.y(), spin.x(), 0;
  return result;
}

/// The spin of a matrix's skew part.
inline double axial(const Mat<2>& m) { return (m(1, 0) - m(0, 1)) / 2; }
inline Vec<3> axial(const Mat<3>& m) {
  return Vec<3>(m(2, 1) - m(1, 2), m(0, 2) - m(2, 0), m(1, 0) - m(0, 1)) / 2;
}

inline double cross(const Vec<2>& a, const Vec<2>& b) { return a.x() * b.y() - a.y() * b.x(); }
inline Vec<3> cross(const Vec<3>& a, const Vec<3>& b) { return skew(a) * b; }

inline double magnitude(double spin) { return std::abs(spin); }
inline double magnitude(const Vec<3>& spin) { return spin.norm(); }

template <int D>
Vec<D> closest_on_segment(const Vec<D>& from, const Vec<D>& to, const Vec<D>& x) {
  const Vec<D> along = to - from;
  return from + along * std::clamp(along.dot(x - from) / along.squaredNorm(), 0.0, 1.0);
}

constexpr int factorial(int n) {
  int result = 1;
  for (int i = 2; i <= n; ++i) {
    result *= i;
  }
  return result;
}

/// Falls from 1 at s <= 0 to 0 at s >= 1, with a continuous slope.
inline double fade_out(double s) {
  s = std::clamp(s, 0.0, 1.0);
  return 1 - s * s * (3 - 2 * s);
}

/// A container's size as the library's index type.
template <class Container>
int count(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace detail
}  // namespace ghostflow
