#pragma once

#include <array>
#include <cmath>
#include <ghostflow/core/lanes.hpp>
#include <ghostflow/core/simd.hpp>
#include <ghostflow/fem/cell_map.hpp>
#include <ghostflow/fem/lagrange.hpp>

namespace ghostflow::detail {

template <int D>
using VecPack = std::array<Doubles, D>;

/// Column by column.
template <int D>
using MatPack = std::array<VecPack<D>, D>;

/// The inverse times the determinant, row by row.
template <int D>
[[gnu::flatten]] MatPack<D> adjugate(const MatPack<D>& m) {
  if constexpr (D == 2) {
    return {{{m[1][1], -m[1][0]}, {-m[0][1], m[0][0]}}};
  } else {
    MatPack<D> rows;
    each<D>([&](int i) {
      const VecPack<D>& a = m[(i + 1) % D];
      const VecPack<D>& b = m[(i + 2) % D];
      rows[i] = {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
    });
    return rows;
  }
}

template <int D>
[[gnu::flatten]] Doubles dot(const VecPack<D>& a, const VecPack<D>& b) {
  Doubles sum{};
  each<D>([&](int axis) { sum += a[axis] * b[axis]; });
  return sum;
}

/// A CellMap in each SIMD lane. All are straight, or all count as curved.
template <int D>
struct MapPack {
  /// `nodes` lists the cell's nodes in the order that they take here, and `origin` is where the cell's own
  /// first vertex goes.
  void set(int lane, const CellMap<D>& map, const int* nodes, const Vec<D>& origin) {
    const auto vertex = [&](int i) -> Vec<D> {
      return nodes[i] == 0 ? Vec<D>::Zero() : Vec<D>(map.straight().jacobian.col(nodes[i] - 1));
    };
    const auto put = [&](VecPack<D>& pack, const Vec<D>& value) {
      each<D>([&](int axis) { pack[axis][lane] = value[axis]; });
    };
    put(first, origin + vertex(0));
    each<D>([&](int r) { put(edges[r], vertex(r + 1) - vertex(0)); });
    for (int node = D + 1; node < curved_nodes; ++node) {
      put(shifts[node], map.shift(nodes[node]));
    }
  }

  /// The place of a point, and the Jacobian there. `values` are the basis functions, if the cells are curved.
  template <class Point, class Values>
  [[gnu::flatten]] void map(const Point& at, const Values& values, VecPack<D>& place,
                            MatPack<D>& jacobian) const {
    VecPack<D> x = first;
    MatPack<D> slope = edges;
    each<D>([&](int r) { each<D>([&](int axis) { x[axis] += edges[r][axis] * at[r + 1]; }); });
    for (int node = D + 1; node < curved_nodes; ++node) {
      each<D>([&](int axis) {
        x[axis] += shifts[node][axis] * values.value[node];
        each<D>([&](int r) { slope[r][axis] += shifts[node][axis] * values.gradient[node][r]; });
      });
    }
    place = x;
    jacobian = slope;
  }

  /// As CellMap::locate().
  [[nodiscard, gnu::flatten]] PointPack<D> locate(const LagrangeBasis<D>& basis,
                                                  const VecPack<D>& target) const {
    PointPack<D> guess{Doubles{} + 1};
    const Doubles straight = step_towards(target, first, edges, Doubles{} + 1, guess).determinant;
    if (curved_nodes == 0) {
      return guess;
    }
    PointPack<D> at = guess;
    Doubles seeking = Doubles{} + 1;  // 0 in the lanes that have found their point
    Doubles from_fold{};
    for (int iteration = 0; iteration < most_locating_steps && sum_of_lanes(seeking) > 0; ++iteration) {
      BasisPacks<D> values;
      basis.evaluate(at, values);
      VecPack<D> place;
      MatPack<D> jacobian;
      map(at, values, place, jacobian);
      const Step step = step_towards(target, place, jacobian, seeking, at);
      from_fold = seeking > 0 ? step.determinant / straight : from_fold;
      seeking = step.squared < located ? Doubles{} : seeking;
    }
    Doubles stray{};
    each<D + 1>([&](int i) { stray += (at[i] - guess[i]) * (at[i] - guess[i]); });
    const Doubles is_doubtful = ((from_fold >= 0.25) & (stray <= 1)) ? seeking : Doubles{} + 1;
    for (int lane = 0; sum_of_lanes(is_doubtful) > 0 && lane < double_lanes; ++lane) {
      const double trust = seeking[lane] > 0 ? 0 : trust_in_inverse(from_fold[lane], std::sqrt(stray[lane]));
      for (int i = 0; trust < 1 && i <= D; ++i) {
        at[i][lane] = guess[i][lane] + (trust > 0 ? trust * (at[i][lane] - guess[i][lane]) : 0);
      }
    }
    return at;
  }

  int curved_nodes = 0;  ///< the basis's size, or 0 if the cells are straight
  VecPack<D> first{};    ///< the first vertex
  MatPack<D> edges{};
  std::array<VecPack<D>, lagrange_size(D, highest_degree)> shifts{};

 private:
  struct Step {
    Doubles determinant;
    Doubles squared;
  };

  /// One step of Newton's method, in the lanes where `share` is 1.
  static Step step_towards(const VecPack<D>& target, const VecPack<D>& place, const MatPack<D>& jacobian,
                           Doubles share, PointPack<D>& at) {
    const MatPack<D> rows = adjugate<D>(jacobian);
    Step step{.determinant = dot<D>(rows[0], jacobian[0]), .squared = {}};
    const Doubles scale = share / step.determinant;
    VecPack<D> miss;
    each<D>([&](int axis) { miss[axis] = scale * (target[axis] - place[axis]); });
    each<D>([&](int r) {
      const Doubles change = dot<D>(rows[r], miss);
      at[r + 1] += change;
      at[0] -= change;
      step.squared += change * change;
    });
    return step;
  }
};

}  // namespace ghostflow::detail
