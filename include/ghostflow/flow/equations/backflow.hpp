#pragma once

#include <Eigen/Core>
#include <ghostflow/fem/cell_values.hpp>
#include <ghostflow/fem/local_systems.hpp>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/model/outer_boundary.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/forms/wall_terms.hpp>
#include <vector>

namespace ghostflow::detail {

/// The term on the open boundaries that damp backflow, at one time level.
template <int D>
class Backflow {
 public:
  explicit Backflow(const Layout& layout) : facets_(layout) {}

  void update(const Level<D>& level) {
    const Spaces<D>& spaces = level.spaces();
    const OuterBoundary<D>& outer = level.outer();
    facets_.clear();
    values_.clear();
    for (const int facet : outer.open_facets) {
      if (outer.damps_backflow(facet) && level.placement.is_wet_outer(facet)) {
        const int cell = spaces.mesh.facets()[facet].cells[0];
        Points<D> points;
        level.domain().add_outer_points(facet, spaces.rules.surface, points);
        values_.emplace_back().tabulate(level.domain().map(cell), basis_of(spaces.pressure), points);
        facets_.add(spaces.velocity.nodes(cell), {}, {});
      }
    }
    facets_.allocate();
  }

  /// out -= the term at a state. Like convection, it has the factor θ.
  void subtract(double theta, const Eigen::VectorXd& state, Eigen::VectorXd& out) const {
    for (int i = 0; i < facets_.size(); ++i) {
      add_backflow(values_[i], theta, state, facets_[i].nodes, facets_.local_vector(i));
    }
    facets_.subtract_from(out);
  }

  [[nodiscard]] LocalSystems jacobian(double theta, const Eigen::VectorXd& state) const {
    LocalSystems systems(facets_.layout());
    for (int i = 0; theta != 0 && i < facets_.size(); ++i) {
      systems.add(facets_[i].nodes, {}, {.shared = true, .coupled = true});
    }
    systems.allocate();
    TermScratch scratch;
    for (int i = 0; i < systems.size(); ++i) {
      add_backflow_derivative(values_[i], theta, state, systems[i], scratch);
    }
    return systems;
  }

 private:
  LocalSystems facets_;
  std::vector<CellValues<D>> values_;
};

}  // namespace ghostflow::detail
