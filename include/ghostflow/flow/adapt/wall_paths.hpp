#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/model/meshes.hpp>
#include <optional>
#include <vector>

namespace ghostflow::detail {

/// Where a body will stand at one time.
template <int D>
struct Station {
  Pose<D> pose;
  double time = 0;
  double doubt = 0;  ///< how far from there its wall may be
};

/// The stations of each body, from the present one on. Those with the same index are at the same time.
template <int D>
using WallPaths = std::vector<std::vector<Station<D>>>;

template <int D>
WallPaths<D> standing(const PlacedBodies<D>& placed) {
  WallPaths<D> paths;
  for (const Pose<D>& pose : placed.poses) {
    paths.push_back({{pose, placed.time}});
  }
  return paths;
}

/// How far to look ahead: until the first of these limits.
struct Horizon {
  int steps;
  double time_step;
  double travel;   ///< of a wall across itself
  double spacing;  ///< stations that are nearer to each other are left out
};

/// A free body is taken to keep its velocities. Nothing if a given motion has ended.
template <int D>
std::optional<Pose<D>> pose_ahead(const Level<D>& level, int index, double span, double time_step) {
  const Body<D>& body = level.physics().problem.bodies[index];
  if (is_placed_by_steps(body)) {
    Pose<D> pose = level.placement.unsplit.pose(index);
    pose.displacement += span * pose.velocity;
    pose.rotation = rotation_matrix<D>(Spin<D>(span * pose.angular_velocity)) * pose.rotation;
    return pose;
  }
  if (level.time() + span > body.motion.last_time() + 1e-6 * time_step) {
    return std::nullopt;
  }
  const Pose<D> pose = pose_of(body.motion, level.time() + span, time_step);
  return pose.to_world(pose.pivot).allFinite() && pose.rotation.allFinite() ? std::optional(pose)
                                                                            : std::nullopt;
}

template <int D>
WallPaths<D> paths_ahead(const Level<D>& level, const Horizon& horizon) {
  constexpr double free_doubt = 0.15;  // of the way that a free body has gone
  const auto& bodies = level.physics().problem.bodies;
  WallPaths<D> paths = standing<D>({bodies, level.placement.unsplit.poses(), level.time()});
  const double stride = std::max(level.speeds.wall() * horizon.time_step, 1e-3 * horizon.spacing);
  const int between = static_cast<int>(std::clamp(horizon.spacing / stride, 1.0, 1 + horizon.steps / 16.0));
  for (int index = 0; index < count(bodies); ++index) {
    const Pace& pace = level.speeds.paces()[index];
    // A part that swings or bends turns back within its own size, so no path says where it will be beyond
    // that.
    const FreeBody<D>* free = level.physics().free_body(index);
    const bool swings = deforms(bodies[index]) || bodies[index].joint;
    const double travel =
        free != nullptr && free->mechanism
            ? std::min(horizon.travel, 2 * free->mechanism->links[free->mechanism->link_of(index)].reach)
            : horizon.travel;
    for (int step = between; !is_still(bodies[index]) && step <= horizon.steps; step += between) {
      const double span = step * horizon.time_step;
      const auto pose = pose_ahead(level, index, span, horizon.time_step);
      if (!pose) {
        break;
      }
      const double shift = (pose->displacement - paths[index][0].pose.displacement).norm();
      // A wall that bends or swings may go anywhere that its speed takes it.
      const double doubt = swings ? pace.across * span / 2 : free_doubt * shift;
      paths[index].push_back({*pose, level.time() + span, is_placed_by_steps(bodies[index]) ? doubt : 0});
      if (step > 1 && std::max(shift, pace.across * span) > travel) {
        break;
      }
    }
  }
  return paths;
}

}  // namespace ghostflow::detail
