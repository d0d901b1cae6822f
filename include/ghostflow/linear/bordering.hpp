#pragma once

#include <Eigen/Core>
#include <ghostflow/core/ranks.hpp>
#include <ghostflow/core/row_sum.hpp>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/eigen_direct.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Extends a solver of A to [A C; R Z], for some more unknowns, which every rank has.
class Bordering {
 public:
  /// `responses` is A⁻¹ C, `rows` R and `corner` Z. Each entry of R is given on one rank alone. `points` says
  /// where the new unknowns lie.
  Bordering(const SparseRows& responses, const SparseRows& rows, const SparseRows& corner,
            Eigen::MatrixXd points, const Ranks& ranks)
      : ranks_(ranks), responses_(responses), rows_(rows), complement_(corner.rows(), corner.cols()) {
    const SparseRows pull = product(rows_, responses_);
    std::vector<Eigen::Triplet<double>> entries;
    const auto append = [&](const SparseRows& matrix, double sign) {
      for (int row = 0; row < matrix.rows(); ++row) {
        for_each_in_row(matrix, row, [&](int column, double value) {
          entries.emplace_back(row, column, sign * value);
          entries.emplace_back(column, row, 0);  // a factor needs a symmetric pattern
        });
      }
    };
    append(pull, -1);
    entries = ranks.gather(std::move(entries));
    append(corner, 1);
    complement_.setFromTriplets(entries.begin(), entries.end());
    inverse_ = EigenDirect{}.factorise(
        {.matrix = complement_, .points = std::move(points), .symmetric = false}, FactorUse::passing);
  }

  /// Z − R A⁻¹ C
  [[nodiscard]] const SparseRows& complement() const { return complement_; }

  /// Turns A⁻¹ times the first part of a right-hand side, and its second part, into the solution.
  void finish(double* first, double* second) const {
    Eigen::VectorXd pull(rows_.rows());
    parallel_for(count(pull), 64, [&](int row) { pull[row] = row_product<1>(rows_, row, first)[0]; });
    ranks_.add_up(pull);
    Eigen::Map<Eigen::VectorXd>(second, pull.size()) -= pull;
    inverse_(second);
    parallel_for(static_cast<int>(responses_.rows()), vector_grain, [&](int row) {
      for_each_in_row(responses_, row,
                      [&](int column, double value) { first[row] -= value * second[column]; });
    });
  }

 private:
  Ranks ranks_;
  SparseRows responses_;
  SparseRows rows_;
  SparseRows complement_;
  Factor inverse_;
};

}  // namespace ghostflow::detail
