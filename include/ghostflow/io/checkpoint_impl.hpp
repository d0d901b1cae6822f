#pragma once

#include <ghostflow/core/compiled.hpp>
#include <ghostflow/io/checkpoint.hpp>
#include <ghostflow/io/checkpoint_file.hpp>
#include <ghostflow/io/file/input_file.hpp>
#include <ghostflow/io/file/output_file.hpp>
#include <string>
#include <utility>

// NOLINTBEGIN(misc-definitions-in-headers): see core/compiled.hpp
namespace ghostflow::detail {

GHOSTFLOW_DEFINITION void sync_results() { UnsyncedFiles::instance().sync(); }

GHOSTFLOW_DEFINITION void write_checkpoint(const std::filesystem::path& path, SavedRun saved) {
  replace_file(path, checkpoint_bytes(std::move(saved)), Durability::past_power_loss);
}

GHOSTFLOW_DEFINITION SavedRun read_checkpoint(const std::filesystem::path& path) {
  const std::string bytes = read_input(path);
  return naming_file(path.string(), [&] { return parse_checkpoint(bytes); });
}

}  // namespace ghostflow::detail
// NOLINTEND(misc-definitions-in-headers)
