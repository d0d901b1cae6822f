#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <ghostflow/core/adjacency.hpp>
#include <ghostflow/core/row_sum.hpp>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/fem/assemble.hpp>
#include <ghostflow/fem/local_systems.hpp>
#include <vector>

// Scalar matrices on the nodes of one space. They are a fraction of the size of the local matrices that they
// sum, and all of the velocity's components share one.

namespace ghostflow::detail {

enum class Field : std::uint8_t { velocity, pressure };

/// Calls visit(nodes, block) for each scalar block of a field.
template <class Visit>
void for_each_scalar_block(const std::vector<const LocalSystems*>& systems, Field field, const Visit& visit) {
  for (const LocalSystems* some : systems) {
    for (int item = 0; item < some->size(); ++item) {
      const LocalSystem local = (*some)[item];
      if (const Block block = field == Field::velocity ? local.shared : local.pressure;
          block.data != nullptr) {
        visit(field == Field::velocity ? local.nodes : local.pressures, block);
      }
    }
  }
}

/// Some rows of the sum of a field's scalar blocks. more(node, sum) may add to each.
template <class More>
SparseRows sum_scalar_blocks(const std::vector<const LocalSystems*>& systems, Field field,
                             const Selection& rows, const More& more) {
  struct LocalRow {
    const int* columns;
    const double* first;
    int size;
  };
  const Adjacency<LocalRow> sources(rows.size(), [&](const auto& link) {
    for_each_scalar_block(systems, field, [&](std::span<const int> nodes, Block block) {
      for (int i = 0; i < count(nodes); ++i) {
        if (const int row = rows.index_of[nodes[i]]; row >= 0) {
          link(row, LocalRow{nodes.data(), block.data + i, count(nodes)});
        }
      }
    });
  });
  return sum_rows(rows.size(), count(rows.index_of), [&](int row, RowSum& sum) {
    for (const auto& [columns, first, size] : sources[row]) {
      sum.add(columns, first, size, size);
    }
    more(rows.members[row], sum);
  });
}

/// The sum of a field's scalar blocks, on the nodes that have any.
class NodalMatrix {
 public:
  void assemble(const std::vector<const LocalSystems*>& systems, Field field) {
    const Layout& layout = systems[0]->layout();
    std::vector<char> is_touched(field == Field::velocity ? layout.velocity_nodes : layout.pressure_nodes);
    for_each_scalar_block(systems, field, [&](std::span<const int> nodes, Block) {
      for (const int node : nodes) {
        is_touched[node] = 1;
      }
    });
    rows_ = Selection(count(is_touched), [&](int node) { return is_touched[node] != 0; });
    sum_scalar_blocks(systems, field, rows_, [](int, RowSum&) {}).swap(matrix_);
  }

  /// out -= its product with x. Both have C interleaved components.
  template <int C>
  void subtract(const double* x, double* out) const {
    parallel_for(rows_.size(), 1024, [&](int row) {
      double* first = out + std::ptrdiff_t{C} * rows_.members[row];
      Eigen::Map<Eigen::Matrix<double, C, 1>> target(first);
      target -= row_product<C>(matrix_, row, x);
    });
  }

  void add_row(int node, RowSum& sum) const {
    if (const int row = rows_.index_of[node]; row >= 0) {
      sum.add(matrix_, row);
    }
  }

 private:
  Selection rows_{0};
  SparseRows matrix_;
};

}  // namespace ghostflow::detail
