#pragma once

#include <array>
#include <command/remedies.hpp>
#include <ghostflow/casefile/case.hpp>
#include <ghostflow/core/team.hpp>
#include <ghostflow/flow/solve/interruption.hpp>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "batched_function.hpp"

namespace python {

/// A message of the library's, with its remedies spelt as in Python.
inline nb::object in_python_words(std::string message) {
  constexpr std::array<command::Phrase, 6> phrases{{
      {"SmoothBand{.far_field = 1}", "SmoothBand(far_field=1)"},
      {"Outflow{.damp_backflow = true}", "Outflow(damp_backflow=True)"},
      {"Rest{}", "Rest()"},
      {"Settings::wall_speed", "wall_speed"},
      {"Give other names a value in [parameters]",
       "Put other names' values into the formula, or in a case file into [parameters]"},
      {"Give the problem its heat", "Give the problem heat=Heat(...)"},
  }};
  message = command::reworded(std::move(message), phrases);
  return nb::bytes(message.data(), message.size())
      .attr("decode")("utf-8", "replace");  // a path need not be UTF-8
}

inline nb::tuple tuple_for(const gf::Estimate& estimate) {
  const auto& [value, error, converges, order, values] = estimate;
  return nb::make_tuple(value, error, converges, order, tuple_of(values[0], values[1], values[2]));
}

/// While it lives, Ctrl-C gives up a solve on this thread.
class Interruptible {
 public:
  Interruptible() : before_(std::exchange(gf::detail::interruption_check(), check_now_and_then())) {}
  Interruptible(const Interruptible&) = delete;
  Interruptible& operator=(const Interruptible&) = delete;
  ~Interruptible() { gf::detail::interruption_check() = std::move(before_); }

 private:
  /// Another thread may hold Python's lock for milliseconds.
  static std::function<void()> check_now_and_then() {
    return [last = gf::detail::wall_seconds()]() mutable {
      constexpr double pause = 0.2;  // seconds
      if (const double now = gf::detail::wall_seconds(); now > last + pause) {
        last = now;
        const nb::gil_scoped_acquire lock;
        if (PyErr_CheckSignals() != 0) {
          throw nb::python_error();
        }
      }
    };
  }

  std::function<void()> before_;
};

/// A solver as Python holds it.
template <int D>
class Session {
 public:
  Session(gf::Case<D> job, nb::handle on_warning) {
    job.on_warning = [warn = share(on_warning)](const std::string& message) {
      const nb::gil_scoped_acquire lock;
      (*warn)(in_python_words(message));
    };
    ++epoch();
    unlocked([&] { solver_.emplace(gf::make_solver(job)); });
  }

  /// Does job(solver) without Python's lock.
  template <class Job>
  auto use(const Job& job) {
    const std::unique_lock own(*mutex_, std::try_to_lock);
    if (!own) {
      fail("The solver is busy on another thread. Give each thread a solver of its own.");
    }
    if (!solver_) {
      fail("converge() has used this solver up. Make a new one.");
    }
    gf::Solver<D>& solver = *solver_;
    const Interruptible interruptible;
    return unlocked([&] { return job(solver); });
  }

  gf::Solver<D> give_up() {
    gf::Solver<D> solver = use([](gf::Solver<D>& own) { return std::move(own); });
    solver_.reset();
    return solver;
  }

 private:
  std::optional<gf::Solver<D>> solver_;
  std::unique_ptr<std::recursive_mutex> mutex_ = std::make_unique<std::recursive_mutex>();
};

}  // namespace python
