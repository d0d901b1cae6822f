#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/fem/cell_values.hpp>
#include <ghostflow/fem/space.hpp>
#include <ghostflow/flow/problem.hpp>
#include <ghostflow/geometry/placed_level_set.hpp>
#include <ghostflow/mesh/partition.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <variant>
#include <vector>

namespace ghostflow::detail {

/// Whether a body's wall is sure to stay `margin` away from a point of the fluid, for all time.
template <int D>
bool stays_clear(const Body<D>& body, const Vec<D>& x, double margin, double horizon) {
  const auto bounds = bounds_of(body);
  if (!bounds) {
    return false;
  }
  double t = 0;
  for (int leap = 0; leap < 10'000; ++leap) {
    const double gap = -signed_distance(body, x, t, margin) - margin;
    if (gap < 0 || (std::isinf(gap) && bounds->period > 0)) {  // an unknown distance allows no leap
      return false;
    }
    if (bounds->period == 0) {
      return true;
    }
    const double arm = pose_of(body.motion, t, 1).arm(x).norm() + gap + margin;
    const double speed = bounds->speed + bounds->angular_speed * arm;
    t += (gap + margin / 8) / speed;
    if (t >= bounds->period || t * bounds->speed > horizon) {
      return true;
    }
  }
  return false;
}

/// How each outer facet's condition is imposed, for the whole run: strongly if no body can come near, and
/// otherwise by Nitsche's method on its wet part. A switch between the two would be a spike.
template <int D>
class OuterBoundary {
 public:
  OuterBoundary(const Space<D>& space, const Problem<D>& problem)
      : space_(&space), by_index_(space.mesh().boundary_names().size()), is_fixed_(space.size() * D) {
    const auto& names = space.mesh().boundary_names();
    for (const Boundary<D>& boundary : problem.boundaries) {
      by_index_[std::find(names.begin(), names.end(), boundary.name) - names.begin()] = &boundary;
    }
    for (int facet = 0; facet < count(space.mesh().facets()); ++facet) {
      if (!space.mesh().facets()[facet].is_interior() && !ends_overlap(space.mesh(), facet)) {
        classify(facet, problem.bodies);
      }
    }
    for (int unknown = 0; unknown < count(is_fixed_); ++unknown) {
      if (is_fixed_[unknown]) {
        fixed_unknowns_.push_back(unknown);
      }
    }
  }

  /// The facet's condition if it is of this kind, or null.
  template <class Condition>
  [[nodiscard]] const Condition* get(int facet) const {
    const Boundary<D>* boundary = by_index_[space_->mesh().facets()[facet].boundary];
    return boundary == nullptr ? nullptr : std::get_if<Condition>(&boundary->condition);
  }

  [[nodiscard]] const std::string& name(int facet) const {
    return space_->mesh().boundary_names()[space_->mesh().facets()[facet].boundary];
  }

  /// The velocity on a facet that has a Velocity.
  [[nodiscard]] Vec<D> velocity(int facet, const Vec<D>& x, double t) const {
    return checked_value(get<Velocity<D>>(facet)->value, x, t, "velocity", name(facet));
  }

  [[nodiscard]] bool damps_backflow(int open_facet) const {
    const auto* outflow = get<Outflow>(open_facet);
    return outflow != nullptr ? outflow->damp_backflow : get<Traction<D>>(open_facet)->damp_backflow;
  }

  [[nodiscard]] bool is_fixed(int velocity_unknown) const { return is_fixed_[velocity_unknown]; }
  [[nodiscard]] const std::vector<int>& fixed_unknowns() const { return fixed_unknowns_; }

  /// Sets the fixed unknowns. Where two given velocities meet, the slower holds, so that a cavity's lid does
  /// not leak at its corners.
  void impose(Eigen::VectorXd& state, double t) const {
    for (const int unknown : fixed_unknowns_) {
      state[unknown] = 0;
    }
    for (const auto& [node, facet] : given_nodes_) {
      at_node<D>(state, node).setConstant(HUGE_VAL);
    }
    for (const auto& [node, facet] : given_nodes_) {
      const Vec<D> value = velocity(facet, space_->position(node), t);
      if (value.squaredNorm() < at_node<D>(state, node).squaredNorm()) {
        at_node<D>(state, node) = value;
      }
    }
  }

  std::vector<int> given_facets;  ///< with a Velocity, strong or weak
  std::vector<int> weak_facets;   ///< with a Velocity or Slip by Nitsche's method
  std::vector<int> open_facets;   ///< with an Outflow or a Traction
  std::vector<int> bare_facets;   ///< with no condition, so they must stay dry

 private:
  /// Beyond this many cell sizes from a wall, no node of a facet is dry or shifted.
  static constexpr double clear_cells = 2.5;

  struct GivenNode {
    int node;
    int facet;
  };

  void classify(int facet, const std::vector<Body<D>>& bodies) {
    const Mesh<D>& mesh = space_->mesh();
    const bool given = get<Velocity<D>>(facet) != nullptr;
    if (!given && get<Slip>(facet) == nullptr) {
      (by_index_[mesh.facets()[facet].boundary] == nullptr ? bare_facets : open_facets).push_back(facet);
      return;
    }
    if (given) {
      given_facets.push_back(facet);
    }
    const int cell = mesh.facets()[facet].cells[0];
    const Vec<D> normal = normal_over_height(mesh, cell, facet).normalized().cwiseAbs();
    int axis = 0;
    const bool slanted = normal.sum() - normal.maxCoeff(&axis) > 1e-8;
    const auto is_clear = [&](const Body<D>& body) {
      return stays_clear(body, centroid(mesh, mesh.facets()[facet].vertices),
                         clear_cells * reach_size(mesh, cell), far_away(mesh));
    };
    if ((!given && slanted) || !std::all_of(bodies.begin(), bodies.end(), is_clear)) {
      weak_facets.push_back(facet);
      return;
    }
    const int corner = corner_opposite(mesh, cell, facet);
    for (int i = 0; i < basis_of(*space_).size(); ++i) {
      const int node = space_->nodes(cell)[i];
      if (basis_of(*space_).index(i)[corner] > 0) {
        continue;
      }
      if (given) {
        given_nodes_.push_back({node, facet});
        std::fill_n(is_fixed_.begin() + node * D, D, true);
      }
      is_fixed_[node * D + axis] = true;
    }
  }

  const Space<D>* space_;
  std::vector<const Boundary<D>*> by_index_;
  std::vector<bool> is_fixed_;
  std::vector<int> fixed_unknowns_;
  std::vector<GivenNode> given_nodes_;
};

}  // namespace ghostflow::detail
