#pragma once

#include <ghostflow/fem/cell_values.hpp>
#include <ghostflow/fem/local_systems.hpp>
#include <ghostflow/flow/level.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/forms/bulk_kernels.hpp>
#include <ghostflow/forms/volume_terms.hpp>
#include <ghostflow/forms/wall_terms.hpp>
#include <vector>

namespace ghostflow::detail {

/// Fills the local systems of cells and outer facets. It holds one thread's scratch. Terms without an unknown
/// go to a local vector, on the same side of the equation as the matrix.
template <int D>
class CellAssembler {
 public:
  CellAssembler(const Model<D>& model, const Level<D>& level) : model_(&model), level_(&level) {}

  /// The basis on a cell's wet part.
  void tabulate_fluid(int cell, CellValues<D>& values) {
    points_.clear();
    level_->domain().add_fluid_points(cell, model_->rules.volume, points_);
    values.tabulate(level_->domain().map(cell), basis_of(model_->pressure), points_);
  }

  /// The basis on a whole cell, however it is cut.
  const CellValues<D>& tabulate_whole(const CellMap<D>& map) {
    points_.clear();
    add_points<D, D>(map.straight(), whole_cell<D>(), model_->rules.volume, points_);
    values_.tabulate(map, basis_of(model_->pressure), points_);
    return values_;
  }

  static void add_stokes(const CellValues<D>& fluid, const Coefficients& coefficients,
                         const LocalSystem& local) {
    add_mass(fluid, coefficients.mass, local.shared);
    add_viscosity(fluid, coefficients.viscosity, local.shared);
    if (local.gradient.data != nullptr) {
      add_pressure_and_continuity(fluid, local);
    }
  }

  void add_whole_grad_div(int cell, const LocalSystem& local) {
    add_grad_div(tabulate_whole(level_->domain().map(cell)), level_->grad_div(cell), local.coupled);
  }

  /// (history − f, v), where the history is the earlier states' part of the time derivative.
  void add_history_and_force(const CellValues<D>& fluid, const Eigen::VectorXd& history,
                             const LocalSystem& local, double* out) const {
    const auto& force = model_->problem.body_force;
    const auto source = [&](int q) {
      Vec<D> value = combine<D>(fluid.velocity[q], local.nodes, history);
      if (force) {
        value -= checked_value(*force, fluid.positions[q], level_->time(), "body force");
      }
      return value;
    };
    add_source(fluid, fluid.velocity, source, out);
  }

  void add_walls(int cell, const LocalSystem& local, double* out) {
    const CellMap<D> map = level_->domain().map(cell);
    const auto& walls = level_->domain().cut(cell).walls;
    points_.clear();
    for (const WallPiece<D>& wall : walls) {
      add_points<D, D - 1>(map.straight(), wall.corners, model_->rules.surface, points_, wall.normal);
    }
    values_.tabulate(map, basis_of(model_->pressure), points_);
    given_.clear();
    for (int q = 0; q < values_.points(); ++q) {
      const int body = level_->placement.body_of(walls[q / count(model_->rules.surface)]);
      given_.push_back(level_->placement.wall_velocity(body, values_.positions[q]));
    }
    add_given_velocity(cell, local, out);
  }

  /// Which blocks add_outer() fills.
  static Parts outer_parts(const Model<D>& model, int facet) {
    const bool given = model.outer.template get<Velocity<D>>(facet) != nullptr;
    const bool slip = model.outer.template get<Slip>(facet) != nullptr;
    return {.shared = given, .coupled = slip, .mixed = given || slip};
  }

  /// A weak Velocity or Slip, or a Traction, on the wet part of an outer facet.
  void add_outer(int facet, const LocalSystem& local, double* out) {
    const OuterBoundary<D>& outer = model_->outer;
    const int cell = model_->mesh.facets()[facet].cells[0];
    const double t = level_->time();
    points_.clear();
    level_->domain().add_outer_points(facet, model_->rules.surface, points_);
    values_.tabulate(level_->domain().map(cell), basis_of(model_->pressure), points_);
    if (const auto* traction = outer.template get<Traction<D>>(facet)) {
      const auto source = [&](int q) -> Vec<D> {
        return checked_value(traction->value, values_.positions[q], t, "traction", outer.name(facet)) /
               -model_->problem.fluid.density;
      };
      add_source(values_, values_.velocity, source, out);
    } else if (outer.template get<Slip>(facet) != nullptr) {
      add_slip(values_, model_->nitsche(cell), local.coupled, scratch);
      add_wall_pressure(values_, in_continuity(), local, scratch);
    } else {
      given_.clear();
      for (const Vec<D>& x : values_.positions) {
        given_.push_back(outer.velocity(facet, x, t));
      }
      add_given_velocity(cell, local, out);
      if (model_->has_convection()) {
        add_inflow<D>(values_, given_, local.shared, out, scratch);
      }
    }
  }

  TermScratch scratch;

 private:
  [[nodiscard]] bool in_continuity() const { return !model_->scheme.terms.mixed_penalty; }

  void add_given_velocity(int cell, const LocalSystem& local, double* out) {
    add_no_slip(values_, model_->nitsche(cell), local.shared, scratch);
    add_wall_pressure(values_, in_continuity(), local, scratch);
    add_wall_velocity<D>(values_, model_->nitsche(cell), given_, in_continuity(), out, scratch);
  }

  const Model<D>* model_;
  const Level<D>* level_;
  Points<D> points_;
  CellValues<D> values_;
  std::vector<Vec<D>> given_;
};

}  // namespace ghostflow::detail
