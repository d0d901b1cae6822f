#pragma once

#include <Eigen/Core>
#include <ghostflow/flow/equations/system.hpp>
#include <ghostflow/linear/bordering.hpp>
#include <ghostflow/linear/schwarz_block.hpp>
#include <memory>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Extends a solver on some of the fluid's unknowns to those of the free bodies, with `corner` as their own
/// block. There must be such bodies.
template <int D>
Bordering body_border(const System<D>& system, const Factor& solve, const std::vector<int>& unknowns,
                      Eigen::MatrixXd corner) {
  const Spaces<D>& spaces = system.spaces();
  const SparseRows& matrix = *system.bodies().matrix();
  Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(count(unknowns), spaces.layout.rigid_unknowns);
  Eigen::MatrixXd rows = columns;
  for (int i = 0; i < count(unknowns); ++i) {
    for_each_in_row(matrix, unknowns[i], [&](int rigid_unknown, double value) {
      columns(i, rigid_unknown - spaces.layout.fluid_size()) = value;
      rows(i, rigid_unknown - spaces.layout.fluid_size()) = matrix.coeff(rigid_unknown, unknowns[i]);
    });
  }
  return {solve, std::move(columns), std::move(rows), std::move(corner), spaces.ranks};
}

/// Appends the free bodies' unknowns to a block of the fluid's. Gives their own block, with those eliminated.
template <int D>
Eigen::MatrixXd append_bodies(const System<D>& system, SchwarzBlock& block) {
  const Layout& layout = system.spaces().layout;
  if (layout.rigid_unknowns == 0) {
    return {};
  }
  const auto bordering = std::make_shared<const Bordering>(
      body_border(system, block.factor, block.unknowns, system.bodies().own().matrix));
  block.factor = [bordering, size = count(block.unknowns), fluid = block.factor](double* values) {
    fluid(values);
    bordering->finish(values, values + size);
  };
  for (int i = 0; i < layout.rigid_unknowns; ++i) {
    block.unknowns.push_back(layout.rigid(i));
  }
  return bordering->complement();
}

}  // namespace ghostflow::detail
