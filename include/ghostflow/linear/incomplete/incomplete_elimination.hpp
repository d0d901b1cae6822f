#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/linear/incomplete/row_colouring.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// L D U, with unit triangles, less the entries that are smaller than `drop` times their row's diagonal.
/// Columns are places in the colouring's order.
class IncompleteElimination {
 public:
  /// It gives up at a pivot that is not positive, or once the triangles are `most_fill` times the matrix.
  IncompleteElimination(const SparseRows& matrix, const RowColouring& colouring, double drop)
      : lower(colouring.chunks.size()),
        upper(colouring.chunks.size()),
        pivots(colouring.order.size(), 0.0),
        colouring_(&colouring),
        drop_(drop) {
    for (const std::vector<int>& colour : colouring.colours) {
      parallel_for(complete ? count(colour) : 0, 1, [&](int i) { eliminate(matrix, colour[i]); });
      for (const int index : colour) {
        const RowColouring::Chunk& chunk = colouring.chunks[index];
        complete = complete && count(upper[index].ends) == chunk.end - chunk.first;
      }
    }
  }

  std::vector<RowChunk> lower;
  std::vector<RowChunk> upper;
  std::vector<double> pivots;
  bool complete = true;

 private:
  static constexpr double most_fill = 3.5;

  /// The row that is being eliminated.
  struct Row {
    std::vector<double> values;  ///< by place; NaN where it has no entry
    std::vector<int> earlier;    ///< a heap, with the first place on top
    std::vector<int> later;
  };

  void eliminate(const SparseRows& matrix, int index) {
    const RowColouring::Chunk& chunk = colouring_->chunks[index];
    // As long as the matrix, so not made anew for each chunk. It goes back only if nothing throws.
    thread_local Row kept_row;
    Row row = std::exchange(kept_row, {});
    row.values.resize(std::max(row.values.size(), pivots.size()), NAN);
    const double room = most_fill * std::max(RowColouring::chunk_size, chunk.end - chunk.first) *
                        static_cast<double>(matrix.nonZeros()) / static_cast<double>(matrix.rows());
    for (int place = chunk.first; place < chunk.end; ++place) {
      eliminate_row(matrix, index, place, row);
      const double entries = count(lower[index].values) + count(upper[index].values);
      if (!(pivots[place] > 0) || entries > room) {
        break;
      }
      lower[index].end_row();
      upper[index].end_row();
    }
    kept_row = std::move(row);
  }

  void eliminate_row(const SparseRows& matrix, int index, int place, Row& row) {
    const RowColouring& order = *colouring_;
    double& pivot = pivots[place];
    const auto add = [&](int other, double value) {
      if (other == place) {
        pivot += value;
      } else if (!std::isnan(row.values[other])) {
        row.values[other] += value;
      } else if (const int owner = order.chunk_at[other];
                 owner == index || order.chunks[owner].colour != order.chunks[index].colour) {
        row.values[other] = value;
        (other < place ? row.earlier : row.later).push_back(other);
        if (other < place) {
          std::push_heap(row.earlier.begin(), row.earlier.end(), std::greater());
        }
      }
    };
    for_each_in_row(matrix, order.order[place],
                    [&](int column, double value) { add(order.place[column], value); });
    const double least = drop_ * pivot;
    while (!row.earlier.empty()) {
      std::pop_heap(row.earlier.begin(), row.earlier.end(), std::greater());
      const int other = row.earlier.back();
      row.earlier.pop_back();
      if (const double value = std::exchange(row.values[other], NAN); std::abs(value) >= least) {
        lower[index].add(other, value / pivots[other]);
        const int owner = order.chunk_at[other];
        upper[owner].for_each_in_row(other - order.chunks[owner].first,
                                     [&](int column, double entry) { add(column, -value * entry); });
      }
    }
    for (const int other : row.later) {
      if (const double value = std::exchange(row.values[other], NAN); std::abs(value) >= least) {
        upper[index].add(other, value / pivot);
      }
    }
    row.later.clear();
  }

  const RowColouring* colouring_;
  double drop_;
};

}  // namespace ghostflow::detail
