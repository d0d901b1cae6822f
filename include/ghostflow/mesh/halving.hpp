#pragma once

#include <array>

namespace ghostflow::detail {

/// The children of a simplex halved at its edges. The digits ab stand for the midpoint of corners a and b.
template <int D>
constexpr auto halved_simplex() {
  if constexpr (D == 2) {
    return std::array<std::array<int, 3>, 4>{{{0, 10, 20}, {10, 11, 21}, {20, 21, 22}, {10, 21, 20}}};
  } else {
    return std::array<std::array<int, 4>, 8>{{{0, 10, 20, 30},
                                              {10, 11, 21, 31},
                                              {20, 21, 22, 32},
                                              {30, 31, 32, 33},
                                              {10, 20, 30, 31},
                                              {10, 20, 21, 31},
                                              {20, 30, 31, 32},
                                              {20, 21, 31, 32}}};
  }
}

}  // namespace ghostflow::detail
