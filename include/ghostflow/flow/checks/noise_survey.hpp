#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/checks/flow_reports.hpp>
#include <ghostflow/flow/state/loads.hpp>
#include <ghostflow/flow/state/solution.hpp>
#include <span>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// Estimates of the noise in each body's load, as its wall passes from cell to cell. A report is empty if all
/// is well on this rank.
template <int D>
class NoiseSurvey {
 public:
  /// `peaks` has each body's largest force and torque so far.
  NoiseSurvey(const Solution<D>& flow, std::span<const Vec<2>> peaks, double time_step)
      : flow_(&flow), time_step_(time_step), walls_(peaks.size()) {
    const Placement<D>& placement = flow.level->placement;
    for (const CutCell<D>& cut : placement.domain.cuts()) {
      if (!cut.walls.empty() && flow.spaces().part().owns(cut.cell) &&
          pace_of(placement.body_of(cut.walls[0])).step_travel > 0) {
        look_at(cut, placement.body_of(cut.walls[0]));
      }
    }
    for (int body = 0; body < count(walls_); ++body) {
      // In 3D, an edge is about as long as the body's radius.
      const double radius = flow.spaces().ranks.max(walls_[body].radius);
      walls_[body].share_of_unit =
          std::pow(radius, D - 2) / std::max(peaks[body][0], peaks[body][1] / radius);
    }
  }

  [[nodiscard]] std::string corner_report() const {
    return report(corner,
                  "may waver by {:.0f}% of its peak, as the corner near {} passes through cells that are too "
                  "large for the flow round it. Refine along its path, as adapt's corner does.");
  }

  [[nodiscard]] std::string round_edge_report() const {
    return report(
        round_edge,
        "may have spikes of {:.0f}% of its peak, as its round edge near {} is under three cells thick. "
        "Shorter steps make them worse. Refine along its path, or take a sheet or a square edge.");
  }

  [[nodiscard]] std::string layer_report() const {
    return report(thin_layer,
                  "may be off by {:.0f}% of its peak, as its wall near {} moves through cells that are too "
                  "large for its boundary layer. Refine along its path, as adapt's wall does.");
  }

 private:
  enum Cause : std::uint8_t { corner, round_edge, thin_layer, causes };

  struct Noise {
    double force = 0;  ///< for a unit of an edge's length
    Vec<D> place = Vec<D>::Zero();
  };

  struct Wall {
    std::array<Noise, causes> worst{};
    double radius = 0;
    double share_of_unit = 0;  ///< of the peak load, for a unit of a Noise's force
  };

  [[nodiscard]] const Pace& pace_of(int body) const { return flow_->level->speeds.paces()[body]; }

  void look_at(const CutCell<D>& cut, int body) {
    const Physics<D>& physics = flow_->physics();
    const Placement<D>& placement = flow_->level->placement;
    const Mesh<D>& mesh = flow_->spaces().mesh;
    const Pose<D>& pose = placement.unsplit.pose(body);
    const Pace& pace = pace_of(body);
    const Sample<D> at = flow_->at(cut.cell, {cut.walls[0].corners[0]}).sample;
    Wall& wall = walls_[body];
    wall.radius = std::max(wall.radius, (pose.arm(at.position) - centre_arm(physics, body, pose)).norm());

    const double size = mesh.cell_size(cut.cell);
    const double past_wall = size * (at.velocity_gradient + at.velocity_gradient.transpose()).norm();
    if (past_wall < 0.01 * pace.across) {  // the fluid moves with it, and its load may be round-off too
      return;
    }
    const auto take = [&](Cause cause, double force, const auto& applies) {
      if (physics.density() * force > wall.worst[cause].force && applies()) {
        wall.worst[cause] = {physics.density() * force, at.position};
      }
    };
    // The momentum that one cell exchanges with the wall. The factors are those seen on spinning and
    // oscillating blocks.
    const double carried = 0.15 * past_wall * pace.across * size;
    const bool passes_cells = pace.across > pace.velocity.rate() * size;
    const bool has_travelled = pace.across * std::min(placement.time, 1 / pace.velocity.rate()) > size / 4;
    take(corner, carried + 0.05 * past_wall * physics.viscosity(), [&] {
      return passes_cells && placement.level_sets().corner_distance(
                                 mesh.facets()[mesh.cell_facets(cut.cell)[0]], body) < size;
    });
    take(thin_layer, carried, [&] {
      return passes_cells && has_travelled &&
             past_wall * size > safe_cell_reynolds * flow_->level->viscosity(cut.cell);
    });
    // Such an edge is cut as a polygon, each change of which gives the fluid an impulse. The factor is that
    // seen on capsules and ellipses.
    take(round_edge, 0.03 * std::min(past_wall, pace.across) * size * size / time_step_, [&] {
      const auto is_near = [&](const Vec<D>& tip) { return (tip - at.position).norm() < size; };
      return placement.cover() && has_travelled &&
             std::ranges::any_of(placement.unsplit[cut.walls[0].level_set].tips(), is_near);
    });
  }

  [[nodiscard]] std::string report(Cause cause, fmt::format_string<double, std::string> words) const {
    constexpr double notable_share = 0.05;
    const auto share_of = [&](int body, Cause own) {
      return walls_[body].worst[own].force * walls_[body].share_of_unit;
    };
    for (int body = 0; body < count(walls_); ++body) {
      const bool is_said = cause == thin_layer && share_of(body, corner) > notable_share;
      if (const double share = share_of(body, cause); share > notable_share && !is_said) {
        return fmt::format(
            "At t = {:g} the load on \"{}\" {}", flow_->level->time(),
            flow_->physics().problem.bodies[body].name,
            fmt::format(words, 100 * std::min(share, 1.0), text(walls_[body].worst[cause].place)));
      }
    }
    return {};
  }

  const Solution<D>* flow_;
  double time_step_;
  std::vector<Wall> walls_;
};

}  // namespace ghostflow::detail
