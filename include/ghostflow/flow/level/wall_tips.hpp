#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/flow/level/nearby_walls.hpp>
#include <ghostflow/flow/level/placement.hpp>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The corners of all bodies, and the smooth rims and round noses of thin ones. An end that lies on another
/// wall, as at a joint or a root, is no tip: the two sides stay apart there. A round nose is one wherever
/// it is wet, since its nodes split and merge whatever is joined to it.
template <int D>
class WallTips {
 public:
  WallTips(const Placement<D>& given, const NearbyWalls<D>& walls) : placement(given), walls_(&walls) {
    for (int index = 0; index < placement.unsplit.size(); ++index) {
      for (const Vec<D>& x : placement.unsplit[index].tips()) {
        // These come and go as the body moves, so they must not reach far beyond a nose.
        rims_.push_back({.point = x, .body = placement.unsplit[index].body, .bluntest = 1.7});
      }
    }
    std::vector<Rim> noses;
    for (const CutCell<D>& cut : placement.domain.cuts()) {
      if (placement.spaces().part().owns(cut.cell)) {
        add_noses(cut, noses);
      }
    }
    noses = placement.spaces().ranks.gather(std::move(noses));
    rims_ = placement.spaces().ranks.gather(std::move(rims_));
    rims_.insert(rims_.end(), noses.begin(), noses.end());
    const Cover<D>& cover = *placement.cover();
    std::vector<char> is_near(placement.spaces().cells());
    std::ranges::for_each(cover.tip_cells, [&](int cell) { is_near[cell] = 1; });
    const Mesh<D>& mesh = placement.spaces().mesh;
    std::ranges::copy_if(cover.doubled, std::back_inserter(cells), [&](int cell) {
      const Vec<D> x = centroid(mesh, mesh.cells()[cell]);
      const double reach = farthest_cells * reach_size(mesh, cell);
      return is_near[cell] != 0 || std::ranges::any_of(noses, [&](const Rim& nose) {
               return (nose.point - in_tile(x, nose.body)).squaredNorm() < reach * reach;
             });
    });
  }

  /// The most that rule(distance in cells, Rim::bluntest) gives for a tip near a point, as far as that tip
  /// travels.
  template <class Rule>
  [[nodiscard]] double most(int cell, const Barycentric<D>& at, double size, const Rule& rule) const {
    const BodyLevelSets<D>& level_sets = placement.level_sets();
    const Vec<D> x = AffineMap<D>(level_sets.mesh(), cell).position(at);
    double found = 0;
    const auto& near = level_sets.bodies_near(level_sets.mesh().cells()[cell][0]);
    for (const int body : near) {
      const double from_corner = level_sets.corner_distance(cell, at, body) / size;
      double own = rule(from_corner, HUGE_VAL);
      if (own > 0 && (near.size() > 1 || has_roots(body) || beyond_sides(x) > -farthest_cells * size)) {
        own = rule(from_corner + farthest_cells * burial(body, nearest_corner(body, x, size), size, near),
                   HUGE_VAL);
      }
      const Vec<D> place = in_tile(x, body);
      for (const Rim& rim : rims_) {
        if (const double squared = (rim.point - place).squaredNorm();
            rim.body == body && squared < std::pow(farthest_cells * size, 2)) {
          const auto strength = [&](double further) {
            return rim.share * rule(std::sqrt(squared) / size + further, rim.bluntest);
          };
          const bool may_be_buried = !rim.is_nose && near.size() > 1 && strength(0) > own;
          own = std::max(own,
                         strength(may_be_buried ? farthest_cells * burial(body, rim.point, size, near) : 0));
        }
      }
      found = std::max(found, walls_->motion_of(body, size) * own);
    }
    return found;
  }

  const Placement<D>& placement;
  std::vector<int> cells;  ///< those with copies that may be near one

 private:
  struct Rim {
    Vec<D> point;
    int body;
    double share = 1;
    double bluntest = 0;  ///< the most thickness, in cells, that widens its reach
    bool is_nose = false;
  };

  static constexpr double farthest_cells = 6.5;  // no rule reaches so far from a rim

  [[nodiscard]] Vec<D> in_tile(const Vec<D>& x, int body) const {
    const Pose<D>& pose = placement.level_sets().pose(body);
    return pose.pivot + pose.displacement + pose.arm(x);
  }

  [[nodiscard]] const Shape<D>& shape_of(int body) const {
    return shape_in(placement.physics().problem.bodies[body], placement.unsplit.pose(body));
  }

  /// Whether it may have a sheet that ends on its own solid.
  [[nodiscard]] bool has_roots(int body) const {
    return has_sheet(parts_of(shape_of(body))) && has_solid(parts_of(shape_of(body)));
  }

  /// The signed distance from the mesh's bounding box, but for its periodic sides.
  [[nodiscard]] double beyond_sides(const Vec<D>& x) const {
    const Mesh<D>& mesh = placement.discretisation().spaces.whole_mesh;
    double most = -HUGE_VAL;
    for (int axis = 0; axis < D; ++axis) {
      const auto repeats = [&](const Vec<D>& period) { return std::abs(period[axis]) > 0.1 * period.norm(); };
      if (std::ranges::none_of(periods_of(mesh), repeats)) {
        most = std::max({most, mesh.lower()[axis] - x[axis], x[axis] - mesh.upper()[axis]});
      }
    }
    return most;
  }

  [[nodiscard]] Vec<D> nearest_corner(int body, const Vec<D>& x, double size) const {
    const ShapeParts<D>& parts = parts_of(shape_of(body));
    const auto distance = [&](const Vec<D>& point) {
      const Vec<D> own = placement.unsplit.pose(body).to_body(point);
      return parts.tree.corner_distance([&](int i) {
        return distance_to_zero(parts.level_sets[i], own, placement.time, size).value_or(1e3 * size);
      });
    };
    const double here = distance(x);
    const Vec<D> away = Vec<D>::NullaryExpr(
        [&](Eigen::Index axis) { return distance(x + 1e-4 * size * Vec<D>::Unit(axis)) - here; });
    return away.allFinite() ? Vec<D>(x - here * away.normalized()) : x;
  }

  /// 1 for an end of a body that lies on or in one of the others or a side of the mesh, or for a sheet's on
  /// its own solid. It falls to 0 before the gap at which free bodies stop.
  [[nodiscard]] double burial(int body, const Vec<D>& end, double size, std::span<const int> near) const {
    const auto at = [&](int index) { return placement.unsplit.pose(index).to_body(end); };
    double depth = beyond_sides(end);
    for (const int other : near) {
      if (other != body) {
        depth = std::max(depth, signed_distance(shape_of(other), at(other), placement.time, size));
      }
    }
    const auto holds_end = [&](const LevelSet<D>& own) {
      return own.sheet && own(at(body), placement.time) > -0.01 * size;
    };
    if (has_roots(body) && std::ranges::any_of(parts_of(shape_of(body)).level_sets, holds_end)) {
      depth = std::max(depth, solid_depth(shape_of(body), at(body), placement.time, size));
    }
    return fade_out((-depth / size - 0.1) / 0.3);
  }

  /// Where the wall is so curved that the bands behind it meet, the sides part at its centre of curvature.
  /// That is taken where the wall crosses the mesh's edges, since those points move with no jump.
  void add_noses(const CutCell<D>& cut, std::vector<Rim>& noses) const {
    constexpr double widest_nose = 2.6;  // its radius in cells; it fades over one more
    const AffineMap<D> map(placement.spaces().mesh, cut.cell);
    for (const WallPiece<D>& piece : cut.walls) {
      const PlacedLevelSet<D>& wall = placement.level_sets()[piece.level_set];
      const double size = reach_size(placement.spaces().mesh, cut.cell);
      const bool may_matter = !wall.is_flat() && walls_->motion_of(wall.body, size) > 0;
      for (int corner = 0; may_matter && corner < D; ++corner) {
        const Vec<D> x = map.position(piece.corners[corner]);
        const Bend<D> bend = wall.bend(x, piece.normal, size);
        const double radius = bend.curvature.trace() < 0 ? 1 / bend.curvature.norm() : HUGE_VAL;
        if (const double share = fade_out(radius / size - widest_nose); share > 0) {
          // A curved shell is no nose, and must stay tight.
          const double depth = placement.level_sets().solid_depth(x + radius * bend.normal, size);
          noses.push_back({.point = in_tile(x + radius * bend.normal, wall.body),
                           .body = wall.body,
                           .share = share * fade_out(1 - 2 * depth / radius),
                           .is_nose = true});
        }
      }
    }
  }

  const NearbyWalls<D>* walls_;
  std::vector<Rim> rims_;
};

}  // namespace ghostflow::detail
