#pragma once

#include <algorithm>
#include <array>
#include <ghostflow/core/simd.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Equally spaced nodes lose accuracy beyond this.
inline constexpr int highest_degree = 5;

constexpr int lagrange_size(int dimension, int degree) {
  return factorial(degree + dimension) / (factorial(degree) * factorial(dimension));
}

/// A node's barycentric coordinates times the degree.
template <int D>
using MultiIndex = std::array<int, D + 1>;

/// The vertices come first, in the cell's order.
template <int D, int K>
constexpr std::array<MultiIndex<D>, lagrange_size(D, K)> lagrange_indices() {
  std::array<MultiIndex<D>, lagrange_size(D, K)> indices{};
  int next = D + 1;
  for (int code = 0; code < (K + 1) * (K + 1) * (D == 3 ? K + 1 : 1); ++code) {
    MultiIndex<D> index{K};
    for (int i = 1, rest = code; i <= D; ++i, rest /= K + 1) {
      index[i] = rest % (K + 1);
      index[0] -= index[i];
    }
    if (index[0] >= 0) {
      const auto vertex = std::find(index.begin(), index.end(), K) - index.begin();
      indices[vertex <= D ? vertex : next++] = index;
    }
  }
  return indices;
}

/// Every basis function of a cell at one point. Gradients are in reference coordinates.
template <int D>
struct BasisValues {
  std::array<double, lagrange_size(D, highest_degree)> value;
  std::array<Vec<D>, lagrange_size(D, highest_degree)> gradient;
};

/// The same at one point in each SIMD lane.
template <int D>
struct BasisPacks {
  std::array<Doubles, lagrange_size(D, highest_degree)> value;
  std::array<std::array<Doubles, D>, lagrange_size(D, highest_degree)> gradient;
};

/// Barycentric coordinates, of one point in each lane.
template <int D>
using PointPack = std::array<Doubles, D + 1>;

/// Each basis function is a product of one polynomial in each barycentric coordinate.
template <int D, int K, class Point = Barycentric<D>, class Values = BasisValues<D>>
void evaluate_lagrange(const Point& at, Values& out) {
  using Number = std::remove_cvref_t<decltype(out.value[0])>;
  static constexpr auto indices = lagrange_indices<D, K>();
  std::array<std::array<Number, K + 1>, D + 1> factor;
  std::array<std::array<Number, K + 1>, D + 1> slope;
#pragma GCC unroll 4
  for (int i = 0; i <= D; ++i) {
    factor[i][0] = Number{} + 1;
    slope[i][0] = Number{};
#pragma GCC unroll 5
    for (int m = 0; m < K; ++m) {
      const double share = 1.0 / (m + 1);
      factor[i][m + 1] = factor[i][m] * (K * at[i] - m) * share;
      slope[i][m + 1] = (slope[i][m] * (K * at[i] - m) + factor[i][m] * K) * share;
    }
  }
  constexpr int size = lagrange_size(D, K);
#pragma GCC unroll 10
  for (int node = 0; node < size; ++node) {
    std::array<Number, D + 1> partial;
    Number product = Number{} + 1;
#pragma GCC unroll 4
    for (int i = 0; i <= D; ++i) {
      const int m = indices[node][i];
#pragma GCC unroll 3
      for (int earlier = 0; earlier < i; ++earlier) {
        partial[earlier] *= factor[i][m];
      }
      partial[i] = product * slope[i][m];
      product *= factor[i][m];
    }
    out.value[node] = product;
#pragma GCC unroll 3
    for (int axis = 0; axis < D; ++axis) {
      out.gradient[node][axis] = partial[axis + 1] - partial[0];
    }
  }
}

/// ∂vᵢ/∂ξ_r at [j][r][i], where j is a node of the degree below.
template <int D, int K>
constexpr auto nodal_derivatives() {
  constexpr auto functions = lagrange_indices<D, K>();
  constexpr auto nodes = lagrange_indices<D, K - 1>();
  const auto partial = [](const MultiIndex<D>& function, const MultiIndex<D>& node, int along) {
    double value = 1;
    double slope = 0;
    for (int i = 0; i <= D; ++i) {
      for (int m = 0; m < function[i]; ++m) {
        const double factor = (K * node[i] / std::max(K - 1.0, 1.0) - m) / (m + 1);
        slope = slope * factor + (i == along ? value * K / (m + 1) : 0);
        value *= factor;
      }
    }
    return slope;
  };
  std::array<std::array<std::array<double, functions.size()>, D>, nodes.size()> table{};
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    for (int r = 0; r < D; ++r) {
      for (std::size_t i = 0; i < functions.size(); ++i) {
        table[j][r][i] = partial(functions[i], nodes[j], r + 1) - partial(functions[i], nodes[j], 0);
      }
    }
  }
  return table;
}

/// The nodal basis of one degree on a simplex. It is a polynomial outside the simplex too.
template <int D>
class LagrangeBasis {
 public:
  template <int K>
  static LagrangeBasis of_degree() {
    static_assert(K >= 1 && K <= highest_degree, "Lagrange elements have a degree from 1 to 5.");
    const auto indices = lagrange_indices<D, K>();
    return LagrangeBasis(K, {indices.begin(), indices.end()}, &evaluate_lagrange<D, K>,
                         &evaluate_lagrange<D, K, PointPack<D>, BasisPacks<D>>);
  }

  [[nodiscard]] int degree() const { return degree_; }
  [[nodiscard]] int size() const { return count(indices_); }
  [[nodiscard]] const MultiIndex<D>& index(int node) const { return indices_[node]; }

  [[nodiscard]] int node_at(const MultiIndex<D>& index) const {
    return static_cast<int>(std::find(indices_.begin(), indices_.end(), index) - indices_.begin());
  }

  [[nodiscard]] Barycentric<D> point(int node) const {
    return Eigen::Map<const Eigen::Matrix<int, D + 1, 1>>(indices_[node].data()).template cast<double>() /
           degree_;
  }

  [[nodiscard]] BasisValues<D> operator()(const Barycentric<D>& at) const {
    BasisValues<D> values;
    evaluate_(at, values);
    return values;
  }

  void evaluate(const PointPack<D>& at, BasisPacks<D>& out) const { evaluate_packs_(at, out); }

 private:
  using Evaluate = void (*)(const Barycentric<D>&, BasisValues<D>&);
  using EvaluatePacks = void (*)(const PointPack<D>&, BasisPacks<D>&);

  LagrangeBasis(int degree, std::vector<MultiIndex<D>> indices, Evaluate evaluate_one,
                EvaluatePacks evaluate_packs)
      : degree_(degree),
        indices_(std::move(indices)),
        evaluate_(evaluate_one),
        evaluate_packs_(evaluate_packs) {}

  int degree_;
  std::vector<MultiIndex<D>> indices_;
  Evaluate evaluate_;
  EvaluatePacks evaluate_packs_;
};

}  // namespace ghostflow::detail
