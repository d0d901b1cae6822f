#pragma once

#include <cmath>
#include <cstdint>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/restart/saved_run.hpp>
#include <ghostflow/io/file/bytes.hpp>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace ghostflow::detail {

inline constexpr std::string_view checkpoint_mark = "ghostflow checkpoint";

/// Numbers are little-endian, and a text or a list follows its length.
struct CheckpointWriter {
  template <class... Values>
  void operator()(Values&... values) {
    (write(values), ...);
  }

  template <class Value>
  void write(Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
      append_little_endian(bytes, value);
    } else if constexpr (requires { value.size(); }) {
      append_little_endian<std::uint64_t>(bytes, value.size());
      for (auto& entry : value) {
        write(entry);
      }
    } else {
      value.for_each_member(*this);
    }
  }

  std::string bytes;
};

struct CheckpointReader {
  template <class... Values>
  void operator()(Values&... values) {
    (read(values), ...);
  }

  template <class Value>
  void read(Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
      require(bytes.size() >= sizeof value);
      value = from_little_endian<Value>(bytes);
      bytes.remove_prefix(sizeof value);
      require(std::isfinite(static_cast<double>(value)));
    } else if constexpr (requires { value.size(); }) {
      std::uint64_t length = 0;
      read(length);
      require(length <= bytes.size());
      while (value.size() < length) {
        value.push_back({});
        read(value.back());
      }
    } else {
      value.for_each_member(*this);
    }
  }

  static void require(bool holds) {
    if (!holds) {
      fail("It is damaged or cut short. Take an earlier copy, or start a new run.");
    }
  }

  std::string_view bytes;
};

inline std::string checkpoint_bytes(SavedRun run) {
  CheckpointWriter writer{std::string(checkpoint_mark)};
  writer(run.version, run);
  append_little_endian(writer.bytes, crc32(writer.bytes));
  return std::move(writer.bytes);
}

inline SavedRun parse_checkpoint(std::string_view bytes) {
  constexpr std::size_t checksum = 4;
  if (!bytes.starts_with(checkpoint_mark) || bytes.size() < checkpoint_mark.size() + 2 * checksum) {
    fail("It is no checkpoint of ghostflow, or is cut short. Name one that save_checkpoint() wrote.");
  }
  const std::string_view content = bytes.substr(0, bytes.size() - checksum);
  CheckpointReader::require(crc32(content) ==
                            from_little_endian<std::uint32_t>(bytes.substr(content.size())));
  CheckpointReader reader{content.substr(checkpoint_mark.size())};
  SavedRun run;
  reader(run.version);
  if (run.version < 1 || run.version > SavedRun::latest_version) {
    fail("It has the format version {}, and this release reads 1 to {}. Use a later release.", run.version,
         SavedRun::latest_version);
  }
  reader(run);
  CheckpointReader::require(reader.bytes.empty());
  return run;
}

}  // namespace ghostflow::detail
