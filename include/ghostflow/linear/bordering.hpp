#pragma once

#include <Eigen/Core>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/dense.hpp>
#include <utility>

namespace ghostflow::detail {

/// Extends a solver of A to [A C; Rᵀ Z], for a few more unknowns. It costs one solve for each.
class Bordering {
 public:
  /// `columns` is C, `rows` R and `corner` Z.
  Bordering(const Factor& solve, Eigen::MatrixXd columns, Eigen::MatrixXd rows, Eigen::MatrixXd corner)
      : responses_(std::move(columns)), rows_(std::move(rows)), complement_(std::move(corner)) {
    for (int j = 0; j < responses_.cols(); ++j) {
      solve(responses_.col(j).data());
      for (int i = 0; i < rows_.cols(); ++i) {
        complement_(i, j) -= rows_.col(i).dot(responses_.col(j));
      }
    }
    inverse_ = complement_;
    invert(view_of(inverse_));
  }

  /// Z − Rᵀ A⁻¹ C
  [[nodiscard]] const Eigen::MatrixXd& complement() const { return complement_; }

  /// Turns A⁻¹ times the first part of a right-hand side, and its second part, into the solution.
  void finish(double* first, double* second) const {
    Eigen::Map<Eigen::VectorXd> x(first, responses_.rows());
    Eigen::VectorXd extra = Eigen::VectorXd::Zero(inverse_.rows());
    for (int i = 0; i < rows_.cols(); ++i) {
      extra += inverse_.col(i) * (second[i] - rows_.col(i).dot(x));
    }
    for (int j = 0; j < responses_.cols(); ++j) {
      x -= extra[j] * responses_.col(j);
      second[j] = extra[j];
    }
  }

 private:
  Eigen::MatrixXd responses_;  ///< A⁻¹ C
  Eigen::MatrixXd rows_;
  Eigen::MatrixXd complement_;
  Eigen::MatrixXd inverse_;
};

}  // namespace ghostflow::detail
