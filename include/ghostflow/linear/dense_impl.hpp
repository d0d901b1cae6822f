#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <ghostflow/core/compiled.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/simd.hpp>
#include <ghostflow/linear/dense.hpp>
#include <ghostflow/linear/small_product.hpp>

// NOLINTBEGIN(misc-definitions-in-headers): see core/compiled.hpp
namespace ghostflow::detail {

GHOSTFLOW_DEFINITION void multiply_add(DenseView c, double factor, const DenseView& a, const DenseView& b) {
  constexpr double small_operand = 4e4;  // entries, which stay in the second-level cache
  constexpr double small_work = 3e7;     // products
  constexpr double least_work = 1e5;     // products, for a thread
  const auto rows = static_cast<int>(c.rows());
  const auto columns = static_cast<int>(c.cols());
  const auto depth = static_cast<int>(a.cols());
  if (c.size() == 0 || depth == 0) {
    return;
  }
  if (static_cast<double>(rows) * depth <= small_operand &&
      static_cast<double>(c.size()) * depth <= small_work) {
    multiply_add_small(c, factor, a, b);
    return;
  }
  const auto slabs = static_cast<int>(
      std::clamp<double>(static_cast<double>(c.size()) * depth / least_work, 1, most_threads()));
  const bool by_rows = rows > columns;
  const int length = by_rows ? rows : columns;
  parallel_chunks(length, round_up((length + slabs - 1) / slabs, 8), [&](int begin, int end) {
    const OneThread alone;
    const int size = end - begin;
    DenseView slab = by_rows ? block_of(c, begin, 0, size, columns) : block_of(c, 0, begin, rows, size);
    slab.noalias() += factor * ((by_rows ? block_of(a, begin, 0, size, depth) : a) *
                                (by_rows ? b : block_of(b, 0, begin, depth, size)));
  });
}

/// Gauss–Jordan in place, on at most one block.
inline void invert_block(DenseView matrix) {
  constexpr int packs = inversion_block / double_lanes;
  const int size = static_cast<int>(matrix.rows());
  std::array<std::array<double, inversion_block>, inversion_block> columns{};
  for (int j = 0; j < size; ++j) {
    std::copy_n(&matrix(0, j), size, columns[j].begin());
  }
  for (int k = 0; k < size; ++k) {
    std::array<double, inversion_block> pivot_column = columns[k];
    const double inverse = 1 / pivot_column[k];
    pivot_column[k] = 0;
    columns[k].fill(0);
    columns[k][k] = 1;
    for (int j = 0; j < size; ++j) {
      const double share = columns[j][k] * inverse;
#pragma GCC unroll 8
      for (int pack = 0; pack < packs; ++pack) {
        double* entries = &columns[j][pack * double_lanes];
        store_pack(entries, load_pack(entries) - share * load_pack(&pivot_column[pack * double_lanes]));
      }
      columns[j][k] = share;
    }
  }
  for (int j = 0; j < size; ++j) {
    std::copy_n(columns[j].begin(), size, &matrix(0, j));
  }
}

GHOSTFLOW_DEFINITION void invert(DenseView matrix) {
  const int size = static_cast<int>(matrix.rows());
  if (size <= inversion_block) {
    invert_block(matrix);
    return;
  }
  const int first = round_up(size / 2, 8);
  const int rest = size - first;
  DenseView a = block_of(matrix, 0, 0, first, first);
  DenseView b = block_of(matrix, 0, first, first, rest);
  DenseView c = block_of(matrix, first, 0, rest, first);
  DenseView d = block_of(matrix, first, first, rest, rest);
  Eigen::MatrixXd right = Eigen::MatrixXd::Zero(first, rest);
  Eigen::MatrixXd below = Eigen::MatrixXd::Zero(rest, first);
  invert(a);
  multiply_add(view_of(right), 1, a, b);
  multiply_add(view_of(below), 1, c, a);
  multiply_add(d, -1, c, view_of(right));
  invert(d);
  b.setZero();
  c.setZero();
  multiply_add(b, -1, view_of(right), d);
  multiply_add(c, -1, d, view_of(below));
  multiply_add(a, -1, view_of(right), c);
}

}  // namespace ghostflow::detail
// NOLINTEND(misc-definitions-in-headers)
