#pragma once

#include <ghostflow/flow/problem/results.hpp>
#include <vector>

namespace ghostflow::detail {

/// The flow on simplices that fit this rank's fluid or its walls, for pictures.
template <int D>
struct Snapshot {
  std::vector<Sample<D>> points{};
  std::vector<int> connectivity{};
  int nodes_per_cell = 0;
};

}  // namespace ghostflow::detail
