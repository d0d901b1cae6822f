#include "declarations_3d.hpp"

template class ghostflow::Solver<3>;
template class ghostflow::detail::BulkKernel<3, 2, 1>;
template ghostflow::CutGeometry<3> ghostflow::Isoparametric::approximate(const LevelSets<3>&,
                                                                         const Space<3>&) const;
