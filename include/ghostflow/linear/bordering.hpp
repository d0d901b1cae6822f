#pragma once

#include <Eigen/Core>
#include <ghostflow/core/ranks.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/dense.hpp>
#include <utility>

namespace ghostflow::detail {

/// Extends a solver of A to [A C; Rᵀ Z], for a few more unknowns. It costs one solve for each.
class Bordering {
 public:
  /// `columns` is C, `rows` R and `corner` Z. Each entry of R is given on one rank, and zero on the others.
  Bordering(const Factor& solve, Eigen::MatrixXd columns, Eigen::MatrixXd rows, Eigen::MatrixXd corner,
            const Ranks& ranks)
      : ranks_(ranks),
        responses_(std::move(columns)),
        rows_(std::move(rows)),
        complement_(std::move(corner)) {
    for (int j = 0; j < responses_.cols(); ++j) {
      solve(responses_.col(j).data());
      complement_.col(j) -= rows_times(responses_.col(j).data());
    }
    inverse_ = complement_;
    invert(view_of(inverse_));
  }

  /// Z − Rᵀ A⁻¹ C
  [[nodiscard]] const Eigen::MatrixXd& complement() const { return complement_; }

  /// Turns A⁻¹ times the first part of a right-hand side, and its second part, into the solution.
  void finish(double* first, double* second) const {
    Eigen::Map<Eigen::VectorXd> x(first, responses_.rows());
    const Eigen::VectorXd pull = rows_times(first);
    Eigen::VectorXd extra = Eigen::VectorXd::Zero(inverse_.rows());
    for (int i = 0; i < rows_.cols(); ++i) {
      extra += inverse_.col(i) * (second[i] - pull[i]);
    }
    for (int j = 0; j < responses_.cols(); ++j) {
      x -= extra[j] * responses_.col(j);
      second[j] = extra[j];
    }
  }

 private:
  [[nodiscard]] Eigen::VectorXd rows_times(const double* x) const {
    Eigen::VectorXd product(rows_.cols());
    for (int i = 0; i < rows_.cols(); ++i) {
      product[i] = rows_.col(i).dot(Eigen::Map<const Eigen::VectorXd>(x, rows_.rows()));
    }
    ranks_.add_up(product);
    return product;
  }

  Ranks ranks_;

  Eigen::MatrixXd responses_;  ///< A⁻¹ C
  Eigen::MatrixXd rows_;
  Eigen::MatrixXd complement_;
  Eigen::MatrixXd inverse_;
};

}  // namespace ghostflow::detail
