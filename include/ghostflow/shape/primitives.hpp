#pragma once

#include <cmath>
#include <functional>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/shape/shape.hpp>
#include <utility>

namespace ghostflow {
namespace detail {

/// From a signed distance.
template <int D>
Shape<D> smooth_shape(const Vec<D>& centre, std::function<double(const Vec<D>&, double)> distance,
                      bool is_steep = false) {
  ShapeParts<D> parts{.centre = centre};
  parts.level_sets.push_back({.function = std::move(distance), .is_distance = true, .is_steep = is_steep});
  return Shape<D>(std::move(parts));
}

/// The signed distance. The nearest point is aᵢ² xᵢ/(aᵢ² + t), at the t that puts it on the surface. Newton's
/// method on one over that point's scaled norm, which is concave, rises to the root without overshoot.
template <int D>
double ellipsoid_depth(const Vec<D>& radii, const Vec<D>& offset) {
  using Array = Eigen::Array<double, D, 1>;
  const double least = radii.minCoeff();
  const Array x = offset.array().abs().max(1e-14 * least);  // off the planes where the nearest point splits
  const Array excess = radii.array().square() - least * least;
  double shift = (radii.array() * x - excess).maxCoeff();  // t + least²
  for (int iteration = 0; iteration < 100; ++iteration) {
    const Array squares = (radii.array() * x / (shift + excess)).square();
    const double step = (std::sqrt(squares.sum()) - 1) * squares.sum() / (squares / (shift + excess)).sum();
    shift += step;
    if (step < 1e-9 * shift) {
      break;
    }
  }
  return (least * least - shift) * (x / (shift + excess)).matrix().norm();
}

}  // namespace detail

/// A disc in 2D, a sphere's inside in 3D.
template <int D>
Shape<D> ball(const Vec<D>& centre, double radius) {
  detail::require_finite("A ball's centre", centre);
  detail::require_positive("A ball's radius", radius);
  return detail::smooth_shape<D>(centre,
                                 [=](const Vec<D>& x, double) { return radius - (x - centre).norm(); });
}

/// The solid behind a plane through `point`. The normal points into the fluid.
template <int D>
Shape<D> half_space(const Vec<D>& point, const Vec<D>& normal) {
  detail::require_finite("A half-space's point", point);
  detail::require_positive("The length of a half-space's normal", normal.norm());
  const Vec<D> unit = normal.normalized();
  detail::ShapeParts<D> parts{.centre = point};
  parts.level_sets.push_back({.function = [=](const Vec<D>& x, double) { return unit.dot(point - x); },
                              .is_distance = true,
                              .is_flat = true});
  return Shape<D>(std::move(parts));
}

namespace detail {

/// Between two parallel planes, which make no corner however close they are.
template <int D>
Shape<D> slab(const Vec<D>& lower, const Vec<D>& upper, const Vec<D>& axis) {
  return joined(half_space<D>(lower, -axis), ShapeTree::Operation::meet, half_space<D>(upper, axis));
}

}  // namespace detail

/// A rectangle or a cuboid along the axes, with sharp corners.
template <int D>
Shape<D> box(const Vec<D>& lower, const Vec<D>& upper) {
  if (!lower.allFinite() || !upper.allFinite() || (upper - lower).minCoeff() <= 0) {
    detail::fail(
        "A box from {} to {} is empty or not finite: give the lower corner first. For no thickness, take a "
        "sheet.",
        detail::text(lower), detail::text(upper));
  }
  const auto slab = [&](int axis) { return detail::slab<D>(lower, upper, Vec<D>::Unit(axis)); };
  Shape<D> shape = slab(0);
  for (int axis = 1; axis < D; ++axis) {
    shape = shape & slab(axis);
  }
  detail::ShapeParts<D> parts = detail::parts_of(shape);
  parts.centre = (lower + upper) / 2;
  return Shape<D>(std::move(parts));
}

/// An ellipse or an ellipsoid along the axes.
template <int D>
Shape<D> ellipsoid(const Vec<D>& centre, const Vec<D>& radii) {
  detail::require_finite("An ellipsoid's centre", centre);
  for (const double radius : radii) {
    detail::require_positive("An ellipsoid's radius", radius);
  }
  return detail::smooth_shape<D>(
      centre, [=](const Vec<D>& x, double) { return detail::ellipsoid_depth<D>(radii, x - centre); });
}

/// All within `radius` of the segment between two points.
template <int D>
Shape<D> capsule(const Vec<D>& from, const Vec<D>& to, double radius) {
  detail::require_positive("The distance between a capsule's two points", (to - from).norm());
  detail::require_positive("A capsule's radius", radius);
  return detail::smooth_shape<D>((from + to) / 2, [=](const Vec<D>& x, double) {
    return radius - (x - detail::closest_on_segment(from, to, x)).norm();
  });
}

/// A round cylinder with sharp rims, between the centres of its two ends.
template <int D>
Shape<D> cylinder(const Vec<D>& from, const Vec<D>& to, double radius) {
  static_assert(D == 3, "A cylinder is a shape in 3D. In 2D its cross-section is ball<2>.");
  detail::require_positive("The distance between a cylinder's two ends", (to - from).norm());
  detail::require_positive("A cylinder's radius", radius);
  const Vec<D> axis = (to - from).normalized();
  const Shape<D> side = detail::smooth_shape<D>((from + to) / 2, [=](const Vec<D>& x, double) {
    return radius - detail::cross(axis, Vec<D>(x - from)).norm();
  });
  return side & detail::slab<D>(from, to, axis);
}

}  // namespace ghostflow
