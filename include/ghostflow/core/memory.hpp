#pragma once

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>

#if __has_include(<sys/resource.h>)
#include <sys/resource.h>
#include <unistd.h>
#endif

// How much memory this process may use, in bytes. It is infinite where the system does not say.

namespace ghostflow::detail {

/// The least limit of a Linux control group and those above it, as containers, Slurm and systemd set them.
/// `membership` has a line "number:controllers:group" for each hierarchy, with no controllers in version 2.
inline double control_group_memory(const std::filesystem::path& membership,
                                   const std::filesystem::path& mount) {
  double least = HUGE_VAL;
  std::ifstream lines(membership);
  for (std::string number, controllers, group; std::getline(lines, number, ':') &&
                                               std::getline(lines, controllers, ':') &&
                                               std::getline(lines, group);) {
    if (!controllers.empty() && (',' + controllers + ',').find(",memory,") == std::string::npos) {
      continue;
    }
    for (auto place = std::filesystem::path(group).relative_path();; place = place.parent_path()) {
      std::ifstream file(controllers.empty() ? mount / place / "memory.max"
                                             : mount / controllers / place / "memory.limit_in_bytes");
      if (double limit = 0; file >> limit) {  // "max" for none
        least = std::min(least, limit);
      }
      if (place.empty()) {
        break;
      }
    }
  }
  return least;
}

/// What this process shares with the others of its job.
inline double shared_memory() {
  static const double bytes = [] {
    double machine = HUGE_VAL;
#ifdef _SC_PHYS_PAGES
    machine = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
#endif
    return std::min(machine, control_group_memory("/proc/self/cgroup", "/sys/fs/cgroup"));
  }();
  return bytes;
}

/// The same, or less under `ulimit -v` or `ulimit -d`.
inline double usable_memory() {
  double bytes = shared_memory();
#ifdef RLIMIT_AS
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
  }
#endif
  return bytes;
}

}  // namespace ghostflow::detail
