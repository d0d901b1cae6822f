#pragma once

#include <algorithm>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/linear/backend.hpp>
#include <vector>

namespace ghostflow::detail {

/// An order of elimination in chunks of consecutive rows. Chunks of one colour are not coupled, so each can
/// be one thread's task. Rows that some right-hand side holds at zero come last, so that all else is shared.
struct RowColouring {
  static constexpr int chunk_size = 2048;

  struct Chunk {
    int first;  ///< its first place
    int end;
    int colour;
  };

  explicit RowColouring(const LinearSystem& system) : place(system.matrix.rows()) {
    std::vector<bool> is_held(place.size());
    for (const auto& rows : system.held) {
      for (const int row : rows) {
        is_held[row] = true;
      }
    }
    const auto add_chunk = [&](int begin, int end, bool held) {
      const int first = count(order);
      for (int row = begin; row < std::min(end, count(place)); ++row) {
        if (is_held[row] == held) {
          place[row] = count(order);
          order.push_back(row);
          chunk_at.push_back(count(chunks));
        }
      }
      colours.back().push_back(count(chunks));
      chunks.push_back({first, count(order), count(colours) - 1});
    };
    for (const std::vector<int>& colour : colour_ranges(system.matrix)) {
      colours.emplace_back();
      for (const int begin : colour) {
        add_chunk(begin, begin + chunk_size, false);
      }
    }
    colours.emplace_back();
    add_chunk(0, count(place), true);
  }

  std::vector<int> place;     ///< of each row
  std::vector<int> order;     ///< the row at each place
  std::vector<int> chunk_at;  ///< each place
  std::vector<Chunk> chunks;
  std::vector<std::vector<int>> colours;  ///< the chunks of each

 private:
  /// For each colour, the first row of each of its ranges.
  static std::vector<std::vector<int>> colour_ranges(const SparseRows& matrix) {
    const int rows = static_cast<int>(matrix.rows());
    std::vector<std::vector<int>> ranges;
    std::vector<int> colour_of;
    for (int begin = 0; begin < rows; begin += chunk_size) {
      std::vector<bool> taken(ranges.size() + 1);
      for (int row = begin; row < std::min(rows, begin + chunk_size); ++row) {
        for_each_in_row(matrix, row, [&](int column, double) {
          if (column < begin) {
            taken[colour_of[column / chunk_size]] = true;
          }
        });
      }
      colour_of.push_back(static_cast<int>(std::find(taken.begin(), taken.end(), false) - taken.begin()));
      ranges.resize(std::max(count(ranges), colour_of.back() + 1));
      ranges[colour_of.back()].push_back(begin);
    }
    return ranges;
  }
};

}  // namespace ghostflow::detail
