#pragma once

#include <Eigen/Core>

// The dense kernels of the frontal factorisation. Every product goes through one function, because each
// distinct product expression costs Eigen seconds to compile.

namespace ghostflow::detail {

using DenseView = Eigen::Map<Eigen::MatrixXd, 0, Eigen::OuterStride<>>;

inline DenseView view_of(Eigen::MatrixXd& matrix) {
  return {matrix.data(), matrix.rows(), matrix.cols(), Eigen::OuterStride<>(matrix.rows())};
}

inline DenseView block_of(DenseView matrix, int row, int column, int rows, int columns) {
  double* first = rows * columns > 0 ? &matrix(row, column) : nullptr;
  return {first, rows, columns, Eigen::OuterStride<>(matrix.outerStride())};
}

/// c += factor × a b. A large product is cut into a slab for each thread, since each slab costs a copy of
/// one whole operand. Eigen's own threads would go on spinning on a busy machine.
void multiply_add(DenseView c, double factor, const DenseView& a, const DenseView& b);

/// Up to this size, invert() takes a matrix in one piece.
inline constexpr int inversion_block = 16;

/// Inverts in place by halves, with no pivoting: for matrices that are definite, or saddle points with the
/// velocities first. At the size of a front it is several times faster than an LU and its triangular solves.
void invert(DenseView matrix);

}  // namespace ghostflow::detail
