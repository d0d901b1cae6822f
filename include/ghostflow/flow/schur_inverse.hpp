#pragma once

#include <algorithm>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/fem/assemble.hpp>
#include <ghostflow/flow/patch_assembler.hpp>
#include <ghostflow/flow/system.hpp>
#include <ghostflow/forms/volume_terms.hpp>
#include <ghostflow/forms/wall_terms.hpp>
#include <ghostflow/linear/backend.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Approximates the inverse of the pressure's Schur complement, after Cahouet and Chabard, by
/// (L/α + J)⁻¹ + s (M/ν + J)⁻¹ s. L and M are the wet region's Laplacian and mass, and J the pressure
/// penalty. The diagonal s = L/(L + αJ) keeps J from counting twice where it dominates. For long steps it
/// adds s M⁻¹ N (L + αJ)⁻¹, with N the transport of pressure, as Kay, Loghin and Wathen do.
template <int D>
class SchurInverse {
 public:
  /// With a state, it has that state's transport.
  SchurInverse(const System<D>& system, FactorUse use, const Eigen::VectorXd* state) {
    const Model<D>& model = system.model();
    const SparseRows penalty = penalty_matrix(system);
    SparseRows laplacian = cell_matrix(system, 0, 1 / system.coefficients.mass);
    for (int i = 0; i < model.pressure.size(); ++i) {
      share_.push_back(laplacian.coeff(i, i) / (laplacian.coeff(i, i) - penalty.coeff(i, i)));
    }
    for (const auto& region : system.level().closed.regions) {
      const int anchor = region.anchor - model.layout.velocity_size();
      laplacian.coeffRef(anchor, anchor) *= 2;  // fixes the constant
    }
    LinearSystem linear{
        .matrix = laplacian - penalty,
        .points = Eigen::Map<const Eigen::MatrixXd>(model.pressure_points[0].data(), D, count(share_))};
    LinearSystem viscous{.matrix = cell_matrix(system, 1, 0) - penalty, .points = linear.points};
    // Where inertia dominates, the viscous part matters only for the shortest waves, and its diagonal will
    // do.
    bool is_minor = true;
    for (int i = 0; i < count(share_); ++i) {
      const double diagonal = 1.5 * share_[i] * share_[i] / viscous.matrix.coeff(i, i);
      is_minor = is_minor && diagonal * linear.matrix.coeff(i, i) < 1;
      diagonal_.push_back(diagonal);
    }
    if (state != nullptr) {
      set_transport(system, *state);
    }
    inertial_ = model.scheme.backend.factorise(std::move(linear), use);
    if (!is_minor) {
      viscous_ = model.scheme.backend.factorise(std::move(viscous), use);
    }
  }

  /// Replaces a continuity residual by minus the inverse times it.
  void solve(double* pressure) {
    second_.resize(share_.size());
    for (int i = 0; i < count(share_); ++i) {
      pressure[i] = -pressure[i];
      second_[i] = (viscous_ ? share_[i] : diagonal_[i]) * pressure[i];
    }
    inertial_(pressure);
    if (viscous_) {
      viscous_(second_.data());
    }
    parallel_for(count(share_), 2048, [&](int i) {
      const double carried = transport_.rows() > 0 ? row_product<1>(transport_, i, pressure)[0] : 0;
      second_[i] = (viscous_ ? share_[i] : 1) * second_[i] + carried;
    });
    for (int i = 0; i < count(share_); ++i) {
      pressure[i] += second_[i];
    }
  }

 private:
  /// Dry cells keep this part of their terms, so that the factors still serve after the bodies have moved.
  static constexpr double dry_share = 1e-3;

  /// −J on the pressure nodes.
  static SparseRows penalty_matrix(const System<D>& system) {
    const Model<D>& model = system.model();
    std::vector<PatchTask> tasks;
    for (const auto& [facet, weights] : system.level().penalties.listed) {
      const FacetWeights change = weights - system.resting()[facet];
      tasks.push_back(
          {.facet = facet, .straight = {.pressure = change.pressure, .interior = change.interior}});
    }
    LocalSystems systems({1, model.velocity.size(), model.pressure.size()});
    assemble_patches(model, system.level().domain(), tasks, systems);
    const Selection pressures(systems.layout().size(),
                              [&](int unknown) { return unknown >= model.velocity.size(); });
    return assemble({.systems = {&systems}, .scalar = system.resting().matrix()}, pressures);
  }

  /// mass × M/(ν + γ_gd) + stiffness × L. The pressure's basis takes the velocity's place in the terms.
  static SparseRows cell_matrix(const System<D>& system, double mass, double stiffness) {
    const Model<D>& model = system.model();
    const Level<D>& level = system.level();
    const LagrangeBasis<D>& basis = model.pressure.basis();
    const QuadratureRule<D> rule = simplex_rule<D>(2 * basis.degree());
    LocalSystems systems({1, model.pressure.size(), 0});
    for (int cell = 0; cell < model.cells(); ++cell) {
      systems.add(model.pressure.nodes(cell), {}, {.shared = true});
    }
    systems.allocate();
    parallel_chunks(model.cells(), 1024, [&](int begin, int end) {
      Points<D> points;
      CellValues<D> values;
      for (int cell = begin; cell < end; ++cell) {
        const CellMap<D> map(model.mesh, cell, basis);
        points.clear();
        if (level.domain().sides()[cell] != Side::fluid) {
          add_points<D, D>(map.straight(), whole_cell<D>(), rule, points);
          std::for_each(points.begin(), points.end(),
                        [](StraightPoint<D>& point) { point.weight *= dry_share; });
        }
        level.domain().add_fluid_points(cell, rule, points);
        values.tabulate(map, basis, points);
        add_mass(values, mass / (model.nu + level.grad_div(cell)), systems[cell].shared);
        add_viscosity(values, stiffness, systems[cell].shared);
      }
    });
    add_open_boundaries(system, stiffness, systems);
    return assemble_rows({.systems = {&systems}}, Selection(model.pressure.size(), [](int) { return true; }));
  }

  /// At an open boundary the complement is Nitsche's form of p = 0, with the constant of the velocity's
  /// inverse trace inequality.
  static void add_open_boundaries(const System<D>& system, double stiffness, const LocalSystems& systems) {
    const Model<D>& model = system.model();
    const double trace_constant = 0.9 * (model.degree() + 1) * (model.degree() + D);
    Points<D> points;
    CellValues<D> values;
    TermScratch scratch;
    for (const int facet : model.outer.open_facets) {
      const int cell = model.mesh.facets()[facet].cells[0];
      if (system.level().domain().sides()[cell] != Side::solid) {
        points.clear();
        system.level().domain().add_outer_points(facet, model.rules.surface, points);
        values.tabulate({model.mesh, cell, model.pressure.basis()}, model.pressure.basis(), points);
        const double penalty =
            stiffness * trace_constant * normal_over_height(model.mesh, cell, facet).norm();
        const double consistency = system.level().domain().is_cut(cell) ? 0 : stiffness;
        add_no_slip(values, {consistency, penalty}, systems[cell].shared, scratch);
      }
    }
  }

  /// s M⁻¹ N/α on the fluid cells, with M lumped and each cell's velocity that of its centroid.
  void set_transport(const System<D>& system, const Eigen::VectorXd& state) {
    const Model<D>& model = system.model();
    const LagrangeBasis<D>& basis = model.pressure.basis();
    const BasisValues<D> centre = model.velocity.basis()(Barycentric<D>::Constant(1.0 / (D + 1)));
    LocalSystems systems({1, model.pressure.size(), 0});
    std::vector<double> volume_around(model.pressure.size());
    for (int cell = 0; cell < model.cells(); ++cell) {
      systems.add(model.pressure.nodes(cell), {}, {.shared = true});
      for (const int node : model.pressure.nodes(cell)) {
        volume_around[node] += model.mesh.volume(cell);
      }
    }
    systems.allocate();
    parallel_for(model.cells(), 1024, [&](int cell) {
      const Vec<D> velocity = combine<D>(centre.value.data(), model.velocity.nodes(cell), state);
      const Vec<D> along = AffineMap<D>(model.mesh, cell).inverse * velocity;
      for (int i = 0; system.level().domain().sides()[cell] == Side::fluid && i < basis.size(); ++i) {
        const int node = model.pressure.nodes(cell)[i];
        const double weight =
            share_[node] * model.mesh.volume(cell) / (volume_around[node] * system.coefficients.mass);
        const BasisValues<D> values = basis(basis.point(i));
        for (int j = 0; j < basis.size(); ++j) {
          systems[cell].shared(i, j) = weight * along.dot(values.gradient[j]);
        }
      }
    });
    assemble_rows({.systems = {&systems}}, Selection(model.pressure.size(), [](int) { return true; }))
        .swap(transport_);
  }

  SparseRows transport_;
  Factor inertial_;
  Factor viscous_;
  std::vector<double> share_;
  std::vector<double> diagonal_;  ///< stands in for viscous_ if that is empty
  std::vector<double> second_;
};

}  // namespace ghostflow::detail
