#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/solver.hpp>
#include <limits>

namespace ghostflow {
/// How many steps run() takes in a span of time. A millionth of a step counts as round-off.
inline int whole_steps(double span, double time_step) {
  detail::require_not_negative("The span of time", span);
  detail::require_positive("The time step", time_step);
  const double steps = std::floor(span / time_step + 1e-6);
  if (steps > std::numeric_limits<int>::max()) {
    detail::fail(
        "A time of {} takes {:.3g} steps of {}, and the limit is {}. Take longer steps, or end sooner.", span,
        steps, time_step, std::numeric_limits<int>::max());
  }
  return static_cast<int>(steps);
}

namespace detail {

using ghostflow::whole_steps;  // NOLINT(misc-unused-using-decls): the first release's drivers call it so

/// The steps that run() takes from here. If the solver chooses them, that is a guess, but 0 only at the end.
template <int D>
int steps_until(const Solver<D>& solver, double end_time) {
  if (solver.is_steady()) {
    return 1;
  }
  require_finite("The end time", end_time);
  if (end_time < solver.time() - 1e-6 * solver.time_step()) {
    fail("The end time is {}, but the solver is at t = {:g} already. Give a later time.", end_time,
         solver.time());
  }
  if (internals_of(solver).chooses_steps()) {
    return static_cast<int>(
        std::clamp(std::ceil((end_time - solver.time()) / solver.time_step() - 1e-6), 0.0, 1e9));
  }
  return whole_steps(std::max(0.0, end_time - solver.time()), solver.time_step());
}

/// The same after a step, at the present Δt; -1 if that step went past the end.
template <int D>
int steps_left(const Solver<D>& solver, double end_time) {
  if (solver.is_steady()) {
    return 0;
  }
  return end_time < solver.time() - 1e-6 * solver.time_step() ? -1 : steps_until(solver, end_time);
}

template <int D, class Observer>
void start_observer(Observer& observer, Solver<D>& solver, double end_time) {
  if constexpr (requires { observer.start(solver, end_time); }) {
    observer.start(solver, end_time);
  }
}

/// The earlier of a time and that at which an observer wants a step to end. A mere sliver is not left
/// between.
template <int D, class Observer>
double sooner_stop(double time, const Observer& observer, const Solver<D>& solver) {
  if constexpr (requires { observer.next_time(solver); }) {
    const double wanted = observer.next_time(solver);
    const double sliver = 1e-3 * solver.time_step();
    return wanted > solver.time() + sliver && wanted < time - sliver ? wanted : time;
  }
  return time;
}

}  // namespace detail

/// Takes every whole step that ends by `end_time`, to round-off, or the one step of a steady solver. After
/// each step it calls the observers with the solver, in order. An observer with a member `start(solver,
/// end_time)` gets that call before the first step. With Settings::auto_step the last step ends at
/// `end_time`, and one ends at each time that an observer's member `next_time(solver)` gives.
template <int D, class... Observers>
void run(Solver<D>& solver, double end_time, Observers&&... observers) {
  static_assert(
      (std::invocable<Observers&, Solver<D>&> && ...),
      "An observer must be callable with the solver, as [](const ghostflow::Solver<2>& solver) {...} is.");
  detail::ranks_of(solver).together([&] {
    bool goes_on = detail::steps_until(solver, end_time) > 0;
    (detail::start_observer(observers, solver, end_time), ...);
    while (goes_on) {
      double stop = solver.is_steady() ? HUGE_VAL : end_time;
      ((stop = detail::sooner_stop(stop, observers, solver)), ...);
      solver.step_towards(stop);
      (static_cast<void>(observers(solver)), ...);
      // Counted anew, since an observer may have changed the time step.
      goes_on = detail::steps_left(solver, end_time) > 0;
    }
  });
}

}  // namespace ghostflow
