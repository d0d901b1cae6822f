#pragma once

#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <string>
#include <string_view>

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

}  // namespace ghostflow::detail
