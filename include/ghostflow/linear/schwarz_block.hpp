#pragma once

#include <Eigen/Core>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/linear/backend.hpp>
#include <vector>

namespace ghostflow::detail {

/// Some rows of a large system, solved directly for their own unknowns. It holds their right-hand side.
struct SchwarzBlock {
  /// Parts some rows into their square matrix and the entries outside it. `index_of` numbers the square's
  /// columns, and is negative at the others. Each row and column stands for so many interleaved `components`.
  void split(const SparseRows& rows, const std::vector<int>& index_of, int components, SparseRows& square) {
    const int size = static_cast<int>(rows.rows());
    select_columns(rows, [&](int column) { return index_of[column]; }, size).swap(square);
    for (int row = 0; row < size; ++row) {
      if (square.innerVector(row).nonZeros() < rows.innerVector(row).nonZeros()) {
        for_each_in_row(rows, row, [&](int column, double value) {
          if (index_of[column] < 0) {
            outside_.push_back({row * components, column * components, value});
          }
        });
      }
    }
    components_ = components;
  }

  /// Keeps a residual's entries at these unknowns, for the next solve().
  void copy(const double* residual) {
    local_.resize(count(unknowns));
    for (int i = 0; i < count(unknowns); ++i) {
      local_[i] = residual[unknowns[i]];
    }
  }

  /// The same, and leaves zeros.
  void take(double* residual) {
    copy(residual);
    for (const int unknown : unknowns) {
      residual[unknown] = 0;
    }
  }

  /// The same, and leaves outside the residual after a solve here. The system must be symmetric.
  void eliminate(double* residual) {
    take(residual);
    Eigen::VectorXd solution = local_;
    factor(solution.data());
    for_each_outside([&](int row, int column, double entry) { residual[column] -= entry * solution[row]; });
  }

  /// Sets the correction on these unknowns so that it cancels the residual there, given its values outside.
  void solve(double* correction) {
    for_each_outside([&](int row, int column, double entry) { local_[row] -= entry * correction[column]; });
    factor(local_.data());
    for (int i = 0; i < count(unknowns); ++i) {
      correction[unknowns[i]] = local_[i];
    }
  }

  std::vector<int> unknowns;
  Factor factor = [](double*) {};

 private:
  struct Entry {
    int row;
    int column;
    double value;
  };

  template <class Visit>
  void for_each_outside(const Visit& visit) const {
    for (const auto& [row, column, value] : outside_) {
      for (int c = 0; c < components_; ++c) {
        visit(row + c, column + c, value);
      }
    }
  }

  std::vector<Entry> outside_;
  int components_ = 1;
  Eigen::VectorXd local_;
};

}  // namespace ghostflow::detail
