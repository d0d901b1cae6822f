#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/flow/problem/free_body.hpp>
#include <ghostflow/flow/problem/physics.hpp>
#include <ghostflow/flow/rigid/frame_law.hpp>
#include <ghostflow/flow/rigid/mechanism_step.hpp>
#include <ghostflow/flow/state/body_state.hpp>
#include <ghostflow/flow/state/history.hpp>
#include <optional>
#include <span>
#include <variant>
#include <vector>

namespace ghostflow::detail {

/// Takes the free bodies to a new time level. The mesh is cut where extrapolated velocities put them, which
/// errs by Δt³. The velocities themselves are then solved for with the fluid, so that no added mass can make
/// the coupling unstable.
template <int D>
class BodyStep {
 public:
  /// At t = 0, or for steady flow.
  BodyStep(const Physics<D>& physics, const Spaces<D>& spaces, double time_step)
      : physics_(&physics), spaces_(&spaces) {
    for (const FreeBody<D>& free : physics.free_bodies) {
      Prediction& next = predictions_.emplace_back();
      next.state.velocity = rigid(free.dynamics.velocity, free.dynamics.angular_velocity);
      constrain(free, time_step, next);
      add_mechanism(free, at_rest(free, next.state, time_step), true, next);
    }
    place(time_step);
  }

  /// `beta` has the time scheme's coefficients.
  BodyStep(const Physics<D>& physics, const Spaces<D>& spaces, const History<D>& history, double time,
           std::span<const double> beta, double time_step)
      : physics_(&physics), spaces_(&spaces), time_(time), rate_(beta[0]) {
    for (int i = 0; i < count(physics.free_bodies); ++i) {
      Prediction& next = predictions_.emplace_back();
      next.state = next.last = history[0].bodies[i];
      if (history.size() > 1) {
        next.state.velocity += (time - history[0].time) / (history[0].time - history[1].time) *
                               (next.last.velocity - history[1].bodies[i].velocity);
      }
      next.state.coordinates = next.state.velocity / rate_;
      for (int age = 0; age + 1 < count(beta); ++age) {
        next.state.coordinates -= beta[age + 1] / rate_ * history[age].bodies[i].coordinates;
        next.earlier_momenta += beta[age + 1] * history[age].bodies[i].momentum;
      }
      constrain(physics.free_bodies[i], time_step, next);
      if (const FreeBody<D>& free = physics.free_bodies[i]; free.mechanism) {
        add_mechanism(free, predict_inner(free, i, history, beta, time_step, next), true, next);
      }
    }
    place(time_step);
  }

  /// For its poses alone, from what predicted() gave, perhaps in an earlier run.
  BodyStep(const Physics<D>& physics, const Spaces<D>& spaces, double time, const BodyStates& predicted,
           double time_step)
      : physics_(&physics), spaces_(&spaces), time_(time) {
    for (int i = 0; i < count(predicted); ++i) {
      Prediction& next = predictions_.emplace_back();
      next.state = predicted[i];
      require_no_jump(physics.free_bodies[i], time_step, predicted[i]);
      require_same_laws(physics.free_bodies[i], predicted[i]);
      BodyState blank;
      add_mechanism(physics.free_bodies[i], at_rest(physics.free_bodies[i], blank, time_step), false, next);
    }
    place(time_step);
  }

  [[nodiscard]] BodyStates predicted() const {
    BodyStates states(predictions_.size());
    std::ranges::transform(predictions_, states.begin(), &Prediction::state);
    return states;
  }

  /// Of all bodies, free or not.
  [[nodiscard]] const std::vector<Pose<D>>& poses() const { return poses_; }

  [[nodiscard]] BodyEquations equations() const {
    const int size = spaces_->layout.rigid_unknowns;
    const double density = physics_->density();
    BodyEquations all{SparseRows(size, size), Eigen::VectorXd::Zero(size)};
    std::vector<Eigen::Triplet<double>> entries;
    for (int i = 0; i < count(predictions_); ++i) {
      const FreeBody<D>& free = physics_->free_bodies[i];
      const auto [matrix, load] = law_of(free, predictions_[i]);
      all.load.segment(free.first_unknown, free.width) = load / density;
      for (int row = 0; row < free.width; ++row) {
        for (int column = 0; column < free.width; ++column) {
          entries.emplace_back(free.first_unknown + row, free.first_unknown + column,
                               matrix(row, column) / density);
        }
      }
    }
    all.matrix.setFromTriplets(entries.begin(), entries.end());
    return all;
  }

  /// The diagonal of the equations, with a guess at the fluid's added mass and drag.
  [[nodiscard]] Eigen::VectorXd rough_resistance(const BodyEquations& laws) const {
    Eigen::VectorXd resistance = laws.matrix.diagonal();
    for (const FreeBody<D>& free : physics_->free_bodies) {
      const double volume = free.mechanism ? std::pow(free.radius, D) : std::abs(free.volume);
      resistance.segment(free.first_unknown, free.width).array() +=
          physics_->has_fluid() ? rate_ * volume + free.rough_drag(physics_->viscosity()) : 0;
    }
    return resistance;
  }

  /// Adds the joints' limits.
  void add_stops(std::vector<Contact>& contacts) const {
    for (const Prediction& next : predictions_) {
      if (next.mechanism) {
        next.mechanism->add_stops(contacts);
      }
    }
  }

  /// The contacts' last push on each unknown, in the units of the equations.
  [[nodiscard]] Eigen::VectorXd last_contact() const {
    Eigen::VectorXd push = Eigen::VectorXd::Zero(spaces_->layout.rigid_unknowns);
    for (int i = 0; i < count(predictions_); ++i) {
      for (const auto& [component, index, scale] : physics_->free_bodies[i].unknowns) {
        push[index] = scale * predictions_[i].last.contact[component] / physics_->density();
      }
    }
    return push;
  }

  /// The states, given the unknowns and the contacts' push on them.
  [[nodiscard]] BodyStates corrected(const Eigen::VectorXd& unknowns, const Eigen::VectorXd& push) const {
    BodyStates states;
    for (int i = 0; i < count(predictions_); ++i) {
      const FreeBody<D>& free = physics_->free_bodies[i];
      const BodyState& predicted = predictions_[i].state;
      BodyState& state = states.emplace_back(predicted);
      for (const auto& [component, index, scale] : free.unknowns) {
        state.velocity[component] += scale * unknowns[index];
        state.coordinates[component] += rate_ > 0 ? scale * unknowns[index] / rate_ : 0;
        state.contact[component] = physics_->density() * push[index] / scale;
      }
      state.orientation = orientation_after(predicted, state.coordinates);
      state.momentum = momentum_of(free, predicted, state.velocity);
      if (const auto& mechanism = predictions_[i].mechanism) {
        mechanism->correct(unknowns.segment(free.first_unknown, free.width), state);
      }
    }
    return states;
  }

  /// A load that depends on the state is linear within a step. Refuses a step over which that is far off: by
  /// a twentieth of the body's speed, or of the flow's.
  void require_smooth_loads(const BodyStates& states, double speed) const {
    for (int i = 0; i < count(states); ++i) {
      const FreeBody<D>& free = physics_->free_bodies[i];
      if (!free.feels_its_state()) {
        continue;
      }
      const Rigid miss = frame_law(free).nonlinear_load(predictions_[i].state, states[i]);
      const double resistance = rate_ * (free.mass + physics_->density() * std::abs(free.volume)) +
                                physics_->density() * free.rough_drag(physics_->viscosity());
      for (const auto& [component, index, scale] : free.unknowns) {
        if (std::abs(scale * miss[component]) >
            0.05 * resistance * std::max(speed, std::abs(states[i].velocity[component]) / scale)) {
          fail<ConvergenceError>(
              "At t = {:g} the outside force or torque on \"{}\" changes its slope too much within one step. "
              "Take shorter steps, or make it smoother.",
              time_, physics_->problem.bodies[free.body].name);
        }
      }
    }
  }

 private:
  struct Prediction {
    BodyState state;
    BodyState last;
    Rigid earlier_momenta = Rigid::Zero();  ///< their part of the momentum's derivative
    std::optional<MechanismStep<D>> mechanism{};
  };

  /// With no past, and room in the state for its mechanism.
  [[nodiscard]] StepPast at_rest(const FreeBody<D>& free, BodyState& state, double time_step) const {
    state.inner.setZero(free.mechanism ? free.mechanism->state_size() : 0);
    return {.time = time_, .time_step = time_step, .last = state, .earlier = {.inner = state.inner}};
  }

  /// As the frame's are predicted.
  StepPast predict_inner(const FreeBody<D>& free, int index, const History<D>& history,
                         std::span<const double> beta, double time_step, Prediction& next) const {
    const InnerParts<D> parts{*free.mechanism};
    StepPast past{time_,     time_step,
                  rate_,     history[0].time,
                  next.last, {.momentum = next.earlier_momenta, .inner = 0 * next.last.inner}};
    for (int age = 0; age + 1 < count(beta); ++age) {
      past.earlier.inner += beta[age + 1] * history[age].bodies[index].inner;
    }
    if (history.size() > 1) {
      parts.rates(next.state) += (time_ - history[0].time) / (history[0].time - history[1].time) *
                                 (parts.rates(next.last) - parts.rates(history[1].bodies[index]));
    }
    parts.coordinates(next.state) = (parts.rates(next.state) - parts.coordinates(past.earlier)) / rate_;
    return past;
  }

  void add_mechanism(const FreeBody<D>& free, StepPast past, bool prescribes, Prediction& next) const {
    if (!free.mechanism) {
      return;
    }
    if (prescribes) {
      prescribe_inner(*physics_, *free.mechanism, past, next.state);
    }
    next.mechanism.emplace(*physics_, free, mesh_tile_, next.state, std::move(past));
  }

  /// Sets the components that forces do not move, and the orientation.
  void constrain(const FreeBody<D>& free, double time_step, Prediction& next) const {
    const Pose<D> given = physics_->given_pose(free.body, time_, time_step);
    const Vec<D> centre = free.centre.template head<D>();
    const Vec<D> arm = given.rotation * (centre - given.pivot);
    const Rigid coordinates = rigid(Vec<D>(given.to_world(centre) - centre), given.angle);
    const Rigid velocity =
        rigid(Vec<D>(given.velocity + skew(given.angular_velocity) * arm), given.angular_velocity);
    const auto is_prescribed = [](const Freedom& freedom) {
      return std::holds_alternative<Prescribed>(freedom);
    };
    for (int component = 0; component < count(free.freedoms); ++component) {
      if (const Freedom& freedom = free.freedoms[component]; !is_moved_by_forces(freedom)) {
        next.state.coordinates[component] = is_prescribed(freedom) ? coordinates[component] : 0;
        next.state.velocity[component] = is_prescribed(freedom) ? velocity[component] : 0;
      }
    }
    next.state.orientation = std::all_of(free.freedoms.begin() + 3, free.freedoms.end(), is_prescribed)
                                 ? quaternion_of(coordinates.tail<3>())
                                 : orientation_after(next.last, next.state.coordinates);
  }

  /// A freedom that has since been fixed or prescribed would put the body elsewhere at once.
  void require_no_jump(const FreeBody<D>& free, double time_step, const BodyState& state) const {
    Prediction held{.state = state, .last = state};
    constrain(free, time_step, held);
    const Rigid jump = held.state.coordinates - state.coordinates;
    if (jump.head<3>().norm() + free.radius * jump.tail<3>().norm() > 0.01 * spaces_->smallest_cell) {
      fail(
          "At its time, t = {:g}, \"{}\" stood elsewhere than its fixed or prescribed freedoms now put it. "
          "Go on with the same freedoms, or start a new run.",
          time_, physics_->problem.bodies[free.body].name);
    }
  }

  /// The same for a joint whose law has changed.
  void require_same_laws(const FreeBody<D>& free, const BodyState& state) const {
    for (int index = 0; free.mechanism && index < count(free.mechanism->links); ++index) {
      const Link<D>& link = free.mechanism->links[index];
      if (const auto& law = link.joint.law; law && !physics_->joint_courses.contains(link.body)) {
        const double saved = InnerParts<D>{*free.mechanism}.coordinates(state)[link.coordinate];
        if (std::abs((*law)(time_)-saved) * link.lever() > 0.01 * spaces_->smallest_cell) {
          fail(
              "At its time, t = {:g}, the joint of \"{}\" stood at {:g}, and its law now gives {:g}. Go on "
              "with a law that passes through the old value, or start a new run.",
              time_, physics_->problem.bodies[link.body].name, saved, (*law)(time_));
        }
      }
    }
  }

  void place(double time_step) {
    for (int index = 0; index < count(physics_->problem.bodies); ++index) {
      const Body<D>& body = physics_->problem.bodies[index];
      if (const double last = parts_of(body.motion).last_time; time_ > last + 1e-6 * time_step) {
        fail(
            "The motion of \"{}\" is known up to t = {:g}, and the step ends at {:g}. Lengthen its table, or "
            "end sooner.",
            body.name, last, time_);
      }
      poses_.push_back(physics_->given_pose(index, time_, time_step));
      if (body.stroke && !deforms(body)) {
        poses_.back().flesh =
            std::make_shared<const BodyFlesh<D>>(body, nullptr, time_, spaces_->smallest_cell);
      }
    }
    for (int i = 0; i < count(predictions_); ++i) {
      const FreeBody<D>& free = physics_->free_bodies[i];
      if (const auto& mechanism = predictions_[i].mechanism) {
        mechanism->place(poses_);
        continue;
      }
      const BodyState& state = predictions_[i].state;
      Pose<D>& pose = poses_[free.body];
      pose.modes = free.modes;
      pose.pivot = free.centre.template head<D>();
      pose.displacement = state.coordinates.head<D>();
      pose.velocity = state.velocity.head<D>();
      pose.angle = kinematics_of(free, state).angle;
      pose.angular_velocity = spin_of<D>(state.velocity.tail<3>());
      pose.rotation = state.orientation.toRotationMatrix().topLeftCorner<D, D>();
      if (pose.tile) {
        pose.tile->middle = arm_to(free.centroid, free, state).template head<D>();
      }
    }
  }

  [[nodiscard]] FrameLaw<D> frame_law(const FreeBody<D>& free) const {
    return {*physics_, free, mesh_tile_, time_, rate_};
  }

  [[nodiscard]] LawBlock law_of(const FreeBody<D>& free, const Prediction& next) const {
    auto frame = next.mechanism ? typename FrameLaw<D>::Terms{}
                                : frame_law(free).newton_euler(next.state, next.earlier_momenta);
    frame_law(free).add_outside_loads(next.state, frame);
    LawBlock all = next.mechanism ? next.mechanism->law()
                                  : LawBlock{Eigen::MatrixXd::Zero(free.width, free.width),
                                             Eigen::VectorXd::Zero(free.width)};
    for (int i = 0; i < count(free.unknowns); ++i) {
      const RigidUnknown& row = free.unknowns[i];
      all.load[i] += row.scale * frame.load[row.component];
      for (int j = 0; j < count(free.unknowns); ++j) {
        const RigidUnknown& column = free.unknowns[j];
        all.matrix(i, j) += row.scale * column.scale * frame.matrix(row.component, column.component);
      }
    }
    return all;
  }

  const Physics<D>* physics_;
  const Spaces<D>* spaces_;
  Tile<D> mesh_tile_{periods_of(spaces_->mesh), (spaces_->mesh.lower() + spaces_->mesh.upper()) / 2};
  double time_ = 0;
  double rate_ = 0;  ///< the coefficient of the new value in a time derivative
  std::vector<Prediction> predictions_;
  std::vector<Pose<D>> poses_;
};

}  // namespace ghostflow::detail
