#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/shape/arcs.hpp>
#include <vector>

namespace ghostflow::detail {

/// A closed outline as cells of some size see it. Rounded or scanned coordinates make sharp turns between
/// close points, but a true corner still shows between points that are a cell apart.
class RoughOutline {
 public:
  /// `turns` are the points at which the loop, which runs anticlockwise, turns by `least_turn` or more.
  RoughOutline(const std::vector<Vec<2>>& loop, const std::vector<int>& turns, double least_turn, double cell)
      : loop_(&loop), cell_(cell), lengths_{0} {
    for (int i = 0; i < count(loop); ++i) {
      lengths_.push_back(lengths_.back() + (loop[(i + 1) % count(loop)] - loop[i]).norm());
    }
    std::vector<double> candidates;
    for (const int i : turns) {
      // Along a curve, twice the reach gives twice the turn.
      const double near = std::abs(turn_over(lengths_[i], cell));
      const bool is_hidden = near < least_turn * 0.9;
      is_rough_ = is_rough_ || is_hidden;
      if (!is_hidden && (near > 2 * least_turn || std::abs(turn_over(lengths_[i], 2 * cell)) < 1.5 * near)) {
        candidates.push_back(lengths_[i]);
      }
    }
    const auto sharpness = [&](double place) { return std::abs(turn_over(place, cell)); };
    std::ranges::sort(candidates, {}, [&](double place) { return std::pair(-sharpness(place), place); });
    for (const double place : candidates) {
      const auto is_beside = [&](double corner) {
        return std::abs(std::remainder(corner - place, lengths_.back())) < cell;
      };
      if (std::ranges::none_of(corners_, is_beside)) {
        corners_.push_back(place);
      }
    }
    std::ranges::sort(corners_);
  }

  /// Whether some of the turns are no corners.
  [[nodiscard]] bool is_rough() const { return is_rough_; }
  [[nodiscard]] bool is_resolved() const { return lengths_.back() > 8 * cell_; }

  /// From each true corner to the next; empty if there is none.
  [[nodiscard]] std::vector<Arc> arcs() const {
    std::vector<Arc> all;
    for (int i = 0; i < count(corners_); ++i) {
      const double end = i + 1 < count(corners_) ? corners_[i + 1] : corners_[0] + lengths_.back();
      all.push_back({smoothed(corners_[i], end, false), turn_over(end, cell_) > 0});
    }
    return all;
  }

  /// The whole of it, as if it had no corner. The last point is not the first again.
  [[nodiscard]] std::vector<Vec<2>> smooth_loop() const {
    std::vector<Vec<2>> points = smoothed(0, lengths_.back(), true);
    points.pop_back();
    return points;
  }

 private:
  static constexpr int points_in_a_cell = 10;
  static constexpr int most_points = 200'000;
  static constexpr int passes = 32;  ///< a Gaussian of 0.4 cells

  [[nodiscard]] Vec<2> at(double place) const {
    place -= std::floor(place / lengths_.back()) * lengths_.back();
    const auto i = static_cast<int>(std::upper_bound(lengths_.begin() + 1, lengths_.end() - 1, place) -
                                    lengths_.begin()) -
                   1;
    const Vec<2>& from = (*loop_)[i];
    return from + (place - lengths_[i]) * ((*loop_)[(i + 1) % count(*loop_)] - from).normalized();
  }

  [[nodiscard]] double turn_over(double place, double reach) const {
    const Vec<2> in = at(place) - at(place - reach);
    const Vec<2> out = at(place + reach) - at(place);
    return std::atan2(cross(in, out), in.dot(out));
  }

  /// Unless they are closed, the ends stay.
  static std::vector<Vec<2>> blurred(std::vector<Vec<2>> points, bool is_closed) {
    const int last = count(points) - 1;
    for (int pass = 0; pass < passes; ++pass) {
      const std::vector<Vec<2>> old = points;
      for (int i = is_closed ? 0 : 1; i < last; ++i) {
        points[i] = (old[i > 0 ? i - 1 : last - 1] + 2 * old[i] + old[i + 1]) / 4;
      }
      points[last] = is_closed ? points[0] : points[last];
    }
    return points;
  }

  /// Blurring shrinks a curve. Adding back the blurred loss undoes that, and not the jitter.
  [[nodiscard]] std::vector<Vec<2>> smoothed(double from, double to, bool is_closed) const {
    const int parts =
        static_cast<int>(std::clamp<double>(points_in_a_cell * (to - from) / cell_, 4, most_points));
    std::vector<Vec<2>> loss;
    for (int i = 0; i <= parts; ++i) {
      loss.push_back(at(from + (to - from) * i / parts));
    }
    std::vector<Vec<2>> points = blurred(loss, is_closed);
    for (int i = 0; i <= parts; ++i) {
      loss[i] -= points[i];
    }
    loss = blurred(loss, is_closed);
    for (int i = 0; i <= parts; ++i) {
      points[i] += loss[i];
    }
    return points;
  }

  const std::vector<Vec<2>>* loop_;
  double cell_;
  std::vector<double> lengths_;  ///< along the loop to each point, and round it
  std::vector<double> corners_;  ///< as such lengths
  bool is_rough_ = false;
};

}  // namespace ghostflow::detail
