#pragma once

#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/problem/course.hpp>
#include <ghostflow/flow/problem/physics.hpp>
#include <map>
#include <span>
#include <variant>
#include <vector>

namespace ghostflow::detail {

/// What Solver::drive() and Solver::push() have asked for. They reach the solver by changing the Physics.
template <int D>
class Controls {
 public:
  void drive(const Physics<D>& physics, int body, const Rigid& velocity, double now, double time_step) {
    if (const auto& joint = physics.problem.bodies[body].joint) {
      drive_joint(physics, body, *joint, velocity, now, time_step);
      return;
    }
    require_drivable(physics, body, velocity);
    if (const auto found = driven_.find(body); found != driven_.end()) {
      found->second.wanted = velocity;
      return;
    }
    const Pose<D> pose = physics.given_pose(body, now, time_step);
    const Vec<D> centre = centre_in(physics, body);
    const Vec<D> arm = pose.rotation * (centre - pose.pivot);
    const Course::Knot first{
        now, rigid(Vec<D>(pose.to_world(centre) - centre), pose.angle),
        rigid(Vec<D>(pose.velocity + skew(pose.angular_velocity) * arm), pose.angular_velocity)};
    driven_.emplace(body, Driven{velocity, Course(first)});
  }

  void push(const Physics<D>& physics, int body, const Rigid& load) {
    const std::string& name = physics.problem.bodies[body].name;
    if (physics.problem.bodies[body].joint) {
      fail(
          "The body \"{}\" hangs on a joint, and cannot be pushed. Give its dynamics a force or a torque, as "
          "a function that reads your latest value.",
          name);
    }
    if (physics.free_body(body) == nullptr || physics.free_body(body)->unknowns.empty()) {
      fail("The body \"{}\" is not free, so no force moves it. Give it dynamics, or drive() it.", name);
    }
    require_finite(fmt::format("The push on \"{}\"", name), load);
    pushes_[body] = load;
  }

  void move_points(const Physics<D>& physics, int body, std::span<const Vec<D>> places) {
    const Body<D>& given = physics.problem.bodies[body];
    if (!given.wall_mesh || places.size() != given.wall_mesh->points.size()) {
      fail(
          "{} places are given for \"{}\", whose wall_mesh has {} points. Give it one, and a place for each "
          "point.",
          places.size(), given.name, given.wall_mesh ? given.wall_mesh->points.size() : 0);
    }
    Eigen::VectorXd displacements(D * count(places));
    for (int point = 0; point < count(places); ++point) {
      require_finite("The place of a point", places[point]);
      displacements.segment<D>(D * point) = places[point] - given.wall_mesh->points[point];
    }
    moves_[body] = std::move(displacements);
  }

  /// Before a step.
  void lead_to(double now, double end, Physics<D>& physics) {
    for (auto& [body, driven] : driven_) {
      driven.course.lead_to(now, end, driven.wanted);
    }
    physics.wanted_time = end;
    if (!driven_.empty() || !pushes_.empty() || !moves_.empty()) {
      apply(physics);
    }
  }

  /// It also takes back what other Controls have applied.
  void apply(Physics<D>& physics) const {
    physics.wanted_points = moves_;
    physics.joint_courses.clear();
    for (int body = 0; body < count(physics.own_motions); ++body) {
      const Motion<D>& own = physics.own_motions[body];
      physics.problem.bodies[body].motion = own;
      if (const auto found = driven_.find(body);
          found != driven_.end() && physics.problem.bodies[body].joint) {
        physics.joint_courses.emplace(body, found->second.course);
      } else if (found != driven_.end()) {
        physics.problem.bodies[body].motion = found->second.course.after(own, centre_in(physics, body));
      }
    }
    for (FreeBody<D>& free : physics.free_bodies) {
      free.push = pushes_.contains(free.body) ? pushes_.at(free.body) : Rigid::Zero();
    }
  }

  [[nodiscard]] bool drives() const { return !driven_.empty(); }

  /// For a checkpoint. Each record has a body, a number of knots, and a push if that is 0. Otherwise the
  /// wanted velocity, the time of the takeover and the knots follow.
  [[nodiscard]] std::vector<double> numbers() const {
    std::vector<double> all;
    const auto add = [&](std::initializer_list<double> first, const Rigid& rest) {
      all.insert(all.end(), first);
      all.insert(all.end(), rest.begin(), rest.end());
    };
    for (const auto& [body, load] : pushes_) {
      add({1.0 * body, 0}, load);
    }
    for (const auto& [body, driven] : driven_) {
      add({1.0 * body, 1.0 * count(driven.course.knots())}, driven.wanted);
      all.push_back(driven.course.since());
      for (const Course::Knot& knot : driven.course.knots()) {
        add({knot.time}, knot.place);
        add({}, knot.velocity);
      }
    }
    return all;
  }

  /// Nothing if they are not as numbers() gives them.
  static std::optional<Controls> from_numbers(std::span<const double> all, int bodies) {
    constexpr int head = 8;
    constexpr int each_knot = 13;
    Controls found;
    while (!all.empty()) {
      if (count(all) < head || all[0] < 0 || all[0] >= bodies || all[1] < 0 ||
          (all[1] > 0 && (all[1] < 1 || count(all) < head + 1 + each_knot * all[1]))) {
        return std::nullopt;
      }
      const auto body = static_cast<int>(all[0]);
      const Rigid first(&all[2]);
      std::vector<Course::Knot> knots(static_cast<int>(all[1]));
      all = all.subspan(head);
      if (knots.empty()) {
        found.pushes_[body] = first;
        continue;
      }
      const double since = all[0];
      all = all.subspan(1);
      for (Course::Knot& knot : knots) {
        knot = {all[0], Rigid(&all[1]), Rigid(&all[7])};
        all = all.subspan(each_knot);
      }
      found.driven_.emplace(body, Driven{first, Course(since, knots)});
    }
    return found;
  }

 private:
  struct Driven {
    Rigid wanted;
    Course course;
  };

  static Vec<D> centre_in(const Physics<D>& physics, int body) {
    const FreeBody<D>* free = physics.free_body(body);
    return free != nullptr ? Vec<D>(free->centre.template head<D>())
                           : centre_of(physics.problem.bodies[body]);
  }

  /// Its rate is the part of the velocity that lies along its axis, as the shapes are given.
  void drive_joint(const Physics<D>& physics, int body, const Joint<D>& joint, const Rigid& velocity,
                   double now, double time_step) {
    const std::string& name = physics.problem.bodies[body].name;
    const Vec<3> none = Vec<3>::Zero();
    const Rigid unit = joint.slider ? rigid(Vec<3>(in_space(*joint.slider).normalized()), none)
                                    : rigid(none, Vec<3>(joint.axis.normalized()));
    require_finite_motion(name, velocity);
    if (!joint.law) {
      fail(
          "The body \"{}\" hangs on a joint that has no law, so forces move it. To drive it, give the joint "
          "a law, such as 0.",
          name);
    }
    if ((velocity - unit.dot(velocity) * unit).norm() > 1e-9 * velocity.norm()) {
      fail(
          "The body \"{}\" hangs on a joint, which alone can be driven. Give it only {} along the joint's "
          "axis.",
          name, joint.slider ? "a velocity" : "an angular velocity");
    }
    const Course::Knot first{now, (*joint.law)(now)*Rigid::Unit(0),
                             derivative(*joint.law, now, time_step) * Rigid::Unit(0)};
    driven_.try_emplace(body, Driven{first.velocity, Course(first)}).first->second.wanted =
        unit.dot(velocity) * Rigid::Unit(0);
  }

  static void require_finite_motion(const std::string& name, const Rigid& velocity) {
    require_finite(fmt::format("The velocity that drives \"{}\"", name), Vec<D>(velocity.head<D>()));
    require_finite(fmt::format("The angular velocity that drives \"{}\"", name),
                   spin_of<D>(velocity.tail<3>()));
  }

  static void require_drivable(const Physics<D>& physics, int body, const Rigid& velocity) {
    const Body<D>& given = physics.problem.bodies[body];
    require_finite_motion(given.name, velocity);
    if (given.wall_velocity) {
      fail("The wall_velocity of \"{}\" would not follow drive(). Leave it out, or give the body a motion.",
           given.name);
    }
    const FreeBody<D>* free = physics.free_body(body);
    for (int i = 0; free != nullptr && i < count(velocity); ++i) {
      if (velocity[i] != 0 && !std::holds_alternative<Prescribed>(free->freedoms[i])) {
        fail(
            "The free body \"{}\" cannot be driven {} {}, where it is not Prescribed. Make it so, or push() "
            "it with a force.",
            given.name, i < 3 ? "along" : "about", "xyz"[i % 3]);
      }
    }
  }

  std::map<int, Driven> driven_;
  std::map<int, Rigid> pushes_;
  std::map<int, Eigen::VectorXd> moves_;  ///< a checkpoint needs none, since points stay where they are
};

}  // namespace ghostflow::detail
