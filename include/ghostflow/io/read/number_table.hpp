#pragma once

#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/file/text_reader.hpp>
#include <ghostflow/io/read/column_units.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Tables of numbers as spreadsheets save them and people type them.

namespace ghostflow::detail {

/// Whether a cell begins as programs write a number that they could not compute: NaN, #DIV/0! and the like.
inline bool is_failed_number(std::string_view cell) {
  const std::string first = lower_case(cell.substr(0, cell.find_first_of(" \t,;|")));
  const bool is_spreadsheets =
      first.starts_with('#') && first.size() > 3 && (first.ends_with('!') || first.ends_with('?'));
  return is_spreadsheets || first == "#n/a" || first == "nan" || first == "-nan" || first == "inf" ||
         first == "-inf";
}

struct TableRow {
  int line = 0;
  bool is_comment = false;
  bool is_numeric = false;  ///< by its looks, though its cells may not read
  std::vector<std::string> cells{};
  std::vector<std::optional<double>> numbers{};  ///< for each cell

  [[nodiscard]] int count_numbers() const {
    return static_cast<int>(
        std::ranges::count_if(numbers, [](const auto& number) { return number.has_value(); }));
  }

  [[nodiscard]] std::string text() const { return fmt::format("{}", fmt::join(cells, " ")); }

  /// A column's title in lower case, without its unit.
  [[nodiscard]] std::string title(int column) const {
    const std::string_view cell = cells[column];
    std::string name = lower_case(TextReader::trimmed(cell.substr(0, start_of_unit(cell))));
    std::ranges::replace_if(name, [](char c) { return c == ' ' || c == '-'; }, '_');
    return name;
  }

  /// The first column with one of these titles, or -1.
  [[nodiscard]] int column(std::initializer_list<std::string_view> titles) const {
    for (int i = 0; i < count(cells); ++i) {
      if (std::ranges::find(titles, title(i)) != titles.end()) {
        return i;
      }
    }
    return -1;
  }
};

/// The rows of a file that are not blank, without their comments. Cells are parted by semicolons, bars,
/// commas, tabs or blanks, and a comma that parts none is the decimal mark.
class NumberTable {
 public:
  explicit NumberTable(TextReader& text) : name_(text.name()) {
    struct Line {
      int number;
      std::string text;
      bool is_comment;
    };
    std::vector<Line> lines;
    while (text.next_line()) {
      const std::string line = plain(text.rest(), !has_numbers_);
      if (line.empty() && !has_numbers_) {
        comments.push_back({.line = text.line(), .cells = split_at(text.rest(), " \t,;|", false)});
      }
      if (text.rest().find_first_not_of(number_characters) != std::string_view::npos) {
        worded.push_back({.line = text.line(), .cells = {std::string(text.rest())}});
      }
      if (const std::string_view numbers =
              std::string_view(line).substr(0, line.find_first_not_of(number_characters));
          is_numeric(numbers)) {
        notice_marks(numbers);
      }
      lines.push_back({text.line(), line, text.rest().starts_with('#') || text.rest().starts_with('%')});
    }
    for (const auto& [number, line, is_comment] : lines) {
      TableRow row{
          .line = number, .is_comment = is_comment, .is_numeric = is_numeric(line), .cells = split(line)};
      while (!row.cells.empty() && row.cells.back().empty()) {
        row.cells.pop_back();
      }
      for (const std::string& cell : row.cells) {
        row.numbers.push_back(number_of(cell));
      }
      if (!row.cells.empty()) {
        rows.push_back(std::move(row));
      }
    }
  }

  template <class... Arguments>
  [[noreturn]] void refuse(const TableRow& row, fmt::format_string<Arguments...> message,
                           Arguments&&... arguments) const {
    fail("{}, line {}: {}", name_, row.line, fmt::format(message, std::forward<Arguments>(arguments)...));
  }

  [[nodiscard]] double number(const TableRow& row, int column) const {
    if (column >= count(row.cells) || !row.numbers[column]) {
      refuse(row,
             "expected a finite number in column {}, but found {}. Mend the line; numbers take no units, and "
             "no marks between thousands.",
             column + 1, TextReader::shown(column < count(row.cells) ? row.cells[column] : ""));
    }
    return *row.numbers[column];
  }

  /// All the rows and comments before a row.
  [[nodiscard]] std::vector<TableRow> remarks_above(const TableRow& first) const {
    std::vector<TableRow> remarks = comments;
    for (auto row = rows.begin(); row->line < first.line; ++row) {
      remarks.push_back(*row);
    }
    return remarks;
  }

  std::vector<TableRow> rows;
  std::vector<TableRow> comments;  ///< those above the numbers that are not among the rows, word by word
  std::vector<TableRow> worded;    ///< every line that holds more than numbers, whole

 private:
  static constexpr std::string_view number_characters = "\"' \t,;|+-.0123456789eEdD";

  /// Without a typesetter's minus signs and blanks, or a comment. One above the numbers may hold their
  /// titles.
  static std::string plain(std::string_view given, bool may_be_titles) {
    std::string line(given);
    for (const auto& [fancy, simple] : {std::pair<std::string_view, const char*>("\u2212", "-"),
                                        {"\u2013", "-"},
                                        {"\u00A0", " "},
                                        {"\u200B", ""},
                                        {"\uFEFF", ""},
                                        {"\x1A", ""}}) {
      for (auto at = line.find(fancy); at != std::string::npos; at = line.find(fancy, at)) {
        line.replace(at, fancy.size(), simple);
      }
    }
    if (line.starts_with('%') || (line.starts_with('#') && !is_failed_number(line))) {
      line.erase(0, 1);
      return may_be_titles && line.find_first_of("0123456789") == std::string::npos ? line : "";
    }
    return line.substr(0, line.find(" #"));
  }

  /// Whether it begins with a number, and has more digits than letters.
  static bool is_numeric(std::string_view line) {
    const auto digits = std::ranges::count_if(line, is_digit);
    const auto letters = std::ranges::count_if(lower_case(line), [](char c) { return c >= 'a' && c <= 'z'; });
    return digits > letters && line.find_first_not_of("\"' \t,;|+-.") == line.find_first_of("0123456789");
  }

  void notice_marks(std::string_view line) {
    const auto has = [&](std::string_view part) { return line.find(part) != std::string::npos; };
    has_numbers_ = true;
    has_point_ = has_point_ || has(".");
    has_hard_mark_ = has_hard_mark_ || has(";") || has("|");
    // "0,5 0,25" is two numbers, and "0, 5", "0,5" and "0,5,0" are lists.
    const std::vector<std::string> words = split_at(line, " \t", false);
    const auto is_list = [](const std::string& word) {
      return word.ends_with(',') || std::ranges::count(word, ',') > 1;
    };
    has_list_ = has_list_ || (has(",") && (words.size() < 2 || std::ranges::any_of(words, is_list)));
  }

  /// Marks within double quotes do not count.
  static std::vector<std::string> split_at(std::string_view line, std::string_view marks, bool keeps_empty) {
    std::vector<std::string> cells;
    std::string cell;
    bool quoted = false;
    for (std::size_t i = 0; i <= line.size(); ++i) {
      if (i == line.size() || (!quoted && marks.find(line[i]) != std::string::npos)) {
        if (const std::string_view kept = TextReader::trimmed(cell); keeps_empty || !kept.empty()) {
          cells.emplace_back(kept);
        }
        cell.clear();
      } else if (line[i] == '"') {
        quoted = !quoted;
      } else {
        cell += line[i];
      }
    }
    return cells;
  }

  [[nodiscard]] std::vector<std::string> split(std::string_view line) const {
    const bool commas_part = !has_hard_mark_ && (has_point_ || has_list_);
    if (const std::string_view marks = commas_part ? ",;|" : ";|";
        line.find_first_of(marks) != std::string::npos) {
      return split_at(line, marks, true);
    }
    if (line.find('\t') != std::string::npos && !is_numeric(line)) {
      return split_at(line, "\t", false);
    }
    std::vector<std::string> cells;
    for (const std::string& word : split_at(line, " \t", false)) {
      if (!cells.empty() && !is_numeric(line) && word.find_first_of("([") == 0) {
        cells.back() += word;  // a title's unit
      } else {
        cells.push_back(word);
      }
    }
    return cells;
  }

  [[nodiscard]] std::optional<double> number_of(std::string cell) const {
    if (!has_point_) {
      std::ranges::replace(cell, ',', '.');
    }
    std::ranges::replace_if(cell, [](char c) { return c == 'D' || c == 'd'; }, 'e');  // Fortran's exponent
    return parse_number<double>(cell);
  }

  std::string name_;
  // What the lines of numbers hold.
  bool has_numbers_ = false;
  bool has_point_ = false;
  bool has_hard_mark_ = false;
  bool has_list_ = false;
};

}  // namespace ghostflow::detail
