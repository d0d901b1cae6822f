#pragma once

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/file/output_file.hpp>
#include <system_error>

#ifdef _WIN32
#include <io.h>
#include <share.h>
#else
#include <sys/file.h>
#include <unistd.h>
#endif

namespace ghostflow {

/// Keeps other runs out of a folder, which it makes. The system lets go of the lock when the process ends,
/// however that comes about.
class FolderLock {
 public:
  /// Throws a WriteError if another run has the folder.
  explicit FolderLock(const std::filesystem::path& folder) : path_(folder / ".ghostflow.lock") {
    detail::make_folder_of(path_, folder);
    if (take()) {
      return;
    }
    if (is_taken_) {
      detail::fail<WriteError>(
          "Another run is writing to \"{}\". Wait for it, stop it, or name another folder.", folder.string());
    }
    if (file_ < 0) {
      detail::fail_to_write(folder, detail::last_system_error());
    }
  }

  /// Lets go of the folder.
  ~FolderLock() {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
    close(file_);
  }

  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  /// False on a file system that has no locks, as some network ones have none.
  [[nodiscard]] bool holds() const { return holds_; }

 private:
#ifdef _WIN32
  bool take() {
    file_ = _wsopen(path_.c_str(), _O_CREAT | _O_RDWR | _O_TEMPORARY, _SH_DENYRW, _S_IREAD | _S_IWRITE);
    is_taken_ = file_ < 0 && errno == EACCES && std::filesystem::exists(path_);
    return holds_ = file_ >= 0;
  }
#else
  bool take() {
    while ((file_ = open(path_.c_str(), O_CREAT | O_RDWR | O_CLOEXEC, 0666)) >= 0) {
      if (flock(file_, LOCK_EX | LOCK_NB) != 0) {
        is_taken_ = errno == EWOULDBLOCK;
        if (is_taken_) {
          close(file_);
        }
        return false;
      }
      // A run that has just ended may have removed the file that was opened here.
      struct stat opened{};
      struct stat named{};
      if (fstat(file_, &opened) != 0 || (stat(path_.c_str(), &named) == 0 && opened.st_ino == named.st_ino)) {
        return holds_ = true;
      }
      close(file_);
    }
    return false;
  }
#endif

  std::filesystem::path path_;
  int file_ = -1;
  bool holds_ = false;
  bool is_taken_ = false;  ///< by another process
};

}  // namespace ghostflow
