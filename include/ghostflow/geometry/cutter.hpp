#pragma once

#include <algorithm>
#include <array>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/geometry/cut_geometry.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <ghostflow/shape/shape_tree.hpp>
#include <vector>

// Signs: a level set is negative in the fluid, and zero counts as solid. So a wall that lies on a facet
// belongs to the cell on its fluid side, once.

namespace ghostflow::detail {

template <int D>
Piece<D, D> whole_cell() {
  Piece<D, D> corners;
  for (int i = 0; i <= D; ++i) {
    corners[i] = Barycentric<D>::Unit(i);
  }
  return corners;
}

/// A simplex without one of its corners.
template <class Corner, std::size_t N>
std::array<Corner, N - 1> face_of(const std::array<Corner, N>& corners, int dropped) {
  std::array<Corner, N - 1> face;
  for (int i = 0; i < count(face); ++i) {
    face[i] = corners[i < dropped ? i : i + 1];
  }
  return face;
}

/// Bisects a simplex at the zero of a linear function, edge after edge, until no edge changes sign. Then it
/// calls done(corners, values).
template <class Corner, std::size_t N, class Done>
void split_at_zero(const std::array<Corner, N>& corners, const std::array<double, N>& values,
                   const Done& done) {
  const auto low = std::min_element(values.begin(), values.end()) - values.begin();
  const auto high = std::max_element(values.begin(), values.end()) - values.begin();
  if (values[low] >= 0 || values[high] <= 0) {
    done(corners, values);
    return;
  }
  const Corner zero =
      (values[high] * corners[low] - values[low] * corners[high]) / (values[high] - values[low]);
  for (const auto replaced : {low, high}) {
    auto child = corners;
    auto child_values = values;
    child[replaced] = zero;
    child_values[replaced] = 0;
    split_at_zero(child, child_values, done);
  }
}

/// Cuts one simplex by a tree of linear level sets, one after the other, so that corners are exact.
template <int D>
class Cutter {
 public:
  /// `values` holds each level set at the simplex's corners.
  Cutter(const ShapeTree& tree, const std::vector<Vec<D + 1>>& values) : tree_(&tree) {
    for (const Vec<D + 1>& corners : values) {
      roles_.push_back({.plane = -1, .sign = corners[0] < 0 ? -1 : 1});
    }
    // A zero set that others hide here, such as the continuation of a distant face, gets no plane.
    const auto sign = [&](int i) {
      return values[i].maxCoeff() < 0 || values[i].minCoeff() >= 0 ? roles_[i].sign : 0.0;
    };
    for (const int i : tree.deciding_leaves(sign)) {
      roles_[i] = plane_of(values[i] / values[i].cwiseAbs().maxCoeff());
    }
  }

  /// Fluid or solid if the signs at the corners settle it; otherwise cut, which then means "perhaps".
  [[nodiscard]] Side side_by_signs() const {
    const double sign = tree_sign();
    if (sign == 0) {
      return Side::cut;
    }
    return sign < 0 ? Side::fluid : Side::solid;
  }

  /// `inverse_jacobian` is that of the simplex's straight map; the walls' normals need it.
  [[nodiscard]] CutCell<D> cut(const Mat<D>& inverse_jacobian) {
    CutCell<D> result;
    descend(whole_cell<D>(), 0, [&](const Piece<D, D>& piece) {
      if (tree_sign() < 0) {
        result.fluid.push_back(piece);
      }
    });
    for (int plane = 0; plane < count(planes_); ++plane) {
      add_walls(plane, inverse_jacobian, result.walls);
    }
    return result;
  }

 private:
  /// A zero set that crosses the simplex. `sign` is the side being looked at, or 0 for both.
  struct Plane {
    Vec<D + 1> values;
    int sign = 0;
  };

  /// A level set is `sign` times a plane, or has that sign throughout.
  struct Role {
    int plane;
    int sign;
  };

  /// Level sets with the same zero set share a plane, or a shared side would count twice or not at all.
  Role plane_of(const Vec<D + 1>& values) {
    for (int plane = 0; plane < count(planes_); ++plane) {
      for (const int sign : {1, -1}) {
        if ((planes_[plane].values - sign * values).norm() < 1e-7) {
          // Zero is solid for the first, so it cannot be fluid for the second: see separate_opposite_zeros().
          Vec<D + 1>& shared = planes_[plane].values;
          shared = (shared.array() == 0).select(sign * values, shared);
          return {plane, sign};
        }
      }
    }
    planes_.push_back({values});
    return {count(planes_) - 1, 1};
  }

  [[nodiscard]] double sign_of(int level_set) const {
    const Role& role = roles_[level_set];
    return role.plane < 0 ? role.sign : role.sign * planes_[role.plane].sign;
  }

  [[nodiscard]] double tree_sign() const {
    return tree_->value([&](int i) { return sign_of(i); });
  }

  template <std::size_t N, class Done>
  void split(const std::array<Barycentric<D>, N>& piece, int plane, const Done& done) const {
    std::array<double, N> values;
    for (int i = 0; i < count(piece); ++i) {
      values[i] = planes_[plane].values.dot(piece[i]);
    }
    split_at_zero(piece, values, done);
  }

  /// Splits by each plane from `plane` on whose side is still open, and visits the pieces with their signs
  /// set.
  template <std::size_t N, class Visit>
  void descend(const std::array<Barycentric<D>, N>& piece, int plane, const Visit& visit) {
    if (plane == count(planes_)) {
      visit(piece);
    } else if (planes_[plane].sign != 0) {
      descend(piece, plane + 1, visit);
    } else {
      split(piece, plane, [&](const auto& part, const auto& values) {
        planes_[plane].sign = *std::min_element(values.begin(), values.end()) < 0 ? -1 : 1;
        descend(part, plane + 1, visit);
      });
      planes_[plane].sign = 0;
    }
  }

  /// The parts of a plane across which the whole tree changes sign.
  void add_walls(int plane, const Mat<D>& inverse_jacobian, std::vector<WallPiece<D>>& walls) {
    Plane& own = planes_[plane];
    const Vec<D> normal = (inverse_jacobian.transpose() * reference_gradient<D>(own.values)).normalized();
    const auto keep_if_wall = [&](const Piece<D, D - 1>& piece) {
      const auto [behind, ahead, level_set] = tree_->crossing([&](int i) {
        const double sign = sign_of(i);
        return ShapeTree::Crossing{roles_[i].plane == plane ? -sign : sign, sign, i};
      });
      if (ahead != behind) {
        walls.push_back({piece, ahead * normal, level_set});
      }
    };
    own.sign = 1;
    split(whole_cell<D>(), plane, [&](const Piece<D, D>& part, const auto& values) {
      const auto lowest = std::min_element(values.begin(), values.end());
      if (*lowest < 0 && std::count(values.begin(), values.end(), 0.0) == D) {
        descend(face_of(part, static_cast<int>(lowest - values.begin())), 0, keep_if_wall);
      }
    });
    own.sign = 0;
  }

  const ShapeTree* tree_;
  std::vector<Role> roles_;
  std::vector<Plane> planes_;
};

template <int D>
Side side_of(const CutCell<D>& cut) {
  if (cut.fluid.empty()) {
    return Side::solid;
  }
  return cut.walls.empty() ? Side::fluid : Side::cut;
}

}  // namespace ghostflow::detail
