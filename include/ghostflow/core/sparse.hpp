#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/simd.hpp>
#include <limits>
#include <numeric>
#include <vector>

namespace ghostflow {

/// The library's sparse matrix: compressed rows, with sorted columns.
using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

namespace detail {

/// Consecutive rows of a sparse matrix in the making.
struct RowChunk {
  std::vector<int> ends;
  std::vector<int> columns;
  std::vector<double> values;

  void reserve(int entries) {
    columns.reserve(entries);
    values.reserve(entries);
  }
  void add(int column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void end_row() { ends.push_back(count(columns)); }

  /// Calls entry(column, value) along one of its finished rows.
  template <class Entry>
  void for_each_in_row(int row, const Entry& entry) const {
    for (int k = row > 0 ? ends[row - 1] : 0; k < ends[row]; ++k) {
      entry(columns[k], values[k]);
    }
  }
};

/// Joins chunks into one matrix, and frees each as it goes.
inline SparseRows join_rows(std::vector<RowChunk> chunks, int rows, int columns) {
  std::size_t entries = 0;
  std::vector<std::size_t> first_entry;
  std::vector<int> first_row{0};
  for (const RowChunk& chunk : chunks) {
    first_entry.push_back(entries);
    first_row.push_back(first_row.back() + count(chunk.ends));
    entries += chunk.columns.size();
  }
  if (entries > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
    fail("A sparse matrix has {} entries, past the limit of 2^31. Use a coarser mesh.", entries);
  }
  SparseRows matrix(rows, columns);
  matrix.resizeNonZeros(static_cast<Eigen::Index>(entries));
  parallel_for(count(chunks), 1, [&](int index) {
    RowChunk& chunk = chunks[index];
    const auto first = static_cast<int>(first_entry[index]);
    int* row_start = matrix.outerIndexPtr() + first_row[index];
    std::copy(chunk.columns.begin(), chunk.columns.end(), matrix.innerIndexPtr() + first);
    std::copy(chunk.values.begin(), chunk.values.end(), matrix.valuePtr() + first);
    for (const int end : chunk.ends) {
      *++row_start = first + end;
    }
    chunk = {};
  });
  return matrix;
}

/// Entries may repeat, and lie outside the pattern.
inline void add_entries(std::vector<Eigen::Triplet<double>> entries, SparseRows& matrix) {
  for (int row = 0; row < matrix.rows(); ++row) {
    for (SparseRows::InnerIterator entry(matrix, row); entry; ++entry) {
      entries.emplace_back(row, static_cast<int>(entry.col()), entry.value());
    }
  }
  matrix.setFromTriplets(entries.begin(), entries.end());
}

/// Calls entry(column, value) along a row.
template <class Entry>
void for_each_in_row(const SparseRows& matrix, int row, const Entry& entry) {
  const int* columns = matrix.innerIndexPtr();
  const double* values = matrix.valuePtr();
  for (int k = matrix.outerIndexPtr()[row], end = matrix.outerIndexPtr()[row + 1]; k < end; ++k) {
    entry(columns[k], values[k]);
  }
}

/// A row times C interleaved vectors.
template <int C>
[[gnu::flatten]] Eigen::Matrix<double, C, 1> row_product(const SparseRows& matrix, int row, const double* x) {
  using Sum = Eigen::Matrix<double, C, 1>;
  const int* columns = matrix.innerIndexPtr();
  const double* values = matrix.valuePtr();
  const auto term = [&](int k) {
    return values[k] * Eigen::Map<const Sum>(x + std::ptrdiff_t{C} * columns[k]);
  };
  const int end = matrix.outerIndexPtr()[row + 1];
  int k = matrix.outerIndexPtr()[row];
  Sum sum = Sum::Zero();
  for (; k + 3 < end; k += 4) {
    prefetch(values + k, 2048);
    prefetch(columns + k, 1024);
    sum += (term(k) + term(k + 1)) + (term(k + 2) + term(k + 3));
  }
  for (; k < end; ++k) {
    sum += term(k);
  }
  return sum;
}

/// The columns for which index_of(column) is not negative, renumbered by it. It must keep their order.
template <class IndexOf>
SparseRows select_columns(const SparseRows& matrix, const IndexOf& index_of, int columns) {
  const int rows = static_cast<int>(matrix.rows());
  SparseRows result(rows, columns);
  int* starts = result.outerIndexPtr();
  parallel_for(rows, 512, [&](int row) {
    int kept = 0;
    for_each_in_row(matrix, row, [&](int column, double) { kept += index_of(column) >= 0 ? 1 : 0; });
    starts[row + 1] = kept;
  });
  std::partial_sum(starts, starts + rows + 1, starts);
  result.resizeNonZeros(starts[rows]);
  parallel_for(rows, 512, [&](int row) {
    int* places = result.innerIndexPtr() + starts[row];
    double* values = result.valuePtr() + starts[row];
    if (const int* first = matrix.outerIndexPtr() + row;
        starts[row + 1] - starts[row] == first[1] - first[0]) {
      std::transform(matrix.innerIndexPtr() + first[0], matrix.innerIndexPtr() + first[1], places, index_of);
      std::copy(matrix.valuePtr() + first[0], matrix.valuePtr() + first[1], values);
    } else {
      for_each_in_row(matrix, row, [&](int column, double value) {
        if (const int index = index_of(column); index >= 0) {
          *places++ = index;
          *values++ = value;
        }
      });
    }
  });
  return result;
}

}  // namespace detail
}  // namespace ghostflow
