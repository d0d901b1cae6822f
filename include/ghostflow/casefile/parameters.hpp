#pragma once

#include <algorithm>
#include <cctype>
#include <ghostflow/casefile/entry.hpp>
#include <string>
#include <vector>

namespace ghostflow::casefile::detail {

inline void require_parameter_name(const Entry& parameter) {
  const std::string& name = parameter.key();
  const auto is_plain = [](unsigned char letter) {
    return letter < 128 && (std::isalnum(letter) != 0 || letter == '_');
  };
  if (name.empty() || name.size() > 80 || std::isdigit(static_cast<unsigned char>(name[0])) != 0 ||
      !std::ranges::all_of(name, is_plain)) {
    parameter.refuse(
        "a formula could not use this name. Take up to 80 plain letters, digits and underscores, with no "
        "digit first.");
  }
  if (Formula::is_built_in(name)) {
    parameter.refuse("formulas have a meaning of their own for this name. Take another.");
  }
}

/// Gives each parameter its value. One may be a formula in the others, in any order.
inline void read_parameters(Document& document) {
  constexpr std::size_t most = 200;
  const Entry table = Entry(document)["parameters"];
  std::vector<Entry> waiting = table.entries();
  if (waiting.size() > most) {
    table.refuse(
        fmt::format("there are {}, and the limit is {}. Write some as numbers.", waiting.size(), most));
  }
  std::ranges::for_each(waiting, require_parameter_name);
  std::map<std::string, Names> needs;
  for (const Entry& parameter : waiting) {
    needs[parameter.key()] = parameter.is_text() ? Formula::names_in(parameter.text()) : Names();
  }
  document.parameter_needs = needs;
  const auto is_ready = [&](const Entry& parameter) {
    return std::ranges::none_of(needs.at(parameter.key()),
                                [&](const std::string& name) { return needs.contains(name); });
  };
  while (!waiting.empty()) {
    const auto next = std::ranges::find_if(waiting, is_ready);
    if (next == waiting.end()) {
      waiting[0].refuse(
          "it depends on parameters that are given in terms of each other, or of themselves. Give one of "
          "them a number.");
    }
    const double value = next->number();
    document.parameters[next->key()] = value;
    needs.erase(next->key());
    waiting.erase(next);
  }
  document.names_used.clear();
}

/// Whether a formula outside [parameters] depends on one, perhaps through others.
inline bool is_in_use(const Document& document, const std::string& parameter) {
  Names reached(document.names_used.begin(), document.names_used.end());
  for (std::size_t i = 0; i < reached.size(); ++i) {
    if (const auto needs = document.parameter_needs.find(reached[i]);
        needs != document.parameter_needs.end()) {
      std::ranges::copy_if(needs->second, std::back_inserter(reached),
                           [&](const std::string& name) { return !contains(reached, name); });
    }
  }
  return contains(reached, parameter);
}

}  // namespace ghostflow::casefile::detail
