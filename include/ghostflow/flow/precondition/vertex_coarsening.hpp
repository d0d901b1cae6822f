#pragma once

#include <ghostflow/fem/assemble.hpp>
#include <ghostflow/fem/space.hpp>
#include <ghostflow/linear/two_level.hpp>

namespace ghostflow::detail {

/// The linear functions among a space's, for a matrix with so many interleaved components.
template <int D>
Coarsening coarsening_to_vertices(const Space<D>& space, int components) {
  const int size = components * space.size();
  const auto is_vertex = [&](int node) { return local_node(space, space.cells_around(node)[0], node) <= D; };
  const Selection coarse(size, [&](int row) { return is_vertex(row / components); });
  const auto interpolate = [&](int row, RowSum& sum) {
    const int cell = space.cells_around(row / components)[0];
    const Barycentric<D> at = basis_of(space).point(local_node(space, cell, row / components));
    for (int corner = 0; corner <= D; ++corner) {
      if (at[corner] > 0) {
        sum.add(coarse.index_of[space.nodes(cell)[corner] * components + row % components], at[corner]);
      }
    }
  };
  return {sum_rows(size, coarse.size(), interpolate), coarse.members};
}

}  // namespace ghostflow::detail
