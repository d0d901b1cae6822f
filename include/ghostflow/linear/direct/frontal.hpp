#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/direct/panel_factor.hpp>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// The row or column in a front's matrix of each place that the front holds.
inline const std::vector<int>& slots_of(const Dissection& tree, const Front& front) {
  thread_local std::vector<int> slots;
  slots.resize(std::max(slots.size(), tree.order.size()));
  for (int i = 0; i < front.pivots; ++i) {
    slots[front.first + i] = i;
  }
  for (int i = 0; i < count(front.border); ++i) {
    slots[front.border[i]] = front.pivots + i;
  }
  return slots;
}

/// F₂₂ -= lower × F₁₂. A symmetric front needs only the lower triangle, taken in strips of columns.
inline void update_rest(DenseView front, const DenseView& lower, bool symmetric) {
  const int pivots = static_cast<int>(lower.cols());
  const int border = static_cast<int>(lower.rows());
  for (int j = pivots; symmetric && j < pivots + border; ++j) {
    for (int i = 0; i < pivots; ++i) {
      front(i, j) = front(j, i);
    }
  }
  const int strip = symmetric ? std::max(48, round_up(border / 8, 24)) : border;
  for (int first = 0; first < border; first += strip) {
    const int width = std::min(strip, border - first);
    multiply_add(block_of(front, pivots + first, pivots + first, border - first, width), -1,
                 block_of(lower, first, 0, border - first, pivots),
                 block_of(front, 0, pivots + first, pivots, width));
  }
}

/// front(slots[i], slots[j]) += update(i, j), on the lower triangle alone if symmetric. The slots ascend, and
/// mostly come in runs, which are added pack by pack.
inline void add_scattered(DenseView update, const std::vector<int>& slots, bool symmetric, DenseView front) {
  const int size = count(slots);
  std::vector<int> packs;  // the first rows of whole packs
  std::vector<int> singles;
  for (int i = 0; i < size;) {
    const bool is_run =
        i + double_lanes <= size && slots[i + double_lanes - 1] == slots[i] + double_lanes - 1;
    (is_run ? packs : singles).push_back(i);
    i += is_run ? double_lanes : 1;
  }
  std::span<const int> packs_left(packs);
  std::span<const int> singles_left(singles);
  for (int j = 0; j < size; ++j) {
    // A pack across the diagonal also adds above it, where nothing is read.
    if (symmetric && !packs_left.empty() && packs_left[0] + double_lanes <= j) {
      packs_left = packs_left.subspan(1);
    }
    if (symmetric && !singles_left.empty() && singles_left[0] < j) {
      singles_left = singles_left.subspan(1);
    }
    const double* from = &update(0, j);
    double* to = &front(0, slots[j]);
    const int* slot = slots.data();
    for (const int i : packs_left) {
      store_pack(to + slot[i], load_pack(to + slot[i]) + load_pack(from + i));
    }
    for (const int i : singles_left) {
      to[slot[i]] += from[i];
    }
  }
}

/// For each entry (i, j) of a matrix whose pattern is symmetric, the value at (j, i).
inline Eigen::VectorXd mirrored_entries(const SparseRows& matrix) {
  const int* starts = matrix.outerIndexPtr();
  const int* columns = matrix.innerIndexPtr();
  Eigen::VectorXd mirrored(matrix.nonZeros());
  parallel_chunks(static_cast<int>(matrix.rows()), 2048, [&](int begin, int end) {
    thread_local std::vector<int> kept_guesses;
    std::vector<int>& guesses = kept_guesses;  // for each row, the entry after the one that was last wanted
    guesses.resize(std::max<std::size_t>(guesses.size(), matrix.rows()));
    for (int row = begin; row < end; ++row) {
      for (int k = starts[row]; k < starts[row + 1]; ++k) {
        const int first = starts[columns[k]];
        const int last = starts[columns[k] + 1];
        const auto is_right = [&](int place) {
          return place >= first && place < last && columns[place] == row;
        };
        int place = guesses[columns[k]];
        if (!is_right(place)) {
          place = static_cast<int>(std::lower_bound(columns + first, columns + last, row) - columns);
        }
        mirrored[k] = is_right(place) ? matrix.valuePtr()[place] : 0;
        guesses[columns[k]] = place + 1;
      }
    }
  });
  return mirrored;
}

/// Multifrontal elimination. It does not pivot, which is enough for a
/// preconditioner.
template <class Real>
void eliminate_fronts(const LinearSystem& system, PanelFactor<Real>& factor) {
  const Dissection& tree = factor.tree();
  const SparseRows& matrix = system.matrix;
  const Eigen::VectorXd mirrored = system.symmetric ? Eigen::VectorXd() : mirrored_entries(matrix);
  std::vector<Eigen::MatrixXd> matrices(tree.fronts.size());  // each lives until its parent has read it

  const auto add_entries = [&](const Front& front, Eigen::MatrixXd& dense) {
    const std::vector<int>& slot = slots_of(tree, front);
    for (int j = 0; j < front.pivots; ++j) {
      const int pivot = front.first + j;
      const int* starts = matrix.outerIndexPtr() + tree.order[pivot];
      for (int k = starts[0]; k < starts[1]; ++k) {
        if (const int other = tree.place[matrix.innerIndexPtr()[k]]; other >= pivot) {
          if (!system.symmetric) {
            dense(j, slot[other]) = matrix.valuePtr()[k];
          }
          dense(slot[other], j) = system.symmetric ? matrix.valuePtr()[k] : mirrored[k];
        }
      }
    }
  };

  const auto add_child = [&](int child, Eigen::MatrixXd& dense) {
    const std::vector<int>& slot = tree.fronts[child].in_parent;
    const int pivots = tree.fronts[child].pivots;
    add_scattered(block_of(view_of(matrices[child]), pivots, pivots, count(slot), count(slot)), slot,
                  system.symmetric, view_of(dense));
    matrices[child].resize(0, 0);
  };

  tree.upward([&](int index) {
    const Front& front = tree.fronts[index];
    const int border = count(front.border);
    Eigen::MatrixXd& dense = matrices[index];
    dense.setZero(front.pivots + border, front.pivots + border);
    add_entries(front, dense);
    for (const int child : front.children) {
      if (child >= 0) {
        add_child(child, dense);
      }
    }
    Eigen::MatrixXd lower = factor.store(index, view_of(dense));
    update_rest(view_of(dense), view_of(lower), system.symmetric);
  });
}

}  // namespace ghostflow::detail
