#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <ghostflow/core/vec.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ghostflow {

/// What the library throws. The message names the value, the cause and the remedy.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

template <class... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> message, Arguments&&... arguments) {
  throw Error(fmt::format(message, std::forward<Arguments>(arguments)...));
}

template <int D>
std::string text(const Vec<D>& x) {
  return fmt::format("({:g})", fmt::join(x.data(), x.data() + D, ", "));
}

/// A list of valid choices, for a message.
inline std::string quoted_list(const std::vector<std::string>& names) {
  return names.empty() ? "none" : fmt::format("\"{}\"", fmt::join(names, "\", \""));
}

inline void require_positive(std::string_view name, double value) {
  if (!std::isfinite(value) || value <= 0) {
    fail("{} is {}: give a finite number above zero.", name, value);
  }
}

inline void require_not_negative(std::string_view name, double value) {
  if (!std::isfinite(value) || value < 0) {
    fail("{} is {}: give a finite number, zero or above.", name, value);
  }
}

inline void require_finite(std::string_view name, double value) {
  if (!std::isfinite(value)) {
    fail("{} is {}: give a finite number.", name, value);
  }
}

template <int D>
void require_finite(std::string_view name, const Vec<D>& value) {
  if (!value.allFinite()) {
    fail("{} is {}: give finite numbers.", name, text(value));
  }
}

}  // namespace detail
}  // namespace ghostflow

/// @cond
// Eigen takes two integers for a shape, and leaves the values unset. So {0, -10}, brought from 2D into 3D,
// would run on with garbage. Only the true shape stays allowed, with values that later checks refuse.
template <>
template <>
inline Eigen::Matrix<double, 3, 1>::Matrix(const int& x, const int& y) {
  if (x != 3 || y != 1) {
    ghostflow::detail::fail("The vector {{{}, {}}} has two components. In 3D, give three.", x, y);
  }
  setConstant(NAN);
}
/// @endcond
