#pragma once

#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#include <ghostflow/core/vec.hpp>

namespace ghostflow::detail {

using CgalKernel = CGAL::Exact_predicates_inexact_constructions_kernel;

inline CgalKernel::Point_2 cgal_point(const Vec<2>& x) { return {x.x(), x.y()}; }
inline CgalKernel::Point_3 cgal_point(const Vec<3>& x) { return {x.x(), x.y(), x.z()}; }
inline Vec<3> vec_of(const CgalKernel::Point_3& x) { return {x.x(), x.y(), x.z()}; }

}  // namespace ghostflow::detail
