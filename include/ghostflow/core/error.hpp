#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <ghostflow/core/vec.hpp>
#include <new>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace ghostflow {

/// The base of all that the library throws. The message names the value, the cause and the remedy.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A value, a file or a combination that cannot be used. The same input will fail again.
class InputError : public Error {
 public:
  using Error::Error;
};

/// A solve that has failed. The solver is at its last good step, and a shorter step may succeed.
class ConvergenceError : public Error {
 public:
  using Error::Error;
};

/// A mesh, a factor or a step that does not fit in memory.
class MemoryError : public Error {
 public:
  using Error::Error;
};

/// A file or a folder that cannot be written. The solver is unharmed, and may write elsewhere.
class WriteError : public Error {
 public:
  using Error::Error;
};

namespace detail {

template <class Kind = InputError, class... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> message, Arguments&&... arguments) {
  throw Kind(fmt::format(message, std::forward<Arguments>(arguments)...));
}

/// The type of an error as plain data, to carry it to another message or another rank.
enum class ErrorKind : std::uint8_t { input, convergence, memory, write, other };

inline ErrorKind kind_of(const std::exception& error) {
  const std::array is_kind{dynamic_cast<const InputError*>(&error) != nullptr,
                           dynamic_cast<const ConvergenceError*>(&error) != nullptr,
                           dynamic_cast<const MemoryError*>(&error) != nullptr,
                           dynamic_cast<const WriteError*>(&error) != nullptr};
  return static_cast<ErrorKind>(std::ranges::find(is_kind, true) - is_kind.begin());
}

/// `Thrown` may wrap the type in one that derives from it.
template <template <class> class Thrown = std::type_identity_t>
[[noreturn]] void throw_as(ErrorKind kind, const std::string& message) {
  switch (kind) {
    case ErrorKind::input:
      throw Thrown<InputError>(message);
    case ErrorKind::convergence:
      throw Thrown<ConvergenceError>(message);
    case ErrorKind::memory:
      throw Thrown<MemoryError>(message);
    case ErrorKind::write:
      throw Thrown<WriteError>(message);
    default:
      throw Thrown<Error>(message);
  }
}

/// Does a job. An allocation that fails in it becomes a MemoryError.
template <class Job>
decltype(auto) reporting_memory(const Job& job) {
  try {
    return job();
  } catch (const std::bad_alloc&) {
    throw MemoryError("The memory has run out. Take a coarser mesh, and refine it at the walls.");
  }
}

/// Does a job on a file's content, and puts the file's name before any Error.
template <class Job>
decltype(auto) naming_file(const std::string& name, const Job& job) {
  try {
    return reporting_memory(job);
  } catch (const Error& error) {
    throw_as(kind_of(error), name + ": " + error.what());
  }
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
