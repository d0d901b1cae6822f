#pragma once

#include "declarations_2d.hpp"

extern template class ghostflow::Solver<3>;
extern template class ghostflow::detail::BulkKernel<3, 2, 1>;
extern template ghostflow::CutGeometry<3> ghostflow::Isoparametric::approximate(const LevelSets<3>&,
                                                                                const Space<3>&) const;
