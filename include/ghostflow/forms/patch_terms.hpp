#pragma once

#include <ghostflow/fem/local_systems.hpp>
#include <ghostflow/fem/patch_values.hpp>
#include <ghostflow/fem/table.hpp>

// The penalties that only some elements have, on one facet. The usual one is in ghost_penalty.hpp.

namespace ghostflow::detail {

/// −weight (([p], [div v]) + ([q], [div u])), over the two whole cells, given the pressure's jumps.
template <int D>
void add_mixed_penalty(const PatchValues<D>& at, const PatchOrder<D>& order, const Table& pressure_jumps,
                       double weight, const LocalSystem& local, Table& jumps) {
  for (int axis = 0; axis < D; ++axis) {
    at.derivative_jumps(order, [&](const Vec<D>&) { return Vec<D>::Unit(axis); }, jumps);
    add_products(local.gradient.from(axis * order.size(), 0), -weight, at.weights, jumps, pressure_jumps);
    add_products(local.divergence.from(0, axis * order.size()), -weight, at.weights, pressure_jumps, jumps);
  }
}

/// −weight ([∂ₙp], [∂ₙq]), on points of the facet itself.
template <int D>
void add_interior_penalty(const PatchValues<D>& at, const PatchOrder<D>& order, double weight, Block block,
                          Table& jumps) {
  at.derivative_jumps(order, [](const Vec<D>& normal) { return normal; }, jumps);
  add_products(block, -weight, at.weights, jumps, jumps);
}

}  // namespace ghostflow::detail
