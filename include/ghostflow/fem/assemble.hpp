#pragma once

#include <cstdint>
#include <ghostflow/core/adjacency.hpp>
#include <ghostflow/core/row_sum.hpp>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/fem/local_systems.hpp>
#include <vector>

namespace ghostflow::detail {

/// Some of the unknowns, numbered in their own order.
struct Selection {
  /// None yet.
  explicit Selection(int unknowns) : index_of(unknowns, -1) {}

  template <class Predicate>
  Selection(int unknowns, const Predicate& is_chosen) : index_of(unknowns, -1) {
    for (int i = 0; i < unknowns; ++i) {
      if (is_chosen(i)) {
        add(i);
      }
    }
  }

  void add(int unknown) {
    index_of[unknown] = size();
    members.push_back(unknown);
  }

  [[nodiscard]] int size() const { return count(members); }

  std::vector<int> members;   ///< ascending
  std::vector<int> index_of;  ///< -1 for the others
};

/// A sum of operators, all in the layout of the first.
struct OperatorSum {
  std::vector<const LocalSystems*> systems{};
  /// If not null, a matrix on the velocity nodes and then the pressure nodes, which all components share.
  const SparseRows* scalar = nullptr;
  const SparseRows* assembled = nullptr;  ///< If not null, a matrix on all unknowns.
  Blocks blocks = Blocks::all;            ///< Of the local systems.
};

/// Adds what a matrix on the nodes gives to one unknown's row.
inline void add_scalar_row(const SparseRows& scalar, const Layout& layout, int unknown, RowSum& sum) {
  const int to_unknown = layout.velocity_size() - layout.velocity_nodes;
  if (unknown < layout.velocity_size()) {
    const int component = unknown % layout.components;
    for_each_in_row(scalar, unknown / layout.components,
                    [&](int node, double value) { sum.add(layout.velocity(node, component), value); });
  } else if (layout.is_pressure(unknown)) {
    for_each_in_row(scalar, unknown - to_unknown,
                    [&](int column, double value) { sum.add(column + to_unknown, value); });
  }
}

/// The chosen rows, with all their columns.
inline SparseRows assemble_rows(const OperatorSum& operators, const Selection& rows) {
  const auto& terms = operators.systems;
  struct LocalRow {
    int item;
    std::int16_t term;
    std::int16_t row;
  };
  const Adjacency<LocalRow> sources(rows.size(), [&](const auto& link) {
    for (int term = 0; term < count(terms); ++term) {
      for (int item = 0; item < terms[term]->size(); ++item) {
        const auto unknowns = terms[term]->unknowns(item);
        for (int i = 0; i < count(unknowns); ++i) {
          if (const int row = rows.index_of[unknowns[i]]; row >= 0) {
            link(row, LocalRow{item, static_cast<std::int16_t>(term), static_cast<std::int16_t>(i)});
          }
        }
      }
    }
  });
  return sum_rows(rows.size(), count(rows.index_of), [&](int row, RowSum& sum) {
    const auto add = [&](int column, double value) { sum.add(column, value); };
    for (const LocalRow& source : sources[row]) {
      terms[source.term]->for_each_in_row(source.item, source.row, operators.blocks, add);
    }
    if (operators.scalar != nullptr) {
      add_scalar_row(*operators.scalar, terms[0]->layout(), rows.members[row], sum);
    }
    if (operators.assembled != nullptr) {
      for_each_in_row(*operators.assembled, rows.members[row], add);
    }
    sum.add(rows.members[row], 0.0);  // a factorisation may add to any diagonal entry
  });
}

/// The chosen columns.
inline SparseRows select_columns(const SparseRows& rows, const Selection& chosen) {
  return select_columns(rows, [&](int column) { return chosen.index_of[column]; }, chosen.size());
}

/// The square matrix on the chosen unknowns.
inline SparseRows assemble(const OperatorSum& operators, const Selection& chosen) {
  return select_columns(assemble_rows(operators, chosen), chosen);
}

}  // namespace ghostflow::detail
