#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <ghostflow/core/adjacency.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/fem/local_systems.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Some of the unknowns, numbered in their own order.
struct Selection {
  Selection() = default;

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

/// Sums the entries of one sparse row, and gives them back by ascending column with no sort.
class RowSum {
 public:
  void resize(int columns) {
    if (count(sums_) < columns) {
      sums_.assign(columns, 0.0);
      seen_.assign(columns / 64 + 1, 0);
      words_.resize(seen_.size() + 1);
    }
  }

  void add(int column, double value) {
    const auto index = static_cast<unsigned>(column);
    sums_[index] += value;
    std::uint64_t& word = seen_[index / 64];
    words_[used_] = index / 64;
    used_ += word == 0 ? 1 : 0;  // a branch here would be mispredicted in every row
    word |= std::uint64_t{1} << (index % 64);
  }

  void flush(RowChunk& chunk) {
    const std::span words = std::span(words_).first(std::exchange(used_, 0));
    std::sort(words.begin(), words.end());
    for (const unsigned index : words) {
      for (std::uint64_t word = std::exchange(seen_[index], 0); word != 0; word &= word - 1) {
        const int column = static_cast<int>(index) * 64 + std::countr_zero(word);
        chunk.add(column, std::exchange(sums_[column], 0));
      }
    }
    chunk.end_row();
  }

 private:
  std::vector<double> sums_;
  std::vector<std::uint64_t> seen_;
  std::vector<unsigned> words_;  ///< those of seen_ that are not zero
  std::size_t used_ = 0;
};

/// A sum of operators, all in the layout of the first.
struct OperatorSum {
  std::vector<const LocalSystems*> systems{};
  /// If not null, a matrix on the velocity nodes and then the pressure nodes, which all components share.
  const SparseRows* scalar = nullptr;
};

/// Adds what a matrix on the nodes gives to one unknown's row.
inline void add_scalar_row(const SparseRows& scalar, const Layout& layout, int unknown, RowSum& sum) {
  const int to_unknown = layout.velocity_size() - layout.velocity_nodes;
  if (unknown < layout.velocity_size()) {
    const int component = unknown % layout.components;
    for_each_in_row(scalar, unknown / layout.components,
                    [&](int node, double value) { sum.add(layout.velocity(node, component), value); });
  } else {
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
  const int columns = count(rows.index_of);
  auto chunks = parallel_partials(rows.size(), 512, [&](int begin, int end) {
    // As long as a global vector, so not made anew for each chunk. It goes back only if nothing throws.
    thread_local RowSum kept_sum;
    RowSum sum = std::exchange(kept_sum, {});
    sum.resize(columns);
    RowChunk chunk;
    chunk.reserve(48 * (end - begin));
    for (int row = begin; row < end; ++row) {
      for (const LocalRow& source : sources[row]) {
        terms[source.term]->for_each_in_row(source.item, source.row,
                                            [&](int column, double value) { sum.add(column, value); });
      }
      if (operators.scalar != nullptr) {
        add_scalar_row(*operators.scalar, terms[0]->layout(), rows.members[row], sum);
      }
      sum.add(rows.members[row], 0.0);  // a factorisation may add to any diagonal entry
      sum.flush(chunk);
    }
    kept_sum = std::move(sum);
    return chunk;
  });
  return join_rows(std::move(chunks), rows.size(), columns);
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
