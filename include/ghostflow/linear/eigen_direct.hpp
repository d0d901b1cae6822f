#pragma once

#include <ghostflow/linear/backend.hpp>
#include <optional>

namespace ghostflow {

/// Eigen's direct solvers, in a nested-dissection order: SparseLU for exact solves, and SimplicialLDLT for
/// the sparse symmetric factors that are kept. Fuller ones, and those that are made within a step, come from
/// Eigen's dense kernels, front by front, which is many times faster.
struct EigenDirect {
  /// A factor estimated at more bytes than this is refused. Left out, it is 80% of the memory that the
  /// process may use.
  std::optional<double> memory_limit{};

  /// See LinearBackend.
  [[nodiscard]] Factor factorise(LinearSystem&& system, FactorUse use) const;
};

}  // namespace ghostflow
