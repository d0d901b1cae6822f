#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/flow/level/closed_regions.hpp>
#include <ghostflow/flow/level/placement.hpp>
#include <ghostflow/flow/model/outer_boundary.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/flow/problem/physics.hpp>
#include <ghostflow/shape/pose.hpp>
#include <vector>

namespace ghostflow::detail {

/// The hydrostatic pressure of a body force that is nearly constant or linear in x, such as gravity or a
/// centrifugal force. Curved cells cannot hold even a linear pressure, and at a low viscosity what they miss
/// drives a false flow. So the solver's pressure leaves this part out, and its force the gradient of it.
template <int D>
class ForcePotential {
 public:
  ForcePotential(const Placement<D>& placement, const ClosedRegions<D>& closed)
      : physics_(&placement.physics()),
        spaces_(&placement.spaces()),
        outer_(&placement.outer()),
        time_(placement.time),
        origin_((placement.spaces().mesh.lower() + placement.spaces().mesh.upper()) / 2) {
    if (placement.physics().problem.body_force) {
      fit(placement.domain);
    }
    if (!is_zero()) {
      set_levels(placement, closed);
    }
  }

  [[nodiscard]] bool is_zero() const { return slope_.isZero(0) && bend_.isZero(0); }
  /// Whether the force is all in the potential, and no open side lets the fluid yield to it.
  [[nodiscard]] bool holds_fluid_at_rest() const { return is_whole_ && !has_open_side_; }

  /// Divided by the density, at a point of a cell.
  [[nodiscard]] double pressure(int cell, const Vec<D>& x) const {
    return levels_.empty() ? 0 : value(x) - levels_[cell];
  }
  /// The mean of that over a straight cell.
  [[nodiscard]] double mean_pressure(int cell) const {
    return levels_.empty() ? 0 : mean(cell) - levels_[cell];
  }

  [[nodiscard]] Vec<D> gradient(const Vec<D>& x) const { return slope_ + bend_ * (x - origin_); }
  [[nodiscard]] Vec<D> remaining_force(const Vec<D>& x) const { return force(x) - gradient(x); }

 private:
  static constexpr int most_samples = 2000;

  struct ForceSample {
    Vec<D> x;
    Vec<D> force;
  };

  [[nodiscard]] Vec<D> force(const Vec<D>& x) const {
    return checked_value(*physics_->problem.body_force, x, time_, "body force");
  }

  [[nodiscard]] double value(const Vec<D>& x) const {
    return (slope_ + bend_ * (x - origin_) / 2).dot(x - origin_);
  }

  [[nodiscard]] double mean(int cell) const {
    const Vec<D> middle = centroid(spaces_->mesh, spaces_->mesh.cells()[cell]);
    double sum = 0;
    for (const int vertex : spaces_->mesh.cells()[cell]) {
      const Vec<D> arm = spaces_->mesh.vertices()[vertex] - middle;
      sum += arm.dot(bend_ * arm);
    }
    return value(middle) + sum / (2 * (D + 1) * (D + 2));
  }

  [[nodiscard]] std::vector<ForceSample> sample(const Domain<D>& domain) const {
    const std::vector<int> fluid_cells = parallel_select(spaces_->cells(), [&](int cell) {
      return domain.sides()[cell] == Side::fluid && spaces_->part().owns(cell);
    });
    const int stride = (1 + static_cast<int>(spaces_->ranks.sum(count(fluid_cells))) / most_samples) | 1;
    std::vector<ForceSample> samples;
    for (const int cell : fluid_cells) {
      if (spaces_->part().whole(cell) % stride == 0) {
        const Vec<D> x = centroid(spaces_->mesh, spaces_->mesh.cells()[cell]);
        samples.push_back({x, force(x)});
      }
    }
    return spaces_->ranks.gather(std::move(samples));
  }

  /// By least squares. A force that the fit explains badly is left as it is.
  void fit(const Domain<D>& domain) {
    const std::vector<ForceSample> samples = sample(domain);
    if (samples.empty()) {
      return;
    }
    ForceSample middle = samples[0];  // by differences, so that a constant force comes out exactly
    for (const auto& [x, f] : samples) {
      middle.x += (x - samples[0].x) / count(samples);
      middle.force += (f - samples[0].force) / count(samples);
    }
    Mat<D> spread = Mat<D>::Zero();
    Mat<D> moment = Mat<D>::Zero();
    for (const auto& [x, f] : samples) {
      spread += (x - middle.x) * (x - middle.x).transpose();
      moment += (f - middle.force) * (x - middle.x).transpose();
    }
    if (spread.determinant() > 1e-12 * std::pow(spread.trace(), D)) {
      const Mat<D> change = moment * spread.inverse();
      // Unless the force is linear, the true pressure need not have this bend, and the solver would have to
      // undo it.
      Vec<2> squares = Vec<2>::Zero();
      for (const auto& [x, f] : samples) {
        squares += Vec<2>((f - middle.force - change * (x - middle.x)).squaredNorm(),
                          (f - middle.force).squaredNorm());
      }
      const double not_linear = squares[1] > 0 ? std::sqrt(squares[0] / squares[1]) : 0;
      bend_ = fade_out((not_linear - 0.05) / 0.1) * (change + change.transpose()) / 2;
    }
    slope_ = middle.force + bend_ * (origin_ - middle.x);
    const auto unexplained = [&] {
      Vec<2> squares = Vec<2>::Zero();
      for (const auto& [x, f] : samples) {
        squares += Vec<2>((f - gradient(x)).squaredNorm(), f.squaredNorm());
      }
      return squares[1] > 0 ? std::sqrt(squares[0] / squares[1]) : 1;
    };
    const double share = fade_out((unexplained() - 0.2) / 0.2);
    // The pressure must keep the mesh's periods.
    const Tile<D> tile(periods_of(spaces_->mesh), origin_);
    const Mat<D> across = Mat<D>::Identity() - tile.periods * tile.counts;
    slope_ = share * across * slope_;
    bend_ = share * across * bend_ * across;
    is_whole_ = unexplained() < 1e-12;
  }

  /// Zero mean in each closed region. Elsewhere, the level that leaves least to the solver at the open sides.
  void set_levels(const Placement<D>& placement, const ClosedRegions<D>& closed) {
    const Domain<D>& domain = placement.domain;
    // For the open regions and then each closed one: an integral, and that of 1.
    Eigen::Matrix2Xd sums = Eigen::Matrix2Xd::Zero(2, count(closed.regions) + 1);
    for (const int facet : outer_->open_facets) {
      placement.for_each_outer_point(facet, [&](int cell, const StraightPoint<D>& point) {
        const Vec<D> x = AffineMap<D>(spaces_->mesh, cell).position(point.at);
        const double pull = outer_->traction(facet, x, time_).dot(point.normal);
        sums.col(0) += point.weight * Vec<2>(value(x) + pull / physics_->density(), 1);
      });
    }
    Points<D> points;
    for (int cell = 0; cell < spaces_->cells(); ++cell) {
      if (closed.region_of(cell) < 0 || !spaces_->part().owns(cell)) {
        continue;
      }
      auto sum = sums.col(closed.region_of(cell) + 1);
      if (domain.is_plain(cell)) {
        sum += spaces_->mesh.cell_volume(cell) * Vec<2>(mean(cell), 1);
        continue;
      }
      points.clear();
      domain.add_fluid_points(cell, spaces_->rules.volume, points);
      const CellMap<D> map = domain.map(cell);
      for (const StraightPoint<D>& point : points) {
        const MappedPoint<D> mapped(map, point, map.basis()(point.at));
        sum += mapped.weight * Vec<2>(value(map.straight().origin + mapped.offset), 1);
      }
    }
    spaces_->ranks.add_up(sums);
    has_open_side_ = sums(1, 0) > 0;
    for (int cell = 0; cell < spaces_->cells(); ++cell) {
      const auto sum = sums.col(closed.region_of(cell) + 1);
      levels_.push_back(sum[1] > 0 ? sum[0] / sum[1] : 0);
    }
  }

  const Physics<D>* physics_;
  const Spaces<D>* spaces_;
  const OuterBoundary<D>* outer_;
  double time_;
  Vec<D> origin_;
  Vec<D> slope_ = Vec<D>::Zero();  ///< the gradient at the origin
  Mat<D> bend_ = Mat<D>::Zero();   ///< the second derivatives
  std::vector<double> levels_;     ///< for each cell, that of its region; empty if there is no potential
  bool is_whole_ = false;
  bool has_open_side_ = false;
};

}  // namespace ghostflow::detail
