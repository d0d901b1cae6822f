#pragma once

#include <array>
#include <ghostflow/core/lanes.hpp>
#include <ghostflow/core/simd.hpp>
#include <ghostflow/linear/dense.hpp>

// Most fronts are so small that Eigen takes longer to repack their operands than to multiply them.

namespace ghostflow::detail {

/// c += factor × a b on a tile that fills the registers. Its last pack may reach past the last row.
template <int Packs, int Columns>
[[gnu::flatten]] void multiply_add_tile(DenseView& c, double factor, const DenseView& a, const DenseView& b,
                                        int row, int column) {
  const int last_rows = static_cast<int>(c.rows()) - row - (Packs - 1) * double_lanes;
  const Eigen::Index a_stride = a.outerStride();
  const Eigen::Index b_stride = b.outerStride();
  const double* left = a.data() + row;
  const double* right = b.data() + column * b_stride;
  std::array<std::array<Doubles, Packs>, Columns> sums{};
  for (const double* end = right + a.cols(); right < end; ++right, left += a_stride) {
    std::array<Doubles, Packs> strip;
    each<Packs - 1>([&](int i) { strip[i] = load_pack(left + i * double_lanes); });
    strip[Packs - 1] = load_first_lanes(left + (Packs - 1) * double_lanes, last_rows);
    each<Columns>([&](int j) { each<Packs>([&](int i) { sums[j][i] += strip[i] * right[j * b_stride]; }); });
  }
  each<Columns>([&](int j) {
    double* out = &c(row, column + j);
    each<Packs>([&](int i) {
      add_first_lanes(out + i * double_lanes, factor * sums[j][i], i + 1 < Packs ? double_lanes : last_rows);
    });
  });
}

template <int Columns>
void multiply_add_columns(DenseView& c, double factor, const DenseView& a, const DenseView& b, int column) {
  int row = 0;
  for (; c.rows() - row > 2 * double_lanes; row += 3 * double_lanes) {
    multiply_add_tile<3, Columns>(c, factor, a, b, row, column);
  }
  if (c.rows() - row > double_lanes) {
    multiply_add_tile<2, Columns>(c, factor, a, b, row, column);
  } else if (row < c.rows()) {
    multiply_add_tile<1, Columns>(c, factor, a, b, row, column);
  }
}

/// c += factor × a b, straight from where the operands lie.
inline void multiply_add_small(DenseView c, double factor, const DenseView& a, const DenseView& b) {
  int column = 0;
  for (; double_lanes == 8 && column + 8 <= c.cols(); column += 8) {  // only AVX-512 has the registers
    multiply_add_columns<double_lanes == 8 ? 8 : 4>(c, factor, a, b, column);
  }
  for (; column + 4 <= c.cols(); column += 4) {
    multiply_add_columns<4>(c, factor, a, b, column);
  }
  for (; column < c.cols(); ++column) {
    multiply_add_columns<1>(c, factor, a, b, column);
  }
}

}  // namespace ghostflow::detail
