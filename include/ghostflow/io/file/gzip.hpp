#pragma once

#include <array>
#include <ghostflow/core/error.hpp>
#include <memory>
#include <string>
#include <string_view>

#ifdef GHOSTFLOW_WITH_ZLIB
#include <zlib.h>
#endif

namespace ghostflow::detail {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B\x08"); }

#ifdef GHOSTFLOW_WITH_ZLIB

/// The content of all the members of a gzip file.
inline std::string gunzip(std::string packed) {
  constexpr std::size_t most_bytes = 2'000'000'000;
  constexpr int with_gzip_header = 16;
  const auto require_small = [&](std::size_t size) {
    if (size > most_bytes) {
      fail("it holds over {} bytes, the limit for a gzip file. Unpack it with gunzip.", most_bytes);
    }
  };
  require_small(packed.size());
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + with_gzip_header) != Z_OK) {
    throw std::bad_alloc();
  }
  const std::unique_ptr<z_stream, int (*)(z_stream*)> ends_stream(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  std::string bytes;
  std::array<char, 65536> block{};
  for (;;) {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      fail("the gzip file is damaged or cut short. Copy or pack it again.");
    }
    bytes.append(block.data(), block.size() - stream.avail_out);
    require_small(bytes.size());
    if (status == Z_STREAM_END) {
      if (!is_gzip(std::string_view(packed).substr(packed.size() - stream.avail_in))) {
        return bytes;
      }
      inflateReset(&stream);
    }
  }
}

#else

inline std::string gunzip(const std::string& /*packed*/) {
  fail(
      "it is packed with gzip, and this program was built without zlib. Unpack it with gunzip, or install "
      "zlib and configure again.");
}

#endif

}  // namespace ghostflow::detail
