#include "declarations_2d.hpp"

template class ghostflow::Solver<2>;
template class ghostflow::detail::BulkKernel<2, 2, 1>;
template ghostflow::CutGeometry<2> ghostflow::Isoparametric::approximate(const LevelSets<2>&,
                                                                         const Space<2>&) const;
