#pragma once

#include <Eigen/Core>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/linear/backend.hpp>
#include <vector>

namespace ghostflow::detail {

/// Some rows of a large system, solved directly for their own unknowns. It holds their right-hand side.
struct SchwarzBlock {
  /// Keeps a residual's entries at these unknowns, for the next relax() or solve().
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
    for (int i = 0; i < count(unknowns); ++i) {
      for_each_in_row(to_outside, i,
                      [&](int column, double entry) { residual[column] -= entry * solution[i]; });
    }
  }

  /// Moves a state on these unknowns alone, so that it cancels the residual there.
  void relax(double* state) {
    factor(local_.data());
    for (int i = 0; i < count(unknowns); ++i) {
      state[unknowns[i]] += local_[i];
    }
  }

  /// Sets the correction on these unknowns so that it cancels the residual there, given its values outside.
  void solve(double* correction) {
    parallel_for(static_cast<int>(to_outside.rows()), 2048, [&](int i) {
      for_each_in_row(to_outside, i,
                      [&](int column, double entry) { local_[i] -= entry * correction[column]; });
    });
    factor(local_.data());
    for (int i = 0; i < count(unknowns); ++i) {
      correction[unknowns[i]] = local_[i];
    }
  }

  std::vector<int> unknowns;
  SparseRows to_outside;  ///< the rows' other columns; the last rows may be left out if they have none
  Factor factor = [](double*) {};

 private:
  Eigen::VectorXd local_;
};

}  // namespace ghostflow::detail
