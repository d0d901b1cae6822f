#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/cover/tips.hpp>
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
      : flow_(&flow), sums_(Sums::Zero(6, count(flow.physics().problem.bodies))), worst_(sums_.cols()) {
    const Placement<D>& placement = flow.level->placement;
    const std::vector<char> has_tip = cells_with_tips(placement);
    placement.for_each_piece_point([&](int cell, const WallPiece<D>& piece, const StraightPoint<D>& point) {
      const WeightedSample<D> at = flow.at(cell, point);
      const Vec<D>& x = at.sample.position;
      const double size = flow.spaces().mesh.cell_size(cell);
      const PlacedLevelSet<D>& wall = placement.unsplit[piece.level_set];
      const double offset = wall.is_flat() ? 0 : std::min(std::abs(wall.depth_at(x, size)), size);
      const double strain =
          (at.sample.velocity_gradient + at.sample.velocity_gradient.transpose()).norm() / 2;
      const int body = placement.body_of(piece);
      sums_.col(body).template head<4>() += at.weight * Vec<4>(1, size, offset, strain);
      worst_[body].offset.take(offset, x);
      worst_[body].strain.take(strain, x);
      if (has_tip[cell] != 0 && is_sheared(at.sample, strain, size) &&
          placement.level_sets().solid_depth(x + size * piece.normal, size) < 0) {
        sums_.col(body).template tail<2>() += at.weight * Vec<2>(1, size);
        worst_[body].tip_cell.take(size, x);
      }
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

  /// The pressure is infinite at a tip that is thinner than a cell, so the error of the load is in proportion
  /// to the cells there.
  [[nodiscard]] std::string tip_report() const {
    constexpr double error_with_one_cell = 1.3;  // about the most seen on plates and discs in Stokes flow
    constexpr double notable_share = 0.1;
    for (int body = 0; body < sums_.cols(); ++body) {
      const Means wall = means(body);
      const double breadth = std::pow(wall.area / 2, 1.0 / (D - 1));
      if (error_with_one_cell * wall.tip_cell > notable_share * breadth) {
        return on_rank_of(
            worst_[body].tip_cell,
            fmt::format(
                "At t = {:g} the thin tip of \"{}\" near {} lies in cells of size {:.3g}, and the body "
                "is only {:.2g} of those across. Its load may be off by {:.0f}% or so. Refine at its "
                "tips, as adapt's corner does.",
                flow_->level->time(), name_of(body), text(worst_[body].tip_cell.place), wall.tip_cell,
                breadth / wall.tip_cell, 100 * std::min(1.0, error_with_one_cell * wall.tip_cell / breadth)));
      }
    }
    return {};
  }

 private:
  using Sums = Eigen::Matrix<double, 6, Eigen::Dynamic>;

  struct Means {
    double area;
    double cell;
    double offset;  ///< from the true wall
    double strain;
    double tip_cell;  ///< the size of the cells at thin tips that the fluid passes, or 0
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
    Peak tip_cell;
  };

  /// A flag for each cell, which only cut ones get.
  static std::vector<char> cells_with_tips(const Placement<D>& placement) {
    const Mesh<D>& mesh = placement.spaces().mesh;
    std::vector<char> flags(mesh.cells().size());
    if (placement.cover()) {
      const auto at_tip = [&](int vertex) { return is_tip(mesh, placement.cover()->origins.cells, vertex); };
      for (const CutCell<D>& cut : placement.domain.cuts()) {
        flags[cut.cell] = static_cast<char>(std::ranges::any_of(mesh.cells()[cut.cell], at_tip));
      }
    }
    return flags;
  }

  /// Not where the fluid moves with the wall, or is at rest but for round-off.
  [[nodiscard]] bool is_sheared(const Sample<D>& at, double strain, double size) const {
    const Physics<D>& physics = flow_->physics();
    return strain * size > 0.05 * flow_->level->penalties.scales.speed &&
           physics.density() * physics.viscosity() * strain > 1e-9 * std::abs(at.pressure);
  }

  [[nodiscard]] Means means(int body) const {
    const double area = sums_(0, body);
    const Vec<4> mean = sums_.col(body).template head<4>() / (area > 0 ? area : 1);
    const double at_tips = sums_(4, body);
    return {area, mean[1], mean[2], mean[3], at_tips > 0 ? sums_(5, body) / at_tips : 0};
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
