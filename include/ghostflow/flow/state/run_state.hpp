#pragma once

#include <ghostflow/flow/level/speeds.hpp>
#include <ghostflow/flow/state/history.hpp>
#include <ghostflow/flow/state/solution.hpp>

namespace ghostflow::detail {

/// All that one step hands to the next, and so all that a checkpoint holds.
template <int D>
struct RunState {
  int steps = 0;
  double time_step = 0;
  double origin = 0;  ///< time is this plus a whole number of steps, so that round-off does not gather
  int steps_at_origin = 0;
  Speeds<D> speeds{};
  Solution<D> solution{};
  History<D> history{};
};

}  // namespace ghostflow::detail
