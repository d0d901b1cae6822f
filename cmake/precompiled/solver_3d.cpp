#include "declarations_3d.hpp"

template class ghostflow::Solver<3>;
template class ghostflow::detail::BulkKernel<3, 2, 1>;
template ghostflow::CutGeometry<3> ghostflow::Isoparametric::approximate(const LevelSets<3>&,
                                                                         const Space<3>&) const;
template ghostflow::detail::Scheme<3> ghostflow::detail::make_scheme<3>();
template ghostflow::Mesh<3> ghostflow::box_mesh(const Vec<3>&, const Vec<3>&, double, const BoxMeshOptions&);
template ghostflow::Mesh<3> ghostflow::refine(const Mesh<3>&, std::function<double(const Vec<3>&)>);
template ghostflow::Mesh<3> ghostflow::refine_near(const Mesh<3>&, const std::vector<Body<3>>&, double,
                                                   const RefineNearOptions&);
template ghostflow::detail::Snapshot<3> ghostflow::detail::fluid_snapshot(const Solver<3>&);
template ghostflow::detail::Snapshot<3> ghostflow::detail::wall_snapshot(const Solver<3>&);
template std::string ghostflow::detail::vtu_text(const Snapshot<3>&, VtkCell);
