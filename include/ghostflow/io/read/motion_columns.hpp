#pragma once

#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/read/column_units.hpp>
#include <ghostflow/io/read/number_table.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// What the columns of a motion's table hold, from all that stands above its numbers.
class MotionColumns {
 public:
  struct Column {
    int index;
    int component;          ///< of a Rigid, or -1 for the time
    bool is_place = false;  ///< and no displacement
    std::string unit{};
    int unit_line = 0;

    [[nodiscard]] bool is_time() const { return component < 0; }
    [[nodiscard]] bool is_angle() const { return component >= 3; }
  };

  /// `above` are the rows before the first of numbers.
  MotionColumns(const NumberTable& table, std::span<const TableRow> above, const TableRow& first,
                int dimension)
      : table_(&table), dimension_(dimension) {
    const auto titles = std::find_if(above.rbegin(), above.rend(), names_time);
    if (titles != above.rend()) {
      read_titles(*titles, first);
      std::for_each(titles.base(), above.end(), [&](const TableRow& row) { read_units(row); });
    } else if (const auto commented = titles_in_comments(first)) {
      read_titles(*commented, first);
    } else {
      assume_titles(above, first);
    }
  }

  static bool names_time(const TableRow& row) {
    return row.count_numbers() == 0 && row.column({"t", "time"}) >= 0;
  }

  [[nodiscard]] const Column& time() const { return *std::ranges::find_if(columns, &Column::is_time); }
  [[nodiscard]] bool turns() const { return std::ranges::any_of(columns, &Column::is_angle); }

  std::vector<Column> columns;
  bool is_force_log = false;
  int width = 0;  ///< the cells that a row may have

 private:
  [[nodiscard]] const char* known_titles() const {
    return dimension_ == 2 ? "t, x or dx, y or dy, and angle"
                           : "t, x or dx, y or dy, z or dz, angle_x, angle_y and angle_z";
  }

  [[nodiscard]] std::optional<Column> column_titled(const std::string& title, int index) const {
    for (int axis = 0; axis < dimension_; ++axis) {
      const std::string name(1, "xyz"[axis]);
      if (title == name || title == "d" + name) {
        return Column{index, axis, title == name};
      }
      if (title == (dimension_ == 2 ? "angle" : "angle_" + name)) {
        return Column{index, dimension_ == 2 ? 5 : 3 + axis};
      }
    }
    return title == "t" || title == "time" ? std::optional(Column{index, -1}) : std::nullopt;
  }

  /// A row number, or what else a ForceLog writes.
  static bool is_ignored(const std::string& title) {
    return is_among(title, {"", "body", "fx", "fy", "fz", "vx", "vy", "vz"}) || title.starts_with("torque") ||
           title.starts_with("pressure_f") || title.starts_with("omega");
  }

  /// Where blanks part the titles, "angle in deg" or "angle / deg" has become several cells.
  static TableRow with_units_joined(TableRow titles, int numbers) {
    std::vector<std::string>& cells = titles.cells;
    for (int i = 1; i < count(cells) && count(cells) > numbers;) {
      const bool is_link = (cells[i] == "/" || cells[i] == "in") && i + 1 < count(cells);
      if (is_link || is_unit(bare_unit(cells[i]))) {
        cells[i - 1] += " (" + cells[is_link ? i + 1 : i] + ')';
        cells.erase(cells.begin() + i, cells.begin() + i + (is_link ? 2 : 1));
      } else {
        ++i;
      }
    }
    return titles;
  }

  void read_titles(const TableRow& given, const TableRow& first) {
    const TableRow titles = with_units_joined(given, count(first.cells));
    width = count(titles.cells);
    is_force_log = titles.column({"body"}) >= 0;
    for (int index = 0; index < std::max(width, count(first.cells)); ++index) {
      const std::string title = index < width ? titles.title(index) : "";
      if (auto column = column_titled(title, index)) {
        if (std::ranges::count(columns, column->component, &Column::component) > 0) {
          table_->refuse(titles, "the column \"{}\" says what another does. Keep one.", title);
        }
        give_unit(columns.emplace_back(*column), unit_of_title(titles.cells[index]), titles);
      } else if (index < count(first.cells) && first.numbers[index] &&
                 (index >= width || !is_ignored(title))) {
        table_->refuse(titles, "column {} is titled {}. In {}D the titles are {}.", index + 1,
                       TextReader::shown(title), dimension_, known_titles());
      }
    }
    if (columns.size() < 2) {
      table_->refuse(titles, "no column gives a position. In {}D the titles are {}.", dimension_,
                     known_titles());
    }
  }

  void give_unit(Column& column, const std::string& unit, const TableRow& row) const {
    if (is_no_unit(unit) || (is_unit(column.unit) && !is_unit(unit))) {  // a logger adds how it sampled
      return;
    }
    if (column.is_angle() && !column.unit.empty() && radians_in(column.unit) != radians_in(unit)) {
      table_->refuse(row, "column {} is in {} and in {}. Keep one unit.", column.index + 1,
                     TextReader::shown(column.unit), TextReader::shown(unit));
    }
    column.unit = unit;
    column.unit_line = row.line;
  }

  /// A row between the titles and the numbers. Blanks and tabs leave no trace of an empty cell, so the units
  /// of a short row go to the columns of their kind.
  void read_units(const TableRow& row) {
    std::vector<std::string> units(row.cells.size());
    std::ranges::transform(row.cells, units.begin(), bare_unit);
    const bool is_prose = row.is_comment && row.text().find_first_of("([") == std::string::npos;
    if (count(units) > 1 && std::ranges::none_of(units, is_unit) && (count(units) != width || is_prose)) {
      return;  // a remark
    }
    const bool is_aligned = count(units) == width || units[0].empty();
    for (int i = 0; i < count(units); ++i) {
      const std::string& unit = units[i];
      if (!is_aligned && !is_unit(unit) && !is_no_unit(unit) && turns() &&
          std::ranges::none_of(units, is_angle_unit)) {
        table_->refuse(row, "{} is no known unit. Put each unit in its title, as in \"angle (deg)\".",
                       TextReader::shown(unit));
      }
      for (Column& column : columns) {
        const auto is_of_kind = column.is_time() ? is_time_unit : is_length_unit;
        if (is_aligned ? column.index == i : (column.is_angle() ? is_angle_unit : is_of_kind)(unit)) {
          give_unit(column, unit, row);
        }
      }
    }
  }

  /// Such as "# 1:t 2:dy 3:angle(deg)", or one such title on each line.
  [[nodiscard]] std::optional<TableRow> titles_in_comments(const TableRow& first) const {
    TableRow titles;
    for (const TableRow& comment : table_->comments) {
      bool follows_number = false;
      for (const std::string& cell : comment.line < first.line ? comment.cells : std::vector<std::string>()) {
        const std::size_t start = std::min(cell.find_first_not_of("0123456789:.=#$()[] "), cell.size());
        const bool is_numbered = words_in(cell.substr(0, start)).empty() &&
                                 cell.find(std::to_string(count(titles.cells) + 1)) < start;
        const std::string title = cell.substr(std::min(start, cell.find_first_of("([", 1)));
        if ((is_numbered || follows_number) && !title.empty()) {
          titles.line = comment.line;
          titles.cells.push_back(title);
        }
        follows_number = is_numbered && title.empty();
      }
    }
    return names_time(titles) && titles.cells.size() > 1 ? std::optional(titles) : std::nullopt;
  }

  /// The time, the position, and perhaps the angles, unless something above says otherwise.
  void assume_titles(std::span<const TableRow> above, const TableRow& first) {
    const int angles = dimension_ == 2 ? 1 : 3;
    width = count(first.cells);
    const bool has_angles = width == 1 + dimension_ + angles;
    const auto refuse = [&](const TableRow& row) {
      table_->refuse(row, "the columns are not clear. Put titles above them: in {}D {}.", dimension_,
                     known_titles());
    };
    if (!above.empty() && count(above.back().cells) == width) {
      refuse(above.back());
    }
    if (width != 1 + dimension_ && !has_angles) {
      refuse(first);
    }
    for (const TableRow& remark : table_->remarks_above(first)) {
      for (const std::string& word : words_in(remark.text())) {
        const bool is_of_angle = word == "angle" || word == "rad" || !angle_unit_in(word).empty();
        if (is_among(word, {"dx", "dy", "dz"}) || (is_of_angle && !has_angles)) {
          refuse(remark);
        }
      }
    }
    columns.push_back({0, -1});
    for (int i = 0; i + 1 < width; ++i) {
      columns.push_back(i < dimension_ ? Column{i + 1, i, true} : Column{i + 1, 6 - angles + i - dimension_});
    }
  }

  const NumberTable* table_;
  int dimension_;
};

}  // namespace ghostflow::detail
