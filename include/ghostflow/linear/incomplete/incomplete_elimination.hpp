#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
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

  /// The row that is being eliminated. Two levels of bits give its entries in order, with no heap.
  class Row {
   public:
    void resize(std::size_t places) {
      values_.resize(std::max(values_.size(), places));
      bits_.resize(values_.size() / 64 + 1);
      words_.resize(bits_.size() / 64 + 1);
    }

    [[gnu::always_inline]] void add(unsigned place, double value) {
      values_[place] += value;
      const std::uint64_t before = bits_[place / 64];
      bits_[place / 64] = before | std::uint64_t{1} << (place % 64);
      if (before == 0) {
        words_[place / 4096] |= std::uint64_t{1} << (place / 64 % 64);
      }
    }

    /// Calls take(place, value) on each entry, ascending, and removes it. That may add later entries.
    template <class Take>
    void drain(const Take& take) {
      for (int group = 0; group < count(words_); ++group) {
        while (words_[group] != 0) {
          const int word = 64 * group + std::countr_zero(words_[group]);
          while (bits_[word] != 0) {
            const int place = 64 * word + std::countr_zero(bits_[word]);
            bits_[word] &= bits_[word] - 1;
            take(place, std::exchange(values_[place], 0));
          }
          words_[group] &= words_[group] - 1;
        }
      }
    }

   private:
    std::vector<double> values_;
    std::vector<std::uint64_t> bits_;   ///< one for each place
    std::vector<std::uint64_t> words_;  ///< one for each word of those
  };

  void eliminate(const SparseRows& matrix, int index) {
    const RowColouring::Chunk& chunk = colouring_->chunks[index];
    // As long as the matrix, so not made anew for each chunk. It goes back only if nothing throws.
    thread_local Row kept_row;
    Row row = std::exchange(kept_row, {});
    row.resize(pivots.size());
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
    double least = 0;
    for_each_in_row(matrix, order.order[place], [&](int column, double value) {
      row.add(order.place[column], value);
      least = column == order.order[place] ? drop_ * value : least;
    });
    row.drain([&](int other, double value) {
      if (other == place) {
        pivots[place] = value;
        return;
      }
      if (!(std::abs(value) >= least)) {
        return;
      }
      const int owner = order.chunk_at[other];
      if (owner != index && order.chunks[owner].colour == order.chunks[index].colour) {
        return;  // another thread has it
      }
      if (other > place) {
        upper[index].add(other, value / pivots[place]);
        return;
      }
      lower[index].add(other, value / pivots[other]);
      upper[owner].for_each_in_row(other - order.chunks[owner].first,
                                   [&](int column, double entry) { row.add(column, -value * entry); });
    });
  }

  const RowColouring* colouring_;
  double drop_;
};

}  // namespace ghostflow::detail
