#pragma once

#include <cstdlib>
#include <filesystem>
#include <optional>

/// A folder of public sample files, which are no part of this repository.
inline std::optional<std::filesystem::path> shared_files(const char* kind) {
  const char* const shared = std::getenv("GHOSTFLOW_SHARED");
  return shared == nullptr ? std::nullopt : std::optional(std::filesystem::path(shared) / "files" / kind);
}
