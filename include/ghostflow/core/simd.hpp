#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#ifdef __AVX__
#include <immintrin.h>
#elif defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace ghostflow::detail {

#if defined(__AVX512F__)
inline constexpr int double_lanes = 8;
inline constexpr int float_lanes = 8;  // wider packs would be mostly padding in the small panels
#elif defined(__AVX__)
inline constexpr int double_lanes = 4;
inline constexpr int float_lanes = 8;
#else
inline constexpr int double_lanes = 2;
inline constexpr int float_lanes = 4;
#endif

using Doubles = double __attribute__((vector_size(8 * double_lanes)));
using Floats = float __attribute__((vector_size(4 * float_lanes)));

inline Doubles load_pack(const double* from) {
  Doubles pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}

inline Floats load_pack(const float* from) {
  Floats pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}

inline void store_pack(double* to, Doubles pack) { std::memcpy(to, &pack, sizeof pack); }
inline void store_pack(float* to, Floats pack) { std::memcpy(to, &pack, sizeof pack); }

/// A pack of which only the first `size` entries need exist. The other lanes are zero.
inline Doubles load_first_lanes(const double* from, int size) {
#if defined(__AVX512F__)
  return _mm512_maskz_loadu_pd(size >= 8 ? 0xff : (1U << size) - 1, from);
#elif defined(__AVX2__)
  return _mm256_maskload_pd(from,
                            _mm256_cmpgt_epi64(_mm256_set1_epi64x(size), _mm256_setr_epi64x(0, 1, 2, 3)));
#else
  if (size >= double_lanes) {
    return load_pack(from);
  }
  Doubles pack{};
  for (int lane = 0; lane < double_lanes - 1; ++lane) {
    pack[lane] = lane < size ? from[lane] : 0;
  }
  return pack;
#endif
}

/// Adds the first `size` lanes, or all if it has fewer.
inline void add_first_lanes(double* to, Doubles pack, int size) {
  if (size >= double_lanes) {
    store_pack(to, load_pack(to) + pack);
    return;
  }
#ifdef __AVX512F__
  _mm512_mask_storeu_pd(to, (1U << size) - 1, load_first_lanes(to, size) + pack);
#else
  for (int lane = 0; lane < size; ++lane) {
    to[lane] += pack[lane];
  }
#endif
}

/// Halves the pack until one lane is left.
template <class Pack>
auto sum_of_lanes(Pack pack) {
  constexpr auto lanes = sizeof pack / sizeof pack[0];
  if constexpr (lanes == 2) {
    return pack[0] + pack[1];
  } else if constexpr (lanes == 4) {
    return sum_of_lanes(__builtin_shufflevector(pack, pack, 0, 1) +
                        __builtin_shufflevector(pack, pack, 2, 3));
  } else {
    return sum_of_lanes(__builtin_shufflevector(pack, pack, 0, 1, 2, 3) +
                        __builtin_shufflevector(pack, pack, 4, 5, 6, 7));
  }
}

/// Asks for the memory some bytes away from a pointer. The address need not be valid.
inline void prefetch(const void* near, std::ptrdiff_t bytes) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): pointer arithmetic past the array would be undefined.
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::intptr_t>(near) + bytes), 0, 2);
}

constexpr int round_up(int size, int lanes) { return (size + lanes - 1) / lanes * lanes; }

/// Flushes subnormal numbers to zero on this thread while it lives. The inverse of a mass matrix decays
/// exponentially, and x86 takes a hundred cycles over each subnormal.
class FlushSubnormals {
 public:
#ifdef __SSE__
  FlushSubnormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | flush_bits); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  static constexpr unsigned flush_bits = 0x8040;
  unsigned saved_;
#endif
};

}  // namespace ghostflow::detail
