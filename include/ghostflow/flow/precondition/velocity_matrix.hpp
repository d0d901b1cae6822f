#pragma once

#include <algorithm>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/fem/assemble.hpp>
#include <ghostflow/flow/equations/cell_assembler.hpp>
#include <ghostflow/flow/equations/system.hpp>
#include <ghostflow/flow/precondition/vertex_coarsening.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/componentwise.hpp>
#include <ghostflow/linear/two_level.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The velocity block on a mesh full of fluid, which no motion changes. It is one scalar matrix for all
/// components, unless grad-div or weak slip couples them. In steady flow a body is felt far off, so there it
/// holds the nodes in the solid at rest. It has none of the copies that thin walls add.
template <int D>
class VelocityMatrix {
 public:
  explicit VelocityMatrix(const System<D>& system)
      : system_(&system),
        spaces_(&system.level().placement.discretisation().spaces),
        outer_(&system.level().placement.discretisation().outer) {
    const OuterBoundary<D>& outer = *outer_;
    std::copy_if(outer.weak_facets.begin(), outer.weak_facets.end(), std::back_inserter(weak_facets_),
                 [&](int facet) { return system.level().placement.is_wet_outer(facet); });
    const auto slips = [&](int facet) { return outer.template get<Slip>(facet) != nullptr; };
    coupled_ =
        system.level().has_grad_div || system.spaces().ranks.any(std::ranges::any_of(weak_facets_, slips));
  }

  /// With the penalty at rest and, given a state, its transport on the plain cells.
  [[nodiscard]] LinearSystem whole(const Eigen::VectorXd* state) const {
    return build(system_->resting().matrix(), state);
  }
  [[nodiscard]] LinearSystem mass_and_viscosity() const { return build(nullptr, nullptr); }

  /// The linear functions among those of these matrices.
  [[nodiscard]] Coarsening on_vertices() const {
    return coarsening_to_vertices(spaces_->velocity, coupled_ ? D : 1);
  }

 private:
  [[nodiscard]] LinearSystem build(const SparseRows* penalty, const Eigen::VectorXd* state) const {
    const Spaces<D>& spaces = *spaces_;
    const OuterBoundary<D>& outer = *outer_;
    const int components = coupled_ ? D : 1;
    const int size = components * spaces.velocity.size();
    LinearSystem linear{
        .points = Eigen::MatrixXd(D, size), .symmetric = state == nullptr, .columns = D / components};
    assembled(local_systems(components, state), penalty).swap(linear.matrix);
    const auto is_fixed = [&](int row) {
      bool all = true;
      for (int c = 0; c < linear.columns; ++c) {
        all = all && outer.is_fixed(row * linear.columns + c);
      }
      return all;
    };
    std::vector<char> is_solid(spaces.velocity.size(), static_cast<char>(system_->coefficients.mass == 0));
    for (int cell = 0; system_->coefficients.mass == 0 && cell < spaces.cells(); ++cell) {
      for (const int node : spaces.velocity.nodes(cell)) {
        is_solid[node] =
            static_cast<char>(is_solid[node] && system_->level().domain().sides()[cell] != Side::fluid);
      }
    }
    decouple(linear.matrix, [&](int row) { return is_solid[row / components] || is_fixed(row); });
    linear.held.resize(linear.columns);
    for (const int unknown : outer.fixed_unknowns()) {
      if (!is_fixed(unknown / linear.columns)) {
        linear.held[unknown % D].push_back(unknown / D);
      }
    }
    for (int row = 0; row < size; ++row) {
      linear.points.col(row) = spaces.velocity_points[row / components];
    }
    return linear;
  }

  [[nodiscard]] SparseRows assembled(const LocalSystems& systems, const SparseRows* penalty) const {
    const int size = systems.layout().velocity_size();
    if (coupled_) {
      return assemble({.systems = {&systems}, .scalar = penalty},
                      Selection(systems.layout().size(), [&](int unknown) { return unknown < size; }));
    }
    return sum_scalar_blocks({&systems}, Field::velocity, Selection(size, [](int) { return true; }),
                             [&](int node, RowSum& sum) {
                               if (penalty != nullptr) {
                                 sum.add(*penalty, node);
                               }
                             });
  }

  [[nodiscard]] LocalSystems local_systems(int components, const Eigen::VectorXd* state) const {
    const Spaces<D>& spaces = *spaces_;
    const Level<D>& level = system_->level();
    LocalSystems systems({components, spaces.velocity.size(), spaces.pressure.size()});
    for (int cell = 0; cell < spaces.cells(); ++cell) {
      systems.add(spaces.velocity.nodes(cell), {}, {.shared = true, .coupled = level.has_grad_div});
    }
    for (const int facet : weak_facets_) {
      systems.add(spaces.velocity.nodes(spaces.mesh.facets()[facet].cells[0]), {},
                  {.shared = true, .coupled = coupled_});
    }
    systems.allocate();
    parallel_chunks(systems.size(), 256, [&](int begin, int end) {
      CellAssembler<D> assembler(level);
      for (int i = begin; i < end; ++i) {
        if (i < spaces.cells()) {
          fill_cell(assembler, i, state, systems[i]);
        } else {
          fill_facet(assembler, weak_facets_[i - spaces.cells()], systems[i]);
        }
      }
    });
    return systems;
  }

  /// An incomplete factor or multigrid breaks down where convection outweighs both mass and viscosity, and a
  /// full factor is slow, or in 3D may not fit. So there the viscosity is raised.
  [[nodiscard]] double smoothing_viscosity(int cell, const Eigen::VectorXd& state) const {
    constexpr double highest_peclet = D == 2 ? 4 : 8;
    const Spaces<D>& spaces = *spaces_;
    const double size = spaces.mesh.cell_size(cell);
    double speed = 0;
    for (const int node : spaces.velocity.nodes(cell)) {
      speed = std::max(speed, system_->coefficients.convection * at_node<D>(state, node).norm());
    }
    const bool is_fluid = system_->level().domain().sides()[cell] == Side::fluid;
    return std::max(system_->level().viscosity(cell),
                    is_fluid ? (speed - system_->coefficients.mass * size) * size / highest_peclet : 0);
  }

  void fill_cell(CellAssembler<D>& assembler, int cell, const Eigen::VectorXd* state,
                 const LocalSystem& local) const {
    const Spaces<D>& spaces = *spaces_;
    const Level<D>& level = system_->level();
    Coefficients coefficients = system_->coefficients_on(cell);
    if (state != nullptr) {
      coefficients.viscosity = smoothing_viscosity(cell, *state);
    }
    system_->plain_matrices(Field::velocity)
        .add({spaces.mesh, cell}, coefficients, local.shared,
             level.domain().sides()[cell] == Side::fluid ? state : nullptr, local.nodes);
    if (level.has_grad_div) {
      add_grad_div(assembler.tabulate_whole({spaces.mesh, cell, basis_of(spaces.velocity)}),
                   level.penalties.grad_div(cell), local.coupled);
    }
  }

  void fill_facet(CellAssembler<D>& assembler, int facet, const LocalSystem& local) const {
    const Spaces<D>& spaces = *spaces_;
    const OuterBoundary<D>& outer = *outer_;
    const int cell = spaces.mesh.facets()[facet].cells[0];
    Points<D> points;
    add_facet_points(spaces.mesh, facet, spaces.rules.surface, points);
    CellValues<D> values;
    values.tabulate({spaces.mesh, cell, basis_of(spaces.velocity)}, basis_of(spaces.pressure), points);
    const Nitsche nitsche = system_->level().nitsche(cell);
    if (outer.template get<Slip>(facet) != nullptr) {
      // Without the term in the curvature, which could make the matrix indefinite.
      add_slip<D>(values, nitsche, outer.bends.on(facet, values.positions), local.coupled, assembler.scratch);
    } else {
      add_nitsche(values, nitsche, local.shared, assembler.scratch);
    }
  }

  const System<D>* system_;
  const Spaces<D>* spaces_;
  const OuterBoundary<D>* outer_;
  std::vector<int> weak_facets_;
  bool coupled_ = false;
};

}  // namespace ghostflow::detail
