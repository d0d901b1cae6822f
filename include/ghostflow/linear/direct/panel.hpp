#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <ghostflow/core/lanes.hpp>
#include <ghostflow/core/simd.hpp>
#include <type_traits>

namespace ghostflow::detail {

/// A view of a dense block. It is stored in strips of one SIMD pack of rows, padded with
/// zeros, so that both products read it once from end to end. C is the number of right-hand sides.
template <class Real>
struct Panel {
  using Pack = decltype(load_pack(static_cast<const Real*>(nullptr)));
  static constexpr int lanes = std::is_same_v<Real, float> ? float_lanes : double_lanes;

  Real* data = nullptr;
  int rows = 0;
  int columns = 0;

  [[nodiscard]] int padded_rows() const { return round_up(rows, lanes); }
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(padded_rows()) * columns; }

  /// Where to prefetch, in bytes from the entry being read, in a sweep that meets the panels in the order of
  /// memory, and in one that meets them in reverse. Small panels defeat the processor's own prefetching.
  static constexpr std::ptrdiff_t ahead = 4096;
  [[nodiscard]] std::ptrdiff_t behind() const {
    const auto bytes = static_cast<std::ptrdiff_t>(sizeof(Real) * size());
    return bytes > 8 * ahead ? ahead : -bytes - ahead;
  }

  void assign(const double* matrix, int row_stride, int column_stride) const {
    Real* out = data;
    for (int first = 0; first < rows; first += lanes) {
      const int filled = std::min(lanes, rows - first);
      const auto copy_strip = [&](const auto& entry) {
        for (int j = 0; j < columns; ++j, out += lanes) {
          const double* column = matrix + static_cast<std::size_t>(j) * column_stride + first * row_stride;
          std::array<Real, lanes> pack;
          each<lanes>([&](int i) { pack[i] = static_cast<Real>(entry(column, i)); });
          store_pack(out, load_pack(pack.data()));
        }
      };
      if (filled < lanes) {
        copy_strip([&](const double* column, int i) { return i < filled ? column[i * row_stride] : 0; });
      } else if (row_stride == 1) {
        copy_strip([](const double* column, int i) { return column[i]; });
      } else {
        copy_strip([&](const double* column, int i) { return column[i * row_stride]; });
      }
    }
  }

  /// out = P x. x is interleaved with the given stride; `out` has padded_rows() for each right-hand side.
  template <int C>
  void multiply(const Real* x, int stride, Real* out, std::ptrdiff_t wanted) const {
    const Real* entry = data;
    for (int first = 0; first < rows; first += lanes) {
      std::array<Pack, C> even{};
      std::array<Pack, C> odd{};  // two sums hide the latency of the additions
      int j = 0;
      for (; j + 1 < columns; j += 2, entry += 2 * lanes) {
        prefetch(entry, wanted);
#pragma GCC unroll 3
        for (int c = 0; c < C; ++c) {
          even[c] += load_pack(entry) * x[j * stride + c];
          odd[c] += load_pack(entry + lanes) * x[(j + 1) * stride + c];
        }
      }
#pragma GCC unroll 3
      for (int c = 0; c < C; ++c) {
        const Pack last = j < columns ? load_pack(entry) * x[j * stride + c] : Pack{};
        store_pack(out + c * padded_rows() + first, even[c] + odd[c] + last);
      }
      entry += (columns - j) * lanes;
    }
  }

  /// out -= Pᵀ y. y has padded_rows() for each right-hand side, and `out` is interleaved. `sums` is scratch
  /// for C packs a column.
  template <int C>
  void subtract_transposed(const Real* y, Real* sums, Real* out) const {
    const std::ptrdiff_t wanted = behind();
    std::fill_n(sums, columns * C * lanes, Real{0});
    const Real* entry = data;
    for (int first = 0; first < rows; first += lanes) {
      std::array<Pack, C> strip;
#pragma GCC unroll 3
      for (int c = 0; c < C; ++c) {
        strip[c] = load_pack(y + c * padded_rows() + first);
      }
      Real* sum = sums;
      for (int j = 0, end = columns; j < end; ++j, entry += lanes) {
        prefetch(entry, wanted);
        const Pack values = load_pack(entry);
#pragma GCC unroll 3
        for (int c = 0; c < C; ++c, sum += lanes) {
          store_pack(sum, load_pack(sum) + values * strip[c]);
        }
      }
    }
    for (int i = 0; i < columns * C; ++i) {
      out[i] -= Eigen::Map<const Eigen::Array<Real, lanes, 1>>(sums + i * lanes).sum();
    }
  }
};

}  // namespace ghostflow::detail
