#pragma once

#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/problem/free_body.hpp>
#include <ghostflow/flow/problem/physics.hpp>
#include <ghostflow/flow/state/body_state.hpp>
#include <variant>

namespace ghostflow::detail {

/// Turning by each step's share of ∫ ω is of second order, also where the axis changes.
inline Eigen::Quaterniond orientation_after(const BodyState& from, const Rigid& coordinates) {
  return (quaternion_of((coordinates - from.coordinates).tail<3>()) * from.orientation).normalized();
}

template <int D>
Vec<3> arm_to(const Vec<3>& point, const FreeBody<D>& free, const BodyState& state) {
  return state.orientation * (point - free.centre);
}

template <int D>
Rigid momentum_of(const FreeBody<D>& free, const BodyState& state, const Rigid& velocity) {
  const Vec<3> spin = velocity.tail<3>();
  const Vec<3> of_mass = velocity.head<3>() + cross(spin, arm_to(free.centre_of_mass, free, state));
  return rigid(Vec<3>(free.mass * of_mass),
               state.orientation * Vec<3>(free.inertia * (state.orientation.conjugate() * spin)));
}

/// The law of motion of a free body's frame at one time level, about its centre and without the fluid.
template <int D>
class FrameLaw {
 public:
  /// matrix × the change of the velocity = load
  struct Terms {
    Mat<6> matrix = Mat<6>::Zero();
    Rigid load = Rigid::Zero();
  };

  /// `rate` is the coefficient of the new value in a time derivative.
  FrameLaw(const Physics<D>& physics, const FreeBody<D>& free, const Tile<D>& mesh_tile, double time,
           double rate)
      : physics_(&physics), free_(&free), mesh_tile_(&mesh_tile), time_(time), rate_(rate) {}

  /// The time scheme differences the momenta in space, so the gyroscopic terms need no code of their own.
  [[nodiscard]] Terms newton_euler(const BodyState& state, const Rigid& earlier_momenta) const {
    const auto about_centre = [&](const Rigid& change) -> Rigid {
      return acting_at(arm_to(free_->centre_of_mass, *free_, state), change.head<3>()) +
             rigid(Vec<3>(Vec<3>::Zero()), Vec<3>(change.tail<3>()));
    };
    Terms law{.load = weight(state) -
                      about_centre(rate_ * momentum_of(*free_, state, state.velocity) + earlier_momenta)};
    for (int i = 0; i < count(free_->freedoms); ++i) {
      law.matrix.col(i) = about_centre(rate_ * momentum_of(*free_, state, Rigid::Unit(i)));
    }
    return law;
  }

  /// The springs, and the given force and torque.
  void add_outside_loads(const BodyState& state, Terms& law) const {
    law.load += given_load(state);
    for (int i = 0; i < count(free_->freedoms); ++i) {
      if (rate_ > 0 && free_->feels_its_state() && is_moved_by_forces(free_->freedoms[i])) {
        law.matrix.col(i) -= given_slope(state, i);
      }
      if (const auto* spring = std::get_if<Spring>(&free_->freedoms[i])) {
        law.matrix(i, i) += spring->damping + (rate_ > 0 ? spring->stiffness / rate_ : 0);
        law.load[i] -=
            spring->stiffness * (state.coordinates[i] - spring->rest) + spring->damping * state.velocity[i];
      }
    }
  }

  /// What the given load's slopes at one state miss of its value at another.
  [[nodiscard]] Rigid nonlinear_load(const BodyState& from, const BodyState& to) const {
    Rigid miss = given_load(to) - given_load(from);
    for (const RigidUnknown& unknown : free_->unknowns) {
      miss -= given_slope(from, unknown.component) * (to.velocity - from.velocity)[unknown.component];
    }
    return miss;
  }

 private:
  /// The fluid's body force acts on the body's mass too.
  [[nodiscard]] Rigid weight(const BodyState& state) const {
    const Problem<D>& problem = physics_->problem;
    const Vec<3> gravity = in_space(free_->dynamics.gravity);
    const Vec<3> to_mass = arm_to(free_->centre_of_mass, *free_, state);
    const Rigid pull = problem.body_force ? body_force(*problem.body_force, state) : Rigid::Zero();
    const double displaced = physics_->has_fluid() ? problem.fluid.density * free_->volume : 0;
    return free_->mass * (pull + acting_at(to_mass, gravity)) -
           acting_at(arm_to(free_->centroid, *free_, state), displaced * gravity);
  }

  /// On a unit of the body's mass. What the force's variation adds to its value at the centre of mass is that
  /// of a uniform body.
  [[nodiscard]] Rigid body_force(const VectorField<D>& force, const BodyState& state) const {
    const auto force_at = [&](const Vec<3>& point) {
      const Vec<3> arm = arm_to(point, *free_, state);
      const Vec<D> x = (free_->centre + state.coordinates.head<3>() + arm).template head<D>();
      return acting_at(arm, in_space(checked_value(force, mesh_tile_->wrap(x), time_, "body force")));
    };
    Rigid load = force_at(free_->centre_of_mass);
    const Rigid at_centroid = free_->mean_rule.empty() ? load : force_at(free_->centroid);
    for (const auto& [point, share] : free_->mean_rule) {
      load += share * (force_at(point) - at_centroid);
    }
    return load;
  }

  [[nodiscard]] Rigid given_load(const BodyState& state) const {
    Rigid load = free_->given_load(kinematics_of(*free_, state), time_);
    if (!load.allFinite()) {
      fail("The outside force or torque on \"{}\" is not finite at t = {:g}. Make it finite there.",
           physics_->problem.bodies[free_->body].name, time_);
    }
    return load;
  }

  /// How the given load changes with one velocity, and with the move that this makes in the step. Solving
  /// with it keeps a stiff spring stable.
  [[nodiscard]] Rigid given_slope(const BodyState& state, int component) const {
    const double move = 1e-7 * (component < 3 ? free_->radius : 1);
    const auto load_after = [&](double change) {
      BodyState moved = state;
      moved.coordinates[component] += change;
      moved.velocity[component] += change * rate_;
      moved.orientation = orientation_after(state, moved.coordinates);
      return given_load(moved);
    };
    return (load_after(move) - load_after(-move)) / (2 * move * rate_);
  }

  const Physics<D>* physics_;
  const FreeBody<D>* free_;
  const Tile<D>* mesh_tile_;  ///< beyond which the body force repeats
  double time_;
  double rate_;
};

}  // namespace ghostflow::detail
