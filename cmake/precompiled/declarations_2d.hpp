#pragma once

// Forced into each of the project's own programs, so that they share one compiled copy of the solver.

#include <ghostflow/flow/solver.hpp>

extern template class ghostflow::Solver<2>;
extern template class ghostflow::detail::BulkKernel<2, 2, 1>;
extern template ghostflow::CutGeometry<2> ghostflow::Isoparametric::approximate(const LevelSets<2>&,
                                                                                const Space<2>&) const;
extern template ghostflow::Factor ghostflow::detail::direct_factor<ghostflow::detail::EigenSolvers<>>(
    LinearSystem&, FactorUse, std::optional<double>);
