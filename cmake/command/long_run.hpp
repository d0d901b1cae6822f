#pragma once

#include <algorithm>
#include <filesystem>
#include <ghostflow/flow/problem/validate.hpp>
#include <ghostflow/io/file/input_file.hpp>
#include <ghostflow/io/file/words.hpp>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "summary.hpp"

// The means, amplitudes and frequencies of the summary. They come from the tables, which also hold what a run
// did before its checkpoint.

namespace command {

struct History {
  std::vector<double> times;
  std::vector<double> values;
};

inline std::string table_in(const std::filesystem::path& file) {
  return std::filesystem::is_regular_file(file) ? gf::detail::read_bytes(file) : "";
}

inline std::vector<std::string_view> cells_in(std::string_view text) {
  text = text.substr(0, text.find_first_of("\r\n"));
  std::vector<std::string_view> cells;
  for (std::size_t at = 0; at <= text.size(); at += cells.back().size() + 1) {
    cells.push_back(text.substr(at, text.find(',', at) - at));
  }
  return cells;
}

/// Each column after the second, with its title, in the rows of one name.
inline std::vector<std::pair<std::string, History>> histories_in(std::string_view table,
                                                                 const std::string& name) {
  table.remove_prefix(std::min(table.find("t,"), table.size()));
  const std::vector<std::string_view> titles = cells_in(table);
  std::vector<std::pair<std::string, History>> columns;
  for (std::size_t i = 2; i < titles.size(); ++i) {
    columns.emplace_back(titles[i], History{});
  }
  const std::string mark = ',' + gf::detail::csv_text(name) + ',';
  for (std::size_t at = table.find(mark, table.find('\n')); at != std::string_view::npos;
       at = table.find(mark, at + 1)) {
    const std::size_t start = table.rfind('\n', at) + 1;
    const auto time = gf::detail::parse_number<double>(table.substr(start, at - start));
    const std::vector<std::string_view> cells = cells_in(table.substr(at + mark.size(), 1024));
    for (std::size_t i = 0; time && cells.size() == columns.size() && i < cells.size(); ++i) {
      History& history = columns[i].second;
      const auto value = gf::detail::parse_number<double>(cells[i]);
      if (value && std::isfinite(*value + *time) && (history.times.empty() || *time > history.times.back())) {
        history.times.push_back(*time);
        history.values.push_back(*value);
      }
    }
  }
  return columns;
}

/// By their titles. A file that is not there has none.
inline std::map<std::string, History> histories_of(const std::filesystem::path& file,
                                                   const std::string& name) {
  const auto columns = histories_in(table_in(file), name);
  return {columns.begin(), columns.end()};
}

/// The largest of each kind of figure, such as "f" for fx and fy. One that is zero by symmetry is judged by
/// it.
class Sizes {
 public:
  Sizes(const std::vector<std::pair<std::string, History>>& columns, double from, double length) {
    for (const auto& [title, history] : columns) {
      for (std::size_t i = 0; i < history.times.size(); ++i) {
        double& size = sizes_[kind_of(title)];
        size = std::max(size, history.times[i] >= from ? std::abs(history.values[i]) : 0);
      }
    }
    sizes_["pressure_f"] = sizes_["f"];
    sizes_["torque"] = std::max(sizes_["torque"], length * sizes_["f"]);
    sizes_["c_torque"] = std::max(sizes_["c_torque"], sizes_["c"]);
    sizes_[""] = sizes_["angle"] = 0;  // of a position, which is no size
  }

  [[nodiscard]] double of(const std::string& title) { return sizes_[kind_of(title)]; }

 private:
  static std::string kind_of(const std::string& title) {
    const bool has_axis = title != "flux" && title.find_last_of("xyz") + 1 == title.size();
    const std::string kind = has_axis ? title.substr(0, title.size() - 1) : title;
    return kind.ends_with('_') ? kind.substr(0, kind.size() - 1) : kind;
  }

  std::map<std::string, double> sizes_;
};

/// {NAME: {COLUMN: {mean, ...}}}. `lengths` has each name's size, or 0.
inline Json long_run_json(const std::filesystem::path& file,
                          const std::vector<std::pair<std::string, double>>& lengths, double from) {
  const std::string table = table_in(file);
  Json all = Json::object();
  for (const auto& [name, length] : lengths) {
    const auto columns = histories_in(table, name);
    Sizes sizes(columns, from, length);
    for (const auto& [title, history] : columns) {
      if (!history.times.empty()) {
        const gf::Cycles found = gf::cycles(history.values, history.times,
                                            {std::min(from, history.times.back()), sizes.of(title)});
        all[name][title] = {{"mean", found.mean},    {"amplitude", found.amplitude},
                            {"rms", found.rms},      {"frequency", or_null(found.frequency)},
                            {"cycles", found.count}, {"settled", found.settled}};
      }
    }
  }
  return all;
}

/// The chief figures of a few names.
inline void print_long_run(std::string_view table, const Json& names) {
  constexpr int most_names = 5;
  const std::vector<std::string> chief{
      "fx", "fy", "fz", "torque", "power", "coordinate", "heat_flow", "carried_heat", "flux", "mean_pressure",
      "cx", "cy", "cz"};
  const std::vector<std::string> places{"x", "y", "z"};
  fmt::print(" In {}:\n", table);
  for (int shown = 0; const auto& [name, columns] : names.items()) {
    if (++shown > most_names) {
      break;
    }
    for (const auto& [title, figures] : columns.items()) {
      if (gf::detail::contains(table == "markers.csv" ? places : chief, title)) {
        const Json& frequency = figures.at("frequency");
        fmt::print("  {:<22} mean {:<11.5g} amplitude {:<10.4g}{} {}\n", fmt::format("{} {}", name, title),
                   figures.at("mean").get<double>(), figures.at("amplitude").get<double>(),
                   frequency.is_null() ? "" : fmt::format(" frequency {:<8.4g}", frequency.get<double>()),
                   figures.at("settled").get<bool>() ? "settled" : "not settled");
      }
    }
  }
}

}  // namespace command
