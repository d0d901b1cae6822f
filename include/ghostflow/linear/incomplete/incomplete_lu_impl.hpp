#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/core/adjacency.hpp>
#include <ghostflow/core/compiled.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/simd.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/incomplete/incomplete_elimination.hpp>
#include <ghostflow/linear/incomplete/incomplete_lu.hpp>
#include <ghostflow/linear/incomplete/row_colouring.hpp>
#include <memory>
#include <vector>

// NOLINTBEGIN(misc-definitions-in-headers): see core/compiled.hpp
namespace ghostflow::detail {

/// An incomplete factor, laid out for solving. Its rows are so short that a loop over each would spend its
/// time on mispredicted branches, so a sweep is one flat stream of updates of equal size.
class IncompleteLu {
 public:
  IncompleteLu(const LinearSystem& system, const RowColouring& colouring, const IncompleteElimination& factor)
      : columns_(system.columns), colours_(colouring.colours), chunks_(colouring.chunks.size()) {
    parallel_for(count(chunks_), 1, [&](int index) {
      Chunk& chunk = chunks_[index];
      chunk.forward = updates_of(colouring, index, factor.lower[index], false);
      chunk.backward = updates_of(colouring, index, factor.upper[index], true);
      for (int place = colouring.chunks[index].first; place < colouring.chunks[index].end; ++place) {
        chunk.rows.push_back(colouring.order[place]);
        chunk.inverse_pivots.push_back(1 / factor.pivots[place]);
      }
    });

    for (int c = 0; c < count(system.held); ++c) {
      for (const int row : system.held[c]) {
        held_.push_back(row * columns_ + c);
      }
    }
  }

  void solve(double* values) const {
    if (columns_ == 1) {
      sweep<1>(values);
    } else if (columns_ == 2) {
      sweep<2>(values);
    } else {
      sweep<3>(values);
    }
  }

 private:
  static constexpr int width = 4;

  /// x[target] -= Σ factors × x[sources]
  struct Update {
    int target;
    std::array<int, width> sources;
    std::array<float, width> factors;
  };

  struct Chunk {
    std::vector<Update> forward;
    std::vector<Update> backward;
    std::vector<int> rows;
    std::vector<double> inverse_pivots;
  };

  /// A triangle's rows as updates, in rounds whose members do not wait for each other.
  static std::vector<Update> updates_of(const RowColouring& colouring, int chunk, const RowChunk& triangle,
                                        bool is_upper) {
    const int first = colouring.chunks[chunk].first;
    const int rows = count(triangle.ends);
    std::vector<int> ready(rows);  // the round from which each row is final
    std::vector<Update> updates;
    std::vector<int> rounds;
    for (int i = 0; i < rows; ++i) {
      const int row = is_upper ? rows - 1 - i : i;
      const int target = colouring.order[first + row];
      int slot = width;
      triangle.for_each_in_row(row, [&](int place, double value) {
        if (slot == width) {
          updates.push_back({target, {target, target, target, target}, {}});
          rounds.push_back(ready[row]);
          slot = 0;
        }
        updates.back().sources[slot] = colouring.order[place];
        updates.back().factors[slot++] = static_cast<float>(value);
        rounds.back() =
            std::max(rounds.back(), colouring.chunk_at[place] == chunk ? ready[place - first] : 0);
        ready[row] = rounds.back() + 1;
      });
    }
    const Adjacency<> by_round(count(updates), [&](const auto& link) {
      for (int i = 0; i < count(updates); ++i) {
        link(rounds[i], i);
      }
    });
    std::vector<Update> sorted;
    sorted.reserve(updates.size());
    for (int round = 0; round < count(updates); ++round) {
      for (const int i : by_round[round]) {
        sorted.push_back(updates[i]);
      }
    }
    return sorted;
  }

  template <int C>
  static Eigen::Map<Eigen::Matrix<double, C, 1>> at(double* values, int row) {
    double* first = values + std::ptrdiff_t{C} * row;
    return Eigen::Map<Eigen::Matrix<double, C, 1>>(first);
  }

  template <int C>
  [[gnu::flatten]] static void apply(const std::vector<Update>& updates, double* values) {
    [[maybe_unused]] const FlushSubnormals flush;
    for (const Update& update : updates) {
      prefetch(&update, 2048);
      const auto term = [&](int i) {
        return at<C>(values, update.sources[i]) * static_cast<double>(update.factors[i]);
      };
      at<C>(values, update.target) -= (term(0) + term(1)) + (term(2) + term(3));
    }
  }

  template <int C>
  void sweep(double* values) const {
    const auto hold = [&] {
      for (const int index : held_) {
        values[index] = 0;
      }
    };
    const auto backward = [&](const Chunk& chunk) {
      for (int i = 0; i < count(chunk.rows); ++i) {
        at<C>(values, chunk.rows[i]) *= chunk.inverse_pivots[i];
      }
      apply<C>(chunk.backward, values);
    };
    for (const std::vector<int>& colour : colours_) {
      parallel_for(count(colour), 1, [&](int i) { apply<C>(chunks_[colour[i]].forward, values); });
    }
    hold();
    backward(chunks_.back());
    hold();
    for (auto colour = colours_.rbegin() + 1; colour != colours_.rend(); ++colour) {
      parallel_for(count(*colour), 1, [&](int i) { backward(chunks_[(*colour)[i]]); });
    }
  }

  int columns_;
  std::vector<std::vector<int>> colours_;
  std::vector<Chunk> chunks_;
  std::vector<int> held_;
};

GHOSTFLOW_DEFINITION double error_of(const Factor& factor, const LinearSystem& system) {
  if (!factor) {
    return HUGE_VAL;
  }
  const int columns = system.columns;
  std::vector<double> known(system.matrix.rows() * columns);
  for (int i = 0; i < count(known); ++i) {
    known[i] = 0.5 + 0.618034 * i - std::floor(0.618034 * i);
  }
  for (int c = 0; c < count(system.held); ++c) {
    for (const int row : system.held[c]) {
      known[row * columns + c] = 0;
    }
  }
  std::vector<double> values(known.size());
  parallel_for(count(known), vector_grain, [&](int i) {
    for_each_in_row(system.matrix, i / columns, [&](int column, double entry) {
      values[i] += entry * known[column * columns + i % columns];
    });
  });
  factor(values.data());
  double largest = 0;
  for (int i = 0; i < count(known); ++i) {
    largest = std::isfinite(values[i]) ? std::max(largest, std::abs(values[i] - known[i])) : HUGE_VAL;
  }
  return largest;
}

GHOSTFLOW_DEFINITION Factor incomplete_factor(const LinearSystem& system, double drop) {
  const RowColouring colouring(system);
  const IncompleteElimination elimination(system.matrix, colouring, drop);
  if (!elimination.complete) {
    return nullptr;
  }
  const auto factor = std::make_shared<const IncompleteLu>(system, colouring, elimination);
  return [factor](double* values) { factor->solve(values); };
}

}  // namespace ghostflow::detail
// NOLINTEND(misc-definitions-in-headers)
