#pragma once

#include <algorithm>
#include <fstream>
#include <ghostflow/core/error.hpp>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

namespace ghostflow::detail {

/// In bytes: the machine's, or less in a Linux container. It is infinite where the system does not say.
inline double physical_memory() {
  double bytes = HUGE_VAL;
#ifdef _SC_PHYS_PAGES
  bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
#endif
  static const double container = [] {
    double limit = 0;
    return std::ifstream("/sys/fs/cgroup/memory.max") >> limit ? limit : HUGE_VAL;  // "max" for none
  }();
  return std::min(bytes, container);
}

inline void require_memory(double bytes, double limit, long unknowns) {
  if (bytes > limit) {
    fail(
        "A factor for {} unknowns needs about {:.3g} GB, and the limit is {:.3g} GB. Use a coarser or graded "
        "mesh, or raise the backend's memory_limit. A run in time may fit if it starts from Rest.",
        unknowns, bytes / 1e9, limit / 1e9);
  }
}

}  // namespace ghostflow::detail
