#pragma once

#include <algorithm>
#include <cstdint>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/geometry/body_level_sets.hpp>
#include <ghostflow/geometry/domain.hpp>
#include <ghostflow/geometry/resolution.hpp>
#include <optional>
#include <vector>

namespace ghostflow::detail {

/// Which of a rank's cells to visit: its own, for a sum over the ranks, or all, for its own rows.
enum class Cells : std::uint8_t { own, all };

/// The bodies and the fluid domain at one time.
template <int D>
class Placement {
 public:
  Placement(const Model<D>& model, double at_time, const std::vector<Pose<D>>& poses)
      : time(at_time),
        unsplit(model.unsplit_mesh, model.problem.bodies, time, poses),
        split(model.scheme.splits_mesh ? std::optional(unsplit.on_split(model.mesh)) : std::nullopt),
        domain(model.velocity, model.scheme.geometry.approximate(level_sets(), model.velocity)),
        model_(&model) {
    if (model.ranks.all(std::ranges::all_of(domain.sides(), [](Side side) { return side == Side::solid; }))) {
      fail(
          "No fluid is left at t = {:g}: the bodies cover the whole mesh. A level set is positive in the "
          "solid; use ~shape for a container.",
          time);
    }
    for (int body = 0; body < count(model.problem.bodies); ++body) {
      require_still_flush(model.problem.bodies[body], body, model.flush_sides, unsplit.pose(body), time);
      require_periodic(model.unsplit_mesh, model.problem.bodies[body], unsplit.pose(body), time);
      require_resolved(model.problem.bodies[body], body, level_sets(), domain, model.locator, time);
    }
    for (const int facet : model.outer.bare_facets) {
      if (is_wet_outer(facet)) {
        fail(
            "The boundary \"{}\" touches the fluid at t = {:g} and has no condition. Give it a Velocity, "
            "Slip, Outflow, Traction or Periodic. If a body should cover it, let the mesh reach beyond all "
            "that body's path.",
            model.outer.name(facet), time);
      }
    }
  }

  [[nodiscard]] const BodyLevelSets<D>& level_sets() const { return split ? *split : unsplit; }
  [[nodiscard]] int body_of(const WallPiece<D>& wall) const { return unsplit[wall.level_set].body; }

  [[nodiscard]] Vec<D> wall_velocity(int body, const Vec<D>& x) const {
    return detail::wall_velocity(model_->problem.bodies[body], unsplit.pose(body), x, time);
  }

  /// Its spin, or differences of the user's field. `size` is a cell's.
  [[nodiscard]] Mat<D> wall_gradient(int body, const Vec<D>& x, double size) const {
    if (!model_->problem.bodies[body].wall_velocity) {
      return skew(unsplit.pose(body).angular_velocity);
    }
    Mat<D> gradient;
    for (int axis = 0; axis < D; ++axis) {
      const Vec<D> step = Vec<D>::Unit(axis) * (1e-3 * size);
      gradient.col(axis) = (wall_velocity(body, x + step) - wall_velocity(body, x - step)) / (2e-3 * size);
    }
    return gradient;
  }

  [[nodiscard]] bool slips(const WallPiece<D>& wall) const {
    return model_->problem.bodies[body_of(wall)].wall == Wall::slip;
  }

  [[nodiscard]] Bend<D> bend(int cell, const WallPiece<D>& wall, const Vec<D>& x,
                             const Vec<D>& normal) const {
    return unsplit[wall.level_set].bend(x, normal, model_->mesh.cell_size(cell));
  }

  /// Whether some of an outer facet is wet.
  [[nodiscard]] bool is_wet_outer(int facet) const {
    const int cell = model_->mesh.facets()[facet].cells[0];
    if (!domain.is_cut(cell)) {
      return domain.is_wet(cell);
    }
    Points<D> points;
    domain.add_outer_points(facet, model_->rules.surface, points);
    return std::any_of(points.begin(), points.end(), [](const auto& point) { return point.weight > 0; });
  }

  /// Calls visit(cell, body, point) at each quadrature point of the walls.
  template <class Visit>
  void for_each_wall_point(const Visit& visit, Cells cells = Cells::own) const {
    for_each_piece_point([&](int cell, const WallPiece<D>& wall,
                             const StraightPoint<D>& point) { visit(cell, body_of(wall), point); },
                         cells);
  }

  /// The same with the piece of wall in place of its body.
  template <class Visit>
  void for_each_piece_point(const Visit& visit, Cells cells = Cells::own) const {
    Points<D> points;
    for (const CutCell<D>& cut : domain.cuts()) {
      if (cells == Cells::own && !model_->part().owns(cut.cell)) {
        continue;
      }
      const AffineMap<D> straight(model_->mesh, cut.cell);
      for (const WallPiece<D>& wall : cut.walls) {
        points.clear();
        add_points<D, D - 1>(straight, wall.corners, model_->rules.surface, points, wall.normal);
        for (const StraightPoint<D>& point : points) {
          visit(cut.cell, wall, point);
        }
      }
    }
  }

  /// Calls visit(cell, point) at each quadrature point of an outer facet's wet part.
  template <class Visit>
  void for_each_outer_point(int facet, const Visit& visit, Cells cells = Cells::own) const {
    const int cell = model_->mesh.facets()[facet].cells[0];
    Points<D> points;
    if (cells == Cells::all || model_->part().owns(cell)) {
      domain.add_outer_points(facet, model_->rules.surface, points);
    }
    for (const StraightPoint<D>& point : points) {
      visit(cell, point);
    }
  }

  double time;
  BodyLevelSets<D> unsplit;
  std::optional<BodyLevelSets<D>> split;
  Domain<D> domain;

 private:
  const Model<D>* model_;
};

}  // namespace ghostflow::detail
