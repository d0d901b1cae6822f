#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <system_error>
#include <type_traits>
#include <vector>

// Words and numbers in a text, whatever the locale.

namespace ghostflow::detail {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Any byte beyond ASCII counts as one.
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0; }

/// Of ASCII's letters only.
inline std::string lower_case(std::string_view text) {
  std::string result(text);
  std::ranges::transform(result, result.begin(),
                         [](char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; });
  return result;
}

/// The runs of letters, in lower case.
inline std::vector<std::string> words_in(std::string_view text) {
  std::vector<std::string> words;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (is_letter(text[i])) {
      if (i == 0 || !is_letter(text[i - 1])) {
        words.emplace_back();
      }
      words.back() += lower_case(text.substr(i, 1));
    }
  }
  return words;
}

/// For a standard library whose from_chars reads integers only, as libc++ did before version 20.
template <class Number>
bool read_by_stream(std::string_view word, Number& value) {
  std::istringstream stream{std::string(word)};
  stream.imbue(std::locale::classic());
  return !word.starts_with('+') && word.find_first_not_of("+-.0123456789eE") == std::string_view::npos &&
         stream >> value && stream.eof();
}

/// Nothing unless the whole word is a finite number.
template <class Number>
std::optional<Number> parse_number(std::string_view word) {
  word.remove_prefix(word.starts_with('+') && !word.starts_with("+-") ? 1 : 0);
  Number value{};
  bool is_whole = false;
  if constexpr (requires(const char* at) { std::from_chars(at, at, value); }) {
    const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    is_whole = error == std::errc{} && stop == word.data() + word.size();
  } else {
    is_whole = read_by_stream(word, value);
  }
  return is_whole && std::isfinite(static_cast<double>(value)) ? std::optional(value) : std::nullopt;
}

}  // namespace ghostflow::detail
