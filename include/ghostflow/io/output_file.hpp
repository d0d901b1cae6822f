#pragma once

#include <unistd.h>
#include <random>

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/file_handle.hpp>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

namespace ghostflow::detail {

[[noreturn]] inline void fail_to_write(const std::filesystem::path& path, const std::string& cause) {
  fail("Cannot write \"{}\": {}. Choose a place that you may write to and that has room.", path.string(),
       cause);
}

/// An error names `meant`, if that is given.
inline FileHandle open_to_write(const std::filesystem::path& path, const char* mode,
                                const std::filesystem::path& meant = {}) {
  const std::filesystem::path& name = meant.empty() ? path : meant;
  std::error_code error;
  if (path.has_parent_path()) {
    std::filesystem::create_directories(path.parent_path(), error);
  }
  if (error) {
    fail_to_write(name, error.message());
  }
  FileHandle file(std::fopen(path.string().c_str(), mode));
  if (!file) {
    fail_to_write(name, last_system_error());
  }
  return file;
}

/// Makes the file's folder and tries the file, but leaves an old one as it is, and no new one behind.
inline void require_writable(const std::filesystem::path& path) {
  std::error_code ignored;
  const auto status = std::filesystem::symlink_status(path, ignored);
  if (std::filesystem::is_fifo(status)) {
    return;  // its reader would take the trial for the whole output
  }
  if (std::filesystem::exists(status)) {
    open_to_write(path, "ab");
    return;
  }
  // Every rank tries the place, and none may remove what another has begun to write.
  std::filesystem::path trial = path;
  trial += fmt::format(".{:x}", std::random_device()());
  open_to_write(trial, "ab", path);
  std::filesystem::remove(trial, ignored);
}

/// A file that grows. It is checked when made, replaces an old one at the first write, and is flushed at
/// each.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path) : path_(std::move(path)) { require_writable(path_); }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] bool is_empty() const { return !file_; }

  /// Before the first write: keeps the old file's first bytes, and goes on after them.
  void keep(std::size_t bytes) {
    std::error_code error;
    std::filesystem::resize_file(path_, bytes, error);
    if (error) {
      fail_to_write(path_, error.message());
    }
    file_ = open_to_write(path_, "ab");
  }

  /// After a write: waits until the disk has it.
  void sync() {
    if (fsync(fileno(file_.get())) != 0) {
      fail_to_write(path_, last_system_error());
    }
  }

  void write(std::string_view bytes) {
    if (!file_) {
      file_ = open_to_write(path_, "wb");
    }
    if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size() ||
        std::fflush(file_.get()) != 0) {
      fail_to_write(path_, last_system_error());
    }
  }

 private:
  std::filesystem::path path_;
  FileHandle file_;
};

inline std::filesystem::path draft_of(std::filesystem::path path) { return path += ".part"; }

inline void require_replaceable(const std::filesystem::path& path) {
  require_writable(path);
  require_writable(draft_of(path));
}

enum class Durability : std::uint8_t { past_crash, past_power_loss };

/// A reader, or whoever looks after a crash, finds the old file or the whole new one.
inline void replace_file(const std::filesystem::path& path, std::string_view bytes,
                         Durability durability = Durability::past_crash) {
  const std::filesystem::path draft = draft_of(path);
  std::error_code error;
  try {
    OutputFile file(draft);
    file.write(bytes);
    if (durability == Durability::past_power_loss) {
      file.sync();
    }
  } catch (const Error&) {
    std::filesystem::remove(draft, error);
    throw;
  }
  std::filesystem::rename(draft, path, error);
  if (error) {
    fail_to_write(path, error.message());
  }
}

}  // namespace ghostflow::detail
