#pragma once

#include <algorithm>
#include <ghostflow/fem/assemble.hpp>
#include <ghostflow/flow/equations/system_rows.hpp>
#include <ghostflow/flow/precondition/body_border.hpp>
#include <ghostflow/flow/precondition/factorise.hpp>
#include <ghostflow/flow/precondition/wall_zone.hpp>
#include <ghostflow/linear/componentwise.hpp>
#include <ghostflow/linear/schwarz_block.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The momentum equations' own block, factorised on the wall zone with the free bodies' unknowns. It is one
/// scalar matrix for all components, unless grad-div or weak slip couples them. That is far quicker to
/// factorise than the whole Jacobian there: about fifty times in 3D.
template <int D>
class VelocityZone {
 public:
  /// `inside` has a flag for each cell.
  VelocityZone(const System<D>& system, const std::vector<char>& inside, const Eigen::VectorXd& state,
               Linearisation linearisation) {
    const std::vector<int> cells = active_cells(system.level(), inside);
    const Spaces<D>& spaces = system.spaces();
    const OuterBoundary<D>& outer = system.outer();
    const auto slips = [&](int facet) {
      return outer.template get<Slip>(facet) != nullptr && inside[spaces.mesh.facets()[facet].cells[0]];
    };
    const bool coupled =
        system.level().has_grad_div ||
        std::ranges::count(system.physics().problem.bodies, Wall::slip, &Body<D>::wall) > 0 ||
        spaces.ranks.any(std::ranges::any_of(outer.weak_facets, slips));
    Selection nodes(spaces.velocity.size());
    for (const int node : inner_nodes(spaces.velocity, system.level(), inside, cells)) {
      bool is_free = true;
      for (int c = 0; c < D; ++c) {
        is_free = is_free && system.is_free(node * D + c);
      }
      if (is_free) {
        nodes.add(node);
        for (int c = 0; c < D; ++c) {
          block.unknowns.push_back(node * D + c);
        }
      }
    }
    if (spaces.ranks.all(nodes.size() == 0)) {
      // The bodies, if any, stand alone.
    } else if (coupled) {
      Selection chosen(spaces.layout.size());
      std::ranges::for_each(block.unknowns, [&](int unknown) { chosen.add(unknown); });
      factorise_rows(system, system.jacobian_rows(chosen, cells, state, linearisation, Blocks::velocity),
                     chosen, 1, linearisation);
    } else {
      factorise_rows(system, system.scalar_rows(nodes, cells, state, linearisation), nodes, D, linearisation);
    }
    body_resistance = append_bodies(system, block, Probing::by_colour);
  }

  SchwarzBlock block;
  SparseRows body_resistance;  ///< the free bodies' block, with the wall zone's velocities eliminated

 private:
  /// Each row serves `columns` components.
  void factorise_rows(const System<D>& system, const SparseRows& rows, const Selection& chosen, int columns,
                      Linearisation linearisation) {
    std::vector<int> unknowns = chosen.members;
    std::ranges::for_each(unknowns, [&](int& row) { row *= columns; });
    LinearSystem linear{.points = system.spaces().points_of(unknowns),
                        .symmetric = linearisation == Linearisation::stokes,
                        .columns = columns};
    block.split(rows, chosen.index_of, columns, linear.matrix);
    block.factor =
        system.spaces().ranks.is_distributed()
            ? factorise(system, std::move(linear), unknowns, Role::zone, FactorUse::passing)
            : factorise_by_component(system.scheme().backend, std::move(linear), D, FactorUse::passing);
  }
};

}  // namespace ghostflow::detail
