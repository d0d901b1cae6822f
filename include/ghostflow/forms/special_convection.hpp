#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <ghostflow/core/lanes.hpp>
#include <ghostflow/fem/cell_values.hpp>
#include <ghostflow/fem/lagrange.hpp>
#include <ghostflow/fem/table.hpp>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// Convection on cut and curved cells, with one quadrature point in each SIMD lane. Every iteration needs it,
/// and evaluating the basis again is quicker than reading tables of it.
template <int D>
class SpecialConvection {
 public:
  explicit SpecialConvection(const LagrangeBasis<D>& basis) : basis_(&basis) {}

  /// Declare all cells with add(), call allocate(), and then set() each from any thread.
  void clear() { first_pack_.assign(1, 0); }
  void add(int points) {
    first_pack_.push_back(first_pack_.back() + round_up(points, double_lanes) / double_lanes);
  }
  void allocate() { packs_.resize(first_pack_.back()); }

  void set(int index, std::span<const StraightPoint<D>> points, const CellValues<D>& values) {
    for (int q = 0; q < round_up(count(points), double_lanes); ++q) {
      Pack& pack = packs_[first_pack_[index] + q / double_lanes];
      const int known = std::min(q, count(points) - 1);
      const Mat<D> weighted = (q == known ? values.weights[q] : 0) * values.inverse_jacobians[known];
      each<D + 1>([&](int i) { pack.at[i][q % double_lanes] = points[known].at[i]; });
      each<D * D>(
          [&](int k) { pack.weighted_inverse[k / D][k % D][q % double_lanes] = weighted(k / D, k % D); });
    }
  }

  /// θ ((u·∇)u, v) for the state's velocity, added to a local vector.
  [[gnu::flatten]] void add_convection(int index, double theta, const Eigen::VectorXd& state,
                                       std::span<const int> nodes, double* out) const {
    const int size = count(nodes);
    std::array<Vector, most_nodes> sums;
    for (int k = first_pack_[index]; k < first_pack_[index + 1]; ++k) {
      BasisPacks<D> values;
      const Vector along = carrier(packs_[k], state, nodes, values);
      Vector source{};
      for (int j = 0; j < size; ++j) {
        const Doubles slope = derivative(along, values, j);
        each<D>([&](int c) { source[c] += slope * state[nodes[j] * D + c]; });
      }
      const bool is_first = k == first_pack_[index];
      for (int i = 0; i < size; ++i) {
        each<D>(
            [&](int c) { sums[i][c] = (is_first ? Doubles{} : sums[i][c]) + source[c] * values.value[i]; });
      }
    }
    for (int i = 0; first_pack_[index] < first_pack_[index + 1] && i < size; ++i) {
      each<D>([&](int c) { out[c * size + i] += theta * sum_of_lanes(sums[i][c]); });
    }
  }

  /// θ ((w·∇)u, v), where w is the state's velocity.
  [[gnu::flatten]] void add_transport(int index, double theta, const Eigen::VectorXd& state,
                                      std::span<const int> nodes, Block shared) const {
    for (int k = first_pack_[index]; k < first_pack_[index + 1]; ++k) {
      BasisPacks<D> values;
      const Vector along = carrier(packs_[k], state, nodes, values);
      for (int j = 0; j < count(nodes); ++j) {
        const Doubles slope = theta * derivative(along, values, j);
        for (int i = 0; i < count(nodes); ++i) {
          shared(i, j) += sum_of_lanes(slope * values.value[i]);
        }
      }
    }
  }

 private:
  static constexpr int most_nodes = lagrange_size(D, highest_degree);
  using Vector = std::array<Doubles, D>;

  struct Pack {
    PointPack<D> at;
    std::array<Vector, D> weighted_inverse;  ///< the weight times ∂ξ_r/∂x_a, at [r][a]
  };

  /// Evaluates the basis, and gives the velocity in reference coordinates, times the weight.
  Vector carrier(const Pack& pack, const Eigen::VectorXd& state, std::span<const int> nodes,
                 BasisPacks<D>& values) const {
    basis_->evaluate(pack.at, values);
    Vector velocity{};
    for (int i = 0; i < count(nodes); ++i) {
      each<D>([&](int c) { velocity[c] += values.value[i] * state[nodes[i] * D + c]; });
    }
    Vector along{};
    each<D>([&](int r) { each<D>([&](int a) { along[r] += pack.weighted_inverse[r][a] * velocity[a]; }); });
    return along;
  }

  static Doubles derivative(const Vector& along, const BasisPacks<D>& values, int node) {
    Doubles sum{};
    each<D>([&](int r) { sum += along[r] * values.gradient[node][r]; });
    return sum;
  }

  const LagrangeBasis<D>* basis_;
  std::vector<int> first_pack_;
  std::vector<Pack> packs_;
};

}  // namespace ghostflow::detail
