#pragma once

#include <algorithm>
#include <ghostflow/core/vec.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The cubic spline through values at two or more ascending knots. Its end pieces are parabolas, and go on
/// beyond the ends.
class Spline {
 public:
  Spline(std::vector<double> knots, std::vector<double> values)
      : knots_(std::move(knots)), values_(std::move(values)), bends_(knots_.size()) {
    const int last = count(knots_) - 1;
    // Thomas's algorithm. After its forward sweep, bend i is bends_[i] − upper[i] × bend i + 1.
    std::vector<double> upper(knots_.size(), -1);
    for (int i = 1; i < last; ++i) {
      const double pivot = 2 * (width(i - 1) + width(i)) - width(i - 1) * upper[i - 1];
      upper[i] = width(i) / pivot;
      bends_[i] = (6 * (chord(i) - chord(i - 1)) - width(i - 1) * bends_[i - 1]) / pivot;
    }
    bends_[last] = last > 1 ? bends_[last - 1] / (1 + upper[last - 1]) : 0;
    for (int i = last - 1; i >= 0; --i) {
      bends_[i] -= upper[i] * bends_[i + 1];
    }
  }

  double operator()(double at) const {
    const auto i =
        static_cast<int>(std::upper_bound(knots_.begin() + 1, knots_.end() - 1, at) - knots_.begin()) - 1;
    const double s = at - knots_[i];
    const double start_slope = chord(i) - width(i) * (2 * bends_[i] + bends_[i + 1]) / 6;
    return values_[i] +
           s * (start_slope + s * (bends_[i] / 2 + s * (bends_[i + 1] - bends_[i]) / (6 * width(i))));
  }

 private:
  [[nodiscard]] double width(int i) const { return knots_[i + 1] - knots_[i]; }
  [[nodiscard]] double chord(int i) const { return (values_[i + 1] - values_[i]) / width(i); }

  std::vector<double> knots_;
  std::vector<double> values_;
  std::vector<double> bends_;  ///< the second derivatives
};

}  // namespace ghostflow::detail
