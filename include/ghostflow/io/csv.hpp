#pragma once

#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/flow/saved_run.hpp>
#include <ghostflow/flow/solver.hpp>
#include <ghostflow/io/output_file.hpp>
#include <ghostflow/io/text_reader.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace ghostflow::detail {

/// Quoted as RFC 4180 asks. A spreadsheet would run a cell that starts like a formula, so that gets an
/// apostrophe.
inline std::string csv_text(std::string_view text) {
  const bool is_formula = text.find_first_of("=+-@\t\r") == 0;
  if (!is_formula && text.find_first_of(",;\"\t\r\n") == std::string_view::npos) {
    return std::string(text);
  }
  std::string cell = is_formula ? "\"'" : "\"";
  for (const char c : text) {
    cell.append(c == '"' ? 2 : 1, c);
  }
  return cell + '"';
}

/// The shortest digits that read back as the same number.
inline std::string csv_numbers(double value) { return fmt::format("{}", value); }

template <int D>
std::string csv_numbers(const Vec<D>& values) {
  return fmt::format("{}", fmt::join(values.data(), values.data() + D, ","));
}

/// A CSV file whose rows begin with their time. For a resumed run it keeps the old rows up to the checkpoint.
class TimeTable {
 public:
  explicit TimeTable(std::filesystem::path path) : file_(std::move(path)) {}

  template <int D>
  void write(const Solver<D>& solver, std::string_view header, std::string_view rows) {
    ranks_of(solver).on_first([&] {
      open(header, resume_point_of(solver));
      file_.write(rows);
    });
  }

 private:
  /// Does nothing after its first call.
  void open(std::string_view header, const std::optional<ResumePoint>& resumed_at) {
    if (!file_.is_empty()) {
      return;
    }
    const std::string old =
        resumed_at && std::filesystem::is_regular_file(file_.path()) ? read_bytes(file_.path()) : "";
    if (old.empty()) {
      file_.write(header);
    } else if (old.starts_with(header)) {
      file_.keep(end_of_rows(old, header.size(), resumed_at->time));
    } else {
      fail("\"{}\" has other columns than this run writes, or was saved by another program. Move it away.",
           file_.path().string());
    }
  }

  /// Of the whole rows up to a time.
  static std::size_t end_of_rows(std::string_view text, std::size_t end, double time) {
    bool quoted = false;
    for (std::size_t i = end; i < text.size(); ++i) {
      quoted = quoted != (text[i] == '"');
      if (text[i] == '\n' && !quoted) {
        if (parse_number<double>(text.substr(end, text.find(',', end) - end)).value_or(HUGE_VAL) > time) {
          break;
        }
        end = i + 1;
      }
    }
    return end;
  }

  OutputFile file_;
};

}  // namespace ghostflow::detail
