#include "declarations_2d.hpp"

template class ghostflow::Solver<2>;
template class ghostflow::detail::BulkKernel<2, 2, 1>;
template ghostflow::CutGeometry<2> ghostflow::Isoparametric::approximate(const LevelSets<2>&,
                                                                         const Space<2>&) const;
template ghostflow::detail::Scheme<2> ghostflow::detail::make_scheme<2>();
template ghostflow::Mesh<2> ghostflow::box_mesh(const Vec<2>&, const Vec<2>&, double, const BoxMeshOptions&);
template ghostflow::Mesh<2> ghostflow::refine(const Mesh<2>&, std::function<double(const Vec<2>&)>);
template ghostflow::Mesh<2> ghostflow::refine_near(const Mesh<2>&, const std::vector<Body<2>>&, double,
                                                   const RefineNearOptions&);
template ghostflow::detail::Snapshot<2> ghostflow::detail::fluid_snapshot(const Solver<2>&);
template ghostflow::detail::Snapshot<2> ghostflow::detail::wall_snapshot(const Solver<2>&);
template std::string ghostflow::detail::vtu_text(const Snapshot<2>&, VtkCell);
