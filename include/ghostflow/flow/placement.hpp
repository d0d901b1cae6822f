#pragma once

#include <algorithm>
#include <cstdint>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/geometry/domain.hpp>
#include <ghostflow/geometry/level_sets.hpp>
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
      require_periodic(model.unsplit_mesh, model.problem.bodies[body], unsplit.pose(body), time);
      require_resolved(model.problem.bodies[body], body, level_sets(), domain, model.locator, time);
    }
    for (const int facet : model.outer.bare_facets) {
      if (is_wet_outer(facet)) {
        fail(
            "The boundary \"{}\" touches the fluid at t = {:g} and has no condition. Give it a Velocity, "
            "Slip, Outflow, Traction or Periodic.",
            model.outer.name(facet), time);
      }
    }
  }

  [[nodiscard]] const LevelSets<D>& level_sets() const { return split ? *split : unsplit; }
  [[nodiscard]] int body_of(const WallPiece<D>& wall) const { return unsplit[wall.level_set].body; }

  [[nodiscard]] Vec<D> wall_velocity(int body, const Vec<D>& x) const {
    return detail::wall_velocity(model_->problem.bodies[body], unsplit.pose(body), x, time);
  }

  /// Refuses a body that has no wall in the fluid now and can never get one. Its force would be zero.
  void require_walls_if_still(bool steady) const {
    const auto& bodies = model_->problem.bodies;
    const auto is_still = [&](const Body<D>& body) {
      return steady || (bounds_of(body) && bounds_of(body)->period == 0);
    };
    std::vector<bool> has_wall(bodies.size());
    for_each_wall_point([&](int, int body, const StraightPoint<D>&) { has_wall[body] = true; });
    for (int index = 0; index < count(bodies); ++index) {
      const auto is_inside = [&](const Vec<D>& x) {
        return signed_distance(bodies[index], x, time, model_->mesh.cell_size(0)) > 0;
      };
      const auto may_be_uncovered = [&] {
        return !std::all_of(bodies.begin(), bodies.end(), is_still) &&
               model_->ranks.any(std::ranges::any_of(model_->mesh.vertices(), is_inside));
      };
      if (!model_->ranks.any(has_wall[index]) && is_still(bodies[index]) && !may_be_uncovered()) {
        fail(
            "The body \"{}\" never meets the fluid: it is outside the mesh, which spans {} to {}, inside "
            "another body, or too small for the mesh. Move it, or refine the mesh.",
            bodies[index].name, text(model_->mesh.lower()), text(model_->mesh.upper()));
      }
    }
  }

  /// Refuses steady flow to which a uniform stream could be added.
  void require_fluid_held() const {
    const OuterBoundary<D>& outer = model_->outer;
    Mat<D> blocked = Mat<D>::Zero();
    bool is_held = !domain.cuts().empty();
    for (int facet = 0; !is_held && facet < count(model_->mesh.facets()); ++facet) {
      const Facet<D>& side = model_->mesh.facets()[facet];
      if (side.is_interior() || !is_wet_outer(facet)) {
        continue;
      }
      const Vec<D> normal = normal_over_height(model_->mesh, side.cells[0], facet).normalized();
      is_held = outer.template get<Velocity<D>>(facet) != nullptr;
      if (outer.template get<Slip>(facet) != nullptr) {
        blocked += normal * normal.transpose();
      }
    }
    model_->ranks.add_up(blocked);
    if (!model_->ranks.any(is_held) && blocked.determinant() <= 1e-12 * std::pow(blocked.trace(), D)) {
      fail(
          "No wall, body or given velocity holds the fluid at t = 0, so steady flow is not determined. Add "
          "one, or step in time with the start Rest{{}} or a field.");
    }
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
          visit(cut.cell, body_of(wall), point);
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
  LevelSets<D> unsplit;
  std::optional<LevelSets<D>> split;
  Domain<D> domain;

 private:
  const Model<D>* model_;
};

}  // namespace ghostflow::detail
