#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <ghostflow/core/lanes.hpp>
#include <ghostflow/fem/cell_values.hpp>
#include <ghostflow/fem/lagrange.hpp>
#include <ghostflow/fem/quadrature.hpp>
#include <ghostflow/fem/table.hpp>
#include <ghostflow/forms/bulk_kernels.hpp>
#include <span>

namespace ghostflow::detail {

/// The scalar matrices of whole, straight cells. Each is a sum of a few matrices of the reference cell, so it
/// needs no quadrature.
template <int D>
class PlainMatrices {
 public:
  explicit PlainMatrices(const LagrangeBasis<D>& basis) : size_(basis.size()) {
    terms_.reset(first_transport + D * size_, size_ * size_);
    for (const auto& [at, weight] : simplex_rule<D>(3 * basis.degree() - 1)) {
      const BasisValues<D> values = basis(at);
      for (int entry = 0; entry < size_ * size_; ++entry) {
        const int i = entry % size_;
        const int j = entry / size_;
        terms_[0][entry] += weight * values.value[i] * values.value[j];
        for (int k = 0; k < D * D; ++k) {
          terms_[1 + k][entry] += weight * values.gradient[i][k / D] * values.gradient[j][k % D];
        }
        for (int k = 0; k < D * size_; ++k) {
          terms_[first_transport + k][entry] +=
              weight * values.value[i] * values.value[k / D] * values.gradient[j][k % D];
        }
      }
    }
  }

  /// α (u, v) + ν (∇u, ∇v), and with a state θ ((w·∇)u, v), where w is its velocity at these nodes.
  [[gnu::flatten]] void add(const AffineMap<D>& map, const Coefficients& coefficients, Block shared,
                            const Eigen::VectorXd* state = nullptr, std::span<const int> nodes = {}) const {
    const double volume = std::abs(map.jacobian.determinant()) / factorial(D);
    std::array<double, first_transport + D * lagrange_size(D, highest_degree)> factors;
    factors[0] = volume * coefficients.mass;
    each<D * D>([&](int k) {
      factors[1 + k] = volume * coefficients.viscosity * map.inverse.row(k / D).dot(map.inverse.row(k % D));
    });
    int used = first_transport;
    for (int i = 0; state != nullptr && i < size_; ++i) {
      const Vec<D> along = volume * coefficients.convection * (map.inverse * at_node<D>(*state, nodes[i]));
      each<D>([&](int r) { factors[used++] = along[r]; });
    }
    for (int first = 0; first < size_ * size_; first += double_lanes) {
      Doubles sum{};
      for (int term = 0; term < used; ++term) {
        sum += factors[term] * load_pack(terms_[term] + first);
      }
      add_first_lanes(shared.data + first, sum, size_ * size_ - first);
    }
  }

 private:
  static constexpr int first_transport = 1 + D * D;

  int size_;
  Table terms_;  ///< one matrix in each row: mass, the products of two derivatives, and then transport
};

}  // namespace ghostflow::detail
