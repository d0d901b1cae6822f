#pragma once

#include <algorithm>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/read/column_units.hpp>
#include <ghostflow/io/read/motion_columns.hpp>
#include <ghostflow/io/read/number_table.hpp>
#include <ghostflow/io/read/readers.hpp>
#include <ghostflow/shape/motion.hpp>
#include <ghostflow/shape/rigid.hpp>
#include <ghostflow/shape/tabled_path.hpp>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Reads a table of times and positions.
template <int D>
class MotionTable {
 public:
  MotionTable(TextReader& text, const Vec<D>& centre, const MotionScales& scales = {})
      : table_(text), name_(text.name()), scales_(scales) {
    require_positive("A motion's time_scale", scales.time_scale.value_or(1));
    require_positive("A motion's length_scale", scales.length_scale.value_or(1));
    const std::span<const TableRow> all = table_.rows;
    const std::size_t first = first_of_numbers();
    const MotionColumns layout(table_, all.first(first), all[first], D);
    const std::span<const TableRow> rows = without_notes(all.subspan(first), layout);
    const std::vector<double> times = times_of(rows, layout.time());
    std::vector<Rigid> poses(rows.size(), Rigid::Zero());
    for (const Column& column : layout.columns) {
      const double unit = unit_of(column, layout);
      for (int i = 0; !column.is_time() && i < count(rows); ++i) {
        poses[i][column.component] =
            table_.number(rows[i], column.index) * unit - (column.is_place ? centre[column.component] : 0);
      }
    }
    heed_remarks(layout);
    path.emplace(times, std::move(poses), name_);
    path->notes.insert(path->notes.begin(), notes_.begin(), notes_.end());
    last_time = times.back();
    turns = layout.turns();
  }

  std::optional<TabledPath> path;
  double last_time = 0;
  bool turns = false;

 private:
  using Column = MotionColumns::Column;

  /// Under titles, a row with one number is a row of numbers that has failed, and no row of units.
  [[nodiscard]] std::size_t first_of_numbers() const {
    const auto& rows = table_.rows;
    const auto sound = std::ranges::find_if(rows, [](const TableRow& row) {
      return row.count_numbers() >= 2 && 2 * row.count_numbers() > count(row.cells);
    });
    if (sound == rows.end()) {
      fail("{}: found no row of numbers. Give a time and a position on each line.", name_);
    }
    const auto titles =
        std::find_if(std::make_reverse_iterator(sound), rows.rend(), MotionColumns::names_time);
    const auto is_meant = [](const TableRow& row) {
      return row.numbers[0] || std::ranges::any_of(row.cells, is_failed_number) ||
             (row.count_numbers() > 0 && 2 * row.count_numbers() >= count(row.cells));
    };
    return (titles == rows.rend() ? sound : std::find_if(titles.base(), sound, is_meant)) - rows.begin();
  }

  [[nodiscard]] std::span<const TableRow> without_notes(std::span<const TableRow> rows,
                                                        const MotionColumns& layout) const {
    const int time = layout.time().index;
    const auto is_note = [&](const TableRow& row) {
      return time >= count(row.cells) ||
             (!row.numbers[time] && (!is_failed_number(row.cells[time]) || row.count_numbers() == 0));
    };
    while (rows.size() > 1 && is_note(rows.back())) {
      rows = rows.first(rows.size() - 1);
    }
    for (const TableRow& row : rows) {
      for (int i = layout.width; i < count(row.cells); ++i) {
        if (row.numbers[i]) {
          table_.refuse(
              row,
              "found {} cells in a table of {} columns. Mend the line; between commas, numbers take a "
              "decimal point.",
              row.cells.size(), layout.width);
        }
      }
    }
    return rows;
  }

  [[nodiscard]] std::vector<double> times_of(std::span<const TableRow> rows, const Column& column) const {
    std::vector<double> times;
    for (const TableRow& row : rows) {
      const double time = table_.number(row, column.index);
      if (!times.empty() && time <= times.back()) {
        table_.refuse(row, "the time {} does not come after {}. Let the times rise, each once.", time,
                      times.back());
      }
      times.push_back(time);
    }
    if (times.size() < 2 || times[0] > 1.001 * (times[1] - times[0])) {
      table_.refuse(
          rows[0],
          "the table must have two times or more, from t = 0 or before. Add the rows that it lacks.");
    }
    for (double& time : times) {
      time *= scales_.time_scale.value_or(1);
    }
    return times;
  }

  /// We know what an angle's unit means, but not the problem's own units of time and length.
  double unit_of(const Column& column, const MotionColumns& layout) {
    if (column.is_angle()) {
      const auto radians = radians_in(column.unit);
      if (!radians) {
        table_.refuse({.line = column.unit_line},
                      "the angle's unit {} is not known, or has two meanings. Write deg, rad, mrad or rev.",
                      TextReader::shown(column.unit));
      }
      return *radians;
    }
    const auto scale = column.is_time() ? scales_.time_scale : scales_.length_scale;
    const bool differs = !column.is_time() && std::ranges::any_of(layout.columns, [&](const Column& other) {
      return !other.is_time() && !other.is_angle() && !other.unit.empty() && other.unit != column.unit;
    });
    if ((!scale || differs) && !(column.is_time() ? is_seconds : is_metres)(column.unit)) {
      notes_.push_back(
          fmt::format("in {} column {} is in {}, and its numbers are not converted. {}", name_,
                      column.index + 1, TextReader::shown(column.unit),
                      differs ? std::string("Put all lengths in one unit, since they share a length_scale.")
                              : advice_on_scale(column.is_time() ? "time" : "length")));
    }
    return scale.value_or(1);
  }

  /// A unit may be stated anywhere but over its column. In a log of forces, the words are the body's name.
  void heed_remarks(const MotionColumns& layout) {
    const auto are_bare = [&](const auto& is_of_kind) {
      return !layout.is_force_log && std::ranges::any_of(layout.columns, is_of_kind) &&
             std::ranges::none_of(layout.columns, [&](const Column& column) {
               return is_of_kind(column) && !column.unit.empty();
             });
    };
    const bool bare_angles = are_bare([](const Column& column) { return column.is_angle(); });
    const auto note_first = [&](const auto& unit_in, const char* kind) {
      for (const TableRow& remark : table_.worded) {
        if (const std::string unit = unit_in(remark.cells[0]); !unit.empty()) {
          notes_.push_back(
              fmt::format("in {} line {} speaks of \"{}\", and the numbers are not converted. {}", name_,
                          remark.line, unit, advice_on_scale(kind)));
          return;
        }
      }
    };
    for (const TableRow& remark : table_.worded) {
      if (const std::string unit = bare_angles ? angle_unit_in(remark.cells[0]) : ""; !unit.empty()) {
        table_.refuse(remark,
                      "this speaks of {1}, but the angle's column has no unit. Put it in the title, as in "
                      "\"{0} (deg)\" or \"{0} (rad)\".",
                      D == 2 ? "angle" : "angle_z", unit);
      }
    }
    if (!scales_.time_scale && are_bare([](const Column& column) { return column.is_time(); })) {
      note_first(time_unit_in, "time");
    }
    if (!scales_.length_scale &&
        are_bare([](const Column& column) { return !column.is_time() && !column.is_angle(); })) {
      note_first(length_unit_in, "length");
    }
  }

  static std::string advice_on_scale(const char* kind) {
    return fmt::format(
        "Give the motion a {}_scale: 0.001 for thousandths of the problem's unit, or 1 if that is its unit.",
        kind);
  }

  NumberTable table_;
  std::string name_;
  MotionScales scales_;
  std::vector<std::string> notes_;
};

}  // namespace ghostflow::detail
