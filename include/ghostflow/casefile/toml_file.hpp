#pragma once

#include <toml++/toml.h>

#include <algorithm>
#include <filesystem>
#include <ghostflow/casefile/messages.hpp>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace ghostflow::casefile::detail {

/// The place of the last character of the comment or the quoted text that begins here.
inline std::size_t end_of_text(std::string_view toml, std::size_t start) {
  const char mark = toml[start];
  const std::string triple(3, mark);
  if (mark == '#') {
    return std::min(toml.find('\n', start), toml.size()) - 1;
  }
  const std::string_view closing =
      std::string_view(triple).substr(toml.substr(start).starts_with(triple) ? 0 : 2);
  std::size_t at = start + closing.size();
  while (at < toml.size() && !toml.substr(at).starts_with(closing)) {
    at += mark == '"' && toml[at] == '\\' ? 2 : 1;
  }
  return closing.size() == 1 ? at : std::min(toml.find_first_not_of(mark, at), toml.size()) - 1;
}

/// toml++ limits the nesting of brackets but not that of dotted keys, and overflows the stack on a long one.
inline void require_shallow_keys(std::string_view toml, const std::string& source) {
  constexpr int deepest = 300;
  std::vector<int> tables{0};  // the depth of each inline table that is open
  int dots = 0;
  int value_depth = 0;
  for (std::size_t at = 0; at < toml.size(); ++at) {
    const char c = toml[at];
    if (c == '#' || c == '"' || c == '\'') {
      at = end_of_text(toml, at);
    } else if (c == '.' && tables.back() + ++dots >= deepest) {
      fail("{}, line {}: keys are nested more than {} deep, which is the limit. Shorten this one.", source,
           1 + std::ranges::count(toml.substr(0, at), '\n'), deepest);
    } else if (c == '=') {
      value_depth = tables.back() + dots + 1;
    } else if (c == '{') {
      tables.push_back(value_depth);
    } else if (c == '}' && tables.size() > 1) {
      value_depth = tables.back();
      tables.pop_back();
    }
    dots = std::string_view("=,[]{}\n").find(c) == std::string_view::npos ? dots : 0;
  }
}

/// The likely slip in a line that is not TOML. Lines count from 1.
inline std::string advice_on_line(const std::string& toml, std::size_t number) {
  std::istringstream lines(toml);
  std::string line;
  for (std::size_t i = 0; i < number; ++i) {
    std::getline(lines, line);
  }
  if (line.find('\\') != std::string::npos ||
      std::ranges::any_of(line, [](unsigned char c) { return c > 127; })) {
    return "Save it as UTF-8, with texts and formulas in straight quotes, and / in paths.";
  }
  return R"(Put each formula, parameter and text in straight quotes, as in size = "h". Write numbers as 0.5, and give each key once.)";
}

inline toml::table parse_toml(const std::filesystem::path& file) {
  constexpr std::size_t most_bytes = 10'000'000;
  const std::string text = read_text(file);
  if (text.size() > most_bytes) {
    fail(
        "{} has {} bytes, and the limit for a case file is {}. Put long lists of points in files of their "
        "own.",
        file.string(), text.size(), most_bytes);
  }
  require_shallow_keys(text, file.string());
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    const auto line = error.source().begin.line;
    fail("{}, line {}: this is not TOML. {}. {}", file.string(), line, error.description(),
         advice_on_line(text, line));
  }
}

}  // namespace ghostflow::casefile::detail
