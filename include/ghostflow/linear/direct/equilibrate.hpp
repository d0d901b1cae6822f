#pragma once

#include <Eigen/Core>
#include <cmath>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/sparse.hpp>

namespace ghostflow::detail {

/// Scales rows and columns alike, and returns the scales. Velocity rows, known by their positive diagonal,
/// get a diagonal of 1, and pressure rows a Schur complement of about 1. So pivots and single precision do
/// not depend on the units. `softening` is then taken off the pressure diagonal.
inline Eigen::VectorXd equilibrate(SparseRows& matrix, double softening) {
  const int rows = static_cast<int>(matrix.rows());
  Eigen::VectorXd diagonal(rows);
  parallel_for(rows, 1024, [&](int row) { diagonal[row] = matrix.coeff(row, row); });
  Eigen::VectorXd scale(rows);
  parallel_for(rows, 1024, [&](int row) {
    double size = std::abs(diagonal[row]);
    if (diagonal[row] <= 0) {
      for_each_in_row(matrix, row, [&](int column, double value) {
        size += diagonal[column] > 0 ? value * value / diagonal[column] : 0;
      });
    }
    scale[row] = size > 0 ? 1 / std::sqrt(size) : 1;
  });
  parallel_for(rows, 1024, [&](int row) {
    for (SparseRows::InnerIterator entry(matrix, row); entry; ++entry) {
      entry.valueRef() *= scale[row] * scale[entry.col()];
      entry.valueRef() -= entry.col() == row && diagonal[row] <= 0 ? softening : 0;
    }
  });
  return scale;
}

}  // namespace ghostflow::detail
