#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/flow/placement.hpp>
#include <variant>
#include <vector>

namespace ghostflow::detail {

/// U and V, from the data. A peak that is known beforehand counts as it is. Any other speed counts with a
/// margin, through its running maximum, which is continuous in time: so no weight jumps.
template <int D>
class Speeds {
 public:
  Speeds() = default;
  static constexpr int saved_size = 3;
  /// From the numbers that append_to() gave.
  explicit Speeds(const double* saved) : flow_(saved[0]), wall_(saved[1]), step_travel_(saved[2]) {}
  void append_to(std::vector<double>& saved) const {
    saved.insert(saved.end(), {flow_, wall_, step_travel_});
  }

  /// Takes in the speeds at one time level, and those of given motions over the two steps after it.
  void observe(const Model<D>& model, const Placement<D>& placement, double time_step) {
    for (int body = 0; body < count(model.problem.bodies); ++body) {
      observe_body(model, placement, body, time_step);
    }
    for (const int facet : model.outer.given_facets) {
      const auto& vertices = model.mesh.facets()[facet].vertices;
      const bool changes = model.outer.template get<Velocity<D>>(facet)->value.changes_with_time();
      for (const int vertex : vertices) {
        if (placement.level_sets().distance(vertex) < 0) {
          const double speed =
              model.outer.velocity(facet, model.mesh.vertices()[vertex], placement.time).norm();
          observe_flow(speed * (changes ? margin : 1));
        }
      }
    }
    flow_ = model.ranks.max(flow_);
    wall_ = model.ranks.max(wall_);
    // After a change of Δt the travel drifts down to its new value. It must rise at once, to cover the
    // history.
    const double travel = time_step * wall(model.settings);
    step_travel_ = std::max(travel, 0.98 * step_travel_);
  }

  void observe_start(const Model<D>& model, const Domain<D>& domain) {
    for (const FreeBody<D>& free : model.free_bodies) {
      observe_flow(settling_speed(model, free));
    }
    const auto* field = std::get_if<VectorField<D>>(&model.problem.start);
    for (int cell = 0; field != nullptr && cell < model.cells(); ++cell) {
      if (domain.sides()[cell] == Side::fluid) {
        observe_flow(
            checked_value(*field, centroid(model.mesh, model.mesh.cells()[cell]), 0, "starting velocity")
                .norm());
      }
    }
  }

  /// Where forces drive the flow, no given velocity need tell its speed. Half the peak counts, since the peak
  /// round a body is about twice the stream's speed.
  void observe_solution(const Model<D>& model, const Domain<D>& domain, const Eigen::VectorXd& state) {
    const auto& boundaries = model.problem.boundaries;
    const auto pulls = [](const Boundary<D>& side) {
      return std::holds_alternative<Traction<D>>(side.condition);
    };
    const bool driven = model.problem.body_force || std::any_of(boundaries.begin(), boundaries.end(), pulls);
    for (int cell = 0; driven && cell < model.cells(); ++cell) {
      for (int corner = 0; domain.sides()[cell] == Side::fluid && corner <= D; ++corner) {
        observe_flow(at_node<D>(state, model.velocity.nodes(cell)[corner]).norm() / 2);
      }
    }
    flow_ = model.ranks.max(flow_);
  }

  [[nodiscard]] double wall(const Settings& settings) const { return settings.wall_speed.value_or(wall_); }
  [[nodiscard]] double reference(const Settings& settings) const {
    return settings.reference_speed.value_or(std::max(flow_, wall_));
  }
  /// Δt V
  [[nodiscard]] double step_travel() const { return step_travel_; }

 private:
  static constexpr double margin = 1.25;

  /// Roughly that after sinking or rising by the body's own size, or else that of creeping flow.
  static double settling_speed(const Model<D>& model, const FreeBody<D>& free) {
    const double mass = free.mass / model.problem.fluid.density;
    double weight = 0;
    for (int axis = 0; axis < D; ++axis) {
      const bool is_free = std::holds_alternative<Free>(free.freedoms[axis]);
      weight = std::hypot(weight, is_free ? (mass - free.volume) * free.dynamics.gravity[axis] : 0);
    }
    return std::min(std::sqrt(weight * free.radius / (mass + std::abs(free.volume))),
                    weight / free.rough_drag(model.nu));
  }

  void observe_flow(double speed) { flow_ = std::max(flow_, speed); }

  void observe_body(const Model<D>& model, const Placement<D>& placement, int index, double time_step) {
    const Body<D>& body = model.problem.bodies[index];
    const auto bounds = bounds_of(body);
    const Pose<D>& pose = placement.unsplit.pose(index);
    std::vector<Pose<D>> coming;
    for (int ahead = 0; !bounds && ahead <= (time_step > 0 && !body.dynamics ? 2 : 0); ++ahead) {
      coming.push_back(ahead == 0 ? pose : checked_pose(body, placement.time + ahead * time_step, time_step));
    }
    const auto rigid_speed = [&](const Vec<D>& x) {
      double speed = bounds ? bounds->speed + bounds->angular_speed * pose.arm(x).norm() : 0;
      for (const Pose<D>& later : coming) {
        speed = std::max(speed, margin * later.velocity_at(later.to_world(pose.to_body(x))).norm());
      }
      return speed;
    };
    wall_ = std::max(wall_, rigid_speed(pose.to_world(pose.pivot)));  // it may be outside the mesh as yet
    for (const CutCell<D>& cut : placement.domain.cuts()) {
      for (const WallPiece<D>& piece : cut.walls) {
        for (int corner = 0; placement.body_of(piece) == index && corner < D; ++corner) {
          const Vec<D> x = AffineMap<D>(model.mesh, cut.cell).position(piece.corners[corner]);
          const double growth =
              placement.unsplit[piece.level_set].growth_speed(x, time_step, model.mesh.cell_size(cut.cell));
          wall_ = std::max(wall_, rigid_speed(x) + margin * growth);
          if (body.wall_velocity) {
            observe_flow(placement.wall_velocity(index, x).norm() *
                         (body.wall_velocity->changes_with_time() ? margin : 1));
          }
        }
      }
    }
  }

  double flow_ = 0;
  double wall_ = 0;
  double step_travel_ = 0;
};

}  // namespace ghostflow::detail
