#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/fem/assemble.hpp>
#include <ghostflow/flow/equations/system.hpp>
#include <ghostflow/flow/precondition/body_border.hpp>
#include <ghostflow/flow/precondition/factorise.hpp>
#include <ghostflow/flow/precondition/wall_zone.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/schwarz_block.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The Jacobian, factorised on the free bodies' unknowns and the fluid's that lie strictly inside a set of
/// cells: the wall zone round the bodies, or the whole mesh.
template <int D>
class Subsystem {
 public:
  /// `inside` has a flag for each cell.
  Subsystem(const System<D>& system, const std::vector<char>& inside, const Eigen::VectorXd& state,
            Linearisation linearisation, Role role, FactorUse use)
      : cells_(active_cells(system.level(), inside)) {
    const Spaces<D>& spaces = system.spaces();
    const Selection chosen = select(system, inside);
    block.unknowns = chosen.members;
    if (spaces.ranks.any(chosen.size() > 0)) {
      // Grad-div is in the force on a free body, but not in what the body does to the fluid.
      const bool is_one_sided =
          !system.scheme().element.is_symmetric || (system.level().has_grad_div && rigid_rows(spaces) > 0);
      LinearSystem linear{.points = spaces.points_of(chosen.members),
                          .symmetric = linearisation == Linearisation::stokes && !is_one_sided};
      split(system, chosen, system.jacobian_rows(chosen, cells_, state, linearisation), linear.matrix);
      place_rigid_unknowns(rigid_rows(spaces), linear);
      pin_closed_regions(system, chosen, linear.matrix);
      block.factor = factorise(system, std::move(linear), chosen.members, role, use);
    }
    if (rigid_rows(spaces) == 0) {
      append_bodies(system, block);
    }
  }

  [[nodiscard]] const std::vector<int>& cells() const { return cells_; }

  SchwarzBlock block;

 private:
  /// A body's row would span the ranks, so there it borders the matrix instead.
  static int rigid_rows(const Spaces<D>& spaces) {
    return spaces.ranks.is_distributed() ? 0 : spaces.layout.rigid_unknowns;
  }

  [[nodiscard]] Selection select(const System<D>& system, const std::vector<char>& inside) const {
    const Spaces<D>& spaces = system.spaces();
    Selection chosen(spaces.layout.size());
    const auto add_inner = [&](const Space<D>& space, int first, int components) {
      for (const int node : inner_nodes(space, system.level(), inside, cells_)) {
        for (int unknown = first + node * components; unknown < first + (node + 1) * components; ++unknown) {
          if (system.is_free(unknown)) {
            chosen.add(unknown);
          }
        }
      }
    };
    add_inner(spaces.velocity, 0, D);
    add_inner(spaces.pressure, spaces.layout.velocity_size(), 1);
    for (int i = 0; i < rigid_rows(spaces); ++i) {
      chosen.add(spaces.layout.rigid(i));
    }
    return chosen;
  }

  /// Parts the rows into the square matrix and the coupling to the free unknowns outside.
  void split(const System<D>& system, const Selection& chosen, const SparseRows& rows, SparseRows& square) {
    const auto if_outside = [&](int column) {
      const bool is_fluid = column < system.spaces().layout.fluid_size();
      return is_fluid && chosen.index_of[column] < 0 && system.is_free(column) ? column : -1;
    };
    select_columns(rows, chosen).swap(square);
    select_columns(rows, if_outside, count(chosen.index_of)).swap(block.to_outside);
  }

  /// At the upper corner of all that it couples to, a body's unknown joins the first separator through the
  /// body.
  static void place_rigid_unknowns(int rigid_unknowns, LinearSystem& linear) {
    const int first = static_cast<int>(linear.matrix.rows()) - rigid_unknowns;
    for (int row = first; row < linear.matrix.rows(); ++row) {
      Vec<D> corner = Vec<D>::Constant(-HUGE_VAL);
      for_each_in_row(linear.matrix, row, [&](int column, double) {
        for (int axis = 0; column < first && axis < D; ++axis) {
          corner[axis] = std::max(corner[axis], linear.points(axis, column));
        }
      });
      for (int axis = 0; corner.allFinite() && axis < D; ++axis) {
        linear.points(axis, row) = corner[axis];
      }
    }
  }

  /// Where a closed region lies wholly inside, its constant pressure is a null vector. A spring on one
  /// pressure removes it, and changes the solution of a balanced system only by that constant.
  static void pin_closed_regions(const System<D>& system, const Selection& chosen, SparseRows& matrix) {
    const auto is_chosen = [&](int unknown) { return chosen.index_of[unknown] >= 0; };
    system.level().closed.pin_those_among(is_chosen, [&](int anchor) {
      const int row = chosen.index_of[anchor];
      double stiffness = 0;
      for_each_in_row(matrix, row, [&](int column, double value) {
        const double diagonal = matrix.coeff(column, column);
        stiffness += diagonal > 0 ? value * value / diagonal : 0;
      });
      matrix.coeffRef(row, row) -= stiffness;
    });
  }

  std::vector<int> cells_;
};

}  // namespace ghostflow::detail
