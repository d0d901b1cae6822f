#pragma once

#include <algorithm>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/state/cover_change.hpp>
#include <span>
#include <utility>
#include <vector>

// What the histories of the flow and of a scalar share.

namespace ghostflow::detail {

/// The shares of some states in the polynomial through them, at a later time.
template <class State>
std::vector<double> extrapolation_factors(std::span<const State> states, double time) {
  std::vector<double> factors(states.size(), 1.0);
  for (int i = 0; i < count(states); ++i) {
    for (int j = 0; j < count(states); ++j) {
      factors[i] *= i == j ? 1 : (time - states[j].time) / (states[i].time - states[j].time);
    }
  }
  return factors;
}

/// Those that two domains' maps put in different places.
template <int D>
std::vector<int> moved_nodes(const Spaces<D>& spaces, const Domain<D>& from, const Domain<D>& to) {
  std::vector<int> nodes;
  for (const Domain<D>* domain : {&from, &to}) {
    for (const int cell : domain->curved_cells()) {
      const CellMap<D> before = from.map(cell);
      const CellMap<D> after = to.map(cell);
      for (int i = D + 1; i < basis_of(spaces.velocity).size(); ++i) {
        if (before.node_offset(i) != after.node_offset(i)) {
          nodes.push_back(spaces.velocity.nodes(cell)[i]);
        }
      }
    }
  }
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

/// The basis of one domain's cell, at the place where another domain has one of that cell's nodes.
template <int D>
BasisValues<D> basis_at_moved_node(const Space<D>& space, const Domain<D>& from, const Domain<D>& to,
                                   int cell, int node) {
  const Vec<D> place = to.map(cell).node_offset(local_node(space, cell, node));
  return basis_of(space)(from.map(cell).locate(place));
}

/// An earlier level's maps, on the spaces that a change of cover leads to.
template <int D>
Domain<D> maps_after(const CoverChange<D>& change, const Level<D>& earlier, const Spaces<D>& spaces) {
  std::vector<int> shift_of(earlier.spaces().velocity.size(), -1);
  const std::vector<NodeShift<D>>& shifts = earlier.domain().shifts();
  for (int i = 0; i < count(shifts); ++i) {
    shift_of[shifts[i].node] = i;
  }
  CutGeometry<D> maps{.sides = std::vector(spaces.cells(), Side::solid)};
  for (int node = 0; node < spaces.velocity.size(); ++node) {
    if (const int slot = shift_of[change.source_of(node)]; slot >= 0) {
      maps.shifts.push_back({node, shifts[slot].shift});
    }
  }
  return {spaces.velocity, std::move(maps)};
}

}  // namespace ghostflow::detail
