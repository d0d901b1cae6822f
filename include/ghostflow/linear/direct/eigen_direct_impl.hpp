#pragma once

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <ghostflow/core/compiled.hpp>
#include <ghostflow/core/team.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/direct/direct_factor.hpp>
#include <ghostflow/linear/direct/sparse_lu_storage.hpp>
#include <ghostflow/linear/eigen_direct.hpp>
#include <memory>
#include <new>
#include <optional>
#include <utility>
#include <vector>

// NOLINTBEGIN(misc-definitions-in-headers): see core/compiled.hpp
namespace ghostflow {
namespace detail {

struct EigenSolvers {
  using Ordering = Eigen::NaturalOrdering<int>;
  using Columns = Eigen::SparseMatrix<double>;

  /// The matrix with its rows and columns in the order of elimination.
  static Columns permuted(const SparseRows& matrix, const Dissection& tree) {
    std::vector<RowChunk> rows(1);
    for (const int row : tree.order) {
      for_each_in_row(matrix, row, [&](int column, double value) { rows[0].add(tree.place[column], value); });
      rows[0].end_row();
    }
    // Changing the storage order sorts.
    return join_rows(std::move(rows), count(tree.order), count(tree.order));
  }

  static void definite(const LinearSystem& system, PanelFactor<float>& factor) {
    // SimplicialLDLT has one thread and no dense kernels, so long columns take it up to ten times as long.
    constexpr double long_column = 20;
    if (factor.tree().entries() > long_column * static_cast<double>(system.matrix.rows())) {
      eliminate_fronts(system, factor);
      return;
    }
    const Eigen::SimplicialLDLT<Columns, Eigen::Upper, Ordering> ldlt(permuted(system.matrix, factor.tree()));
    if (ldlt.info() != Eigen::Success) {
      fail_as_not_definite(system.matrix);
    }
    const auto below = [&](int place, const auto& take) {
      for (Columns::InnerIterator entry(ldlt.matrixL().nestedExpression(), place); entry; ++entry) {
        take(entry.row(), entry.value());
      }
    };
    store_ldlt(below, ldlt.vectorD(), factor);
  }

  static Factor pivoted(const SparseRows& matrix, const Dissection& tree) {
    const auto lu = std::make_shared<Eigen::SparseLU<Columns, Ordering>>();
    lu->isSymmetric(true);
    lu->setPivotThreshold(smallest_diagonal_pivot);
    const OneThread alone;
    lu->compute(permuted(matrix, tree));
    if (lu->lastErrorMessage().find("MEMORY") != std::string::npos) {
      throw std::bad_alloc();
    }
    if (lu->info() != Eigen::Success) {
      fail_as_singular(matrix);
    }
    return [lu, order = tree.order](double* values) {
      Eigen::VectorXd x(count(order));
      for (int i = 0; i < count(order); ++i) {
        x[i] = values[order[i]];
      }
      const Eigen::VectorXd solution = lu->solve(x);
      for (int i = 0; i < count(order); ++i) {
        values[order[i]] = solution[i];
      }
    };
  }
};

}  // namespace detail

GHOSTFLOW_DEFINITION Factor EigenDirect::factorise(LinearSystem&& system, FactorUse use) const {
  return detail::direct_factor<detail::EigenSolvers>(system, use, memory_limit);
}

}  // namespace ghostflow
// NOLINTEND(misc-definitions-in-headers)
