#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/row_sum.hpp>
#include <ghostflow/core/simd.hpp>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/linear/backend.hpp>
#include <numeric>
#include <span>
#include <utility>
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
  static constexpr int large_part = 1024;

  struct Task {
    int first;
    int last;
  };

  /// For each row and axis, the lowest coordinate among the unknowns that it couples to.
  static Eigen::MatrixXd lowest_neighbours(const LinearSystem& system) {
    const Eigen::MatrixXd& points = system.points;
    const int axes = static_cast<int>(points.rows());
    Eigen::MatrixXd lowest = points;
    std::vector<char> is_pressure(points.cols());
    parallel_for(static_cast<int>(points.cols()), 1024, [&](int row) {
      double diagonal = 0;
      const int last = axes - 1;
      const int middle = axes / 2;
      std::array<double, 3> least{points(0, row), points(middle, row), points(last, row)};
      for_each_in_row(system.matrix, row, [&](int column, double value) {
        least = {std::min(least[0], points(0, column)), std::min(least[1], points(middle, column)),
                 std::min(least[2], points(last, column))};
        diagonal = column == row ? value : diagonal;
      });
      is_pressure[row] = static_cast<char>(diagonal <= 0);
      lowest(0, row) = least[0];
      lowest(middle, row) = least[1];
      lowest(last, row) = least[2];
    });
    // A pressure goes into a separator with the velocity at its point, or its pivot could be zero.
    Eigen::MatrixXd joined = lowest;
    parallel_for(static_cast<int>(points.cols()), 1024, [&](int row) {
      if (is_pressure[row] != 0) {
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

  /// Planes near the median, from a sample of the rows. The separator comes out of the upper side, so they
  /// are taken halfway to the neighbours.
  template <int Levels>
  static std::array<double, Levels> levels_near_median(const Eigen::MatrixXd& points,
                                                       const Eigen::MatrixXd& lowest,
                                                       std::span<const int> rows, int axis) {
    std::array<double, Levels == 1 ? 15 : 8 * Levels> keys{};
    for (std::size_t i = 0; i < keys.size(); ++i) {
      const int row = rows[(2 * i + 1) * rows.size() / (2 * keys.size())];
      keys[i] = (points(axis, row) + lowest(axis, row)) / 2;
    }
    std::ranges::sort(keys);
    std::array<double, Levels> levels{};
    for (int i = 0; i < Levels; ++i) {
      levels[i] = keys[count(keys) / 2 + 4 * (i - Levels / 2)];
    }
    return levels;
  }

  /// Of so many planes across each axis, the one with the smallest separator for the unknowns that it parts.
  template <int Levels>
  static Plane best_plane(const Eigen::MatrixXd& points, const Eigen::MatrixXd& lowest,
                          std::span<const int> rows) {
    Plane best;
    double best_cost = HUGE_VAL;
    for (int axis = 0; axis < points.rows(); ++axis) {
      const std::array<double, Levels> levels = levels_near_median<Levels>(points, lowest, rows, axis);
      std::array<std::int64_t, Levels> below{};
      std::array<std::int64_t, Levels> above{};
      for (const int row : rows) {
        simd_for(0, Levels, [&, own = points(axis, row), least = lowest(axis, row)](int i) {
          below[i] += own < levels[i] ? 1 : 0;
          above[i] += least >= levels[i] ? 1 : 0;
        });
      }
      for (int i = 0; i < Levels; ++i) {
        const auto [fewer, more] =
            std::minmax<double>({static_cast<double>(below[i]), static_cast<double>(above[i])});
        const double cost = (count(rows) - fewer - more + 1) / (fewer + 0.01 * more);
        if (below[i] > 0 && below[i] < count(rows) && cost < best_cost) {
          best = {axis, levels[i]};
          best_cost = cost;
        }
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
    const std::span rows = std::span(order).subspan(part.begin, part.end - part.begin);
    Plane plane;
    if (count(rows) > leaf_size) {
      // In a large part it pays to look for a gap, as between two bodies.
      plane = count(rows) > large_part ? best_plane<16>(points, lowest, rows)
                                       : best_plane<1>(points, lowest, rows);
    }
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
    thread_local IndexSet kept_set;
    std::vector<int>& slot = kept_slots;
    slot.resize(std::max(slot.size(), order.size()));
    IndexSet coupled = std::exchange(kept_set, {});  // it goes back only if nothing throws
    coupled.resize(count(order));
    for (int i = front.first; i < end; ++i) {
      const int* starts = matrix.outerIndexPtr() + order[i];
      coupled.add(starts[1] - starts[0],
                  [&, columns = matrix.innerIndexPtr() + starts[0]](int k) { return place[columns[k]]; });
    }
    for_each_child(front, [&](Front& child) {
      coupled.add(count(child.border), [&](int k) { return child.border[k]; });
    });
    front.border.reserve(coupled.size());
    coupled.drain([&](int other) {
      slot[other] = other < end ? other - front.first : front.pivots + count(front.border);
      if (other >= end) {
        front.border.push_back(other);
      }
    });
    kept_set = std::move(coupled);
    for_each_child(front, [&](Front& child) {
      child.in_parent.resize(child.border.size());
      std::ranges::transform(child.border, child.in_parent.begin(), [&](int other) { return slot[other]; });
    });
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
