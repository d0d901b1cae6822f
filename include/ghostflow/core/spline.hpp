#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/core/vec.hpp>
#include <numbers>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The cubic spline through values at two or more ascending knots. Its end pieces are parabolas, and go on
/// beyond the ends.
class Spline {
 public:
  Spline(std::vector<double> knots, std::vector<double> values)
      : knots_(std::move(knots)), values_(std::move(values)) {
    const int last = count(knots_) - 1;
    // Thomas's algorithm. After its forward sweep, bend i is bends[i] − upper[i] × bend i + 1.
    std::vector<double> upper(knots_.size(), -1);
    std::vector<double> bends(knots_.size());
    for (int i = 1; i < last; ++i) {
      const double pivot = 2 * (width(i - 1) + width(i)) - width(i - 1) * upper[i - 1];
      upper[i] = width(i) / pivot;
      bends[i] = (6 * (chord(i) - chord(i - 1)) - width(i - 1) * bends[i - 1]) / pivot;
    }
    bends[last] = last > 1 ? bends[last - 1] / (1 + upper[last - 1]) : 0;
    bends_.resize(last);
    for (int i = last - 1; i >= 0; --i) {
      bends[i] -= upper[i] * bends[i + 1];
      bends_[i] = {bends[i], bends[i + 1]};
    }
  }

  double operator()(double at) const {
    const auto i =
        static_cast<int>(std::upper_bound(knots_.begin() + 1, knots_.end() - 1, at) - knots_.begin()) - 1;
    const double s = at - knots_[i];
    const auto [first, second] = bends_[i];
    return values_[i] + s * (start_slope(i) + s * (first / 2 + s * (second - first) / (6 * width(i))));
  }

  /// The second derivative at each knot but the last.
  [[nodiscard]] std::vector<double> bends() const {
    std::vector<double> at_knots(bends_.size());
    std::ranges::transform(bends_, at_knots.begin(),
                           [](const std::array<double, 2>& ends) { return ends[0]; });
    return at_knots;
  }

  /// The same knots and values, with slopes that keep each piece between its two values, after Hyman (1983).
  /// Its second derivative may jump.
  [[nodiscard]] Spline without_overshoot() const {
    const int last = count(knots_) - 1;
    std::vector<double> limited = slopes();
    for (int i = 0; i <= last; ++i) {
      const double before = chord(std::max(i - 1, 0));
      const double after = chord(std::min(i, last - 1));
      const double steepest =
          before * after > 0 ? 3 * (std::abs(before) < std::abs(after) ? before : after) : 0;
      limited[i] = std::clamp(limited[i], std::min(steepest, 0.0), std::max(steepest, 0.0));
    }
    return with_slopes(limited);
  }

  /// Parabolic ends cost the slope there two orders. This takes it from the quartic through the five outer
  /// knots instead, if the two nearly agree, as they do where the knots resolve a smooth function.
  [[nodiscard]] Spline with_better_ends() const {
    const int last = count(knots_) - 1;
    std::vector<double> better = slopes();
    const double steepest =
        std::abs(std::ranges::max(better, {}, [](double slope) { return std::abs(slope); }));
    for (const int inward : {1, -1}) {
      const int end = inward > 0 ? 0 : last;
      double change = last < 8 ? 0 : quartic_slope(end, inward) - better[end];
      change = std::abs(change) < 0.01 * steepest ? change : 0;
      // As it would die away in a spline on even knots.
      for (int i = end; i >= 0 && i <= last && change != 0; i += inward) {
        better[i] += change;
        change *= std::numbers::sqrt3 - 2;
      }
    }
    return with_slopes(better);
  }

 private:
  [[nodiscard]] double width(int i) const { return knots_[i + 1] - knots_[i]; }
  [[nodiscard]] double chord(int i) const { return (values_[i + 1] - values_[i]) / width(i); }
  [[nodiscard]] double start_slope(int i) const {
    return chord(i) - width(i) * (2 * bends_[i][0] + bends_[i][1]) / 6;
  }

  /// At each knot.
  [[nodiscard]] std::vector<double> slopes() const {
    std::vector<double> all(knots_.size());
    for (int i = 0; i < count(bends_); ++i) {
      all[i] = start_slope(i);
      all[i + 1] = all[i] + width(i) * (bends_[i][0] + bends_[i][1]) / 2;
    }
    return all;
  }

  [[nodiscard]] Spline with_slopes(const std::vector<double>& slopes) const {
    Spline other = *this;
    for (int i = 0; i < count(bends_); ++i) {
      other.bends_[i] = {(6 * chord(i) - 4 * slopes[i] - 2 * slopes[i + 1]) / width(i),
                         (2 * slopes[i] + 4 * slopes[i + 1] - 6 * chord(i)) / width(i)};
    }
    return other;
  }

  /// From Newton's divided differences.
  [[nodiscard]] double quartic_slope(int end, int inward) const {
    const auto knot = [&](int i) { return knots_[end + i * inward]; };
    std::array<double, 5> differences{};
    for (int i = 0; i < count(differences); ++i) {
      differences[i] = values_[end + i * inward];
    }
    double slope = 0;
    double product = 1;
    for (int order = 1; order < count(differences); ++order) {
      for (int i = 0; i + order < count(differences); ++i) {
        differences[i] = (differences[i + 1] - differences[i]) / (knot(i + order) - knot(i));
      }
      slope += product * differences[0];
      product *= knot(0) - knot(order);
    }
    return slope;
  }

  std::vector<double> knots_;
  std::vector<double> values_;
  std::vector<std::array<double, 2>> bends_;  ///< the second derivative at both ends of each piece
};

}  // namespace ghostflow::detail
