#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

namespace ghostflow::detail {

/// From exactly as many bytes as the number has.
template <class Number>
Number from_bytes(std::string_view bytes, std::endian order) {
  std::array<char, sizeof(Number)> own{};
  std::copy_n(bytes.begin(), own.size(), own.begin());
  if (order != std::endian::native) {
    std::ranges::reverse(own);
  }
  return std::bit_cast<Number>(own);
}

template <class Number>
Number from_little_endian(std::string_view bytes) {
  return from_bytes<Number>(bytes, std::endian::little);
}

template <class Number>
void append_little_endian(std::string& bytes, Number value) {
  auto own = std::bit_cast<std::array<char, sizeof(Number)>>(value);
  if constexpr (std::endian::native != std::endian::little) {
    std::ranges::reverse(own);
  }
  bytes.append(own.data(), own.size());
}

/// The CRC-32 of zip and PNG.
inline std::uint32_t crc32(std::string_view bytes) {
  static constexpr auto table = [] {
    std::array<std::uint32_t, 256> remainders{};
    for (std::uint32_t byte = 0; byte < remainders.size(); ++byte) {
      remainders[byte] = byte;
      for (int bit = 0; bit < 8; ++bit) {
        remainders[byte] = remainders[byte] >> 1U ^ (remainders[byte] % 2 == 1 ? 0xEDB88320U : 0);
      }
    }
    return remainders;
  }();
  std::uint32_t sum = ~0U;
  for (const char byte : bytes) {
    sum = sum >> 8U ^ table[(sum ^ static_cast<unsigned char>(byte)) & 0xFFU];
  }
  return ~sum;
}

}  // namespace ghostflow::detail
