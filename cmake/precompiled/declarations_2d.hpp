#pragma once

// Forced into each file that links ghostflow::compiled_2d, so that they share one copy of the solver.

#include <ghostflow/ghostflow.hpp>

extern template class ghostflow::Solver<2>;
extern template class ghostflow::detail::BulkKernel<2, 2, 1>;
extern template ghostflow::CutGeometry<2> ghostflow::Isoparametric::approximate(const LevelSets<2>&,
                                                                                const Space<2>&) const;
extern template ghostflow::detail::Scheme<2> ghostflow::detail::make_scheme<2>();
extern template ghostflow::Mesh<2> ghostflow::box_mesh(const Vec<2>&, const Vec<2>&, double,
                                                       const BoxMeshOptions&);
extern template ghostflow::Mesh<2> ghostflow::refine(const Mesh<2>&, std::function<double(const Vec<2>&)>);
extern template ghostflow::Mesh<2> ghostflow::refine_near(const Mesh<2>&, const std::vector<Body<2>>&, double,
                                                          const RefineNearOptions&);
extern template ghostflow::detail::Snapshot<2> ghostflow::detail::fluid_snapshot(const Solver<2>&);
extern template ghostflow::detail::Snapshot<2> ghostflow::detail::wall_snapshot(const Solver<2>&);
extern template std::string ghostflow::detail::vtu_text(const Snapshot<2>&, VtkCell);
extern template ghostflow::Factor ghostflow::detail::direct_factor<ghostflow::detail::EigenSolvers<>>(
    LinearSystem&, FactorUse, std::optional<double>);
