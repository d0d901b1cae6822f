#pragma once

#include <algorithm>
#include <ghostflow/io/read/number_table.hpp>
#include <ghostflow/shape/freedoms.hpp>
#include <vector>

namespace ghostflow::detail {

/// A row for each point, with its place and then its displacement in each mode. Rows that begin with "mass",
/// "frequency" and "damping_ratio" have a number for each mode.
template <int D>
Modes<D> modes_in(TextReader& text) {
  const NumberTable table(text);
  Modes<D> found;
  const auto numbers_of = [&](std::initializer_list<std::string_view> titles) {
    std::vector<double> numbers;
    const auto row =
        std::ranges::find_if(table.rows, [&](const TableRow& one) { return one.column(titles) == 0; });
    for (int column = 1; row != table.rows.end() && column < count(row->cells); ++column) {
      if (!row->cells[column].empty()) {  // a spreadsheet may keep each number above its mode's columns
        numbers.push_back(table.number(*row, column));
      }
    }
    return numbers;
  };
  const std::vector<double> masses = numbers_of({"mass", "masses"});
  const std::vector<double> frequencies = numbers_of({"frequency", "frequencies"});
  const std::vector<double> ratios = numbers_of({"damping_ratio", "damping"});
  if (masses.empty() || frequencies.size() != masses.size() ||
      (!ratios.empty() && ratios.size() != masses.size())) {
    fail(
        "{} has {} masses, {} frequencies and {} damping ratios. Give a row that begins with \"mass\" and "
        "one with \"frequency\", each with a number for every mode.",
        text.name(), masses.size(), frequencies.size(), ratios.size());
  }
  for (int mode = 0; mode < count(masses); ++mode) {
    found.modes.push_back({{}, masses[mode], frequencies[mode], ratios.empty() ? 0 : ratios[mode]});
  }
  for (const TableRow& row : table.rows) {
    if (row.is_comment || !row.numbers[0]) {
      if (!row.is_comment && !found.points.empty() && row.count_numbers() >= D * count(masses) + D - 1 &&
          row.count_numbers() > count(masses)) {
        static_cast<void>(table.number(row, 0));
      }
      continue;
    }
    if (count(row.cells) != D * (1 + count(masses))) {
      table.refuse(
          row,
          "found {} numbers, but a point in {}D with {} modes has {}: its place, and then each displacement.",
          row.cells.size(), D, masses.size(), D * (1 + count(masses)));
    }
    const auto vector_at = [&](int first) -> Vec<D> {
      return Vec<D>::NullaryExpr(
          [&](Eigen::Index axis) { return table.number(row, first + static_cast<int>(axis)); });
    };
    found.points.push_back(vector_at(0));
    for (int mode = 0; mode < count(masses); ++mode) {
      found.modes[mode].shape.push_back(vector_at(D * (1 + mode)));
    }
  }
  if (found.points.empty()) {
    fail("{} has no point. Give a row for each, with its place and its displacement in each mode.",
         text.name());
  }
  return found;
}

}  // namespace ghostflow::detail
