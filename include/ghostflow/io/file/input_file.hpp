#pragma once

#include <array>
#include <cstdio>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/file/file_handle.hpp>
#include <ghostflow/io/file/foreign_formats.hpp>
#include <ghostflow/io/file/gzip.hpp>
#include <ghostflow/io/file/words.hpp>
#include <string>
#include <system_error>
#include <utility>

namespace ghostflow::detail {

inline std::string read_bytes(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored) || std::filesystem::is_character_file(path, ignored)) {
    fail("Cannot read \"{}\": it is a folder or a device. Name a file.", path.string());
  }
  const FileHandle file(std::fopen(path.string().c_str(), "rb"));
  std::string bytes;
  std::array<char, 65536> block{};
  while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
  }
  if (!file || std::ferror(file.get()) != 0) {
    fail("Cannot read \"{}\": {}. Check the path and its permissions.", path.string(), last_system_error());
  }
  return bytes;
}

/// Its first bytes: none if it is no plain file, or cannot be read.
inline std::string head_of(const std::filesystem::path& path, std::size_t size) {
  std::error_code ignored;
  const FileHandle file(
      std::filesystem::is_regular_file(path, ignored) ? std::fopen(path.string().c_str(), "rb") : nullptr);
  std::string head(size, '\0');
  head.resize(file ? std::fread(head.data(), 1, size, file.get()) : 0);
  return head;
}

/// In lower case, and before any ".gz".
inline std::string ending_of(const std::filesystem::path& path) {
  const std::string last = lower_case(path.extension().string());
  return last == ".gz" ? lower_case(path.stem().extension().string()) : last;
}

/// A user's file, unpacked if it is gzipped. One in a known format that no reader takes is refused.
inline std::string read_input(const std::filesystem::path& path) {
  std::string bytes = read_bytes(path);
  naming_file(path.string(), [&] {
    if (is_gzip(bytes)) {
      bytes = gunzip(std::move(bytes));
    }
    refuse_foreign_format(ending_of(path), bytes);
  });
  return bytes;
}

}  // namespace ghostflow::detail
