#pragma once

#include <cerrno>
#include <cstdio>
#include <filesystem>

#include <fcntl.h>
#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

// What the standard library does not offer for files, on POSIX systems and on Windows.

namespace ghostflow::detail {

inline bool is_terminal(std::FILE* stream) {
#ifdef _WIN32
  return _isatty(_fileno(stream)) != 0;
#else
  return isatty(fileno(stream)) != 0;
#endif
}

/// Waits until the disk has a file's content, or a folder's list of names. It is false, with errno set, only
/// if the disk failed: what is gone, or is of a kind that cannot be synced, has nothing to wait for.
inline bool sync_to_disk(const std::filesystem::path& path) {
#ifdef _WIN32
  const int file = _wopen(path.c_str(), _O_WRONLY);
  const bool is_synced = file < 0 || _commit(file) == 0;
#else
  const int file = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  const bool is_synced = file < 0 || fsync(file) == 0 || (errno != EIO && errno != ENOSPC && errno != EDQUOT);
#endif
  if (const int cause = errno; file >= 0) {
    close(file);
    errno = cause;
  }
  return is_synced;
}

}  // namespace ghostflow::detail
