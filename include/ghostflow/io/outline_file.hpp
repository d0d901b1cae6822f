#pragma once

#include <algorithm>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/number_table.hpp>
#include <span>
#include <string>
#include <vector>

namespace ghostflow {
namespace detail {

/// Reads the points between a file's titles and its notes.
class OutlineParser {
 public:
  explicit OutlineParser(TextReader& text) : table_(text) {
    const TableRow* notes = nullptr;
    for (TableRow& row : table_.rows) {
      if (x_ < 0) {
        drop_leading_blanks(row);
      }
      if (!is_point(row)) {
        notes = points_.empty() || notes != nullptr ? notes : &row;
        read_titles(row);
      } else if (notes != nullptr) {
        table_.refuse(*notes,
                      "{} stands between two points. Mend or remove the line; a file holds one outline.",
                      TextReader::shown(notes->cells[0]));
      } else {
        add_point(row);
      }
    }
    if (points_.size() < 3) {
      fail("{}: found {} points. Give three or more, with x and y on each line.", text.name(),
           points_.size());
    }
    unfold_lednicer();
  }

  [[nodiscard]] const std::vector<Vec<2>>& points() const { return points_; }

 private:
  static void drop_leading_blanks(TableRow& row) {
    while (row.cells.front().empty() && row.column({"x"}) < 0) {
      row.cells.erase(row.cells.begin());
      row.numbers.erase(row.numbers.begin());
    }
  }

  void read_titles(const TableRow& row) {
    if (points_.empty() && row.column({"x"}) >= 0 && row.column({"y", "z"}) >= 0) {
      x_ = row.column({"x"});
      for (int column = x_ + 1; column < count(row.cells); ++column) {
        if (row.title(column) == "x") {
          table_.refuse(
              row, "two columns are titled x. Put all points under each other, in order round the outline.");
        }
      }
      y_ = row.column({"y"}) >= 0 ? row.column({"y"}) : row.column({"z"});
    }
  }

  /// Or meant to be one. A title may begin with a number, and MSES has a line of four before the points.
  [[nodiscard]] bool is_point(const TableRow& row) const {
    if (x_ >= 0) {
      const auto is_number = [&](int column) { return column < count(row.cells) && row.numbers[column]; };
      return is_number(x_) || is_number(y_);
    }
    if (is_failed_number(row.cells[0])) {
      return true;
    }
    if (row.count_numbers() == 0 || std::ranges::any_of(row.cells, has_word)) {
      return !points_.empty() && (row.numbers[0] || row.is_numeric) && count(row.cells) == 2;
    }
    return !points_.empty() || count(row.cells) == 2 || count(row.cells) == 3;
  }

  /// Two letters in a row, which no number has.
  static bool has_word(const std::string& cell) {
    const auto is_letter = [](char c) {
      return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0;
    };
    return std::ranges::adjacent_find(cell, [&](char a, char b) { return is_letter(a) && is_letter(b); }) !=
           cell.end();
  }

  void add_point(const TableRow& row) {
    if (x_ < 0 && count(row.cells) > 2 && (count(row.cells) > 3 || row.numbers[2] != 0.0)) {
      table_.refuse(row,
                    "found {} values where a point has x and y. Remove the others, or title the columns.",
                    row.cells.size());
    }
    const double x = table_.number(row, std::max(x_, 0));
    points_.emplace_back(x, table_.number(row, x_ < 0 ? 1 : y_));
    first_ = first_ == nullptr ? &row : first_;
  }

  /// Lednicer's layout has the two counts, and then each side from the nose to the tail. The counts are often
  /// swapped, so the sides are told apart by where x falls back.
  void unfold_lednicer() {
    const Vec<2> counts = points_[0];
    const auto [nose, tail] =
        std::ranges::minmax(std::span(points_).subspan(1), {}, [](const Vec<2>& x) { return x.x(); });
    const auto jumps_back = [&, chord = tail.x() - nose.x()](const Vec<2>& a, const Vec<2>& b) {
      return a.x() - b.x() > 0.9 * chord;
    };
    const auto upper_end = std::adjacent_find(points_.begin() + 1, points_.end(), jumps_back);
    const bool has_two_sides = upper_end != points_.end() && upper_end - points_.begin() >= 3 &&
                               points_.end() - upper_end > 3 && jumps_back(*upper_end, points_[1]) &&
                               jumps_back(points_.back(), upper_end[1]);
    if (!has_two_sides || counts.minCoeff() < 3 || counts != counts.array().round().matrix()) {
      return;
    }
    if (counts.sum() != count(points_) - 1) {
      table_.refuse(*first_,
                    "the counts {:g} and {:g} do not add up to the {} points that follow. Mend them, or copy "
                    "the file again.",
                    counts[0], counts[1], points_.size() - 1);
    }
    std::reverse(points_.begin() + 1, upper_end + 1);
    points_.erase(points_.begin());
  }

  NumberTable table_;
  int x_ = -1;  ///< the columns, if they have titles
  int y_ = -1;
  const TableRow* first_ = nullptr;
  std::vector<Vec<2>> points_;
};

}  // namespace detail

/// The points of a polygon or an airfoil, from a table of x and y with any titles above it and notes below. A
/// file in Lednicer's layout comes back in Selig's order: from the tail round the nose to the tail.
inline std::vector<Vec<2>> read_points(const std::filesystem::path& path) {
  detail::TextReader text(path);
  return detail::OutlineParser(text).points();
}

}  // namespace ghostflow
