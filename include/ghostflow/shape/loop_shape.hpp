#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <ghostflow/core/spline.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/shape/arcs.hpp>
#include <ghostflow/shape/primitives.hpp>
#include <ghostflow/shape/rough_outline.hpp>
#include <ghostflow/shape/shape.hpp>
#include <memory>
#include <utility>
#include <vector>

// Shapes from closed loops of points that run anticlockwise and do not cross themselves.

namespace ghostflow::detail {

using Loop = std::vector<Vec<2>>;

/// A point at which a loop turns by less, 25°, is a sample of a curve.
inline constexpr double least_corner_turn = 0.4363;

/// To the left, in radians.
inline double turn_at(const Loop& loop, int i) {
  const Vec<2> in = loop[i] - loop[(i + count(loop) - 1) % count(loop)];
  const Vec<2> out = loop[(i + 1) % count(loop)] - loop[i];
  return std::atan2(cross(in, out), in.dot(out));
}

/// The signed area, and the centroid.
inline std::pair<double, Vec<2>> area_and_centroid(const Loop& loop) {
  double area = 0;
  Vec<2> moment = Vec<2>::Zero();
  for (int i = 2; i < count(loop); ++i) {
    const double part = cross(Vec<2>(loop[i - 1] - loop[0]), Vec<2>(loop[i] - loop[0])) / 2;
    area += part;
    moment += part * (loop[i - 1] + loop[i] - 2 * loop[0]) / 3;
  }
  return {area, loop[0] + moment / area};
}

inline LevelSet<2>::Function distance_from(Loop places) {
  return [places = std::move(places)](const Vec<2>& x, double) {
    double squared = places.empty() ? 1e200 : HUGE_VAL;
    for (const Vec<2>& place : places) {
      squared = std::min(squared, (x - place).squaredNorm());
    }
    return std::sqrt(squared);
  };
}

/// Makes a level set of an outline anew, from the outline without its roughness.
using Remake = std::function<LevelSet<2>::Function(const RoughOutline&)>;
/// Gives a level set the means to be made anew.
using Smoothing = std::function<Shape<2>(const Shape<2>&, const Remake&)>;

inline Shape<2> as_it_is(const Shape<2>& shape, const Remake& /*remake*/) { return shape; }

inline Smoothing smoothing_of(const Loop& loop, const std::vector<int>& turns) {
  return [shared = std::make_shared<const Loop>(loop), turns](const Shape<2>& shape, const Remake& remake) {
    ShapeParts<2> parts = parts_of(shape);
    parts.level_sets[0].smoothed_for = [=](double cell, bool even_if_smooth) {
      const RoughOutline outline(*shared, turns, least_corner_turn, cell);
      return outline.is_resolved() && (even_if_smooth || outline.is_rough()) ? remake(outline) : nullptr;
    };
    return Shape<2>(std::move(parts));
  };
}

/// Tells the penalty weights where the corners are, and sets the centre.
inline Shape<2> finished(Shape<2> shape, const Loop& loop, const std::vector<int>& corners,
                         const Smoothing& smoothing = as_it_is) {
  for (const bool convex : {true, false}) {
    Loop places;
    for (const int i : corners) {
      if ((turn_at(loop, i) > 0) == convex) {
        places.push_back(loop[i]);
      }
    }
    const auto remake = [convex](const RoughOutline& outline) {
      Loop ends;
      for (const Arc& arc : outline.arcs()) {
        if (arc.ends_convex == convex) {
          ends.push_back(arc.points.back());
        }
      }
      return distance_from(std::move(ends));
    };
    if (!places.empty()) {
      using enum ShapeTree::Operation;
      shape = joined(shape, convex ? mark_convex : mark_concave,
                     smoothing(smooth_shape<2>(Vec<2>::Zero(), distance_from(places)), remake));
    }
  }
  ShapeParts<2> parts = parts_of(shape);
  parts.centre = area_and_centroid(loop).second;
  return Shape<2>(std::move(parts));
}

/// The solid beside the sides [first, end) of a loop, the outer two of which go on for ever, as half-planes.
/// Each chain is split at a corner of its convex hull (Dobkin, Guibas, Hershberger and Snoeyink, 1988).
inline Shape<2> chain_shape(const Loop& loop, int first, int end) {
  const auto at = [&](int i) -> const Vec<2>& { return loop[i % count(loop)]; };
  const Vec<2> in = (at(first + 1) - at(first)).normalized();
  if (end == first + 1) {
    return half_space<2>(at(first), Vec<2>(in.y(), -in.x()));
  }
  const Vec<2> away = in - (at(end) - at(end - 1)).normalized();  // from both endless sides
  const Vec<2> outward = away.norm() > 1e-9 ? away : Vec<2>(in.y(), -in.x());
  int split = first + 1;
  for (int i = first + 2; i < end; ++i) {
    split = outward.dot(at(i) - at(split)) > 0 ? i : split;
  }
  Shape<2> deeper = chain_shape(loop, first, split);
  Shape<2> other = chain_shape(loop, split, end);
  if (parts_of(deeper).tree.depth() < parts_of(other).tree.depth()) {
    std::swap(deeper, other);
  }
  using enum ShapeTree::Operation;
  return joined(deeper, turn_at(loop, split % count(loop)) > 0 ? meet : join, other);
}

inline Shape<2> half_planes_shape(const Loop& loop) {
  const auto by_place = [](const Vec<2>& x) { return std::pair(x.x(), x.y()); };
  const auto [left, right] = std::ranges::minmax_element(loop, {}, by_place);
  const auto first = static_cast<int>(std::min(left, right) - loop.begin());
  const auto second = static_cast<int>(std::max(left, right) - loop.begin());
  return joined(chain_shape(loop, first, second), ShapeTree::Operation::meet,
                chain_shape(loop, second, first + count(loop)));
}

inline LevelSet<2>::Function cornerless_depth(Loop loop) {
  loop.push_back(loop.front());
  return [line = std::make_shared<const Polyline>(std::move(loop))](const Vec<2>& x, double) {
    return line->depth(x, line->nearest(x, line->whole()));
  };
}

inline Shape<2> cornerless_shape(const Loop& loop, const Smoothing& smoothing) {
  return smoothing(smooth_shape<2>(Vec<2>::Zero(), cornerless_depth(loop)),
                   [](const RoughOutline& outline) { return cornerless_depth(outline.smooth_loop()); });
}

inline LevelSet<2>::Function arcs_depth(std::shared_ptr<const Arcs> arcs, Arcs::Role role) {
  return [arcs = std::move(arcs), role](const Vec<2>& x, double) { return (*arcs)(role, x); };
}

inline Shape<2> arcs_shape(const std::vector<Arc>& arcs, const Smoothing& smoothing = as_it_is) {
  const auto shared = std::make_shared<const Arcs>(arcs);
  const auto level_set = [&](Arcs::Role role) {
    const auto remake = [role](const RoughOutline& outline) {
      const std::vector<Arc> smooth = outline.arcs();
      // With no corner, the three level sets are one and the same.
      return smooth.empty() ? cornerless_depth(outline.smooth_loop())
                            : arcs_depth(std::make_shared<const Arcs>(smooth), role);
    };
    return smoothing(smooth_shape<2>(Vec<2>::Zero(), arcs_depth(shared, role), true), remake);
  };
  using enum ShapeTree::Operation;
  Shape<2> shape = joined(level_set(Arcs::Role::arriving), meet, level_set(Arcs::Role::leaving_convex));
  return std::ranges::all_of(arcs, &Arc::ends_convex)
             ? shape
             : joined(shape, join, level_set(Arcs::Role::leaving_concave));
}

/// Half-planes are exact on any mesh, but each costs a pass over it. So they serve few sides with many
/// corners.
inline Shape<2> polygon_shape(const Loop& given) {
  constexpr int most_half_planes = 64;
  Loop loop;
  for (int i = 0; i < count(given); ++i) {
    if (std::abs(turn_at(given, i)) > 1e-12) {
      loop.push_back(given[i]);
    }
  }
  std::vector<int> corners;
  for (int i = 0; i < count(loop); ++i) {
    if (std::abs(turn_at(loop, i)) >= least_corner_turn) {
      corners.push_back(i);
    }
  }
  if (count(loop) <= std::min(most_half_planes, 3 * count(corners))) {
    return finished(half_planes_shape(loop), loop, corners);
  }
  std::vector<Arc> arcs;
  for (int corner = 0; corner < count(corners); ++corner) {
    const int end = corner + 1 < count(corners) ? corners[corner + 1] : corners[0] + count(loop);
    Arc& arc = arcs.emplace_back(Arc{.ends_convex = turn_at(loop, end % count(loop)) > 0});
    for (int i = corners[corner]; i <= end; ++i) {
      arc.points.push_back(loop[i % count(loop)]);
    }
  }
  const Smoothing smoothing = smoothing_of(loop, corners);
  return finished(arcs.empty() ? cornerless_shape(loop, smoothing) : arcs_shape(arcs, smoothing), loop,
                  corners, smoothing);
}

/// Points of the spline through some points, by the length of their chords, close enough to be joined
/// straight.
inline Loop smooth_curve(const Loop& samples) {
  const int parts = std::max(1, 2000 / count(samples));
  std::vector<double> knots;
  std::vector<double> x;
  std::vector<double> y;
  for (int i = 0; i < count(samples); ++i) {
    knots.push_back(i == 0 ? 0 : knots.back() + (samples[i] - samples[i - 1]).norm());
    x.push_back(samples[i].x());
    y.push_back(samples[i].y());
  }
  const Spline along_x(knots, x);
  const Spline along_y(knots, y);
  Loop curve;
  for (int i = 0; i < (count(samples) - 1) * parts; ++i) {
    const double at =
        std::lerp(knots[i / parts], knots[i / parts + 1], static_cast<double>(i % parts) / parts);
    curve.emplace_back(along_x(at), along_y(at));
  }
  curve.push_back(samples.back());
  return curve;
}

/// From a curve that runs from the trailing edge round to it again, or to its other side if it is blunt.
inline Shape<2> airfoil_shape(const Loop& curve) {
  const Shape<2> surface = arcs_shape({{.points = curve}});
  const Vec<2> base = curve.front() - curve.back();
  if (base.isZero(0)) {
    return finished(surface, Loop(curve.begin(), curve.end() - 1), {0});
  }
  // A blunt edge closes the strip between the two sides' continuations. A slanted one must not reach the
  // nose.
  Vec<2> normal(base.y(), -base.x());
  if (std::ranges::any_of(curve, [&](const Vec<2>& x) {
        return normal.dot(x - curve.front()) > 1e-9 * base.squaredNorm();
      })) {
    normal = curve.front() - area_and_centroid(curve).second;
  }
  const Shape<2> ahead = half_space<2>((curve.front() + curve.back()) / 2, normal);
  return finished(joined(surface, ShapeTree::Operation::meet, ahead), curve, {0, count(curve) - 1});
}

}  // namespace ghostflow::detail
