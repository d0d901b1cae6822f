#pragma once

#include <Eigen/Core>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/row_sum.hpp>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/componentwise.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// A coarse space within a fine one.
struct Coarsening {
  SparseRows prolongation;     ///< P
  std::vector<int> fine_rows;  ///< for each coarse unknown, the fine one at its place; ascending
};

/// Solves directly on a coarse space, and smooths what that leaves. It serves a vector field of C components.
template <int C>
class TwoLevel {
 public:
  TwoLevel(const LinearSystem& fine, const Coarsening& coarsening, Factor smoother, const AnyBackend& backend,
           FactorUse use)
      : columns_(fine.columns),
        prolongation_(coarsening.prolongation),
        restriction_(prolongation_.transpose()),
        of_coarse_(product(fine.matrix, prolongation_)),
        smoother_(std::move(smoother)) {
    const std::vector<int>& rows = coarsening.fine_rows;
    LinearSystem coarse{.matrix = product(restriction_, of_coarse_),
                        .points = Eigen::MatrixXd(fine.points.rows(), count(rows)),
                        .symmetric = fine.symmetric,
                        .columns = fine.columns};
    std::vector<int> coarse_row(fine.matrix.rows(), -1);
    for (int i = 0; i < count(rows); ++i) {
      coarse.points.col(i) = fine.points.col(rows[i]);
      coarse_row[rows[i]] = i;
    }
    for (const std::vector<int>& held : fine.held) {
      std::vector<int>& kept = coarse.held.emplace_back();
      for (const int row : held) {
        if (coarse_row[row] >= 0) {
          kept.push_back(coarse_row[row]);
        }
      }
    }
    coarse_ = factorise_by_component(backend, std::move(coarse), C, use);
  }

  void solve(double* values) const { columns_ == 1 ? cycle<1>(values) : cycle<C>(values); }

 private:
  template <int Columns>
  void cycle(double* values) const {
    const auto at = [](double* field, int row) {
      double* first = field + std::ptrdiff_t{Columns} * row;
      return Eigen::Map<Eigen::Matrix<double, Columns, 1>>(first);
    };
    const int rows = static_cast<int>(prolongation_.rows());
    Eigen::VectorXd coarse(Columns * restriction_.rows());
    parallel_for(static_cast<int>(restriction_.rows()), 1024,
                 [&](int row) { at(coarse.data(), row) = row_product<Columns>(restriction_, row, values); });
    coarse_(coarse.data());
    parallel_for(rows, 4096,
                 [&](int row) { at(values, row) -= row_product<Columns>(of_coarse_, row, coarse.data()); });
    smoother_(values);
    parallel_for(rows, 4096, [&](int row) {
      at(values, row) += row_product<Columns>(prolongation_, row, coarse.data());
    });
  }

  int columns_;
  SparseRows prolongation_;
  SparseRows restriction_;
  SparseRows of_coarse_;  ///< A P
  Factor smoother_;
  Factor coarse_;
};

}  // namespace ghostflow::detail
