#pragma once

#include <ghostflow/core/compiled.hpp>
#include <ghostflow/io/file/output_file.hpp>
#include <ghostflow/io/file/text_file.hpp>
#include <ghostflow/io/file/text_reader.hpp>

// NOLINTBEGIN(misc-definitions-in-headers): see core/compiled.hpp
namespace ghostflow {

GHOSTFLOW_DEFINITION std::string read_text(const std::filesystem::path& path) {
  return detail::decoded(detail::read_input(path));
}

GHOSTFLOW_DEFINITION void check_writable(const std::filesystem::path& path) {
  detail::require_replaceable(path);
}

GHOSTFLOW_DEFINITION void write_text(const std::filesystem::path& path, std::string_view text) {
  detail::replace_file(path, text);
}

}  // namespace ghostflow
// NOLINTEND(misc-definitions-in-headers)
