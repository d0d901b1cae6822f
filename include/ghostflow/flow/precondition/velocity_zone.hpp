#pragma once

#include <algorithm>
#include <ghostflow/fem/assemble.hpp>
#include <ghostflow/flow/equations/system.hpp>
#include <ghostflow/flow/precondition/body_border.hpp>
#include <ghostflow/flow/precondition/factorise.hpp>
#include <ghostflow/flow/precondition/wall_zone.hpp>
#include <ghostflow/linear/componentwise.hpp>
#include <ghostflow/linear/schwarz_block.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The momentum equations' own block, factorised on the wall zone with the free bodies' unknowns. It is one
/// scalar matrix for all components, unless grad-div or weak slip couples them. In 3D that is about fifty
/// times quicker to factorise than the wall zone's whole Jacobian.
template <int D>
class VelocityZone {
 public:
  /// `inside` has a flag for each cell.
  VelocityZone(const System<D>& system, const std::vector<char>& inside, const Eigen::VectorXd& state,
               Linearisation linearisation)
      : cells_(active_cells(system.level(), inside)) {
    const Spaces<D>& spaces = system.spaces();
    const OuterBoundary<D>& outer = system.outer();
    const auto slips = [&](int facet) {
      return outer.template get<Slip>(facet) != nullptr && inside[spaces.mesh.facets()[facet].cells[0]];
    };
    const bool coupled =
        system.level().has_grad_div ||
        std::ranges::count(system.physics().problem.bodies, Wall::slip, &Body<D>::wall) > 0 ||
        spaces.ranks.any(std::ranges::any_of(outer.weak_facets, slips));
    const int columns = coupled ? 1 : D;
    Selection chosen(spaces.layout.size());
    for (const int node : inner_nodes(spaces.velocity, system.level(), inside, cells_)) {
      bool is_free = true;
      for (int c = 0; c < D; ++c) {
        is_free = is_free && system.is_free(node * D + c);
      }
      for (int c = 0; is_free && c < D; ++c) {
        block.unknowns.push_back(node * D + c);
        if (c % columns == 0) {
          chosen.add(node * D + c);
        }
      }
    }
    if (spaces.ranks.any(chosen.size() > 0)) {
      const SparseRows rows = system.jacobian_rows(chosen, cells_, state, linearisation, Blocks::velocity);
      LinearSystem linear{.matrix = select_columns(rows, chosen),
                          .points = spaces.points_of(chosen.members),
                          .symmetric = linearisation == Linearisation::stokes,
                          .columns = columns};
      set_coupling_to_outside(rows, chosen, columns);
      block.factor =
          spaces.ranks.is_distributed()
              ? factorise(system, std::move(linear), chosen.members, Role::zone, FactorUse::passing)
              : factorise_by_component(system.scheme().backend, std::move(linear), D, FactorUse::passing);
    }
    body_resistance = append_bodies(system, block);
  }

  [[nodiscard]] const std::vector<int>& cells() const { return cells_; }

  SchwarzBlock block;
  Eigen::MatrixXd body_resistance;  ///< the free bodies' block, with the wall zone's velocities eliminated

 private:
  /// Each row serves `columns` components.
  void set_coupling_to_outside(const SparseRows& rows, const Selection& chosen, int columns) {
    const int size = count(chosen.index_of);
    const SparseRows outside =
        select_columns(rows, [&](int column) { return chosen.index_of[column] < 0 ? column : -1; }, size);
    std::vector<RowChunk> copies(1);
    for (int row = 0; row < chosen.size() * columns; ++row) {
      for_each_in_row(outside, row / columns,
                      [&](int column, double value) { copies[0].add(column + row % columns, value); });
      copies[0].end_row();
    }
    join_rows(std::move(copies), chosen.size() * columns, size).swap(block.to_outside);
  }

  std::vector<int> cells_;
};

}  // namespace ghostflow::detail
