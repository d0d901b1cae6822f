#pragma once

#include <array>
#include <cstdio>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace command {

/// Some words of the library's, and what a user of another interface writes for them.
using Phrase = std::pair<std::string_view, std::string_view>;

inline std::string reworded(std::string message, std::span<const Phrase> phrases) {
  for (const auto& [code, words] : phrases) {
    if (const auto at = message.find(code); at != std::string::npos) {
      message.replace(at, code.size(), words);
    }
  }
  return message;
}

/// A message of the library's, with the keys of a case file in place of the C++ that it names.
inline std::string in_case_keys(std::string message) {
  constexpr std::array<Phrase, 19> phrases{{
      {"Give the problem its heat", "Add the table [heat]"},
      {"SmoothBand{.far_field = 1}", "far_field = 1 in [method]"},
      {"SmoothBand's far_field", "far_field"},
      {"Outflow{.damp_backflow = true}", "{ outflow = true, damp_backflow = true } in [boundary]"},
      {"(set_time_step)", "(step in [time])"},
      {"Settings::wall_speed", "wall_speed in [method]"},
      {"lower gamma_p", "lower gamma_p in [method]"},
      {"the contact gap", "contact_gap in [method]"},
      {"needs Global", R"(needs facets = "global" in [method])"},
      {"SmoothBand, Global or NarrowBand", R"(facets = "smooth", "global" or "band" in [method])"},
      {"the start Rest{}", R"(start = "rest" in [fluid])"},
      {"~shape", "shape = { complement = ... }"},
      {"a Velocity, Slip, Outflow, Traction or Periodic",
       R"(one in [boundary]: "wall", "slip", "outflow", or a velocity, traction or periodic)"},
      {"an Outflow", R"(an "outflow" in [boundary])"},
      {"freedom Prescribed", R"(freedom "prescribed")"},
      {"with refine_near()", "with refine.near_bodies in [mesh]"},
      {"refine_near() the bodies", "give refine.near_bodies in [mesh]"},
      {"Go on with adapt", "Go on with adapt in [mesh]"},
      {"to one call of turning()", "as one angle"},
  }};
  return reworded(std::move(message), phrases);
}

/// For Case::on_warning. All ranks get a warning, and the first prints it.
inline auto warning_printer(bool is_first_rank) {
  return [=](const std::string& message) {
    if (is_first_rank) {
      static_cast<void>(std::fprintf(stderr, "ghostflow warning: %s\n", in_case_keys(message).c_str()));
    }
  };
}

}  // namespace command
