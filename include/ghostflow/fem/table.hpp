#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <ghostflow/core/lanes.hpp>
#include <ghostflow/core/simd.hpp>
#include <ghostflow/core/vec.hpp>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// Functions at quadrature points: a row for each point, padded with zeros to whole SIMD packs.
class Table {
 public:
  /// Fills it with zeros. It keeps its storage, so a cell loop allocates nothing.
  void reset(int points, int functions) {
    functions_ = functions;
    stride_ = round_up(functions, double_lanes);
    entries_.assign(static_cast<std::size_t>(points) * stride_, 0.0);
  }

  [[nodiscard]] int functions() const { return functions_; }
  [[nodiscard]] double* operator[](int point) { return entries_.data() + point * stride_; }
  [[nodiscard]] const double* operator[](int point) const { return entries_.data() + point * stride_; }

 private:
  int functions_ = 0;
  int stride_ = 0;
  std::vector<double> entries_;
};

/// A view of a dense, column-major block: a row for each test function and a column for each trial function.
struct Block {
  double* data = nullptr;
  int stride = 0;

  double& operator()(int row, int column) const { return data[row + column * stride]; }
  [[nodiscard]] Block from(int row, int column) const { return {&(*this)(row, column), stride}; }
};

/// add_products() on one pack of rows, and `Columns` columns.
template <int Columns>
[[gnu::flatten]] void add_product_tile(Block out, double factor, std::span<const double> weights,
                                       const Table& test, const Table& trial, int row, int column) {
  std::array<Doubles, Columns> sums{};
  for (int q = 0; q < count(weights); ++q) {
    const Doubles weighted = load_pack(test[q] + row) * weights[q];
    const double* functions = trial[q] + column;
    each<Columns>([&](int j) { sums[j] += weighted * functions[j]; });
  }
  const int rows = test.functions() - row;
  each<Columns>([&](int j) { add_first_lanes(&out(row, column + j), factor * sums[j], rows); });
}

/// out(i, j) += factor Σ_q weights[q] test[q][i] trial[q][j]: every bilinear term is made of these.
inline void add_products(Block out, double factor, std::span<const double> weights, const Table& test,
                         const Table& trial) {
  for (int row = 0; row < test.functions(); row += double_lanes) {
    int column = 0;
    for (; column + 3 <= trial.functions(); column += 3) {
      add_product_tile<3>(out, factor, weights, test, trial, row, column);
    }
    for (; column < trial.functions(); ++column) {
      add_product_tile<1>(out, factor, weights, test, trial, row, column);
    }
  }
}

}  // namespace ghostflow::detail
