#pragma once

#include <Eigen/SparseLU>
#include <algorithm>
#include <new>

/// @cond
// SparseLU's own version of this frees a vector before it has the larger one, and frees it again when that
// fails. One of its callers also ignores a failure. This one keeps the old storage, and throws.
template <>
template <class Storage>
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
Eigen::Index Eigen::internal::SparseLUImpl<double, int>::expand(Storage& storage, Index& length,
                                                                Index /*used*/, Index keeps_length,
                                                                Index& expansions) {
  if (expansions == 0) {
    storage.resize(0);
    try {
      storage.resize(length);
    } catch (const std::bad_alloc&) {
      return -1;  // the caller halves its guess
    }
    return 0;
  }
  const Index wanted = keeps_length != 0 ? length : std::max(length + 1, length + length / 2);
  storage.conservativeResize(wanted);
  length = wanted;
  ++expansions;
  return 0;
}
/// @endcond
