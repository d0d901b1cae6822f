#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/simd.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/dense.hpp>
#include <ghostflow/linear/direct/dissection.hpp>
#include <ghostflow/linear/direct/panel.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// A block factorisation in dense panels of float or double, for preconditioning. For each front
/// [F₁₁ F₁₂; F₂₁ F₂₂] it keeps F₁₁⁻¹, F₂₁F₁₁⁻¹ and, unless symmetric, F₁₁⁻¹F₁₂. A solve is then only
/// matrix–vector products, bound by memory, and takes all right-hand sides in one sweep.
template <class Real>
class PanelFactor {
 public:
  /// `scale` is what the system's matrix was equilibrated with. Every front must then be given to store().
  PanelFactor(const LinearSystem& system, Dissection dissection, const Eigen::VectorXd& scale)
      : tree_(std::move(dissection)),
        scale_(scale.data(), scale.data() + scale.size()),
        symmetric_(system.symmetric),
        columns_(system.columns),
        held_(system.held) {
    lay_out();
  }

  [[nodiscard]] const Dissection& tree() const { return tree_; }

  /// Takes a front's matrix, of which a symmetric one needs only the lower triangle, and returns F₂₁F₁₁⁻¹.
  /// It overwrites F₁₁.
  Eigen::MatrixXd store(int index, const DenseView& front) {
    const Node& node = nodes_[index];
    DenseView corner = block_of(front, 0, 0, node.pivots, node.pivots);
    for (int j = 1; symmetric_ && j < node.pivots; ++j) {
      for (int i = 0; i < j; ++i) {
        corner(i, j) = corner(j, i);
      }
    }
    Eigen::MatrixXd lower = Eigen::MatrixXd::Zero(node.border, node.pivots);
    if (is_last(index)) {
      store_held(corner, inverse_of(node));
      return lower;
    }
    invert(corner);
    inverse_of(node).assign(corner.data(), 1, static_cast<int>(corner.outerStride()));
    multiply_add(view_of(lower), 1, block_of(front, node.pivots, 0, node.border, node.pivots), corner);
    lower_of(node).assign(lower.data(), 1, node.border);
    if (!symmetric_) {
      Eigen::MatrixXd upper = Eigen::MatrixXd::Zero(node.pivots, node.border);
      multiply_add(view_of(upper), 1, corner, block_of(front, 0, node.pivots, node.pivots, node.border));
      upper_of(node).assign(upper.data(), node.pivots, 1);
    }
    return lower;
  }

  void solve(double* values) {
    if (columns_ == 1) {
      sweep<1>(values);
    } else if (columns_ == 2) {
      sweep<2>(values);
    } else {
      sweep<3>(values);
    }
  }

 private:
  /// A front, with its data in arrays that a sweep reads in order.
  struct Node {
    int first;
    int pivots;
    int border;
    std::array<int, 2> children;
    int update = 0;  ///< where its update lies in updates_
    const int* places = nullptr;
    const int* in_parent = nullptr;
    Real* inverse = nullptr;
    Real* lower = nullptr;
    Real* upper = nullptr;  ///< transposed, so the same as `lower` if symmetric
  };

  static Panel<Real> inverse_of(const Node& node) { return {node.inverse, node.pivots, node.pivots}; }
  static Panel<Real> lower_of(const Node& node) { return {node.lower, node.border, node.pivots}; }
  static Panel<Real> upper_of(const Node& node) { return {node.upper, node.border, node.pivots}; }
  [[nodiscard]] bool is_last(int index) const { return index + 1 == count(nodes_); }

  void lay_out() {
    std::size_t sides = 0;
    std::size_t inverses = 0;
    for (const Front& front : tree_.fronts) {
      const Node& node =
          nodes_.emplace_back(Node{front.first, front.pivots, count(front.border), front.children});
      sides += lower_of(node).size();
      inverses += inverse_of(node).size();
      widest_ = std::max({widest_, lower_of(node).padded_rows(), inverse_of(node).padded_rows()});
      places_.insert(places_.end(), front.border.begin(), front.border.end());
      in_parent_.insert(in_parent_.end(), front.in_parent.begin(), front.in_parent.end());
    }
    const std::size_t all_sides = symmetric_ ? sides : 2 * sides;
    entries_.resize(
        static_cast<Eigen::Index>(all_sides + inverses + (columns_ - 1) * inverse_of(nodes_.back()).size()));
    Real* side = entries_.data();
    Real* inverse = side + all_sides;
    std::size_t index = 0;
    for (Node& node : nodes_) {
      node.lower = std::exchange(side, side + lower_of(node).size());
      node.upper = node.lower + (all_sides - sides);
      node.inverse = std::exchange(inverse, inverse + inverse_of(node).size());
      node.places = places_.data() + index;
      node.in_parent = in_parent_.data() + index;
      index += node.border;
    }
    updates_.resize(place_updates(nodes_.back(), 0, 0));
    x_.resize(tree_.order.size() * columns_);
  }

  /// Within one thread's subtree the updates form a stack, which stays in the cache. Returns the room's end.
  int place_updates(const Node& node, int free, int depth) {
    for (const int child : node.children) {
      if (child >= 0) {
        nodes_[child].update = std::exchange(free, free + lower_of(nodes_[child]).padded_rows() * columns_);
      }
    }
    int end = free;
    for (const int child : node.children) {
      if (child >= 0) {
        end = std::max(end,
                       place_updates(nodes_[child], depth < Dissection::task_depth ? end : free, depth + 1));
      }
    }
    return end;
  }

  /// The last front has an inverse for each right-hand side, without the rows that this one holds.
  void store_held(const DenseView& corner, Panel<Real> panel) const {
    for (int c = 0; panel.rows > 0 && c < columns_; ++c, panel.data += panel.size()) {
      std::vector<bool> is_held(panel.rows);
      for (const int row : held_[c]) {
        is_held[tree_.place[row] - nodes_.back().first] = true;
      }
      Eigen::MatrixXd part(panel.rows, panel.rows);
      for (int j = 0; j < panel.rows; ++j) {
        for (int i = 0; i < panel.rows; ++i) {
          part(i, j) = is_held[i] || is_held[j] ? static_cast<double>(i == j) : corner(i, j);
        }
      }
      invert(view_of(part));
      for (int i = 0; i < panel.rows; ++i) {
        part(i, i) = is_held[i] ? 0 : part(i, i);
      }
      panel.assign(part.data(), 1, panel.rows);
    }
  }

  template <int C>
  void sweep(double* values) {
    const int rows = count(tree_.order);
    parallel_for(rows, vector_grain, [&](int row) {
      for (int c = 0; c < C; ++c) {
        x_[tree_.place[row] * C + c] = static_cast<Real>(values[row * C + c] * scale_[row]);
      }
    });
    tree_.upward([&](int front) { forward<C>(front); });
    tree_.downward([&](int front) { backward<C>(front); });
    parallel_for(rows, vector_grain, [&](int row) {
      for (int c = 0; c < C; ++c) {
        values[row * C + c] = x_[tree_.place[row] * C + c] * scale_[row];
      }
    });
  }

  /// A front's update is what its subtree takes off the right-hand side at its border.
  template <int C>
  void forward(int index) {
    const Node& node = nodes_[index];
    Real* x = x_.data() + node.first * C;
    Real* update = updates_.data() + node.update;
    const int stride = lower_of(node).padded_rows();
    std::array<int, 2> taken{};
    for (int side = 0; side < 2; ++side) {
      taken[side] = pass_up<C>(node.children[side], 0, node.pivots,
                               [&](int slot, int c, Real value) { x[slot * C + c] -= value; });
    }
    lower_of(node).template multiply<C>(x, C, update, Panel<Real>::ahead);
    for (int side = 0; side < 2; ++side) {
      pass_up<C>(node.children[side], taken[side], node.pivots + stride,
                 [&](int slot, int c, Real value) { update[c * stride + slot - node.pivots] += value; });
    }
  }

  /// Hands on a child's update from its entry `from`, while the slots are below `limit`.
  template <int C, class Take>
  int pass_up(int index, int from, int limit, const Take& take) const {
    if (index < 0) {
      return 0;
    }
    const Node& child = nodes_[index];
    const Real* update = updates_.data() + child.update;
    const int stride = lower_of(child).padded_rows();
    int i = from;
    for (; i < child.border && child.in_parent[i] < limit; ++i) {
#pragma GCC unroll 3
      for (int c = 0; c < C; ++c) {
        take(child.in_parent[i], c, update[c * stride + i]);
      }
    }
    return i;
  }

  template <int C>
  void backward(int index) {
    const Node& node = nodes_[index];
    thread_local std::vector<Real> kept_scratch;
    std::vector<Real>& scratch = kept_scratch;
    scratch.resize(std::max<std::size_t>(scratch.size(), widest_ * C * Panel<Real>::lanes));
    Real* x = x_.data() + node.first * C;
    Panel<Real> inverse = inverse_of(node);
    const int padded = inverse.padded_rows();
    if (is_last(index)) {
      for (int c = 0; c < C; ++c, inverse.data += inverse.size()) {
        inverse.template multiply<1>(x + c, C, scratch.data() + c * padded, Panel<Real>::ahead);
      }
    } else {
      inverse.template multiply<C>(x, C, scratch.data(), inverse.behind());
    }
    for (int i = 0; i < node.pivots; ++i) {
#pragma GCC unroll 3
      for (int c = 0; c < C; ++c) {
        x[i * C + c] = scratch[c * padded + i];
      }
    }
    const Panel<Real> upper = upper_of(node);
    const int stride = upper.padded_rows();
    Real* known = updates_.data() + node.update;
    for (int c = 0; stride > 0 && c < C; ++c) {
      store_pack(known + (c + 1) * stride - Panel<Real>::lanes, typename Panel<Real>::Pack{});
    }
    for (int i = 0; i < node.border; ++i) {
#pragma GCC unroll 3
      for (int c = 0; c < C; ++c) {
        known[c * stride + i] = x_[node.places[i] * C + c];
      }
    }
    upper.template subtract_transposed<C>(known, scratch.data(), x);
  }

  Dissection tree_;
  std::vector<double> scale_;
  bool symmetric_;
  int columns_;
  std::vector<std::vector<int>> held_;
  std::vector<Node> nodes_;
  std::vector<int> places_;
  std::vector<int> in_parent_;
  int widest_ = 0;
  Eigen::Matrix<Real, Eigen::Dynamic, 1> entries_;
  std::vector<Real> updates_;
  std::vector<Real> x_;
};

}  // namespace ghostflow::detail
