#pragma once

#include <algorithm>
#include <array>
#include <ghostflow/io/file/text_reader.hpp>
#include <ghostflow/io/file/words.hpp>
#include <initializer_list>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>

// The units that people write over a table's columns. Each function takes them in lower case.

namespace ghostflow::detail {

inline bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// Without the brackets or the stroke that set it off.
inline std::string bare_unit(std::string_view text) {
  constexpr std::string_view marks = " \t()[]/";
  text.remove_prefix(std::min(text.find_first_not_of(marks), text.size()));
  text = text.substr(0, text.find_last_not_of(marks) + 1);
  return lower_case(text.starts_with("in ") ? text.substr(3) : text);
}

inline bool is_degrees(std::string_view word) {
  // The sign and its look-alikes in UTF-8, and then in Latin-1, Shift JIS, GBK, Mac Roman and DOS.
  return is_among(word, {"°", "º", "˚", "\xB0", "\xBA", "\x81\x8B", "\xA1\xE3", "\xA1", "\xF8"}) ||
         is_among(word, {"deg", "degs", "degree", "degrees", "degré", "degrés", "grados", "gradi", "graus",
                         "град", "度"});
}

/// "Grad" is a degree in German, and a four-hundredth of a turn on a calculator, so it is none of these.
inline std::optional<double> radians_in_word(std::string_view word) {
  if (is_degrees(word)) {
    return std::numbers::pi / 180;
  }
  if (is_among(word, {"rad", "rads", "radian", "radians", "рад"})) {
    return 1;
  }
  if (is_among(word, {"rev", "revs", "revolutions", "turn", "turns"})) {
    return 2 * std::numbers::pi;
  }
  return word == "mrad" ? std::optional(1e-3) : std::nullopt;
}

inline bool is_no_unit(std::string_view unit) {
  return unit == "1" || unit.find_first_not_of("-=_") == std::string_view::npos;
}

/// Nothing for a unit that is not known, or has a factor, or is a rate's.
inline std::optional<double> radians_in(std::string_view unit) {
  if (is_no_unit(unit)) {
    return 1;
  }
  std::optional<double> found;
  for (const std::string& word : words_in(unit)) {
    const auto radians = radians_in_word(word);
    if (radians ? found && found != radians : !is_among(word, {"ccw", "anticlockwise", "counterclockwise"})) {
      return std::nullopt;
    }
    found = radians ? radians : found;
  }
  return std::ranges::any_of(unit, is_digit) ? std::nullopt : found;
}

inline bool is_seconds(std::string_view unit) {
  return is_no_unit(unit) || is_among(unit, {"s", "sec", "secs", "second", "seconds", "с"});
}

inline bool is_metres(std::string_view unit) {
  return is_no_unit(unit) || is_among(unit, {"m", "metre", "metres", "meter", "meters", "м"});
}

inline bool is_time_unit(std::string_view unit) {
  return is_seconds(unit) || is_among(unit, {"ms", "msec", "us", "µs", "μs", "ns", "min", "h"});
}

inline bool is_length_unit(std::string_view unit) {
  return is_metres(unit) ||
         is_among(unit, {"mm", "cm", "dm", "km", "um", "µm", "μm", "nm", "in", "inch", "ft"});
}

/// Known or not, it is meant as an angle's unit.
inline bool is_angle_unit(std::string_view unit) {
  return std::ranges::any_of(words_in(unit), [](const std::string& word) {
    return radians_in_word(word) || word.starts_with("grad") || word.ends_with("deg") ||
           word.starts_with("arc") || word == "gon";
  });
}

inline bool is_unit(std::string_view unit) {
  return !is_no_unit(unit) && (is_time_unit(unit) || is_length_unit(unit) || is_angle_unit(unit));
}

/// Where the unit begins in a title such as "x (m)", "x [m]", "x / m", "x/m" or "x_m". The title's size, if
/// it has none.
inline std::size_t start_of_unit(std::string_view title) {
  if (const auto start = std::min(title.find_first_of("(["), title.find(" /"));
      start != std::string_view::npos) {
    return start;
  }
  const auto last = title.find_last_of("_/");
  return last != std::string_view::npos && last > 0 && is_unit(lower_case(title.substr(last + 1)))
             ? last
             : title.size();
}

inline std::string unit_of_title(std::string_view title) {
  const std::string_view unit = title.substr(start_of_unit(title));
  return bare_unit(unit.substr(unit.starts_with('_') ? 1 : 0));
}

// Each of these gives the unit that a remark speaks of, or nothing. They leave out words with other meanings.

/// Other than the radian. Degrees of freedom or of a thermometer are none.
inline std::string angle_unit_in(std::string_view remark) {
  const std::vector<std::string> words = words_in(remark);
  for (int i = 0; i < count(words); ++i) {
    const std::string& word = words[i];
    if (is_among(word, {"revs", "revolutions", "mrad", "gon"})) {
      return word;
    }
    const bool is_degree = is_degrees(word) || word == "grad" || word.starts_with("градус") ||
                           word.ends_with("：度") || word.ends_with("（度）");
    if (is_degree && (i + 1 == count(words) || !is_among(words[i + 1], {"of", "c", "f", "celsius"}))) {
      return "degrees";
    }
  }
  return {};
}

inline std::string first_among(std::string_view remark, std::initializer_list<std::string_view> units) {
  const std::vector<std::string> words = words_in(remark);
  const auto found = std::ranges::find_first_of(words, units);
  return found == words.end() ? "" : *found;
}

inline std::string time_unit_in(std::string_view remark) {
  if (lower_case(remark).find("in frames") != std::string::npos) {
    return "frames";
  }
  return first_among(remark, {"ms", "msec", "milliseconds", "µs", "μs", "microseconds", "minutes"});
}

inline std::string length_unit_in(std::string_view remark) {
  return first_among(
      remark, {"mm", "cm", "µm", "μm", "millimetres", "millimeters", "microns", "inch", "inches", "feet",
               "ft", "km", "px", "pixels", "centimetres", "centimeters", "xmm", "xcm"});
}

/// What to warn of when a shape's file names a unit.
inline std::string shape_unit_note(const std::string& file, const std::string& unit) {
  return fmt::format(
      "{} speaks of {}, and its points are not converted. Give the shape a scale: 0.001 for thousandths of "
      "the problem's unit. If they are in that unit already, take it out of the file.",
      file, TextReader::shown(unit));
}

/// The unit of length that a surface's file names in its header: an STL's first line, or the others'
/// comments.
inline std::string surface_unit_in(std::string_view bytes, bool is_stl) {
  if (is_stl) {
    return length_unit_in(bytes.substr(0, std::min<std::size_t>(80, bytes.find('\n'))));
  }
  std::string unit;
  for (TextReader head("",
                       std::string(bytes.substr(0, std::min<std::size_t>(2000, bytes.find("end_header")))));
       unit.empty() && head.next_line();) {
    if (const std::string_view line = head.rest(); line.starts_with('#') || line.starts_with("comment")) {
      unit = length_unit_in(line);
    }
  }
  return unit;
}

}  // namespace ghostflow::detail
