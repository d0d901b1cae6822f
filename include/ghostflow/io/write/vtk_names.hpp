#pragma once

#include <algorithm>
#include <filesystem>
#include <ghostflow/io/file/input_file.hpp>
#include <ghostflow/io/write/vtk_xml.hpp>
#include <string>

namespace ghostflow::detail {

inline bool is_our_vtk(const std::filesystem::path& file) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(file, ignored) && begins_as_our_vtk(head_of(file, 512));
}

/// By its name and its content.
inline bool is_frame(const std::filesystem::path& file, const std::string& prefix) {
  const std::string stem = file.stem().string();
  return (file.extension() == ".vtu" || file.extension() == ".pvtu") && stem.starts_with(prefix + '_') &&
         std::min(stem.size(), stem.find('.')) >= prefix.size() + 7 &&
         stem.find_last_not_of("0123456789.") == prefix.size() && is_our_vtk(file);
}

}  // namespace ghostflow::detail
