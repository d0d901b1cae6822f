#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <ghostflow/core/lanes.hpp>
#include <ghostflow/core/parallel.hpp>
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
    constexpr int large = 400;  // rows and columns, from which threads pay
    if (std::min(rows, columns) < large) {
      multiply_rows<C>(x, stride, out, wanted, 0, rows);
    } else {
      parallel_chunks(rows, large / 2, [&](int begin, int end) {
        [[maybe_unused]] const FlushSubnormals flush;
        multiply_rows<C>(x, stride, out, wanted, begin, end);
      });
    }
  }

  /// `begin` starts a strip.
  template <int C>
  void multiply_rows(const Real* x, int stride, Real* out, std::ptrdiff_t wanted, int begin, int end) const {
    const Real* entry = data + static_cast<std::size_t>(begin) * columns;
    for (int first = begin; first < end; first += lanes) {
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
  [[gnu::flatten]] void subtract_transposed(const Real* y, Real* sums, Real* out) const {
    constexpr int most = 4;  // strips at once, whose sums stay in registers
    const int strips = padded_rows() / lanes;
    for (int first = 0; first < strips; first += most) {
      const Pass pass{first, first + most >= strips};
      switch (strips - first) {
        case 1:
          add_strips<C, 1>(pass, y, sums, out);
          break;
        case 2:
          add_strips<C, 2>(pass, y, sums, out);
          break;
        case 3:
          add_strips<C, 3>(pass, y, sums, out);
          break;
        default:
          add_strips<C, most>(pass, y, sums, out);
      }
    }
  }

  struct Pass {
    int first;  ///< strip
    bool is_last;
  };

  template <int C, int Strips>
  void add_strips(Pass pass, const Real* y, Real* sums, Real* out) const {
    const std::ptrdiff_t strip_size = std::ptrdiff_t{columns} * lanes;
    const std::ptrdiff_t wanted =
        behind() < 0 ? behind() : Strips * strip_size * std::ptrdiff_t{sizeof(Real)};
    std::array<std::array<Pack, C>, Strips> known;
    each<Strips>([&](int s) {
      each<C>([&](int c) { known[s][c] = load_pack(y + c * padded_rows() + (pass.first + s) * lanes); });
    });
    const Real* entry = data + pass.first * strip_size;
    for (int j = 0; j < columns; ++j, entry += lanes, sums += C * lanes, out += C) {
      each<Strips>([&](int s) { prefetch(entry + s * strip_size, wanted); });
      each<C>([&](int c) {
        Pack sum = pass.first > 0 ? load_pack(sums + c * lanes) : Pack{};
        each<Strips>([&](int s) { sum += load_pack(entry + s * strip_size) * known[s][c]; });
        if (pass.is_last) {
          out[c] -= sum_of_lanes(sum);
        } else {
          store_pack(sums + c * lanes, sum);
        }
      });
    }
  }
};

}  // namespace ghostflow::detail
