#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/problem/physics.hpp>
#include <numbers>
#include <string>

namespace ghostflow::detail {

/// Compares where a user's function puts a body in the next step with the velocity that the fluid will get.
template <int D>
class MotionCheck {
 public:
  MotionCheck(const Level<D>& level, int index, double end)
      : body_(&level.physics().problem.bodies[index]),
        start_(level.time()),
        time_step_(end - start_),
        cell_(level.spaces().smallest_cell),
        old_(pose_at(start_)),
        new_(pose_at(end)),
        as_cut_(is_placed_by_steps(*body_) ? old_ : level.placement.unsplit.pose(index)),
        usual_travel_(time_step_ * std::max({level.speeds.paces()[index].velocity.size,
                                             largest(velocities(old_)), largest(velocities(new_))})) {}

  void require_no_jump() const {
    const double round_off = 1e-6 * largest(places(new_)) + 1e-12 * cell_;
    const double move = largest(between(as_cut_, new_));
    if (largest(between(as_cut_, old_)) > std::max(round_off, std::max(move, usual_travel_) / 4)) {
      fail(
          "The motion of \"{}\" jumps: it now gives another place for t = {:g} than it did then, as a "
          "controller's latest value does. Its velocity comes from nearby times, so make it a function of t "
          "that goes on from where the body was.",
          body_->name, start_);
    }
    // The differences that give the velocity reach an eighth of a step past its end.
    double from = start_;
    double span = 1.13 * time_step_;
    const double least = std::max(round_off, 0.02 * move);
    double oddest = HUGE_VAL;
    for (int level = 0; level < 16 && oddest > least; ++level) {
      oddest = narrow_to_oddest_part(from, span);
    }
    if (oddest > least) {
      fail(
          "The motion of \"{}\" jumps by {:.3g} at t = {:.6g}, which no velocity does. Let it move there "
          "over several steps.",
          body_->name, largest(between(pose_at(from), pose_at(from + span))), from + span / 2);
    }
  }

  /// Empty if the step resolves the motion. Even a sudden reversal leaves less unexplained.
  [[nodiscard]] std::string report() const {
    const double unexplained =
        largest(between(old_, new_) - time_step_ * (velocities(old_) + velocities(new_)) / 2);
    if (unexplained <= 1.1 * usual_travel_ + 1e-6 * largest(places(new_)) + 1e-12 * cell_) {
      return {};
    }
    return fmt::format(
        "Between t = {:g} and {:g} the body \"{}\" moves by {:.3g} more than its velocities at those times "
        "explain, and the fluid does not feel that. Take shorter steps, or make the motion slower there.",
        start_, start_ + time_step_, body_->name, unexplained);
  }

 private:
  /// For the pivot, and for a point a few cells from it along each axis.
  using Probes = Eigen::Matrix<double, D, D + 1>;

  [[nodiscard]] Pose<D> pose_at(double t) const { return checked_pose(*body_, t, time_step_); }
  static double largest(const Probes& probes) { return probes.colwise().norm().maxCoeff(); }

  [[nodiscard]] Probes spread(const Vec<D>& common, const Mat<D>& turn) const {
    Probes probes = common.replicate(1, D + 1);
    probes.template rightCols<D>() += 4 * cell_ * turn;
    return probes;
  }
  [[nodiscard]] Probes places(const Pose<D>& pose) const {
    return spread(pose.displacement, pose.rotation - Mat<D>::Identity());
  }
  [[nodiscard]] Probes velocities(const Pose<D>& pose) const {
    return spread(pose.velocity, skew(pose.angular_velocity) * pose.rotation);
  }

  /// A body that repeats may jump by a period.
  [[nodiscard]] Probes between(const Pose<D>& from, const Pose<D>& to) const {
    Vec<D> shift = to.displacement - from.displacement;
    if (to.tile) {
      shift -= to.tile->periods * (to.tile->counts * shift).array().round().matrix();
    }
    return spread(shift, to.rotation - from.rotation);
  }

  /// Keeps the quarter of a span whose move differs most from the mean, and gives that difference. It stays
  /// at a jump, and soon vanishes anywhere else.
  double narrow_to_oddest_part(double& from, double& span) const {
    span /= 4;
    std::array<Probes, 4> moves;
    Probes mean = Probes::Zero();
    Pose<D> last = pose_at(from);
    for (int i = 0; i < count(moves); ++i) {
      const Pose<D> next = pose_at(from + (i + 1) * span);
      moves[i] = between(last, next);
      mean += moves[i] / 4;
      last = next;
    }
    const auto oddness = [&](const Probes& move) { return largest(move - mean); };
    const auto oddest = std::ranges::max_element(moves, {}, oddness);
    from += static_cast<double>(oddest - moves.begin()) * span;
    return oddness(*oddest);
  }

  const Body<D>* body_;
  double start_;
  double time_step_;
  double cell_;
  Pose<D> old_;
  Pose<D> new_;
  Pose<D> as_cut_;  ///< at the start, as the motion gave it then
  double usual_travel_;
};

/// A vibration with too few steps in a period. The steps may even find it at the same phase each time, so
/// this looks between them, at uneven times.
template <int D>
std::string vibration_report(const Level<D>& level, int index, double end) {
  constexpr int steps = 6;
  constexpr int samples = 24;
  const Body<D>& body = level.physics().problem.bodies[index];
  const double time_step = end - level.time();
  const double from = std::max(0.0, end - steps * time_step);
  const double arm = 4 * level.spaces().smallest_cell;
  double peak = level.speeds.paces()[index].velocity.size;
  double variation = 0;
  Pose<D> last = checked_pose(body, from, time_step);
  for (int i = 1; i <= samples; ++i) {
    const double share = (i - 0.8 * std::fmod(i * i * std::numbers::phi, 1.0)) / samples;
    const Pose<D> pose = checked_pose(body, std::lerp(from, end, share), time_step);
    variation += (pose.velocity - last.velocity).norm() +
                 arm * magnitude(Spin<D>(pose.angular_velocity - last.angular_velocity));
    peak = std::max(peak, pose.velocity.norm() + arm * magnitude(pose.angular_velocity));
    last = pose;
  }
  // Over a period, a sine varies by four times its peak. Differences of a constant leave round-off.
  if (variation <= 3.9 * peak || peak * time_step <= 1e-10 * (arm + last.displacement.norm())) {
    return {};
  }
  return fmt::format(
      "Between t = {:g} and {:g} the body \"{}\" goes to and fro within {} steps or fewer, so its force is "
      "far off. Take at least 20 steps in each period of its motion.",
      from, end, body.name, steps);
}

/// Before a step: refuses a motion that jumps, and reports one that the step does not resolve.
template <int D>
std::string check_motions(const Level<D>& level, double end) {
  const Physics<D>& physics = level.physics();
  std::string report;
  for (int body = 0; body < count(physics.problem.bodies); ++body) {
    const auto& bounds = parts_of(physics.problem.bodies[body].motion).bounds;
    if (!bounds) {
      const MotionCheck<D> check(level, body, end);
      check.require_no_jump();
      report = report.empty() ? check.report() : report;
    }
    if (report.empty() && (!bounds || (bounds->speed > 0 && bounds->period < 8 * (end - level.time())))) {
      report = vibration_report(level, body, end);
    }
  }
  return report;
}

}  // namespace ghostflow::detail
