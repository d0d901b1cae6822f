#pragma once

#include <algorithm>
#include <filesystem>
#include <ghostflow/ghostflow.hpp>
#include <string>
#include <vector>

#include "summary.hpp"

// A run keeps its --set values in its folder. Without them a resumed run would go on with other physics.

namespace command {

inline constexpr const char* overrides_name = "overrides.json";
inline constexpr const char* overrides_key = "ghostflow --set";

inline void keep_overrides(const std::filesystem::path& folder, const std::vector<std::string>& overrides) {
  const Json record{{overrides_key, overrides}};
  gf::write_text(folder / overrides_name, record.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
}

/// Those that a folder has kept, less the keys that are given again.
inline std::vector<std::string> kept_overrides(const std::filesystem::path& folder,
                                               const std::vector<std::string>& given) {
  const std::filesystem::path file = folder / overrides_name;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) {
    return {};
  }
  const Json record = Json::parse(gf::read_text(file), nullptr, false);
  const Json list = record.contains(overrides_key) ? record[overrides_key] : Json();
  if (record.is_discarded() || !std::ranges::all_of(list, &Json::is_string)) {
    throw gf::InputError(fmt::format(
        "{} is damaged. Remove it, and give all of the run's --set values again.", file.string()));
  }
  const auto key_of = [](const std::string& text) { return text.substr(0, text.find('=')); };
  std::vector<std::string> kept;
  for (const Json& text : list) {
    if (std::ranges::count(given, key_of(text.get<std::string>()), key_of) == 0) {
      kept.push_back(text.get<std::string>());
    }
  }
  return kept;
}

}  // namespace command
