#pragma once

#include <algorithm>
#include <array>
#include <ghostflow/fem/space.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <numeric>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// The two cells beside a facet, each turned so that its first corner faces the facet and the others match.
/// All patches then have the same layout, and can share a SIMD pack.
template <int D>
struct Patch {
  Patch() = default;
  Patch(const Mesh<D>& mesh, int facet) : cells(mesh.facets()[facet].cells) {
    for (int side = 0; side < 2; ++side) {
      const auto& vertices = mesh.cells()[cells[side]];
      turns[side] = corner_opposite(mesh, cells[side], facet);
      for (const int vertex : mesh.facets()[facet].vertices) {
        int corner = 0;
        while (twin_of(mesh, vertices[corner]) != twin_of(mesh, vertex)) {
          ++corner;
        }
        turns[side] = 4 * turns[side] + corner;
      }
    }
  }

  std::array<int, 2> cells{};
  std::array<int, 2> turns{};  ///< each cell's corners in their new order, as digits to the base 4
};

/// The nodes of a space's patches: those of the first cell, and then the second's that are not shared.
template <int D>
class PatchOrder {
 public:
  PatchOrder(const Space<D>& space, Continuity continuity)
      : space_(&space), turned_((4 << (2 * D)) * basis().size()), size_(basis().size()) {
    for (int i = 0; i < basis().size(); ++i) {
      slots_[0].push_back(i);
      slots_[1].push_back(continuity == Continuity::continuous && basis().index(i)[0] == 0 ? i : size_++);
    }
    std::array<int, D + 1> corners{};
    std::iota(corners.begin(), corners.end(), 0);
    do {
      const int turn =
          std::accumulate(corners.begin(), corners.end(), 0, [](int a, int b) { return 4 * a + b; });
      for (int i = 0; i < basis().size(); ++i) {
        MultiIndex<D> index{};
        for (int k = 0; k <= D; ++k) {
          index[corners[k]] = basis().index(i)[k];
        }
        turned_[turn * basis().size() + i] = basis().node_at(index);
      }
    } while (std::next_permutation(corners.begin(), corners.end()));
  }

  [[nodiscard]] const LagrangeBasis<D>& basis() const { return basis_of(*space_); }
  [[nodiscard]] int size() const { return size_; }

  /// For each node of a turned cell: which of the cell's own it is, and its place in the patch.
  [[nodiscard]] const int* own_nodes(const Patch<D>& patch, int side) const {
    return &turned_[patch.turns[side] * basis().size()];
  }
  [[nodiscard]] const std::vector<int>& slots(int side) const { return slots_[side]; }

  void gather(const Patch<D>& patch, std::span<int> nodes) const {
    for (int side = 0; side < 2; ++side) {
      const std::span<const int> of_cell = space_->nodes(patch.cells[side]);
      const int* own = own_nodes(patch, side);
      for (int i = 0; i < count(of_cell); ++i) {
        nodes[slots_[side][i]] = of_cell[own[i]];
      }
    }
  }

 private:
  const Space<D>* space_;
  std::vector<int> turned_;
  std::array<std::vector<int>, 2> slots_;
  int size_;
};

}  // namespace ghostflow::detail
