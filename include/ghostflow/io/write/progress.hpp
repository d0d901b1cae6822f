#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/run.hpp>
#include <ghostflow/flow/solver.hpp>
#include <ghostflow/io/file/system.hpp>
#include <string>
#include <utility>

namespace ghostflow {
namespace detail {

inline std::string duration_text(double seconds) {
  const std::int64_t whole = std::llround(seconds);
  if (whole < 60) {
    return fmt::format("{} s", whole);
  }
  return whole < 3600 ? fmt::format("{} min {:02} s", whole / 60, whole % 60)
                      : fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace detail

/// An observer that shows how far a run has come and the time left: a bar on a terminal, and elsewhere a
/// plain line at each tenth of the run, or once a minute.
class Progress {
 public:
  /// Writes to the standard error stream.
  Progress() : Progress(stderr) {}

  /// Writes to an open stream, which stays the caller's.
  explicit Progress(std::FILE* stream) : stream_(stream) {
    if (stream == nullptr) {
      detail::fail("Progress was given a null stream. Give an open one, or none for stderr.");
    }
    is_terminal_ = detail::is_terminal(stream);
  }

  /// Ends an unfinished bar's line, so that an error's message starts on its own.
  ~Progress() {
    if (is_terminal_ && !is_silent_ && done_ < steps_) {
      static_cast<void>(std::fputc('\n', stream_));
    }
  }

  /// A copy shares the stream.
  Progress(const Progress&) = default;
  /// A copy shares the stream.
  Progress& operator=(const Progress&) = default;

  /// Learns the length of the run. Call it before a loop of your own.
  template <int D>
  void start(const Solver<D>& solver, double end_time) {
    steps_ = detail::steps_until(solver, end_time);
    is_silent_ = solver.rank() > 0;
    end_time_ = end_time;
    start_time_ = solver.time();
    goes_by_time_ = detail::internals_of(solver).chooses_steps();
    done_ = 0;
    share_ = 0;
    started_ = Clock::now();
    if (steps_ > 0) {
      show(solver.time(), "starting");
    }
  }

  /// Counts a step.
  template <int D>
  void operator()(const Solver<D>& solver) {
    const int left = detail::steps_left(solver, end_time_);  // anew, since Δt may have changed
    if (steps_ == 0 || left < 0) {
      detail::fail(
          "Progress does not know when the run ends. Pass it to run(), or call start(solver, end_time).");
    }
    steps_ = ++done_ + left;
    const double before = std::exchange(
        share_, goes_by_time_ && left > 0 ? (solver.time() - start_time_) / (end_time_ - start_time_)
                                          : static_cast<double>(done_) / steps_);
    if (done_ == 1) {
      first_step_ended_ = Clock::now();
    }
    if (done_ == steps_) {
      show(solver.time(), "done in " + detail::duration_text(seconds_since(started_)));
    } else if (done_ > 1 && is_due(before)) {
      // The first step carries the set-up, so it says nothing of the pace.
      const double pace = seconds_since(first_step_ended_) / (done_ - 1);
      show(solver.time(), detail::duration_text(pace * (steps_ - done_)) + " left");
    }
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr int bar_width = 20;

  static double seconds_since(Clock::time_point then) {
    return std::chrono::duration<double>(Clock::now() - then).count();
  }

  static int parts(double share, int whole) { return static_cast<int>(whole * share + 1e-9); }

  [[nodiscard]] bool is_due(double share_before) const {
    return is_terminal_ ? seconds_since(shown_) > 0.1
                        : parts(share_, 10) > parts(share_before, 10) || seconds_since(shown_) > 60;
  }

  /// A stream that fails is no reason to lose the run.
  void show(double time, const std::string& note) {
    if (is_silent_) {
      return;
    }
    std::string line = fmt::format("{:3}%  step {}{}  t = {:.4g}  {}", parts(share_, 100), done_,
                                   goes_by_time_ ? "" : fmt::format("/{}", steps_), time, note);
    if (is_terminal_) {
      line = fmt::format("\r[{:<{}}] {:<56}", std::string(parts(share_, bar_width), '#'), bar_width, line);
    }
    if (!is_terminal_ || done_ == steps_) {
      line += '\n';
    }
    static_cast<void>(std::fputs(line.c_str(), stream_));
    static_cast<void>(std::fflush(stream_));
    shown_ = Clock::now();
  }

  std::FILE* stream_;
  bool is_terminal_ = false;
  bool is_silent_ = false;     ///< on all ranks but the first
  bool goes_by_time_ = false;  ///< since the number of steps is only a guess
  double start_time_ = 0;
  double end_time_ = -HUGE_VAL;
  double share_ = 0;  ///< of the run that is done
  int steps_ = 0;
  int done_ = 0;
  Clock::time_point started_;
  Clock::time_point first_step_ended_;
  Clock::time_point shown_;
};

}  // namespace ghostflow
