#pragma once

#include "declarations_2d.hpp"

extern template class ghostflow::Solver<3>;
extern template class ghostflow::detail::BulkKernel<3, 2, 1>;
extern template ghostflow::CutGeometry<3> ghostflow::Isoparametric::approximate(const LevelSets<3>&,
                                                                                const Space<3>&) const;
extern template ghostflow::detail::Scheme<3> ghostflow::detail::make_scheme<3>();
extern template ghostflow::Mesh<3> ghostflow::box_mesh(const Vec<3>&, const Vec<3>&, double,
                                                       const BoxMeshOptions&);
extern template ghostflow::Mesh<3> ghostflow::refine(const Mesh<3>&, std::function<double(const Vec<3>&)>);
extern template ghostflow::Mesh<3> ghostflow::refine_near(const Mesh<3>&, const std::vector<Body<3>>&, double,
                                                          const RefineNearOptions&);
extern template ghostflow::detail::Snapshot<3> ghostflow::detail::fluid_snapshot(const Solver<3>&);
extern template ghostflow::detail::Snapshot<3> ghostflow::detail::wall_snapshot(const Solver<3>&);
extern template std::string ghostflow::detail::vtu_text(const Snapshot<3>&, VtkCell);
