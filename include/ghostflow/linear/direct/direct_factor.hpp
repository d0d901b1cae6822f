#pragma once

#include <Eigen/Core>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/memory.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/direct/dissection.hpp>
#include <ghostflow/linear/direct/equilibrate.hpp>
#include <ghostflow/linear/direct/frontal.hpp>
#include <ghostflow/linear/direct/panel_factor.hpp>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

// What the backends of sparse direct solvers share: scaling, ordering, and the factors' layout for solving.

namespace ghostflow::detail {

[[noreturn]] inline void fail_as_not_definite(const SparseRows& matrix) {
  fail<ConvergenceError>(
      "A matrix of {} unknowns that should be definite is singular. Check the mesh and the weights.",
      matrix.rows());
}

[[noreturn]] inline void fail_as_singular(const SparseRows& matrix) {
  fail<ConvergenceError>(
      "The system of {} unknowns is singular. Check that the boundary conditions fix the flow, and that the "
      "facet policy joins every active cell to the fluid.",
      matrix.rows());
}

inline void require_memory(double bytes, double limit, long unknowns) {
  if (bytes > limit) {
    fail<MemoryError>(
        "A factor for {} unknowns needs about {:.3g} GB of memory, and the limit is {:.3g} GB. Use a coarser "
        "or graded mesh, or raise the backend's memory_limit. A run in time may fit if it starts from Rest.",
        unknowns, bytes / 1e9, limit / 1e9);
  }
}

/// An LU keeps to the diagonal, and so to the dissection's fill, while the pivot is this part of its column.
inline constexpr double smallest_diagonal_pivot = 1e-3;

/// Repacks a library's L D Lᵀ front by front, since its own triangular solves take several times as long.
/// below(place, entry) calls entry(row, value) down a column of L, under the diagonal.
template <class Below>
void store_ldlt(const Below& below, const Eigen::VectorXd& diagonal, PanelFactor<float>& factor) {
  const Dissection& tree = factor.tree();
  tree.upward([&](int index) {
    const Front& front = tree.fronts[index];
    const std::vector<int>& slot = slots_of(tree, front);
    Eigen::MatrixXd columns = Eigen::MatrixXd::Identity(front.pivots + count(front.border), front.pivots);
    Eigen::MatrixXd scaled_top(front.pivots, front.pivots);
    for (int j = 0; j < front.pivots; ++j) {
      below(front.first + j, [&](Eigen::Index row, double value) { columns(slot[row], j) = value; });
      for (int i = 0; i < front.pivots; ++i) {
        scaled_top(j, i) = diagonal[front.first + j] * columns(i, j);
      }
    }
    Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(columns.rows(), columns.cols());
    multiply_add(view_of(dense), 1, view_of(columns), view_of(scaled_top));
    factor.store(index, view_of(dense));
  });
}

/// Library::pivoted(matrix, tree) makes an exact Factor, and Library::definite(system, panels) fills a
/// symmetric one that is kept. All others come from the frontal elimination.
template <class Library>
Factor direct_factor(LinearSystem& system, FactorUse use, std::optional<double> memory_limit) {
  const Eigen::VectorXd scale = equilibrate(system.matrix, use == FactorUse::passing ? 1e-12 : 0);
  Dissection tree(system);
  const double bytes_per_entry = use == FactorUse::exact ? 32 : 20;  // with the work space
  require_memory(tree.entries() * bytes_per_entry, memory_limit.value_or(0.8 * usable_memory()),
                 system.matrix.rows());
  if (use == FactorUse::exact) {
    return [scale, scaled = Library::pivoted(system.matrix, tree)](double* values) {
      Eigen::Map<Eigen::ArrayXd>(values, scale.size()) *= scale.array();
      scaled(values);
      Eigen::Map<Eigen::ArrayXd>(values, scale.size()) *= scale.array();
    };
  }
  if (use == FactorUse::passing) {
    // The extension into the solid has a condition number far past the reach of single precision.
    const auto factor = std::make_shared<PanelFactor<double>>(system, std::move(tree), scale);
    eliminate_fronts(system, *factor);
    return [factor](double* values) { factor->solve(values); };
  }
  const auto factor = std::make_shared<PanelFactor<float>>(system, std::move(tree), scale);
  if (system.symmetric) {
    Library::definite(system, *factor);
  } else {
    eliminate_fronts(system, *factor);
  }
  return [factor](double* values) { factor->solve(values); };
}

}  // namespace ghostflow::detail
