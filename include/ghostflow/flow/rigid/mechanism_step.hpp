#pragma once

#include <algorithm>
#include <ghostflow/flow/problem/physics.hpp>
#include <ghostflow/flow/rigid/contact_law.hpp>
#include <ghostflow/flow/state/link_frames.hpp>
#include <ghostflow/structure/body_flesh.hpp>
#include <ghostflow/structure/folding.hpp>
#include <memory>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The laws of motion of a FreeBody's unknowns, without the fluid: matrix × unknowns = load.
struct LawBlock {
  Eigen::MatrixXd matrix;
  Eigen::VectorXd load;
};

/// What a step knows of the time before. A derivative is rate × value + that value in `earlier`.
struct StepPast {
  double time = 0;
  double time_step = 0;  ///< the whole one, also in a sub-step
  double rate = 0;       ///< 0 at the start
  double last_time = 0;
  BodyState last{};
  BodyState earlier{};
};

/// Sets the coordinates that are given, by a law, a stroke or the user, and at the start all.
template <int D>
void prescribe_inner(const Physics<D>& physics, const Mechanism<D>& mechanism, const StepPast& past,
                     BodyState& state) {
  const InnerParts<D> parts{mechanism};
  for (const Link<D>& link : mechanism.links) {
    if (const auto course = physics.joint_courses.find(link.body);
        course != physics.joint_courses.end() && past.time > course->second.since()) {
      parts.coordinates(state)[link.coordinate] = course->second.at(past.time).place[0];
      parts.rates(state)[link.coordinate] = course->second.at(past.time).velocity[0];
    } else if (const auto& law = link.joint.law) {
      parts.coordinates(state)[link.coordinate] = (*law)(past.time);
      parts.rates(state)[link.coordinate] = derivative(*law, past.time, past.time_step);
    } else if (link.can_move() && past.rate == 0) {
      parts.coordinates(state)[link.coordinate] = link.joint.start;
    }
    if (link.can_move() &&
        !std::isfinite(parts.coordinates(state)[link.coordinate] + parts.rates(state)[link.coordinate])) {
      fail(
          "The joint of \"{}\" is not finite at t = {:g}. Make its law finite and smooth there, and a little "
          "before: its rate comes from nearby times.",
          physics.problem.bodies[link.body].name, past.time);
    }
    if (link.flex) {
      const auto wanted = physics.wanted_points.find(link.body);
      FlexState own = parts.flex(state, link);
      link.flex->prescribe(
          {past.time, past.time_step, past.last_time, past.rate, parts.flex(past.last, link),
           parts.flex(past.earlier, link).coordinates,
           wanted == physics.wanted_points.end() ? nullptr : &wanted->second, physics.wanted_time},
          own);
      parts.coordinates(state).segment(link.first_flex, count(own.coordinates)) = own.coordinates;
      parts.rates(state).segment(link.first_flex, count(own.rates)) = own.rates;
    }
  }
}

/// A Mechanism at its predicted state. Its law is d'Alembert's: each point's mass times the time scheme's
/// acceleration, against the modes. The frame's rows difference the whole momentum instead, which keeps that
/// exactly.
template <int D>
class MechanismStep {
 public:
  MechanismStep(const Physics<D>& physics, const FreeBody<D>& free, const Tile<D>& mesh_tile, BodyState state,
                StepPast past)
      : physics_(&physics),
        free_(&free),
        mesh_tile_(mesh_tile),
        state_(std::move(state)),
        past_(std::move(past)),
        frames_(link_frames(free, state_, state_)) {
    const int points = mechanism().points;
    velocities_.resize(D * points);
    modes_.setZero(D * points, free.width);
    for (int index = 0; index < count(frames_); ++index) {
      const Link<D>& link = mechanism().links[index];
      Deformed<D> rigid_points;
      std::ranges::transform(link.masses, std::back_inserter(rigid_points.places), &MassPoint<D>::place);
      add_points(index, link.masses, rigid_points);
      if (link.flex) {
        add_points(index, link.flex->masses,
                   link.flex->of_masses(parts().flex(state_, link), past_.time, past_.time_step));
      }
    }
  }

  /// Puts each link into the poses of all bodies, which have their tiles already.
  void place(std::vector<Pose<D>>& poses) const {
    const std::vector<LinkFrame> before =
        past_.rate > 0 ? link_frames(*free_, past_.last, past_.last) : frames_;
    for (int index = 0; index < count(frames_); ++index) {
      const Link<D>& link = mechanism().links[index];
      const LinkFrame& frame = frames_[index];
      Pose<D>& pose = poses[link.body];
      if (pose.tile) {
        pose.tile->middle = (frame.turn * (in_space(Vec<D>(pose.pivot + pose.tile->middle)) - link.centre))
                                .template head<D>();
      }
      pose.pivot = link.centre.template head<D>();
      pose.displacement = (frame.position - link.centre).template head<D>();
      pose.rotation = frame.turn.toRotationMatrix().template topLeftCorner<D, D>();
      pose.angle = spin_of<D>(frame.angle);
      pose.velocity = frame.velocity.template head<D>();
      pose.angular_velocity = spin_of<D>(frame.velocity.template tail<3>());
      pose.flex_rates = parts().free_flex_rates(state_, link);
      pose.modes = wall_modes(index);
      const Rigid change = frame.velocity - before[index].velocity;
      double most = change.head<3>().norm() + link.reach * change.tail<3>().norm();
      if (link.flex) {
        most = std::max(most, add_flesh(link, pose));
      }
      pose.acceleration = past_.rate > 0 ? most / (past_.time - past_.last_time) : 0;
    }
  }

  /// Without the frame's springs and its own force and torque.
  [[nodiscard]] LawBlock law() const {
    const Eigen::MatrixXd weighted = masses_by_row().asDiagonal() * modes_;
    const Eigen::VectorXd accelerations = past_.rate * velocities_ + parts().point_velocities(past_.earlier);
    LawBlock found{past_.rate * modes_.transpose() * weighted, -weighted.transpose() * accelerations};
    const Rigid change = past_.rate * momentum(velocities_) + past_.earlier.momentum;
    const Vec<3> arm = centre_of_mass() - free_->centre - state_.coordinates.head<3>();
    const Rigid about_centre =
        acting_at(arm, change.head<3>()) + rigid(Vec<3>(Vec<3>::Zero()), Vec<3>(change.tail<3>()));
    for (int j = 0; j < count(free_->unknowns); ++j) {
      found.load[j] = -(*free_->modes)[j].twist.dot(about_centre);
    }
    for (int point = 0; point < count(points_); ++point) {
      found.load += modes_.middleRows<D>(D * point).transpose() * weight_of(points_[point]);
    }
    for (int index = 0; index < count(frames_); ++index) {
      found.load += frames_[index].twists.transpose() * given_load(index);
      add_inner_forces(mechanism().links[index], found);
    }
    return found;
  }

  /// A joint slows down towards a limit, as a body does towards a wall.
  void add_stops(std::vector<Contact>& contacts) const {
    constexpr double braking_steps = 1.5;
    for (const Link<D>& link : mechanism().links) {
      const int j = unknown_of(link.coordinate);
      for (int end = 0; link.joint.limits && j >= 0 && end < 2; ++end) {
        const double inward = end == 0 ? 1 : -1;
        const double room =
            inward * (parts().coordinates(state_)[link.coordinate] - (*link.joint.limits)[end]);
        // A change of the rate also moves the joint from where it was predicted.
        const double time = braking_steps * past_.time_step;
        const double slack =
            (inward * parts().rates(state_)[link.coordinate] + room / time) / (1 + 1 / (past_.rate * time));
        const double speed = std::abs(parts().rates(state_)[link.coordinate]);
        if (room < 4 * time * speed + 0.02 * ((*link.joint.limits)[1] - (*link.joint.limits)[0])) {
          contacts.push_back({{{free_->first_unknown + j, inward}}, slack / scale_of(j), link.body});
        }
      }
    }
  }

  /// Completes a state whose frame has been corrected. `unknowns` are the FreeBody's.
  void correct(const Eigen::VectorXd& unknowns, BodyState& state) const {
    for (int j = count(free_->unknowns); j < free_->width; ++j) {
      const int coordinate = mechanism().unknowns[j - count(free_->unknowns)].coordinate;
      parts().rates(state)[coordinate] += scale_of(j) * unknowns[j];
      parts().coordinates(state)[coordinate] += past_.rate > 0 ? scale_of(j) * unknowns[j] / past_.rate : 0;
    }
    const Eigen::VectorXd velocities = velocities_ + modes_ * unknowns;
    const Eigen::VectorXd accelerations = past_.rate * velocities + parts().point_velocities(past_.earlier);
    parts().point_velocities(state) = velocities;
    state.momentum = momentum(velocities);
    for (int link = 0; link < count(frames_); ++link) {
      parts().need(state, link) = -given_load(link);
    }
    for (int i = 0; i < count(points_); ++i) {
      const Point& point = points_[i];
      parts().need(state, point.link) +=
          acting_at(point.place - frames_[point.link].position,
                    in_space(Vec<D>(point.mass * accelerations.segment<D>(D * i) - weight_of(point))));
    }
  }

 private:
  struct Point {
    Vec<3> place;
    double mass;
    double volume;
    int link;
  };

  [[nodiscard]] const Mechanism<D>& mechanism() const { return *free_->mechanism; }
  [[nodiscard]] InnerParts<D> parts() const { return {mechanism()}; }
  [[nodiscard]] double scale_of(int unknown) const {
    return mechanism().unknowns[unknown - count(free_->unknowns)].scale;
  }

  /// Among the FreeBody's, or -1.
  [[nodiscard]] int unknown_of(int coordinate) const {
    const auto& all = mechanism().unknowns;
    const auto found = std::ranges::find(all, coordinate, &Mechanism<D>::Unknown::coordinate);
    return found == all.end() ? -1 : count(free_->unknowns) + static_cast<int>(found - all.begin());
  }

  void add_points(int index, const std::vector<MassPoint<D>>& masses, const Deformed<D>& deformed) {
    const Link<D>& link = mechanism().links[index];
    const LinkFrame& frame = frames_[index];
    const Mat<D> turn = frame.turn.toRotationMatrix().template topLeftCorner<D, D>();
    const int first = unknown_of(link.first_flex);
    for (int i = 0; i < count(masses); ++i) {
      const int row = D * count(points_);
      const Vec<3> arm = frame.turn * (in_space(deformed.places[i]) - link.centre);
      points_.push_back({frame.position + arm, masses[i].mass, masses[i].volume, index});
      Vec<D> own = deformed.velocities.empty() ? Vec<D>::Zero() : deformed.velocities[i];
      for (int j = 0; j < free_->width; ++j) {
        modes_.block<D, 1>(row, j) = LinkFrame::shifted(frame.twists.col(j), arm).template head<D>();
      }
      for (int mode = 0; mode < deformed.modes.cols(); ++mode) {
        const Vec<D> shape = deformed.modes.template block<D, 1>(D * i, mode);
        own += parts().rates(state_)[link.first_flex + mode] * shape;
        modes_.block<D, 1>(row, first + mode) = scale_of(first + mode) * turn * shape;
      }
      velocities_.segment<D>(row) = LinkFrame::shifted(frame.velocity, arm).template head<D>() + turn * own;
    }
  }

  [[nodiscard]] std::shared_ptr<const std::vector<WallMode>> wall_modes(int index) const {
    const Link<D>& link = mechanism().links[index];
    std::vector<WallMode> modes;
    for (int j = 0; j < free_->width; ++j) {
      if (!frames_[index].twists.col(j).isZero(0)) {
        modes.push_back({free_->first_unknown + j, frames_[index].twists.col(j)});
      }
    }
    for (int i = 0; link.flex && i < count(link.flex->scales); ++i) {
      modes.push_back({.index = free_->first_unknown + unknown_of(link.first_flex + i),
                       .flex = i,
                       .flex_rate = link.flex->scales[i]});
    }
    return modes.empty() ? nullptr : std::make_shared<const std::vector<WallMode>>(std::move(modes));
  }

  /// Gives the most that the velocity of any point of the skin has changed since the last state, roughly.
  double add_flesh(const Link<D>& link, Pose<D>& pose) const {
    const Body<D>& body = physics_->problem.bodies[link.body];
    const auto warp = std::make_shared<const Warp<D>>(
        link.flex->skin, link.flex->of_skin(parts().flex(state_, link), past_.time, past_.time_step));
    if (const auto fold = fold_in(*warp)) {
      fail(
          "At t = {:g} the body \"{}\" folds through itself near {}, and its own parts make no contact. Let "
          "it bend less. If its motion has blown up, check that the right end is held, or take shorter "
          "steps.",
          past_.time, body.name, text(pose.to_world(*fold)));
    }
    pose.flesh = std::make_shared<const BodyFlesh<D>>(body, warp, past_.time, link.flex->skin->cell);
    if (past_.rate == 0) {
      return 0;
    }
    const Deformed<D> last =
        link.flex->of_skin(parts().flex(past_.last, link), past_.last_time, past_.time_step);
    const Eigen::VectorXd change = pose.flex_rates - parts().free_flex_rates(past_.last, link);
    double most = 0;
    for (int point = 0; point < count(last.places); ++point) {
      const Vec<D> before = last.velocities.empty() ? Vec<D>::Zero() : last.velocities[point];
      most = std::max(most, (BodyFlesh<D>::velocity_of(*warp, point, change) - before).norm());
    }
    return most;
  }

  [[nodiscard]] Eigen::VectorXd masses_by_row() const {
    return Eigen::VectorXd::NullaryExpr(D * count(points_),
                                        [&](Eigen::Index row) { return points_[row / D].mass; });
  }

  [[nodiscard]] Vec<3> centre_of_mass() const {
    Vec<3> moment = Vec<3>::Zero();
    double mass = 0;
    for (const Point& point : points_) {
      moment += point.mass * point.place;
      mass += point.mass;
    }
    return mass > 0 ? Vec<3>(moment / mass) : frames_[0].position;
  }

  /// As BodyState has it.
  [[nodiscard]] Rigid momentum(const Eigen::VectorXd& velocities) const {
    const Vec<3> centre = centre_of_mass();
    Rigid sum = Rigid::Zero();
    for (int i = 0; i < count(points_); ++i) {
      sum += acting_at(points_[i].place - centre,
                       in_space(Vec<D>(points_[i].mass * velocities.segment<D>(D * i))));
    }
    return sum;
  }

  /// Less its buoyancy. The fluid's body force acts on it too.
  [[nodiscard]] Vec<D> weight_of(const Point& point) const {
    const auto& force = physics_->problem.body_force;
    const double displaced = physics_->has_fluid() ? physics_->density() * point.volume : 0;
    const Vec<D> weight = (point.mass - displaced) * mechanism().links[point.link].gravity.template head<D>();
    return force ? Vec<D>(weight + point.mass * checked_value<D>(
                                                    *force, mesh_tile_.wrap(point.place.template head<D>()),
                                                    past_.time, "body force"))
                 : weight;
  }

  [[nodiscard]] Rigid given_load(int index) const {
    const auto& loads = mechanism().links[index].loads;
    if (!loads) {
      return Rigid::Zero();
    }
    const LinkFrame& frame = frames_[index];
    const Kinematics<D> state{frame.position.head<D>(), frame.velocity.head<D>(), spin_of<D>(frame.angle),
                              spin_of<D>(frame.velocity.tail<3>())};
    Rigid load = rigid(loads->force(state, past_.time), loads->torque(state, past_.time));
    if (!load.allFinite()) {
      fail("The outside force or torque on \"{}\" is not finite at t = {:g}. Make it finite there.",
           physics_->problem.bodies[mechanism().links[index].body].name, past_.time);
    }
    return load;
  }

  void add_inner_forces(const Link<D>& link, LawBlock& law) const {
    if (const int j = unknown_of(link.coordinate); j >= 0) {
      const Joint<D>& joint = link.joint;
      law.matrix(j, j) += scale_of(j) * scale_of(j) * (joint.damping + joint.stiffness / past_.rate);
      law.load[j] -=
          scale_of(j) * (joint.stiffness * (parts().coordinates(state_)[link.coordinate] - joint.rest) +
                         joint.damping * parts().rates(state_)[link.coordinate]);
    }
    if (!link.flex || link.flex->scales.size() == 0) {
      return;
    }
    const int first = unknown_of(link.first_flex);
    const int size = count(link.flex->scales);
    const auto scales = link.flex->scales.asDiagonal();
    const FlexState own = parts().flex(state_, link);
    const FlexLaw inner = link.flex->law(own, parts().flex(past_.last, link));
    Eigen::MatrixXd slope = inner.stiffness / past_.rate + inner.damping;
    slope.diagonal() += past_.rate * link.flex->own_mass;
    law.matrix.block(first, first, size, size) += scales * slope * scales;
    law.load.segment(first, size) +=
        scales * (inner.force - link.flex->own_mass.cwiseProduct(past_.rate * own.rates +
                                                                 parts().flex(past_.earlier, link).rates));
  }

  const Physics<D>* physics_;
  const FreeBody<D>* free_;
  Tile<D> mesh_tile_;  ///< beyond which the body force repeats
  BodyState state_;
  StepPast past_;
  std::vector<LinkFrame> frames_;
  std::vector<Point> points_;
  Eigen::VectorXd velocities_;  ///< D for each point
  Eigen::MatrixXd modes_;       ///< the same, for a unit of each unknown
};

}  // namespace ghostflow::detail
