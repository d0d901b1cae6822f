#pragma once

#include <ghostflow/core/vec.hpp>
#include <ghostflow/fem/lagrange.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <span>

namespace ghostflow::detail {

/// For Newton's method on a curved map: its limit, and the error at which it ends, which is the step squared.
inline constexpr int most_locating_steps = 12;
inline constexpr double located = 1e-10;

/// From 1 down to 0, as the map's determinant shrinks against the straight one's, or its inverse strays.
inline double trust_in_inverse(double from_fold, double stray) {
  return fade_out((0.25 - from_fold) / 0.2) * fade_out(stray - 1);
}

/// A cell's map to space: the straight one, plus a polynomial shift if the cell is curved. Points are
/// offsets from the cell's first vertex, which keeps their digits far from the origin.
template <int D>
class CellMap {
 public:
  /// `shifts` has one vector for each node of the basis, or none.
  CellMap(const Mesh<D>& mesh, int cell, const LagrangeBasis<D>& basis, std::span<const Vec<D>> shifts = {})
      : straight_(mesh, cell), basis_(&basis), shifts_(shifts) {}

  [[nodiscard]] const AffineMap<D>& straight() const { return straight_; }
  [[nodiscard]] const LagrangeBasis<D>& basis() const { return *basis_; }
  [[nodiscard]] bool is_curved() const { return !shifts_.empty(); }
  [[nodiscard]] Vec<D> shift(int node) const { return is_curved() ? shifts_[node] : Vec<D>::Zero(); }

  /// `values` are the basis functions at `at`.
  [[nodiscard]] Vec<D> offset(const Barycentric<D>& at, const BasisValues<D>& values) const {
    Vec<D> result = straight_.jacobian * at.template tail<D>();
    for (int node = D + 1; node < count(shifts_); ++node) {  // vertices never shift
      result += values.value[node] * shifts_[node];
    }
    return result;
  }

  [[nodiscard]] Vec<D> node_offset(int node) const {
    const Vec<D> unshifted = straight_.jacobian * basis_->point(node).template tail<D>();
    return is_curved() ? Vec<D>(unshifted + shifts_[node]) : unshifted;
  }

  [[nodiscard]] Mat<D> jacobian(const BasisValues<D>& values) const {
    Mat<D> result = straight_.jacobian;
    for (int node = D + 1; node < count(shifts_); ++node) {
      result.noalias() += shifts_[node] * values.gradient[node].transpose();
    }
    return result;
  }

  /// Inverts the map, continued beyond the cell. On a mesh too coarse for its body the continuation may fold,
  /// and the straight map's inverse then stands in. It takes over gradually, since a switch would be a spike.
  [[nodiscard]] Barycentric<D> locate(const Vec<D>& target_offset) const {
    Barycentric<D> first_guess = Barycentric<D>::Unit(0) + straight_.pull_back(target_offset);
    Barycentric<D> at = first_guess;
    for (int iteration = 0; is_curved() && iteration < most_locating_steps; ++iteration) {
      const BasisValues<D> values = (*basis_)(at);
      const Mat<D> slope = jacobian(values);
      const Vec<D> step = slope.inverse() * (target_offset - offset(at, values));
      at += AffineMap<D>::lift(step);
      if (step.squaredNorm() < located) {
        const double trust = trust_in_inverse(slope.determinant() / straight_.jacobian.determinant(),
                                              (at - first_guess).norm());
        return at + (1 - trust) * (first_guess - at);
      }
    }
    return first_guess;
  }

 private:
  AffineMap<D> straight_;
  const LagrangeBasis<D>* basis_;
  std::span<const Vec<D>> shifts_;
};

}  // namespace ghostflow::detail
