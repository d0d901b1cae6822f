#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/vec.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The segments [first, end) of a polyline.
struct Stretch {
  int first = 0;
  int end = 0;
};

/// A chain of segments with the solid on its left, and a tree of circles round them.
class Polyline {
 public:
  struct Foot {
    int segment = -1;
    double share = 0;  ///< along the segment, from 0 to 1
    double distance = HUGE_VAL;
  };

  explicit Polyline(std::vector<Vec<2>> points) : points_(std::move(points)), circles_(4 * points_.size()) {
    enclose(1, whole());
  }

  [[nodiscard]] Stretch whole() const { return {0, count(points_) - 1}; }
  [[nodiscard]] const Vec<2>& centre() const { return circles_[1].centre; }
  [[nodiscard]] double radius() const { return circles_[1].radius; }

  [[nodiscard]] Foot nearest(const Vec<2>& x, Stretch within) const {
    Foot best{.segment = within.first};
    search(x, within, 1, whole(), best);
    return best;
  }

  static bool is_at_end(const Foot& foot, Stretch of) {
    return (foot.segment == of.first && foot.share == 0) || (foot.segment == of.end - 1 && foot.share == 1);
  }

  /// The signed distance from a stretch, which goes straight on beyond its ends.
  [[nodiscard]] double depth(const Vec<2>& x, const Foot& foot, Stretch of) const {
    return is_at_end(foot, of) ? cross(direction(foot.segment), Vec<2>(x - points_[foot.segment]))
                               : depth(x, foot);
  }

  /// The signed distance from the whole, as a closed loop.
  [[nodiscard]] double depth(const Vec<2>& x, const Foot& foot) const {
    Vec<2> along = direction(foot.segment);
    if (const int segments = whole().end; foot.share == 0 || foot.share == 1) {
      along += direction((foot.segment + (foot.share == 0 ? segments - 1 : 1)) % segments);
    }
    const Vec<2>& corner = points_[foot.segment + (foot.share == 1 ? 1 : 0)];
    return std::copysign(foot.distance, cross(along, Vec<2>(x - corner)));
  }

 private:
  struct Circle {
    Vec<2> centre = Vec<2>::Zero();
    double radius = 0;
  };

  [[nodiscard]] Vec<2> direction(int segment) const {
    return (points_[segment + 1] - points_[segment]).normalized();
  }

  void enclose(int node, Stretch span) {
    Vec<2> lower = points_[span.first];
    Vec<2> upper = lower;
    for (int i = span.first; i <= span.end; ++i) {
      lower = lower.cwiseMin(points_[i]);
      upper = upper.cwiseMax(points_[i]);
    }
    circles_[node] = {(lower + upper) / 2, (upper - lower).norm() / 2};
    if (const int middle = (span.first + span.end) / 2; middle > span.first) {
      enclose(2 * node, {span.first, middle});
      enclose(2 * node + 1, {middle, span.end});
    }
  }

  [[nodiscard]] double bound(int node, const Vec<2>& x) const {
    return (x - circles_[node].centre).norm() - circles_[node].radius;
  }

  void search(const Vec<2>& x, Stretch within, int node, Stretch span, Foot& best) const {
    if (span.end <= within.first || span.first >= within.end || bound(node, x) >= best.distance) {
      return;
    }
    const int middle = (span.first + span.end) / 2;
    if (middle == span.first) {
      const Vec<2> along = points_[span.end] - points_[span.first];
      const double share = std::clamp(along.dot(x - points_[span.first]) / along.squaredNorm(), 0.0, 1.0);
      if (const double distance = (x - points_[span.first] - share * along).norm();
          distance < best.distance) {
        best = {span.first, share, distance};
      }
      return;
    }
    const int nearer = bound(2 * node, x) < bound(2 * node + 1, x) ? 0 : 1;
    for (const int side : {nearer, 1 - nearer}) {
      search(x, within, 2 * node + side, side == 0 ? Stretch{span.first, middle} : Stretch{middle, span.end},
             best);
    }
  }

  std::vector<Vec<2>> points_;
  std::vector<Circle> circles_;  ///< a binary heap, from 1
};

}  // namespace ghostflow::detail
