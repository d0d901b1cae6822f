#pragma once

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/flow/saved_run.hpp>
#include <ghostflow/flow/solver.hpp>
#include <ghostflow/io/input_file.hpp>
#include <ghostflow/io/old_rows.hpp>
#include <ghostflow/io/output_file.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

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
inline std::string csv_numbers(double value) {
  if (!std::isfinite(value)) {
    fail("A result is {}, and is not written. Choose units in which the numbers are nearer to 1.", value);
  }
  return fmt::format("{}", value);
}

template <int D>
std::string csv_numbers(const Vec<D>& values) {
  std::string cells = csv_numbers(values[0]);
  for (int axis = 1; axis < D; ++axis) {
    cells += ',' + csv_numbers(values[axis]);
  }
  return cells;
}

/// A CSV file whose rows begin with their time. For a resumed run it keeps the old rows up to the checkpoint.
class TimeTable {
 public:
  explicit TimeTable(std::filesystem::path path) : file_(std::move(path)) {}

  template <int D>
  void write(const Solver<D>& solver, std::string_view header, std::string_view rows) {
    ranks_of(solver).on_first([&] {
      if (file_.is_empty()) {
        for (const std::string& fault : open(header, resume_point_of(solver))) {
          warn(*solution_of(solver).model, fmt::format("\"{}\" {}", file_.path().string(), fault));
        }
      }
      file_.write(rows);
    });
  }

 private:
  /// Gives the faults of the rows that are kept.
  std::vector<std::string> open(std::string_view header, const std::optional<ResumePoint>& resumed_at) {
    const std::string old =
        resumed_at && std::filesystem::is_regular_file(file_.path()) ? read_bytes(file_.path()) : "";
    const auto first = old.empty() ? 0 : OldRows::after_header(old, header);
    if (!first) {
      fail("\"{}\" has other columns than this run writes, or was saved by another program. Move it away.",
           file_.path().string());
    }
    const OldRows kept(old, *first, static_cast<int>(std::ranges::count(header, ',')) + 1,
                       resumed_at.value_or(ResumePoint{0, 0}));
    if (old.empty()) {
      file_.write(header);
    } else {
      file_.keep(kept.end());
      file_.write((old[kept.end() - 1] == '\n' ? "" : "\n") + kept.notes());
    }
    return kept.faults();
  }

  OutputFile file_;
};

}  // namespace ghostflow::detail
