#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/number_table.hpp>
#include <ghostflow/shape/motion.hpp>
#include <ghostflow/shape/rigid.hpp>
#include <ghostflow/shape/tabled_path.hpp>
#include <memory>
#include <numbers>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ghostflow {
namespace detail {

/// Reads a table of times and positions.
template <int D>
class MotionTable {
 public:
  MotionTable(TextReader& text, const Vec<D>& centre) {
    const NumberTable table(text);
    const auto has_time = [](const TableRow& row) {
      return row.count_numbers() == 0 && row.column({"t", "time"}) >= 0;
    };
    const auto is_numbers = [](const TableRow& row) {
      return row.count_numbers() >= 2 && 2 * row.count_numbers() > count(row.cells);
    };
    const auto first = std::ranges::find_if(table.rows, is_numbers);
    if (first == table.rows.end()) {
      fail("{}: found no row of numbers. Give a time and a position on each line.", text.name());
    }
    const auto last_title = std::find_if(std::make_reverse_iterator(first), table.rows.rend(), has_time);
    const bool titled = last_title != table.rows.rend();
    if (titled) {
      read_titles(table, *last_title, *first, centre);
    } else {
      assume_titles(table, first, centre);
    }
    const auto end = std::find_if(table.rows.rbegin(), table.rows.rend(), [&](const TableRow& row) {
                       return time_column_ < count(row.cells) && row.numbers[time_column_];
                     }).base();
    std::vector<double> times;
    for (auto row = first; row < end; ++row) {
      times.push_back(table.number(*row, time_column_));
      if (row != first && times.back() <= times[times.size() - 2]) {
        table.refuse(*row, "the time {} does not come after {}. Let the times rise, each once.", times.back(),
                     times[times.size() - 2]);
      }
    }
    if (times.size() < 2 || times[0] > 1.001 * (times[1] - times[0])) {
      table.refuse(
          *first, "the table must have two times or more, from t = 0 or before. Add the rows that it lacks.");
    }
    std::vector<Rigid> rows(times.size(), Rigid::Zero());
    for (const Column& column : columns_) {
      for (int i = 0; i < count(rows); ++i) {
        rows[i][column.component] = table.number(first[i], column.index) * column.unit - column.origin;
      }
    }
    path.emplace(times, std::move(rows), text.name());
    last_time = times.back();
  }

  [[nodiscard]] bool turns() const {
    return std::ranges::any_of(columns_, [](const Column& column) { return column.component >= 3; });
  }

  std::optional<TabledPath> path;
  double last_time = 0;

 private:
  struct Column {
    int index;
    int component;  ///< of a Rigid
    double origin = 0;
    double unit = 1;
  };

  void read_titles(const NumberTable& table, const TableRow& titles, const TableRow& first,
                   const Vec<D>& centre) {
    time_column_ = titles.column({"t", "time"});
    for (int index = 0; index < std::max(count(titles.cells), count(first.cells)); ++index) {
      const bool has_title = index < count(titles.cells);
      const std::string title = has_title ? titles.title(index) : "";
      if (auto column = column_titled(title, index, centre)) {
        std::string cell;  // with its unit, which may have a row of its own
        for (const TableRow* row = &titles; row != &first; ++row) {
          cell += index < count(row->cells) ? lower_case(row->cells[index]) : "";
        }
        const bool in_degrees =
            cell.find("deg") != std::string::npos || cell.find('\xB0') != std::string::npos;
        column->unit = in_degrees ? std::numbers::pi / 180 : 1;
        if (std::ranges::count(columns_, column->component, &Column::component) > 0) {
          table.refuse(titles, "the column \"{}\" says what another does. Keep one.", title);
        }
        columns_.push_back(*column);
      } else if (index != time_column_ && index < count(first.cells) && first.numbers[index] &&
                 !(has_title && is_ignored(title))) {
        table.refuse(titles, "column {} is titled {}. In {}D the titles are {}.", index + 1,
                     TextReader::shown(title), D, known_titles);
      }
    }
    if (columns_.empty()) {
      table.refuse(titles, "no column gives a position. In {}D the titles are {}.", D, known_titles);
    }
  }

  void assume_titles(const NumberTable& table, std::vector<TableRow>::const_iterator first,
                     const Vec<D>& centre) {
    constexpr int angles = D == 2 ? 1 : 3;
    const int given = count(first->cells) - 1;
    const bool has_other_titles = first != table.rows.begin() && count(first[-1].cells) == given + 1;
    if ((given != D && given != D + angles) || has_other_titles) {
      table.refuse(first[has_other_titles ? -1 : 0],
                   "the columns are not clear. Put titles above them: in {}D {}.", D, known_titles);
    }
    for (int i = 0; i < given; ++i) {
      columns_.push_back(i < D ? Column{i + 1, i, centre[i]} : Column{i + 1, 6 - angles + i - D});
    }
  }

  static std::optional<Column> column_titled(const std::string& title, int index, const Vec<D>& centre) {
    for (int axis = 0; axis < D; ++axis) {
      const std::string name(1, "xyz"[axis]);
      if (title == name || title == "d" + name) {
        return Column{index, axis, title == name ? centre[axis] : 0};
      }
      if (title == (D == 2 ? "angle" : "angle_" + name)) {
        return Column{index, D == 2 ? 5 : 3 + axis};
      }
    }
    return std::nullopt;
  }

  /// A row number, or what else a ForceLog writes.
  static bool is_ignored(const std::string& title) {
    constexpr std::array names{"", "body", "fx", "fy", "fz", "vx", "vy", "vz"};
    return std::ranges::find(names, title) != names.end() || title.starts_with("torque") ||
           title.starts_with("pressure_f") || title.starts_with("omega");
  }

  static constexpr const char* known_titles =
      D == 2 ? "t, x or dx, y or dy, and angle"
             : "t, x or dx, y or dy, z or dz, angle_x, angle_y and angle_z";

  int time_column_ = 0;
  std::vector<Column> columns_;
};

}  // namespace detail

/// The motion in a table of times and positions, through a cubic spline. The columns x, y and z are where the
/// point `centre` of the shape is, dx, dy and dz how far it has moved, and the angles the turn about it. A
/// solver refuses to step past the last time.
template <int D>
Motion<D> read_motion(const std::filesystem::path& path, const Vec<D>& centre = Vec<D>::Zero()) {
  detail::TextReader text(path);
  const detail::MotionTable<D> table(text, centre);
  detail::MotionParts<D> parts{.pivot = table.turns() ? std::optional(centre) : std::nullopt,
                               .bounds = std::nullopt,
                               .last_time = table.last_time,
                               .notes = table.path->notes};
  if (table.turns()) {
    detail::require_finite("The centre of a turn", centre);
  }
  parts.terms.emplace_back([rows = std::make_shared<const detail::TabledPath>(*table.path),
                            turns = table.turns()](detail::Pose<D>& pose, double t, double time_scale) {
    const auto shift = [&](double at) -> Vec<D> { return rows->for_slopes(at).template head<D>(); };
    const auto angle = [&](double at) { return detail::spin_of<D>(rows->for_slopes(at).template tail<3>()); };
    const detail::Rigid now = (*rows)(t);
    pose.displacement += now.head<D>();
    pose.velocity += detail::derivative(shift, t, time_scale);
    if (turns) {
      pose.angle = detail::spin_of<D>(now.tail<3>());
      pose.angular_velocity = detail::angular_velocity_of<D>(angle, t, time_scale);
    }
  });
  return Motion<D>(std::move(parts));
}

}  // namespace ghostflow
