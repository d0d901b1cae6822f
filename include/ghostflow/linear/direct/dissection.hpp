#pragma once

#include <algorithm>
#include <array>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/simd.hpp>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/linear/backend.hpp>
#include <numeric>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// Unknowns that are eliminated together. All indices are places in the order of elimination.
struct Front {
  int first = 0;
  int pivots = 0;
  std::array<int, 2> children{-1, -1};
  std::vector<int> border{};     ///< the later unknowns that the pivots couple to, ascending
  std::vector<int> in_parent{};  ///< where each of those lies among the parent's pivots and border
};

/// A nested-dissection order, from planes through the unknowns' points, and the fronts that it gives. Rows
/// that some right-hand side holds at zero come last, in a front of their own, so that all else is shared.
class Dissection {
 public:
  /// From this depth down, a subtree is one thread's task. The last front has depth 0.
  static constexpr int task_depth = 5;

  explicit Dissection(const LinearSystem& system) : order(system.matrix.rows()), place(order.size()) {
    std::vector<bool> is_held(order.size());
    for (const auto& rows : system.held) {
      for (const int row : rows) {
        is_held[row] = true;
      }
    }
    std::iota(order.begin(), order.end(), 0);
    const auto held = std::partition(order.begin(), order.end(), [&](int row) { return !is_held[row]; });
    const int shared = static_cast<int>(held - order.begin());
    const int top = add_subtree(dissect(system, shared), 0, 1);
    add_front({.first = shared, .pivots = count(order) - shared, .children = {top, -1}}, count(fronts), 0);
    for (int i = 0; i < count(order); ++i) {
      place[order[i]] = i;
    }
    upward([&](int front) { find_border(system.matrix, fronts[front]); });
  }

  /// Visits every front after its children, separate subtrees on separate threads.
  template <class Visit>
  void upward(const Visit& visit) const {
    for (int depth = task_depth; depth >= 0; --depth) {
      const std::vector<Task>& stage = stages_[depth];
      parallel_for(count(stage), 1, [&](int i) {
        [[maybe_unused]] const FlushSubnormals flush;
        for (int front = stage[i].first; front <= stage[i].last; ++front) {
          visit(front);
        }
      });
    }
  }

  /// Visits every front before its children.
  template <class Visit>
  void downward(const Visit& visit) const {
    for (const auto& stage : stages_) {
      parallel_for(count(stage), 1, [&](int i) {
        [[maybe_unused]] const FlushSubnormals flush;
        for (int front = stage[i].last; front >= stage[i].first; --front) {
          visit(front);
        }
      });
    }
  }

  /// The entries of the lower triangular factor.
  [[nodiscard]] double entries() const {
    double sum = 0;
    for (const Front& front : fronts) {
      sum += front.pivots * ((front.pivots + 1) / 2.0 + count(front.border));
    }
    return sum;
  }

  std::vector<int> order;     ///< the row at each place
  std::vector<int> place;     ///< the place of each row
  std::vector<Front> fronts;  ///< children before parents

 private:
  static constexpr int leaf_size = 32;

  struct Task {
    int first;
    int last;
  };

  /// For each row and axis, the lowest coordinate among the unknowns that it couples to.
  static Eigen::MatrixXd lowest_neighbours(const LinearSystem& system) {
    const Eigen::MatrixXd& points = system.points;
    const int axes = static_cast<int>(points.rows());
    Eigen::MatrixXd lowest = points;
    parallel_for(static_cast<int>(points.cols()), 1024, [&](int row) {
      for (int axis = 0; axis < axes; ++axis) {
        double least = points(axis, row);
        for_each_in_row(system.matrix, row,
                        [&](int column, double) { least = std::min(least, points(axis, column)); });
        lowest(axis, row) = least;
      }
    });
    // A pressure goes into a separator with the velocity at its point, or its pivot could be zero.
    Eigen::MatrixXd joined = lowest;
    parallel_for(static_cast<int>(points.cols()), 1024, [&](int row) {
      if (system.matrix.coeff(row, row) <= 0) {
        for_each_in_row(system.matrix, row, [&](int column, double) {
          if (points(0, column) == points(0, row) && points.col(column) == points.col(row)) {
            joined.col(row) = joined.col(row).cwiseMin(lowest.col(column));
          }
        });
      }
    });
    return joined;
  }

  struct Plane {
    int axis = -1;
    double level = 0;
  };

  /// Of the median planes, the one with the smallest separator for the unknowns that it parts.
  static Plane best_plane(const Eigen::MatrixXd& points, const Eigen::MatrixXd& lowest,
                          std::span<const int> rows) {
    Plane best;
    double best_cost = HUGE_VAL;
    std::vector<double> keys(count(rows) > leaf_size ? rows.size() : 0);
    for (int axis = 0; count(rows) > leaf_size && axis < points.rows(); ++axis) {
      // The separator comes out of the upper side, so the median is taken halfway to the neighbours.
      for (int i = 0; i < count(rows); ++i) {
        keys[i] = (points(axis, rows[i]) + lowest(axis, rows[i])) / 2;
      }
      const auto median = keys.begin() + count(keys) / 2;
      std::nth_element(keys.begin(), median, keys.end());
      int below = 0;
      int above = 0;
      for (const int row : rows) {
        below += points(axis, row) < *median ? 1 : 0;
        above += lowest(axis, row) >= *median ? 1 : 0;
      }
      const double cost =
          (count(rows) - below - above + 1.0) / (std::min(below, above) + 0.01 * std::max(below, above));
      if (below > 0 && below < count(rows) && cost < best_cost) {
        best = {axis, *median};
        best_cost = cost;
      }
    }
    return best;
  }

  /// The places [begin, end): a lower side, an upper side from `middle`, and their separator from `first`.
  struct Part {
    int begin = 0;
    int end = 0;
    int middle = 0;
    int first = 0;
    std::array<int, 2> sides{-1, -1};  ///< as parts
  };

  void split(const Eigen::MatrixXd& points, const Eigen::MatrixXd& lowest, Part& part) {
    const Plane plane =
        best_plane(points, lowest, std::span(order).subspan(part.begin, part.end - part.begin));
    part.middle = part.first = part.begin;
    if (plane.axis >= 0) {
      const auto partition = [&](int from, const auto& predicate) {
        return static_cast<int>(std::partition(order.begin() + from, order.begin() + part.end, predicate) -
                                order.begin());
      };
      part.middle = partition(part.begin, [&](int row) { return points(plane.axis, row) < plane.level; });
      part.first = partition(part.middle, [&](int row) { return lowest(plane.axis, row) >= plane.level; });
    }
    std::sort(order.begin() + part.first, order.begin() + part.end);  // velocities before pressures
  }

  /// Orders the places before `end`, a generation of parts at a time. The first part is the whole.
  std::vector<Part> dissect(const LinearSystem& system, int end) {
    const Eigen::MatrixXd lowest = lowest_neighbours(system);
    std::vector<Part> parts{{.end = end}};
    for (int done = 0; done < count(parts);) {
      const int generation = count(parts) - done;
      parallel_for(generation, 1 + generation / 16,
                   [&](int i) { split(system.points, lowest, parts[done + i]); });
      for (const int last = done + generation; done < last; ++done) {
        const std::array bounds{parts[done].begin, parts[done].middle, parts[done].first};
        for (int side = 0; side < 2; ++side) {
          if (bounds[side] < bounds[side + 1]) {
            parts[done].sides[side] = count(parts);
            parts.push_back({.begin = bounds[side], .end = bounds[side + 1]});
          }
        }
      }
    }
    return parts;
  }

  /// Makes the fronts of a part, and returns the top one.
  int add_subtree(const std::vector<Part>& parts, int index, int depth) {
    const Part& part = parts[index];
    const int first_front = count(fronts);
    Front front{.first = part.first, .pivots = part.end - part.first};
    for (int side = 0; side < 2; ++side) {
      front.children[side] = part.sides[side] < 0 ? -1 : add_subtree(parts, part.sides[side], depth + 1);
    }
    return add_front(front, first_front, depth);
  }

  int add_front(const Front& front, int first_of_subtree, int depth) {
    const int index = count(fronts);
    fronts.push_back(front);
    if (depth <= task_depth) {
      stages_[depth].push_back({depth == task_depth ? first_of_subtree : index, index});
    }
    return index;
  }

  void find_border(const SparseRows& matrix, Front& front) {
    const int end = front.first + front.pivots;
    thread_local std::vector<int> kept_slots;
    std::vector<int>& slot = kept_slots;  // -1 outside the front
    slot.resize(std::max(slot.size(), order.size()), -1);
    const auto include = [&](int other) {
      if (other >= end && slot[other] < 0) {
        slot[other] = 0;
        front.border.push_back(other);
      }
    };
    for (int i = front.first; i < end; ++i) {
      for_each_in_row(matrix, order[i], [&](int column, double) { include(place[column]); });
    }
    for_each_child(front,
                   [&](Front& child) { std::for_each(child.border.begin(), child.border.end(), include); });
    std::sort(front.border.begin(), front.border.end());
    for (int i = 0; i < count(front.border); ++i) {
      slot[front.border[i]] = front.pivots + i;
    }
    for_each_child(front, [&](Front& child) {
      child.in_parent.reserve(child.border.size());
      for (const int other : child.border) {
        child.in_parent.push_back(other < end ? other - front.first : slot[other]);
      }
    });
    for (const int other : front.border) {
      slot[other] = -1;
    }
  }

  template <class Visit>
  void for_each_child(const Front& front, const Visit& visit) {
    for (const int child : front.children) {
      if (child >= 0) {
        visit(fronts[child]);
      }
    }
  }

  std::array<std::vector<Task>, task_depth + 1> stages_;
};

}  // namespace ghostflow::detail
