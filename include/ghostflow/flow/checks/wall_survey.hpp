#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/state/solution.hpp>
#include <numbers>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// Means over each body's wet wall, by which to tell whether the mesh and the step resolve it. A report is
/// empty if all is well, or if its place is on another rank.
template <int D>
class WallSurvey {
 public:
  explicit WallSurvey(const Solution<D>& flow)
      : flow_(&flow), sums_(Sums::Zero(4, count(flow.physics().problem.bodies))), worst_(sums_.cols()) {
    const Placement<D>& placement = flow.level->placement;
    placement.for_each_piece_point([&](int cell, const WallPiece<D>& piece, const StraightPoint<D>& point) {
      const WeightedSample<D> at = flow.at(cell, point);
      const Vec<D>& x = at.sample.position;
      const double size = flow.spaces().mesh.cell_size(cell);
      const PlacedLevelSet<D>& wall = placement.unsplit[piece.level_set];
      const double offset = wall.is_flat() ? 0 : std::min(std::abs(wall.depth_at(x, size)), size);
      const double strain =
          (at.sample.velocity_gradient + at.sample.velocity_gradient.transpose()).norm() / 2;
      const int body = placement.body_of(piece);
      sums_.col(body) += at.weight * Vec<4>(1, size, offset, strain);
      worst_[body].offset.take(offset, x);
      worst_[body].strain.take(strain, x);
    });
    flow.spaces().ranks.add_up(sums_);
  }

  /// Where the cells put a wall so far from the shape's own that the body has another volume.
  [[nodiscard]] std::string offset_report() const {
    constexpr double notable_share = 0.04;
    for (int body = 0; body < sums_.cols(); ++body) {
      const Means wall = means(body);
      const double radius = std::pow(wall.area / (2 * (D - 1) * std::numbers::pi), 1.0 / (D - 1));
      // A wall that the mesh's boundary cuts down to a few cells says nothing of its body's size.
      if (radius > wall.cell && D * wall.offset > notable_share * radius) {
        return on_rank_of(
            worst_[body].offset,
            fmt::format("At t = {:g} the cells, of size {:.3g}, misplace the wall of \"{}\", most near {}. "
                        "Its volume and its forces may be off by {:.0f}% or so. Refine there. If it is a "
                        "level set, write it so that it is nearly linear across a cell, as a distance is.",
                        flow_->level->time(), wall.cell, name_of(body), text(worst_[body].offset.place),
                        100 * D * wall.offset / radius));
      }
    }
    return {};
  }

  /// The penalty smooths the flow over all that a wall crosses in a step. Beyond a cell, that shows in the
  /// forces unless the flow is smooth on that scale anyway.
  [[nodiscard]] std::string long_step_report() const {
    constexpr double most_cells_crossed = 1.5;
    constexpr double notable_change = 0.25;  // of the velocity over that way, in units of the wall's speed
    for (int body = 0; body < sums_.cols(); ++body) {
      const Means wall = means(body);
      const Pace& pace = flow_->level->speeds.paces()[body];
      const double travel = std::min(pace.step_travel, pace.across * flow_->level->time());
      if (wall.area > 0 && travel > most_cells_crossed * wall.cell &&
          wall.strain * travel > notable_change * pace.across) {
        return on_rank_of(
            worst_[body].strain,
            fmt::format(
                "At t = {:g} the wall of \"{}\" crosses up to {:.2g} cells in a step, and the flow near {} "
                "changes much over that way. The forces may be off by a tenth or so. Take steps in which it "
                "crosses a cell or less.",
                flow_->level->time(), name_of(body), travel / wall.cell, text(worst_[body].strain.place)));
      }
    }
    return {};
  }

 private:
  using Sums = Eigen::Matrix<double, 4, Eigen::Dynamic>;

  struct Means {
    double area;
    double cell;
    double offset;  ///< from the true wall
    double strain;
  };

  struct Peak {
    void take(double candidate, const Vec<D>& x) {
      if (candidate > value) {
        value = candidate;
        place = x;
      }
    }

    double value = 0;
    Vec<D> place = Vec<D>::Zero();
  };

  struct Peaks {
    Peak offset;
    Peak strain;
  };

  [[nodiscard]] Means means(int body) const {
    const double area = sums_(0, body);
    const Vec<4> mean = sums_.col(body) / (area > 0 ? area : 1);
    return {area, mean[1], mean[2], mean[3]};
  }

  [[nodiscard]] const std::string& name_of(int body) const {
    return flow_->physics().problem.bodies[body].name;
  }

  [[nodiscard]] std::string on_rank_of(const Peak& peak, const std::string& report) const {
    return flow_->spaces().ranks.has_largest(peak.value) ? report : "";
  }

  const Solution<D>* flow_;
  Sums sums_;
  std::vector<Peaks> worst_;
};

}  // namespace ghostflow::detail
