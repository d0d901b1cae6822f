#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/file/file_handle.hpp>
#include <ghostflow/io/file/system.hpp>
#include <mutex>
#include <random>
#include <set>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

namespace ghostflow::detail {

[[noreturn]] inline void fail_to_write(const std::filesystem::path& path, const std::string& cause) {
  fail<WriteError>("Cannot write \"{}\": {}. Choose a place that you may write to and that has room.",
                   path.string(), cause);
}

inline void require_on_disk(const std::filesystem::path& path) {
  if (!sync_to_disk(path)) {
    fail_to_write(path, last_system_error());
  }
}

/// The files and folders that this process has changed, and that a power cut could still undo. A checkpoint
/// waits for them, since a resumed run does not write them again.
class UnsyncedFiles {
 public:
  static UnsyncedFiles& instance() {
    static UnsyncedFiles files;
    return files;
  }

  /// With the folder that names it.
  void add(const std::filesystem::path& path) {
    std::error_code ignored;
    const std::filesystem::path whole = std::filesystem::absolute(path, ignored);
    const std::scoped_lock lock(mutex_);
    paths_.insert({whole, whole.parent_path()});
  }

  void sync() {
    const std::scoped_lock lock(mutex_);
    while (!paths_.empty()) {
      require_on_disk(paths_.extract(paths_.begin()).value());
    }
  }

 private:
  std::mutex mutex_;
  std::set<std::filesystem::path> paths_;
};

/// An error names `meant`.
inline void make_folder_of(const std::filesystem::path& file, const std::filesystem::path& meant) {
  std::error_code error;
  if (file.has_parent_path() && std::filesystem::create_directories(file.parent_path(), error)) {
    for (auto folder = file.parent_path(); folder.has_relative_path(); folder = folder.parent_path()) {
      UnsyncedFiles::instance().add(folder);
    }
  }
  if (error) {
    fail_to_write(meant, error.message());
  }
}

/// An error names `meant`, if that is given.
inline FileHandle open_to_write(const std::filesystem::path& path, const char* mode,
                                const std::filesystem::path& meant = {}) {
  const std::filesystem::path& name = meant.empty() ? path : meant;
  make_folder_of(path, name);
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

inline void write_whole(const FileHandle& file, std::string_view bytes, const std::filesystem::path& name) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
      std::fflush(file.get()) != 0) {
    fail_to_write(name, last_system_error());
  }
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

  void write(std::string_view bytes) {
    if (!file_) {
      file_ = open_to_write(path_, "wb");
    }
    write_whole(file_, bytes, path_);
    UnsyncedFiles::instance().add(path_);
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
    write_whole(open_to_write(draft, "wb"), bytes, draft);
    if (durability == Durability::past_power_loss) {
      require_on_disk(draft);
    }
  } catch (const Error&) {
    std::filesystem::remove(draft, error);
    throw;
  }
  std::filesystem::rename(draft, path, error);
  if (error) {
    fail_to_write(path, error.message());
  }
  if (durability == Durability::past_power_loss) {
    require_on_disk(path.has_parent_path() ? path.parent_path() : ".");
  } else {
    UnsyncedFiles::instance().add(path);
  }
}

}  // namespace ghostflow::detail
