#pragma once

#include <array>
#include <string_view>

namespace ghostflow::detail {

struct GmshType {
  int number;
  int dimension;
  int nodes;
  std::string_view other{};  ///< its name, if it is no simplex
};

/// Gmsh's numbers for the elements: simplices up to order 10, with and without inner nodes, and the common
/// others. A simplex of any order lists its corners first.
inline constexpr auto gmsh_types = std::to_array<GmshType>({
    // clang-format off
    {15, 0, 1},
    {1, 1, 2}, {8, 1, 3}, {26, 1, 4}, {27, 1, 5}, {28, 1, 6}, {62, 1, 7}, {63, 1, 8}, {64, 1, 9}, {65, 1, 10},
    {66, 1, 11},
    {2, 2, 3}, {9, 2, 6}, {21, 2, 10}, {23, 2, 15}, {25, 2, 21}, {42, 2, 28}, {43, 2, 36}, {44, 2, 45},
    {45, 2, 55}, {46, 2, 66},
    {20, 2, 9}, {22, 2, 12}, {24, 2, 15}, {52, 2, 18}, {53, 2, 21}, {54, 2, 24}, {55, 2, 27}, {56, 2, 30},
    {4, 3, 4}, {11, 3, 10}, {29, 3, 20}, {30, 3, 35}, {31, 3, 56}, {71, 3, 84}, {72, 3, 120}, {73, 3, 165},
    {74, 3, 220}, {75, 3, 286},
    {137, 3, 16}, {32, 3, 22}, {33, 3, 28}, {79, 3, 34}, {80, 3, 40}, {81, 3, 46}, {82, 3, 52}, {83, 3, 58},
    {3, 2, 4, "quadrilaterals"}, {10, 2, 9, "quadrilaterals"}, {16, 2, 8, "quadrilaterals"},
    {5, 3, 8, "hexahedra"}, {12, 3, 27, "hexahedra"}, {17, 3, 20, "hexahedra"},
    {6, 3, 6, "prisms"}, {13, 3, 18, "prisms"}, {18, 3, 15, "prisms"},
    {7, 3, 5, "pyramids"}, {14, 3, 14, "pyramids"}, {19, 3, 13, "pyramids"},
    // clang-format on
});

}  // namespace ghostflow::detail
