#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace ghostflow {

/// A file's text as UTF-8, as the readers take it: unpacked if it is gzipped, and without a byte-order mark.
std::string read_text(const std::filesystem::path& path);

/// Makes the file's folder, and throws a WriteError if write_text() would be refused there. An old file stays
/// as it is. Call it before a long run.
void check_writable(const std::filesystem::path& path);

/// Writes a file so that a reader, or whoever looks after a crash, finds the old one or the whole new one.
void write_text(const std::filesystem::path& path, std::string_view text);

}  // namespace ghostflow
