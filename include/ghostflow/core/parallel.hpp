#pragma once

#include <algorithm>
#include <cmath>
#include <exception>
#include <ghostflow/core/team.hpp>
#include <vector>

// A loop that clang declines to vectorise is only slower, and no reason to warn the user.
#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

namespace ghostflow::detail {

using ChunkFunction = void (*)(const void* body, int begin, int end);

/// The library's only parallel region. An exception leaves it as that of the first chunk that threw.
inline void run_chunks(int size, int grain, ChunkFunction call, const void* body) {
  const int chunks = (size + grain - 1) / grain;
  if (chunks <= 1) {
    if (size > 0) {
      call(body, 0, size);
    }
    return;
  }
  const auto run = [&](int chunk) { call(body, chunk * grain, std::min(size, (chunk + 1) * grain)); };
  thread_local Team team;
  const int most = most_threads();
  const double start = most > 1 ? wall_seconds() : 0;
  const int threads = most > 1 ? team.size(most, start) : 1;
  if (threads == 1) {
    const OneThread alone;
    for (int chunk = 0; chunk < chunks; ++chunk) {
      run(chunk);
    }
    return;
  }
  std::vector<std::exception_ptr> errors(chunks);
  double work = 0;
#ifdef _OPENMP
#pragma omp parallel num_threads(threads) reduction(+ : work)
#endif
  {
    const double before = thread_seconds();
#ifdef _OPENMP
#pragma omp for schedule(dynamic) nowait
#endif
    for (int chunk = 0; chunk < chunks; ++chunk) {
      try {
        run(chunk);
      } catch (...) {
        errors[chunk] = std::current_exception();
      }
    }
    work += thread_seconds() - before;
  }
  team.record(work, start, wall_seconds());
  for (const auto& error : errors) {
    if (error) {
      std::rethrow_exception(error);
    }
  }
}

/// Calls body(begin, end) on chunks of [0, size). The chunks do not depend on the number of threads, so
/// neither does any result.
template <class Body>
void parallel_chunks(int size, int grain, const Body& body) {
  run_chunks(
      size, grain,
      [](const void* erased, int begin, int end) { (*static_cast<const Body*>(erased))(begin, end); }, &body);
}

template <class Body>
void parallel_for(int size, int grain, const Body& body) {
  parallel_chunks(size, grain, [&](int begin, int end) {
    for (int i = begin; i < end; ++i) {
      body(i);
    }
  });
}

/// A loop whose passes are independent, for the compiler to vectorise whatever its options.
template <class Body>
void simd_for(int begin, int end, const Body& body) {
#ifdef _OPENMP
#pragma omp simd
#endif
  for (int i = begin; i < end; ++i) {
    body(i);
  }
}

/// The values of body(begin, end) on each chunk, in order, for a reduction that is the same on every run.
template <class Body>
auto parallel_partials(int size, int grain, const Body& body) {
  std::vector<decltype(body(0, 0))> partials((size + grain - 1) / grain);
  parallel_chunks(size, grain, [&](int begin, int end) { partials[begin / grain] = body(begin, end); });
  return partials;
}

/// The grain for loops that do a few operations on each entry of a long vector.
inline constexpr int vector_grain = 8192;

/// The largest value(i) over [0, size), which must not be empty. Infinite if any is not finite.
template <class Value>
double parallel_largest(int size, const Value& value) {
  const auto partials = parallel_partials(size, vector_grain, [&](int begin, int end) {
    double largest = -HUGE_VAL;
    double sum = 0;
#ifdef _OPENMP
#pragma omp simd reduction(max : largest) reduction(+ : sum)
#endif
    for (int i = begin; i < end; ++i) {
      const double own = value(i);
      largest = own > largest ? own : largest;
      sum += own;
    }
    return std::isfinite(sum) ? largest : HUGE_VAL;
  });
  return *std::max_element(partials.begin(), partials.end());
}

/// Those of [0, size) for which a quick test holds, ascending.
template <class Test>
std::vector<int> parallel_select(int size, const Test& holds) {
  const auto partials = parallel_partials(size, vector_grain / 2, [&](int begin, int end) {
    std::vector<int> found;
    for (int i = begin; i < end; ++i) {
      if (holds(i)) {
        found.push_back(i);
      }
    }
    return found;
  });
  std::vector<int> all;
  for (const std::vector<int>& found : partials) {
    all.insert(all.end(), found.begin(), found.end());
  }
  return all;
}

template <class Vector>
void parallel_zero(Vector& vector) {
  parallel_chunks(static_cast<int>(vector.size()), vector_grain,
                  [&](int begin, int end) { std::fill(vector.data() + begin, vector.data() + end, 0); });
}

template <class Vector>
void parallel_copy(const Vector& from, Vector& to) {
  to.resize(from.size());
  parallel_chunks(static_cast<int>(from.size()), vector_grain, [&](int begin, int end) {
    std::copy(from.data() + begin, from.data() + end, to.data() + begin);
  });
}

}  // namespace ghostflow::detail

#ifdef __clang__
#pragma clang diagnostic pop
#endif
