#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/shape/polyline.hpp>
#include <vector>

namespace ghostflow::detail {

/// A smooth part of an outline, from one corner to the next.
struct Arc {
  std::vector<Vec<2>> points{};
  bool ends_convex = true;
};

/// An outline of any number of arcs as three level sets: the solid is (arriving ∩ leaving convex) ∪ leaving
/// concave. Near a corner, its two arcs are two of these, so the cutter keeps it sharp. Along the middle
/// third of an arc, the level set in which it left one corner equals that in which it arrives at the next.
/// Each jumps only where another hides it.
class Arcs {
 public:
  enum class Role : std::uint8_t { arriving, leaving_convex, leaving_concave };

  /// Anticlockwise. The last arc ends where the first begins, or across a blunt edge from there.
  explicit Arcs(const std::vector<Arc>& arcs) : line_(join(arcs)) {}

  [[nodiscard]] double operator()(Role role, const Vec<2>& x) const {
    // Far off, the distance from the circle round the outline will do, and needs no search.
    const double outside = (x - line_.centre()).norm() - line_.radius();
    const double near = fade_out(2 * outside / line_.radius() - 1);
    return near > 0 ? std::lerp(-outside, exactly(role, x), near) : -outside;
  }

 private:
  struct Span {
    Stretch whole;
    Stretch head;  ///< the first third
    Stretch tail;  ///< and the last
    bool ends_convex;
  };

  std::vector<Vec<2>> join(const std::vector<Arc>& arcs) {
    std::vector<Vec<2>> points{arcs[0].points[0]};
    for (const Arc& arc : arcs) {
      double length = 0;
      for (int i = 1; i < count(arc.points); ++i) {
        length += (arc.points[i] - arc.points[i - 1]).norm();
      }
      std::vector<int> thirds{count(points) - 1};
      double done = 0;
      for (int i = 1; i < count(arc.points); ++i) {
        const Vec<2> along = arc.points[i] - arc.points[i - 1];
        for (double share = 0;
             count(thirds) < 3 && (share = (length * count(thirds) / 3 - done) / along.norm()) < 0.999;) {
          if (share > 0.001) {
            points.emplace_back(arc.points[i - 1] + share * along);
          }
          thirds.push_back(count(points) - 1);
        }
        points.push_back(arc.points[i]);
        done += along.norm();
      }
      const int end = count(points) - 1;
      spans_.push_back({{thirds[0], end}, {thirds[0], thirds[1]}, {thirds[2], end}, arc.ends_convex});
    }
    return points;
  }

  [[nodiscard]] double exactly(Role role, const Vec<2>& x) const {
    const Polyline::Foot foot = line_.nearest(x, line_.whole());
    const auto index = std::ranges::partition_point(
                           spans_, [&](const Span& span) { return span.whole.end <= foot.segment; }) -
                       spans_.begin();
    const Span& arc = spans_[index];
    const Span& before = spans_[(index + count(spans_) - 1) % count(spans_)];
    const Span& after = spans_[(index + 1) % count(spans_)];
    const double own = line_.depth(x, foot, arc.whole);
    // Beside its own arc, the neighbour's continuation must not cut into the shape, nor add to it.
    const auto neighbour = [&](Stretch stretch, bool convex) {
      const double depth = line_.depth(x, line_.nearest(x, stretch), stretch);
      if (Polyline::is_at_end(foot, arc.whole)) {
        return depth;
      }
      return convex ? std::max(depth, own) : std::min(depth, own);
    };
    if (role == Role::arriving) {
      return foot.segment < arc.head.end ? neighbour(before.tail, before.ends_convex) : own;
    }
    const bool in_tail = foot.segment >= arc.tail.first;
    const bool convex = in_tail ? arc.ends_convex : before.ends_convex;
    if (convex != (role == Role::leaving_convex)) {
      return own + (convex ? -2 : 2) * line_.radius();
    }
    return in_tail ? neighbour(after.head, convex) : own;
  }

  std::vector<Span> spans_;  // before line_, which fills it
  Polyline line_;
};

}  // namespace ghostflow::detail
