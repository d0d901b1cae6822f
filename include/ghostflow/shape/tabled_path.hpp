#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/spline.hpp>
#include <ghostflow/shape/rigid.hpp>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Splines through rows of a displacement and a rotation vector. It mends two things that make a spline go
/// where nobody meant, and notes each, and also rows that are too rough to differentiate.
class TabledPath {
 public:
  /// `source` names the table in the notes.
  TabledPath(const std::vector<double>& times, std::vector<Rigid> rows, const std::string& source) {
    if (const int row = unwrap(times, rows); row > 0) {
      notes.push_back(fmt::format(
          "in {} the angle wraps by about a whole turn between t = {:g} and {:g}. It is taken to go on the "
          "short way. If that turn is meant, add rows within it.",
          source, times[row - 1], times[row]));
    }
    for (int component = 0; component < Rigid::RowsAtCompileTime; ++component) {
      std::vector<double> values(rows.size());
      std::ranges::transform(rows, values.begin(), [&](const Rigid& row) { return row[component]; });
      if (std::ranges::all_of(values, [](double value) { return value == 0; })) {
        continue;
      }
      const Spline spline(times, values);
      if (const int row = gross_overshoot(spline, times, values); row > 0) {
        notes.push_back(
            fmt::format("a spline through {} overshoots its rows far between t = {:g} and {:g}. That column "
                        "is kept between its rows instead, so its acceleration jumps at each. For a smoother "
                        "motion, give more rows.",
                        source, times[row - 1], times[row]));
        columns_.push_back({component, spline.without_overshoot(), spline.without_overshoot()});
      } else {
        columns_.push_back({component, spline, spline.with_better_ends()});
      }
      if (const double share = roughness(spline, times, values); share > 0.05) {
        notes.push_back(
            fmt::format("the numbers in {} are rounded, noisy or kinked, so the acceleration between its "
                        "rows wavers by {:.0f}% of its size, and the force will too. Give more digits or "
                        "fewer rows, or smooth the table.",
                        source, 100 * share));
      }
    }
  }

  Rigid operator()(double t) const { return evaluate(&Column::places, t); }
  /// Very nearly the same path, with truer slopes at its two ends.
  [[nodiscard]] Rigid for_slopes(double t) const { return evaluate(&Column::for_slopes, t); }

  std::vector<std::string> notes;

 private:
  struct Column {
    int component;
    Spline places;
    Spline for_slopes;
  };

  [[nodiscard]] Rigid evaluate(Spline Column::* spline, double t) const {
    Rigid values = Rigid::Zero();
    for (const Column& column : columns_) {
      values[column.component] = (column.*spline)(t);
    }
    return values;
  }

  /// Takes whole turns out of the jumps that stand alone among small changes. Gives the first row after one,
  /// or 0.
  static int unwrap(const std::vector<double>& times, std::vector<Rigid>& rows) {
    constexpr double half_turn = std::numbers::pi;
    const std::vector<Rigid> given = rows;
    const auto change = [&](int row) -> Vec<3> { return (given[row] - given[row - 1]).tail<3>(); };
    std::vector<int> small;
    for (int row = 1; row < count(rows); ++row) {
      if (change(row).norm() < half_turn) {
        small.push_back(row);
      }
    }
    int first = 0;
    for (int row = 1; 2 * count(small) >= count(rows) && row < count(rows); ++row) {
      const Eigen::Quaterniond turn = quaternion_of(given[row].tail<3>());
      Vec<3> expected = change(row);
      if (expected.norm() >= half_turn) {
        const int like = *std::min(std::ranges::lower_bound(small, row), small.end() - 1);
        const Vec<3> usual = change(like) * (times[row] - times[row - 1]) / (times[like] - times[like - 1]);
        const Vec<3> short_way =
            rotation_vector_of(turn, given[row - 1].tail<3>()) - given[row - 1].tail<3>();
        // Among a few key frames, a whole turn from rest to rest is meant.
        const bool is_key_frame = count(rows) < 8 && short_way.norm() < 1e-3 && usual.isZero(0);
        if ((short_way - usual).norm() < half_turn / 3 && !is_key_frame) {
          expected = short_way;
          first = first > 0 ? first : row;
        }
      }
      if (first > 0) {
        rows[row].tail<3>() = rotation_vector_of(turn, rows[row - 1].tail<3>() + expected);
      }
    }
    return first;
  }

  /// The row that ends the first piece which strays far beyond its two rows, or 0. Between four rows a
  /// period, a sine does so by a fifth of its range. Where the rows stand still, much less is too much.
  static int gross_overshoot(const Spline& spline, const std::vector<double>& times,
                             const std::vector<double>& values) {
    constexpr int samples = 8;
    const auto [least, most] = std::ranges::minmax(values);
    const auto holds = [&](int row) {
      return row < 1 || row >= count(values) || values[row] == values[row - 1];
    };
    for (int row = 1; row < count(values) && most > least; ++row) {
      const auto [low, high] = std::minmax(values[row - 1], values[row]);
      const double allowed =
          (holds(row) && (holds(row - 1) || holds(row + 1)) ? 0.05 : 0.25) * (most - least);
      for (int i = 1; i < samples; ++i) {
        const double value = spline(std::lerp(times[row - 1], times[row], static_cast<double>(i) / samples));
        if (value < low - allowed || value > high + allowed) {
          return row;
        }
      }
    }
    return 0;
  }

  /// The share of the acceleration that changes its sign from row to row. A smooth motion has none, even with
  /// five rows a period, and the median passes over a few sudden changes.
  static double roughness(const Spline& spline, const std::vector<double>& times,
                          const std::vector<double>& values) {
    constexpr int fewest_rows = 24;
    if (count(values) < fewest_rows) {
      return 0;
    }
    const auto less_neighbours = [](const std::vector<double>& given) {
      std::vector<double> rest;
      for (int i = 1; i + 1 < count(given); ++i) {
        rest.push_back(given[i] - (given[i - 1] + given[i + 1]) / 2);
      }
      return rest;
    };
    const auto median_size = [](std::vector<double> given) {
      const auto middle = given.begin() + count(given) / 2;
      std::ranges::nth_element(given, middle, {}, [](double value) { return std::abs(value); });
      return std::abs(*middle);
    };
    const std::vector<double> bends = spline.bends();
    const std::vector<double> ripple = less_neighbours(bends);
    if (median_size(less_neighbours(ripple)) <= 1.2 * median_size(ripple)) {
      return 0;
    }
    // A steady motion has no acceleration to compare with, but the fluid round it has.
    const auto [least, most] = std::ranges::minmax(values);
    double squares = 0;
    double convection = 0;
    for (int i = 0; i < count(bends); ++i) {
      squares += bends[i] * bends[i] / count(bends);
      convection += 2 * std::pow((values[i + 1] - values[i]) / (times[i + 1] - times[i]), 2) /
                    (most - least) / count(bends);
    }
    return median_size(ripple) / 1.2 / std::max(std::sqrt(squares), convection);
  }

  std::vector<Column> columns_;  ///< those that are not all zero
};

}  // namespace ghostflow::detail
