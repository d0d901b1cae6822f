#pragma once

#include <algorithm>
#include <array>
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

/// A chain of segments with the solid on its left, and a tree of capsules round them.
class Polyline {
 public:
  struct Foot {
    int segment = -1;
    double share = 0;  ///< along the segment, from 0 to 1
    double distance = HUGE_VAL;
  };

  explicit Polyline(std::vector<Vec<2>> points) : points_(std::move(points)), capsules_(4 * points_.size()) {
    Vec<2> lower = points_[0];
    Vec<2> upper = lower;
    for (const Vec<2>& point : points_) {
      lower = lower.cwiseMin(point);
      upper = upper.cwiseMax(point);
    }
    centre_ = (lower + upper) / 2;
    radius_ = (upper - lower).norm() / 2;
    enclose(1, whole());
  }

  [[nodiscard]] Stretch whole() const { return {0, count(points_) - 1}; }
  /// Of a circle round it all.
  [[nodiscard]] const Vec<2>& centre() const { return centre_; }
  [[nodiscard]] double radius() const { return radius_; }

  [[nodiscard]] Foot nearest(const Vec<2>& x, Stretch within) const {
    Foot best{.segment = within.first};
    search(x, within, 1, whole(), capsules_[1].distance(x), best);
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
  /// All within a radius of a chord. On a smooth curve that is far tighter than a circle.
  struct Capsule {
    Vec<2> start = Vec<2>::Zero();
    Vec<2> along = Vec<2>::Zero();
    double over_length_squared = 0;
    double radius = 0;

    [[nodiscard]] double share_at(const Vec<2>& x) const {
      return std::clamp(along.dot(x - start) * over_length_squared, 0.0, 1.0);
    }
    [[nodiscard]] double distance(const Vec<2>& x) const {
      return (x - start - share_at(x) * along).norm() - radius;
    }
  };

  [[nodiscard]] Vec<2> direction(int segment) const {
    return (points_[segment + 1] - points_[segment]).normalized();
  }

  void enclose(int node, Stretch span) {
    Capsule chord{points_[span.first], points_[span.end] - points_[span.first]};
    chord.over_length_squared = chord.along.isZero(0) ? 0 : 1 / chord.along.squaredNorm();
    double radius = 0;
    for (int i = span.first + 1; i < span.end; ++i) {
      radius = std::max(radius, chord.distance(points_[i]));
    }
    chord.radius = radius;
    capsules_[node] = chord;
    if (const int middle = (span.first + span.end) / 2; middle > span.first) {
      enclose(2 * node, {span.first, middle});
      enclose(2 * node + 1, {middle, span.end});
    }
  }

  /// `bound` is the distance from the node's capsule, which for one segment is the segment itself.
  void search(const Vec<2>& x, Stretch within, int node, Stretch span, double bound, Foot& best) const {
    if (span.end <= within.first || span.first >= within.end || bound >= best.distance) {
      return;
    }
    const int middle = (span.first + span.end) / 2;
    if (middle == span.first) {
      best = {span.first, capsules_[node].share_at(x), bound};
      return;
    }
    const std::array bounds{capsules_[2 * node].distance(x), capsules_[2 * node + 1].distance(x)};
    const int nearer = bounds[0] < bounds[1] ? 0 : 1;
    for (const int side : {nearer, 1 - nearer}) {
      search(x, within, 2 * node + side, side == 0 ? Stretch{span.first, middle} : Stretch{middle, span.end},
             bounds[side], best);
    }
  }

  std::vector<Vec<2>> points_;
  std::vector<Capsule> capsules_;  ///< a binary heap, from 1
  Vec<2> centre_;
  double radius_;
};

}  // namespace ghostflow::detail
