#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/mesh/cell_limit.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <numbers>
#include <utility>
#include <vector>

namespace ghostflow {

/// Where box_mesh() puts its vertices.
enum class Lattice : std::uint8_t {
  shifted,  ///< The plain lattice with its inner vertices moved, so that no row meets a flat wall all at
            ///< once.
  plain,    ///< Nearly equilateral triangles in 2D, cubes of six tetrahedra in 3D.
  squares,  ///< Squares of two triangles in 2D. In 3D it is the plain lattice.
};

/// The options of box_mesh().
struct BoxMeshOptions {
  Lattice lattice = Lattice::shifted;  ///< Where the vertices go.
  /// Takes an even number of rows, so that all opposite sides match, as Periodic needs.
  bool periodic = false;
  /// The memory that the run will need for each cell. A mesh that leaves no room for it is refused before it
  /// is made.
  double bytes_per_cell = 0;
};

namespace detail {

/// SplitMix64. The standard distributions differ between libraries, and the mesh must not.
class PortableRandom {
 public:
  template <int D>
  Vec<D> in_unit_ball() {
    Vec<D> point;
    do {
      for (double& coordinate : point) {
        coordinate = 2 * uniform() - 1;
      }
    } while (point.squaredNorm() > 1);
    return point;
  }

 private:
  double uniform() {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return static_cast<double>((bits ^ (bits >> 31)) >> 11) * 0x1p-53;
  }

  std::uint64_t state_ = 1;
};

/// A box, cut into equal intervals along each axis.
template <int D>
class BoxLattice {
 public:
  BoxLattice(const Vec<D>& lower, const Vec<D>& upper, const Vec<D>& intervals)
      : lower_(lower),
        upper_(upper),
        intervals_(intervals),
        spacing_((upper - lower).cwiseQuotient(intervals)) {}

  /// Rows of triangles. Every other row of vertices is offset by half an edge, and has one more to reach both
  /// sides.
  void fill_with_staggered_rows() {
    const int columns = intervals(0);
    int below = 0;
    for (int row = 0; row <= intervals(1); ++row) {
      const int above = count(vertices_);
      const bool offset = row % 2 == 1;
      for (int i = 0; i <= columns + (offset ? 1 : 0); ++i) {
        add_vertex(Vec<2>(offset ? std::clamp(i - 0.5, 0.0, intervals_[0]) : i, row));
      }
      const int whole = offset ? below : above;
      const int halved = offset ? above : below;
      for (int i = 0; row > 0 && i <= columns; ++i) {
        add_cell({halved + i, halved + i + 1, whole + i});
        if (i < columns) {
          add_cell({whole + i, whole + i + 1, halved + i + 1});
        }
      }
      below = above;
    }
  }

  /// Kuhn's split: one simplex for each path along the edges from a cube's lowest corner to its highest.
  void fill_with_cubes() {
    std::array<int, D + 1> stride{1};
    std::array<int, D> path{};
    for (int axis = 0; axis < D; ++axis) {
      stride[axis + 1] = stride[axis] * (intervals(axis) + 1);
      path[axis] = axis;
    }
    const auto index_of = [&](int vertex) {
      Vec<D> index;
      for (int axis = 0; axis < D; ++axis) {
        index[axis] = (vertex / stride[axis]) % (intervals(axis) + 1);
      }
      return index;
    };
    for (int vertex = 0; vertex < stride[D]; ++vertex) {
      add_vertex(index_of(vertex));
    }
    for (int vertex = 0; vertex < stride[D]; ++vertex) {
      if ((intervals_ - index_of(vertex)).minCoeff() == 0) {
        continue;
      }
      do {
        std::array<int, D + 1> cell{vertex};
        for (int i = 0; i < D; ++i) {
          cell[i + 1] = cell[i] + stride[path[i]];
        }
        add_cell(cell);
      } while (std::next_permutation(path.begin(), path.end()));
    }
  }

  void shift_inner_vertices(double reach) {
    PortableRandom random;
    for (int vertex = 0; vertex < count(vertices_); ++vertex) {
      if (sides_[vertex] == 0) {
        vertices_[vertex] += reach * random.in_unit_ball<D>();
      }
    }
  }

  [[nodiscard]] const Vec<D>& spacing() const { return spacing_; }

  Mesh<D> mesh() && {
    constexpr std::array names{"left", "right", "bottom", "top", "back", "front"};
    std::vector<NamedFacets<D>> boundaries;
    boundaries.reserve(names.size());
    for (int side = 0; side < 2 * D; ++side) {
      boundaries.push_back({names[side], facets_on(side)});
    }
    return Mesh<D>(std::move(vertices_), std::move(cells_), boundaries);
  }

 private:
  [[nodiscard]] int intervals(int axis) const { return static_cast<int>(intervals_[axis]); }

  void add_vertex(const Vec<D>& index) {
    Vec<D> x = lower_ + index.cwiseProduct(spacing_);
    unsigned sides = 0;
    for (int axis = 0; axis < D; ++axis) {
      if (index[axis] == 0) {
        sides |= 1U << (2 * axis);
      } else if (index[axis] == intervals_[axis]) {
        sides |= 2U << (2 * axis);
        x[axis] = upper_[axis];
      }
    }
    vertices_.push_back(x);
    sides_.push_back(sides);
  }

  /// Other programs expect a positive orientation in the files that we write.
  void add_cell(std::array<int, D + 1> cell) {
    if (edge_matrix<D>(vertices_, cell).determinant() < 0) {
      std::swap(cell[0], cell[1]);
    }
    cells_.push_back(cell);
  }

  [[nodiscard]] std::vector<std::array<int, D>> facets_on(int side) const {
    const auto is_on_side = [&](int vertex) { return (sides_[vertex] & (1U << side)) != 0; };
    std::vector<std::array<int, D>> facets;
    for (const auto& cell : cells_) {
      if (std::ranges::count_if(cell, is_on_side) == D) {
        std::ranges::copy_if(cell, facets.emplace_back().begin(), is_on_side);
      }
    }
    return facets;
  }

  Vec<D> lower_;
  Vec<D> upper_;
  Vec<D> intervals_;
  Vec<D> spacing_;
  std::vector<Vec<D>> vertices_;
  std::vector<unsigned> sides_;  ///< for each vertex, one bit for each side that it lies on
  std::vector<std::array<int, D + 1>> cells_;
};

template <int D>
Mesh<D> make_box_mesh(const Vec<D>& lower, const Vec<D>& upper, double size, const BoxMeshOptions& options) {
  const Vec<D> extent = upper - lower;
  if (!extent.allFinite() || extent.minCoeff() <= 0) {
    fail("The mesh's box from {} to {} is empty or not finite: give the lower corner first.", text(lower),
         text(upper));
  }
  require_positive("The mesh size", size);

  const bool staggered = D == 2 && options.lattice != Lattice::squares;
  Vec<D> unit_spacing = Vec<D>::Ones();
  unit_spacing[1] = staggered ? std::numbers::sqrt3 / 2 : 1;
  // Halves round up, whichever way the units' round-off has pushed them.
  Vec<D> intervals = (extent.array() / (size * unit_spacing.array()) + 0.500001).floor().max(1);
  intervals[1] += staggered && options.periodic ? std::fmod(intervals[1], 2) : 0;
  const double cells = factorial(D) * intervals.prod() + (staggered ? intervals[1] : 0);
  if (cells > most_cells) {
    fail(
        "The mesh size {} would give {:.3g} cells, and the limit is {}. Take a larger size, and "
        "refine_near() the bodies.",
        size, cells, most_cells);
  }
  CellLimit(options.bytes_per_cell).require_memory(cells);

  BoxLattice<D> lattice(lower, upper, intervals);
  if (!staggered) {
    lattice.fill_with_cubes();
  } else if constexpr (D == 2) {
    lattice.fill_with_staggered_rows();
  }
  if (options.lattice == Lattice::shifted) {
    lattice.shift_inner_vertices(std::min(size, lattice.spacing().cwiseQuotient(unit_spacing).minCoeff()) /
                                 10);
  }
  return std::move(lattice).mesh();
}

}  // namespace detail

/// A mesh of a box, with edges of about `size` and at most 50 million cells. Its sides are "left", "right",
/// "bottom", "top", and in 3D "back" and "front". It is the same in any units and at any origin.
template <int D>
Mesh<D> box_mesh(const Vec<D>& lower, const Vec<D>& upper, double size, const BoxMeshOptions& options = {}) {
  return detail::make_box_mesh<D>(lower, upper, size, options);
}

}  // namespace ghostflow
