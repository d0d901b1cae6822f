#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/ghostflow.hpp>
#include <variant>

#include "driver/options.hpp"

// What a case will need, from the peaks of measured runs.

namespace driver {

namespace gf = ghostflow;

/// Half of what the leanest run on a mesh takes.
inline gf::detail::CellLimit cell_limit(const SchemeOptions& scheme, int ranks) {
  const double solver = scheme.element == "p1p1" ? 600 : 1600;
  return {.bytes_per_cell = gf::detail::CellLimit().bytes_per_cell + solver / ranks};
}

/// In serial, to about a factor of two.
template <int D>
double estimated_bytes(const gf::Solver<D>& solver, const SchemeOptions& scheme) {
  const double cut_cells = solver.sum(gf::detail::count(gf::detail::level_of(solver).domain().cuts()));
  const double unknowns = solver.unknowns();
  const bool is_exact = scheme.newton || scheme.element.starts_with("sv");
  const double wide = scheme.facets == "global" || scheme.far_field.value_or(0) > 0 ? 2.7 : 1;
  if (D == 3) {
    return is_exact ? 1500 * std::pow(unknowns, 4.0 / 3) : 1e8 + wide * 1900 * unknowns + 1.3e5 * cut_cells;
  }
  const bool factorises = scheme.steady || std::holds_alternative<gf::StokesStart>(solver.problem().start);
  return 2e7 + wide * unknowns * (is_exact ? 5000 : 900 + (factorises ? 1500 : 0)) + 8e4 * cut_cells;
}

}  // namespace driver
