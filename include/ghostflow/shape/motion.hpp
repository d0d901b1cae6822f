#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <ghostflow/core/access.hpp>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/core/vector_field.hpp>
#include <ghostflow/shape/pose.hpp>
#include <numbers>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace ghostflow {
namespace detail {

/// What is known of a motion for all times.
struct MotionBounds {
  double speed = 0;          ///< the pivot's peak
  double angular_speed = 0;  ///< the peak
  double period = 0;         ///< after which the pose repeats; 0 at rest, infinite on a straight line
};

template <int D>
struct MotionParts {
  /// Each adds its share to a pose. The last argument is the time step.
  std::vector<std::function<void(Pose<D>&, double, double)>> terms{};
  std::optional<Vec<D>> pivot{};  ///< set if the motion turns
  std::optional<MotionBounds> bounds = MotionBounds{};
  double last_time = HUGE_VAL;       ///< that it is known for
  std::vector<std::string> notes{};  ///< what a solver warns of, such as a table that had to be mended
};

/// Fourth-order central differences, over a small part of the time step.
template <class F>
std::invoke_result_t<F, double> derivative(const F& f, double t, double time_step) {
  const double step = time_step / 16;
  return (8 * (f(t + step) - f(t - step)) - (f(t + 2 * step) - f(t - 2 * step))) / (12 * step);
}

/// From an angle as a function of time.
template <int D, class F>
Spin<D> angular_velocity_of(const F& angle, double t, double time_step) {
  const auto matrix = [&](double at) { return rotation_matrix<D>(angle(at)); };
  const auto over = [&](double scale) {
    return axial(Mat<D>(derivative(matrix, t, scale) * matrix(t).transpose()));
  };
  // A disc may turn many times in a step, and the differences must span a small angle.
  const double turn = magnitude(over(time_step / 1024)) * time_step;
  return over(time_step / std::max(1.0, turn));
}

}  // namespace detail

/// A prescribed rigid motion. A body's shape is given where it stands with no displacement and no turn.
template <int D>
class Motion {
 public:
  /// At rest.
  Motion() = default;

  /// A displacement as a smooth function of time. The velocity comes from differences, so the function is
  /// also called a little before t = 0.
  template <class F>
    requires(detail::NotAMatrix<F> && std::is_invocable_r_v<Vec<D>, const F&, double>)
  Motion(F displacement) {
    internals_.bounds.reset();
    internals_.terms.emplace_back([f = std::function<Vec<D>(double)>(std::move(displacement))](
                                      detail::Pose<D>& pose, double t, double time_step) {
      pose.displacement += f(t);
      pose.velocity += detail::derivative(f, t, time_step);
    });
  }

  /// @private
  explicit Motion(detail::MotionParts<D> parts) : internals_(std::move(parts)) {}

  /// The point that it turns about, if it turns.
  [[nodiscard]] const std::optional<Vec<D>>& pivot() const { return internals_.pivot; }

  /// The last time that it is known for: the end of its table, or else infinity.
  [[nodiscard]] double last_time() const { return internals_.last_time; }

  /// Both at once: displacements add, and carry the centre of a rotation along. One of the two may turn.
  friend Motion operator+(Motion left, const Motion& right) {
    auto& sum = left.internals_;
    const auto& other = right.internals_;
    if (sum.pivot && other.pivot) {
      detail::fail("Two rotations cannot be added. Give their joint angle to one call of turning().");
    }
    sum.terms.insert(sum.terms.end(), other.terms.begin(), other.terms.end());
    sum.notes.insert(sum.notes.end(), other.notes.begin(), other.notes.end());
    sum.last_time = std::min(sum.last_time, other.last_time);
    sum.pivot = sum.pivot ? sum.pivot : other.pivot;
    if (sum.bounds && other.bounds &&
        (sum.bounds->period == other.bounds->period || sum.bounds->period == 0 ||
         other.bounds->period == 0)) {
      sum.bounds = {.speed = sum.bounds->speed + other.bounds->speed,
                    .angular_speed = sum.bounds->angular_speed + other.bounds->angular_speed,
                    .period = std::max(sum.bounds->period, other.bounds->period)};
    } else {
      sum.bounds.reset();
    }
    return left;
  }

 private:
  friend struct detail::Access;
  detail::MotionParts<D> internals_;
};

namespace detail {

template <int D>
const MotionParts<D>& parts_of(const Motion<D>& motion) {
  return Access::internals(motion);
}

/// Velocities come from differences over a part of the time step.
template <int D>
Pose<D> pose_of(const Motion<D>& motion, double t, double time_step) {
  Pose<D> pose{.pivot = parts_of(motion).pivot.value_or(Vec<D>::Zero())};
  for (const auto& term : parts_of(motion).terms) {
    term(pose, t, time_step);
  }
  pose.rotation = rotation_matrix<D>(pose.angle);
  return pose;
}

}  // namespace detail

/// A constant velocity.
template <int D>
Motion<D> translation(const Vec<D>& velocity) {
  detail::require_finite("A translation's velocity", velocity);
  const double speed = velocity.norm();
  detail::MotionParts<D> parts{.bounds =
                                   detail::MotionBounds{.speed = speed, .period = speed > 0 ? HUGE_VAL : 0}};
  parts.terms.emplace_back([=](detail::Pose<D>& pose, double t, double) {
    pose.displacement += velocity * t;
    pose.velocity += velocity;
  });
  return Motion<D>(std::move(parts));
}

/// The arguments of oscillation().
template <int D>
struct Oscillation {
  Vec<D> amplitude = Vec<D>::Zero();  ///< The largest displacement.
  double frequency = 0;               ///< Cycles in a unit of time.
  double phase = 0;                   ///< In radians.
};

/// A displacement of amplitude × cos(2π frequency t + phase).
template <int D>
Motion<D> oscillation(const Oscillation<D>& wave) {
  detail::require_finite("An oscillation's amplitude", wave.amplitude);
  detail::require_positive("An oscillation's frequency", wave.frequency);
  detail::require_finite("An oscillation's phase", wave.phase);
  const double omega = 2 * std::numbers::pi * wave.frequency;
  detail::MotionParts<D> parts{
      .bounds = detail::MotionBounds{.speed = omega * wave.amplitude.norm(), .period = 1 / wave.frequency}};
  parts.terms.emplace_back([=](detail::Pose<D>& pose, double t, double) {
    pose.displacement += wave.amplitude * std::cos(omega * t + wave.phase);
    pose.velocity -= wave.amplitude * (omega * std::sin(omega * t + wave.phase));
  });
  return Motion<D>(std::move(parts));
}

/// The arguments of rotation().
template <int D>
struct Rotation {
  Vec<D> centre = Vec<D>::Zero();                   ///< A point of the axis.
  Spin<D> angular_velocity = detail::no_spin<D>();  ///< Radians in a unit of time.
};

/// A constant angular velocity.
template <int D>
Motion<D> rotation(const Rotation<D>& turn) {
  detail::require_finite("A rotation's centre", turn.centre);
  detail::require_finite("A rotation's angular velocity", turn.angular_velocity);
  const double rate = detail::magnitude(turn.angular_velocity);
  detail::MotionParts<D> parts{
      .pivot = turn.centre,
      .bounds =
          detail::MotionBounds{.angular_speed = rate, .period = rate > 0 ? 2 * std::numbers::pi / rate : 0}};
  parts.terms.emplace_back([=](detail::Pose<D>& pose, double t, double) {
    pose.angle = turn.angular_velocity * t;
    pose.angular_velocity = turn.angular_velocity;
  });
  return Motion<D>(std::move(parts));
}

/// A turn about a centre, by an angle (in 3D a rotation vector) that is a smooth function of time.
template <int D>
Motion<D> turning(const Vec<D>& centre, std::function<Spin<D>(double)> angle) {
  detail::require_finite("The centre of a turn", centre);
  detail::MotionParts<D> parts{.pivot = centre, .bounds = std::nullopt};
  parts.terms.emplace_back([f = std::move(angle)](detail::Pose<D>& pose, double t, double time_step) {
    pose.angle = f(t);
    pose.angular_velocity = detail::angular_velocity_of<D>(f, t, time_step);
  });
  return Motion<D>(std::move(parts));
}

}  // namespace ghostflow
