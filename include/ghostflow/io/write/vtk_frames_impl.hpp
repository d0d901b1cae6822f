#pragma once

#include <ghostflow/io/write/vtk_series.hpp>
#include <ghostflow/io/write/vtk_xml.hpp>
#include <ghostflow/post/take_snapshot.hpp>

namespace ghostflow {

template <int D>
void VtkSeries::write(const Solver<D>& solver) {
  using detail::VtkCell;
  const int step = solver.statistics().steps;
  const bool is_early = !solver.is_steady() && solver.time() < options_.from - 1e-6 * solver.time_step();
  if (is_early || step == written_step_) {
    return;
  }
  fluid_.add(step, solver.time(),
             detail::vtu_text(detail::fluid_snapshot(detail::internals_of(solver).solution()),
                              D == 2 ? VtkCell::quadratic_triangle : VtkCell::quadratic_tetrahedron),
             D, detail::ranks_of(solver));
  if (!solver.problem().bodies.empty()) {
    wall_.add(step, solver.time(),
              detail::vtu_text(detail::wall_snapshot(detail::internals_of(solver).solution()),
                               D == 2 ? VtkCell::line : VtkCell::triangle),
              D, detail::ranks_of(solver));
  }
  written_step_ = step;
}

}  // namespace ghostflow
