#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/cgal/polygon_sides.hpp>
#include <ghostflow/core/error.hpp>
#include <ghostflow/shape/loop_shape.hpp>
#include <numbers>
#include <vector>

namespace ghostflow {
namespace detail {

/// Points that differ by less than this part of a loop's size are one.
inline constexpr double same_point = 1e-9;

inline double extent_of(const Loop& points) {
  double extent = 0;
  for (const Vec<2>& point : points) {
    extent = std::max(extent, (point - points[0]).norm());
  }
  return extent;
}

/// Anticlockwise, and with no point twice in a row. If the last point was the first again, it is exactly so.
inline Loop tidied(const Loop& given) {
  for (int i = 0; i < count(given); ++i) {
    require_finite(fmt::format("Point {} of the outline", i), given[i]);
  }
  const double tolerance = same_point * extent_of(given);
  if (tolerance > 1e90 || (tolerance > 0 && tolerance < 1e-110)) {
    fail("The outline is {:.3g} across. Scale it to a size between 1e-100 and 1e99.", extent_of(given));
  }
  Loop loop;
  for (const Vec<2>& point : given) {
    if (loop.empty() || (point - loop.back()).norm() > tolerance) {
      loop.push_back(point);
    }
  }
  if (count(loop) < 3) {
    fail("The outline has {} distinct points. Give three or more.", loop.size());
  }
  if ((loop.back() - loop.front()).norm() <= tolerance) {
    loop.back() = loop.front();
  }
  Outline outline;
  for (const Vec<2>& point : loop) {
    outline.push_back({point});
  }
  const PolygonSides checked(outline, {});
  if (area_and_centroid(loop).first < 0) {
    std::ranges::reverse(loop);
  }
  return loop;
}

/// Whether a tidied loop starts and ends at a sharp or narrow tail, and has corners nowhere else but at its
/// nose.
inline bool looks_like_airfoil(const Loop& loop) {
  constexpr int fewest_points = 15;
  constexpr double right_angle = std::numbers::pi / 2;
  const double chord = extent_of(loop);
  const int last = count(loop) - 1;
  const Vec<2> leaving = (loop[1] - loop[0]).normalized();
  bool fits = count(loop) >= fewest_points && (loop[last] - loop[0]).norm() < 0.05 * chord &&
              leaving.dot((loop[last - 1] - loop[last]).normalized()) > 0.5;
  for (int i = 1; fits && i < last; ++i) {
    const double from_tail = (loop[i] - loop[0]).norm() / chord;
    fits = std::abs(turn_at(loop, i)) < (from_tail > 0.9 ? 1.2 * right_angle : least_corner_turn);
  }
  return fits;
}

}  // namespace detail

/// The inside of a closed polygon, by its points in either direction. A point at which it turns by 25° or
/// more stays a sharp corner. Its centre is its centroid.
inline Shape<2> polygon(const std::vector<Vec<2>>& points) {
  detail::Loop loop = detail::tidied(points);
  if (loop.back() == loop.front()) {
    loop.pop_back();
  }
  return detail::polygon_shape(loop);
}

/// The inside of the smooth curve through points that run from the trailing edge round the nose and back, in
/// either direction. The edge is sharp if they end where they began, and blunt if not. Its centre is its
/// centroid.
inline Shape<2> airfoil(const std::vector<Vec<2>>& points) {
  const detail::Loop samples = detail::tidied(points);
  const Vec<2> leaving = (samples[1] - samples[0]).normalized();
  const Vec<2> arriving = (samples.back() - samples[samples.size() - 2]).normalized();
  if ((samples.back() - samples.front()).norm() > 0.25 * detail::extent_of(samples) ||
      leaving.dot(arriving) > 0) {
    detail::fail(
        "The airfoil's points run from {} to {}. Begin and end them at the trailing edge, or take it as a "
        "polygon.",
        detail::text(points.front()), detail::text(points.back()));
  }
  return detail::airfoil_shape(detail::smooth_curve(samples));
}

}  // namespace ghostflow
