#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/sparse.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ghostflow::detail {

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

/// The matrix of which fill(row, sum) gives each row.
template <class Fill>
SparseRows sum_rows(int rows, int columns, const Fill& fill) {
  auto chunks = parallel_partials(rows, 512, [&](int begin, int end) {
    // As long as a global vector, so not made anew for each chunk. It goes back only if nothing throws.
    thread_local RowSum kept_sum;
    RowSum sum = std::exchange(kept_sum, {});
    sum.resize(columns);
    RowChunk chunk;
    chunk.reserve(48 * (end - begin));
    for (int row = begin; row < end; ++row) {
      fill(row, sum);
      sum.flush(chunk);
    }
    kept_sum = std::move(sum);
    return chunk;
  });
  return join_rows(std::move(chunks), rows, columns);
}

/// Unlike Eigen's product, it has threads.
inline SparseRows product(const SparseRows& left, const SparseRows& right) {
  return sum_rows(static_cast<int>(left.rows()), static_cast<int>(right.cols()), [&](int row, RowSum& sum) {
    for_each_in_row(left, row, [&](int inner, double factor) {
      for_each_in_row(right, inner, [&](int column, double value) { sum.add(column, factor * value); });
    });
  });
}

}  // namespace ghostflow::detail
