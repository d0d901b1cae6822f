#pragma once

#include <ghostflow/core/error.hpp>
#include <ghostflow/core/ranks.hpp>
#include <ghostflow/ghostflow.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/petsc/mpi_network.hpp>
#include <ghostflow/petsc/options.hpp>
#include <ghostflow/petsc/petsc_factor.hpp>
#include <memory>

namespace ghostflow {

/// Shares a run among the processes that mpirun starts, and solves with PETSc: algebraic multigrid on the
/// blocks of the preconditioner, and MUMPS on the wall zone and as the fallback. It starts and ends PETSc and
/// MPI, unless the program has started PETSc itself.
struct Petsc {
  /// See LinearBackend. Only a Solver can call it, since it alone knows which rank has which row.
  [[nodiscard]] static Factor factorise(LinearSystem&& system, FactorUse /*use*/) {
    if (!system.distribution) {
      detail::fail("Petsc was given a matrix that is not distributed. Pass it to a Solver as its backend.");
    }
    const auto factor = std::make_shared<const detail::PetscFactor>(system);
    return [factor](double* values) { factor->solve(values); };
  }

  /// @private
  [[nodiscard]] static detail::Ranks ranks() {
    static const detail::Ranks world = [] {
      detail::MpiNetwork& network = detail::MpiNetwork::instance();
      detail::set_default_options();
      return detail::Ranks(network);
    }();
    return world;
  }
};

}  // namespace ghostflow
