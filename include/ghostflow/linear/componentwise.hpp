#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/linear/backend.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Makes the rows and columns for which is_fixed holds those of a diagonal matrix.
template <class IsFixed>
void decouple(SparseRows& matrix, const IsFixed& is_fixed) {
  const auto rows = static_cast<int>(matrix.rows());
  std::vector<char> fixed(rows);
  parallel_for(rows, vector_grain, [&](int row) { fixed[row] = static_cast<char>(is_fixed(row)); });
  matrix.prune([&](Eigen::Index row, Eigen::Index column, double) {
    return row == column || (fixed[row] | fixed[column]) == 0;
  });
}

/// Whether a matrix of interleaved components joins none to another, but for round-off.
inline bool keeps_components_apart(const SparseRows& matrix, int components) {
  bool apart = true;
  for (int row = 0; apart && row < matrix.rows(); ++row) {
    const double negligible = 1e-10 * matrix.coeff(row, row);
    for_each_in_row(matrix, row, [&](int column, double value) {
      apart = apart && ((column - row) % components == 0 || std::abs(value) < negligible);
    });
  }
  return apart;
}

/// The scalar system of one component, or of one right-hand side.
inline LinearSystem component_of(const LinearSystem& system, int component, int components) {
  const int stride = components / system.columns;
  const int size = static_cast<int>(system.matrix.rows()) / stride;
  LinearSystem part{.points = Eigen::MatrixXd(system.points.rows(), size), .symmetric = system.symmetric};
  std::vector<RowChunk> rows(1);
  for (int row = component % stride; row < system.matrix.rows(); row += stride) {
    for_each_in_row(system.matrix, row, [&](int column, double value) {
      if ((column - row) % stride == 0) {
        rows[0].add(column / stride, value);
      }
    });
    rows[0].end_row();
    part.points.col(row / stride) = system.points.col(row);
  }
  join_rows(std::move(rows), size, size).swap(part.matrix);
  if (system.columns > 1) {
    std::vector<bool> is_held(size);
    for (const int row : system.held[component]) {
      is_held[row] = true;
    }
    decouple(part.matrix, [&](int row) { return static_cast<bool>(is_held[row]); });
  }
  return part;
}

/// Factorises a system for a vector field, whose components are its right-hand sides or lie in its rows.
/// Where they differ but are not joined, as at a slip wall, each gets a factor of its own: in 3D that takes a
/// ninth of the work.
inline Factor factorise_by_component(const AnyBackend& backend, LinearSystem system, int components,
                                     FactorUse use) {
  const bool is_shared = std::ranges::all_of(system.held, [](const auto& rows) { return rows.empty(); });
  if (system.columns == components ? is_shared : !keeps_components_apart(system.matrix, components)) {
    return backend.factorise(std::move(system), use);
  }
  std::vector<Factor> factors;
  factors.reserve(components);
  for (int component = 0; component < components; ++component) {
    factors.push_back(backend.factorise(component_of(system, component, components), use));
  }
  system.held.resize(components);
  const int size = static_cast<int>(system.matrix.rows()) * system.columns / components;
  return [factors, held = system.held, size, components](double* values) {
    std::vector<double> part(size);
    for (int component = 0; component < components; ++component) {
      for (int i = 0; i < size; ++i) {
        part[i] = values[i * components + component];
      }
      for (const int row : held[component]) {
        part[row] = 0;
      }
      factors[component](part.data());
      for (int i = 0; i < size; ++i) {
        values[i * components + component] = part[i];
      }
    }
  };
}

}  // namespace ghostflow::detail
