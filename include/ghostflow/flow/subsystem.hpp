#pragma once

#include <algorithm>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/fem/assemble.hpp>
#include <ghostflow/flow/system.hpp>
#include <ghostflow/linear/backend.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The Jacobian, factorised on the free unknowns that lie strictly inside a set of cells: the band round the
/// bodies, or the whole mesh.
template <int D>
class Subsystem {
 public:
  /// `inside` has a flag for each cell.
  Subsystem(const System<D>& system, const std::vector<char>& inside, const Eigen::VectorXd& state,
            Linearisation linearisation, FactorUse use) {
    const Model<D>& model = system.model();
    for (int cell = 0; cell < model.cells(); ++cell) {
      if (inside[cell] && system.level().active.velocity_cells[cell]) {
        cells_.push_back(cell);
      }
    }
    select(system, inside);
    if (chosen_.size() == 0) {
      return;
    }
    LinearSystem linear{
        .points = Eigen::MatrixXd(D, chosen_.size()),
        .symmetric = linearisation == Linearisation::stokes && !model.scheme.terms.mixed_penalty};
    split(system, system.jacobian_rows(chosen_, cells_, state, linearisation), linear.matrix);
    for (int i = 0; i < chosen_.size(); ++i) {
      linear.points.col(i) = model.point_of(chosen_.members[i]);
    }
    pin_closed_regions(system, linear.matrix);
    factor_ = model.scheme.backend.factorise(std::move(linear), use);
    local_.resize(chosen_.size());
  }

  [[nodiscard]] const std::vector<int>& cells() const { return cells_; }
  [[nodiscard]] const std::vector<int>& unknowns() const { return chosen_.members; }

  /// Moves a residual's entries at these unknowns here, for the next relax() or solve(), and leaves zeros.
  void take(Eigen::VectorXd& residual) {
    for (int i = 0; i < chosen_.size(); ++i) {
      local_[i] = std::exchange(residual[chosen_.members[i]], 0);
    }
  }

  /// Moves a state on these unknowns alone, so that it cancels the residual there.
  void relax(Eigen::VectorXd& state) {
    factor_(local_.data());
    for (int i = 0; i < chosen_.size(); ++i) {
      state[chosen_.members[i]] += local_[i];
    }
  }

  /// Sets the correction on these unknowns so that it cancels the residual there, given its values outside.
  void solve(Eigen::VectorXd& correction) {
    parallel_for(chosen_.size(), 2048, [&](int i) {
      for_each_in_row(to_outside_, i,
                      [&](int column, double entry) { local_[i] -= entry * correction[column]; });
    });
    factor_(local_.data());
    for (int i = 0; i < chosen_.size(); ++i) {
      correction[chosen_.members[i]] = local_[i];
    }
  }

 private:
  void select(const System<D>& system, const std::vector<char>& inside) {
    const Model<D>& model = system.model();
    const ActiveSet<D>& active = system.level().active;
    std::vector<int> unknowns;
    const auto add_inner = [&](const Space<D>& space, int first, int components) {
      std::vector<bool> seen(space.size());
      for (const int cell : cells_) {
        for (const int node : space.nodes(cell)) {
          const auto around = space.cells_around(node);
          const auto is_outside = [&](int other) { return !inside[other] && active.velocity_cells[other]; };
          if (!seen[node] && std::none_of(around.begin(), around.end(), is_outside)) {
            for (int c = 0; c < components; ++c) {
              unknowns.push_back(first + node * components + c);
            }
          }
          seen[node] = true;
        }
      }
    };
    add_inner(model.velocity, 0, D);
    add_inner(model.pressure, model.layout.velocity_size(), 1);
    std::sort(unknowns.begin(), unknowns.end());
    chosen_.index_of.assign(model.layout.size(), -1);
    for (const int unknown : unknowns) {
      if (system.is_free(unknown)) {
        chosen_.add(unknown);
      }
    }
  }

  /// Parts the rows into the square matrix and the coupling to the free unknowns outside.
  void split(const System<D>& system, const SparseRows& rows, SparseRows& square) {
    const auto if_outside = [&](int column) {
      return chosen_.index_of[column] < 0 && system.is_free(column) ? column : -1;
    };
    select_columns(rows, chosen_).swap(square);
    select_columns(rows, if_outside, count(chosen_.index_of)).swap(to_outside_);
  }

  /// Where a closed region lies wholly inside, its constant pressure is a null vector. A spring on one
  /// pressure removes it, and changes the solution of a balanced system only by that constant.
  void pin_closed_regions(const System<D>& system, SparseRows& matrix) const {
    for (const auto& region : system.level().closed.regions) {
      if (std::any_of(region.unknowns.begin(), region.unknowns.end(),
                      [&](int i) { return chosen_.index_of[i] < 0; })) {
        continue;
      }
      const int row = chosen_.index_of[region.anchor];
      double stiffness = 0;
      for_each_in_row(matrix, row, [&](int column, double value) {
        const double diagonal = matrix.coeff(column, column);
        stiffness += diagonal > 0 ? value * value / diagonal : 0;
      });
      matrix.coeffRef(row, row) -= stiffness;
    }
  }

  std::vector<int> cells_;
  Selection chosen_;
  SparseRows to_outside_;
  Factor factor_ = [](double*) {};
  Eigen::VectorXd local_;
};

}  // namespace ghostflow::detail
