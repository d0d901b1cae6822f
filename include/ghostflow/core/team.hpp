#pragma once

#include <algorithm>
#include <chrono>
#include <ctime>

#ifdef _OPENMP
#include <omp.h>
#endif

// How many threads share a loop.

namespace ghostflow::detail {

/// As many as OpenMP allows, and one inside a loop that is shared already.
inline int most_threads() {
#ifdef _OPENMP
  return omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

/// While it lasts, most_threads() is one for this thread, and Eigen starts no threads of its own.
class OneThread {
 public:
  OneThread() { allow(1); }
  ~OneThread() { allow(before_); }
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;

 private:
  void allow([[maybe_unused]] int threads) const {
    if (before_ > 1) {
#ifdef _OPENMP
      omp_set_num_threads(threads);
#endif
    }
  }

  int before_ = most_threads();
};

inline double wall_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// A clock that stands still while the system runs something else in this thread's place.
inline double thread_seconds() {
#if defined(CLOCK_THREAD_CPUTIME_ID) && !defined(_WIN32)
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
#else
  return wall_seconds();
#endif
}

/// Keeps account of the time that threads save. On a busy machine each loop waits for a thread that has lost
/// its core, which costs far more than the loop. The team is then halved, and tried larger after a pause.
class Team {
 public:
  /// For a loop that starts now.
  int size(int most, double now) {
    if (halvings_ > 0 && now >= retry_at_) {
      --halvings_;
      credit_ = trial_credit;
      retry_at_ = now + pause_;
    }
    return std::max(1, most >> halvings_);
  }

  /// After a loop on several threads. `work` is the sum of their seconds on it.
  void record(double work, double start, double end) {
    credit_ = std::min(credit_ + work - (end - start), most_credit);
    if (credit_ < 0) {
      ++halvings_;
      credit_ = trial_credit;
      retry_at_ = end + pause_;
      pause_ = std::min(2 * pause_, longest_pause);
    } else if (credit_ == most_credit && halvings_ == 0) {
      pause_ = shortest_pause;
    }
  }

 private:
  // In seconds. A trial loses a few of the system's time slices, a small part of the pause after it. The
  // credit that a quiet machine builds up outlasts a passing hitch.
  static constexpr double trial_credit = 0.005;
  static constexpr double most_credit = 0.05;
  static constexpr double shortest_pause = 0.1;
  static constexpr double longest_pause = 1.6;

  int halvings_ = 0;
  double credit_ = trial_credit;
  double pause_ = shortest_pause;
  double retry_at_ = 0;
};

}  // namespace ghostflow::detail
