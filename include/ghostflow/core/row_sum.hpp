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

/// Collects a few indices from a long range, and gives them back in order. It sorts only words of bits.
class IndexSet {
 public:
  void resize(int range) {
    if (count(seen_) <= range / 64) {
      seen_.assign(range / 64 + 1, 0);
      words_.resize(seen_.size() + 1);
    }
  }

  /// Adds index(0) to index(size - 1), each of which it calls once.
  template <class Index>
  [[gnu::always_inline]] void add(int size, const Index& index) {
    std::uint64_t* seen = seen_.data();
    unsigned* next_word = words_.data() + used_;
    for (int k = 0; k < size; ++k) {
      const auto member = static_cast<unsigned>(index(k));
      const std::uint64_t word = seen[member / 64];
      *next_word = member / 64;
      next_word += word == 0 ? 1 : 0;  // a branch here would be mispredicted in every row
      seen[member / 64] = word | std::uint64_t{1} << (member % 64);
    }
    used_ = next_word - words_.data();
  }

  [[nodiscard]] int size() const {
    int members = 0;
    for (std::size_t i = 0; i < used_; ++i) {
      members += std::popcount(seen_[words_[i]]);
    }
    return members;
  }

  /// Calls take(index) on each, ascending, and empties the set.
  template <class Take>
  [[gnu::always_inline]] void drain(const Take& take) {
    const std::span words = std::span(words_).first(std::exchange(used_, 0));
    std::sort(words.begin(), words.end());
    for (const unsigned index : words) {
      for (std::uint64_t word = std::exchange(seen_[index], 0); word != 0; word &= word - 1) {
        take(static_cast<int>(index) * 64 + std::countr_zero(word));
      }
    }
  }

 private:
  std::vector<std::uint64_t> seen_;
  std::vector<unsigned> words_;  ///< those of seen_ that are not zero
  std::size_t used_ = 0;
};

/// Sums the entries of one sparse row.
class RowSum {
 public:
  void resize(int columns) {
    sums_.resize(std::max(count(sums_), columns));
    columns_.resize(columns);
  }

  void add(int column, double value) { add(&column, &value, 1, 1); }

  /// Adds values that lie `stride` apart.
  [[gnu::always_inline]] void add(const int* columns, const double* values, int size, int stride) {
    columns_.add(size, [=, sums = sums_.data()](int k) {
      const int column = columns[k];
      sums[column] += values[static_cast<std::ptrdiff_t>(k) * stride];
      return column;
    });
  }

  void add(const SparseRows& matrix, int row) {
    const int* starts = matrix.outerIndexPtr() + row;
    add(matrix.innerIndexPtr() + starts[0], matrix.valuePtr() + starts[0], starts[1] - starts[0], 1);
  }

  /// Appends the row, and starts another. It leaves spare entries after the chunk's last row.
  void flush(RowChunk& chunk) {
    const int first = chunk.ends.empty() ? 0 : chunk.ends.back();
    chunk.ends.push_back(first + columns_.size());
    if (chunk.ends.back() > count(chunk.columns)) {  // a little at a time, since it writes zeros
      chunk.columns.resize(chunk.ends.back() + 1024);
      chunk.values.resize(chunk.columns.size());
    }
    int* columns = chunk.columns.data() + first;
    double* values = chunk.values.data() + first;
    columns_.drain([&, sums = sums_.data()](int column) {
      *columns++ = column;
      *values++ = std::exchange(sums[column], 0);
    });
  }

 private:
  std::vector<double> sums_;
  IndexSet columns_;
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
    chunk.columns.resize(chunk.ends.back());
    chunk.values.resize(chunk.ends.back());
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
