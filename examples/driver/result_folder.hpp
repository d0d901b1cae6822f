#pragma once

#include <algorithm>
#include <array>
#include <cstdio>
#include <filesystem>
#include <ghostflow/ghostflow.hpp>
#include <ghostflow/io/folder_lock.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace driver {

namespace gf = ghostflow;
using Paths = std::vector<std::filesystem::path>;

/// Whether a file with one of our names also begins as a run writes it. A run that was killed may have left
/// it empty.
inline bool is_result(const std::filesystem::path& file) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) {
    return false;
  }
  std::string head = gf::detail::head_of(file, 512);
  head.erase(0, head.find_first_not_of("\xEF\xBB\xBF\r\n"));
  const std::string name = file.filename().string();
  const auto is = [&](std::string_view name_start, std::string_view text_start) {
    return name.starts_with(name_start) && head.starts_with(text_start);
  };
  return gf::detail::begins_as_our_vtk(head) || is("forces", "t,body,fx,fy,") ||
         is("probes", "t,probe,x,y,") || is("checkpoint", gf::detail::checkpoint_mark) ||
         is("summary", "{\n  \"cells\":") || is("surface_", "x,y,nx,ny,area,pressure,") ||
         is("surface_", "x,y,z,nx,ny,nz,area,pressure,");
}

inline bool is_one_of(const std::filesystem::path& file, const Paths& files) {
  return std::ranges::any_of(files, [&](const std::filesystem::path& other) {
    std::error_code ignored;
    return std::filesystem::equivalent(file, other, ignored);
  });
}

/// Refuses, before the run, a name that cannot be written, or whose file is the user's own.
inline void require_free_name(const std::filesystem::path& file, const Paths& inputs) {
  gf::detail::require_replaceable(file);
  std::error_code ignored;
  const bool is_input = is_one_of(file, inputs);
  if (is_input || (std::filesystem::is_regular_file(file, ignored) && !is_result(file))) {
    gf::detail::fail(
        "This run would replace {}, which {}. Rename that file, or name another folder with --out.",
        file.string(), is_input ? "is one of its inputs" : "is not as a run wrote it");
  }
}

inline std::unique_ptr<gf::detail::FolderLock> lock_folder(const std::filesystem::path& folder) {
  auto lock = std::make_unique<gf::detail::FolderLock>(folder);
  if (!lock->holds()) {
    fmt::print(stderr, "The file system of {} has no locks. Start no second run in that folder.\n",
               folder.string());
  }
  return lock;
}

/// For a driver that replaces an earlier run's results without being told to.
inline std::unique_ptr<gf::detail::FolderLock> take_over_folder(const std::filesystem::path& folder) {
  auto lock = lock_folder(folder);
  const auto is_there = [&](const char* name) { return std::filesystem::exists(folder / name); };
  if (std::ranges::any_of(std::array{"forces.csv", "summary.json", "flow.pvd"}, is_there)) {
    fmt::print(stderr,
               "Replacing the results of an earlier run in {}. To keep a run, give each its own --out.\n",
               folder.string());
  }
  return lock;
}

}  // namespace driver
