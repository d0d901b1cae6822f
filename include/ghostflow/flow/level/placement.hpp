#pragma once

#include <algorithm>
#include <cstdint>
#include <ghostflow/core/error.hpp>
#include <ghostflow/cover/thin_walls.hpp>
#include <ghostflow/cover/wet_parts.hpp>
#include <ghostflow/flow/model/cover.hpp>
#include <ghostflow/flow/model/discretisation.hpp>
#include <ghostflow/geometry/body_level_sets.hpp>
#include <ghostflow/geometry/domain.hpp>
#include <ghostflow/geometry/resolution.hpp>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// Which of a rank's cells to visit: its own, for a sum over the ranks, or all, for its own rows.
enum class Cells : std::uint8_t { own, all };

/// The bodies and the fluid domain at one time.
template <int D>
class Placement {
 public:
  Placement(const Physics<D>& physics, const Discretisation<D>& discretisation, double at_time,
            const std::vector<Pose<D>>& poses);

  [[nodiscard]] const Physics<D>& physics() const { return *physics_; }
  [[nodiscard]] const Scheme<D>& scheme() const { return discretisation_->scheme; }
  /// Where walls are thin, takes all but `unsplit` to a cover of the mesh. `travel` is how far a wall can
  /// move while this level is still read.
  void part_thin_walls(double travel);

  /// Null unless walls are thin.
  [[nodiscard]] const std::shared_ptr<const Cover<D>>& cover() const { return cover_; }
  /// For each vertex of the whole cover, from the walls of its own side.
  [[nodiscard]] const std::vector<double>& cover_distances() const { return cover_distances_; }
  /// The cell of meshes().whole() that one of this rank's is, or is a copy of.
  [[nodiscard]] int whole_origin(int cell) const {
    return cover_ ? cover_->whole_origin(spaces().part().whole(cell)) : spaces().part().whole(cell);
  }

  [[nodiscard]] const Spaces<D>& spaces() const { return cover_ ? cover_->spaces : discretisation_->spaces; }
  [[nodiscard]] const OuterBoundary<D>& outer() const {
    return cover_ ? cover_->outer : discretisation_->outer;
  }
  /// Its spaces and its boundary are those without copies.
  [[nodiscard]] const Discretisation<D>& discretisation() const { return *discretisation_; }
  [[nodiscard]] const Locator<D>& locator() const { return discretisation_->locator; }
  [[nodiscard]] const Meshes<D>& meshes() const { return *discretisation_->meshes; }
  /// The one that facet policies see.
  [[nodiscard]] const Mesh<D>& unsplit_mesh() const { return discretisation_->meshes->unsplit(); }

  [[nodiscard]] const BodyLevelSets<D>& level_sets() const {
    if (covered_) {
      return *covered_;
    }
    return split ? *split : unsplit;
  }
  [[nodiscard]] int body_of(const WallPiece<D>& wall) const { return unsplit[wall.level_set].body; }

  [[nodiscard]] Vec<D> wall_velocity(int body, const Vec<D>& x) const {
    return detail::wall_velocity(physics_->problem.bodies[body], unsplit.pose(body), x, time);
  }

  /// Its spin, or differences of the user's field. `size` is a cell's.
  [[nodiscard]] Mat<D> wall_gradient(int body, const Vec<D>& x, double size) const {
    if (!physics_->problem.bodies[body].wall_velocity) {
      return unsplit.pose(body).gradient_at(x);
    }
    Mat<D> gradient;
    for (int axis = 0; axis < D; ++axis) {
      const Vec<D> step = Vec<D>::Unit(axis) * (1e-3 * size);
      gradient.col(axis) = (wall_velocity(body, x + step) - wall_velocity(body, x - step)) / (2e-3 * size);
    }
    return gradient;
  }

  [[nodiscard]] bool slips(const WallPiece<D>& wall) const {
    return physics_->problem.bodies[body_of(wall)].wall == Wall::slip;
  }

  [[nodiscard]] Bend<D> bend(int cell, const WallPiece<D>& wall, const Vec<D>& x,
                             const Vec<D>& normal) const {
    return unsplit[wall.level_set].bend(x, normal, spaces().mesh.cell_size(cell));
  }

  /// Whether some of an outer facet is wet.
  [[nodiscard]] bool is_wet_outer(int facet) const {
    const int cell = spaces().mesh.facets()[facet].cells[0];
    if (!domain.is_cut(cell)) {
      return domain.is_wet(cell);
    }
    Points<D> points;
    domain.add_outer_points(facet, spaces().rules.surface, points);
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
    for_each_piece_point(domain.cuts(), visit, cells);
  }

  /// The same on some of the cut cells.
  template <class Visit>
  void for_each_piece_point(std::span<const CutCell<D>> cuts, const Visit& visit,
                            Cells cells = Cells::own) const {
    Points<D> points;
    for (const CutCell<D>& cut : cuts) {
      if (cells == Cells::own && !spaces().part().owns(cut.cell)) {
        continue;
      }
      const AffineMap<D> straight(spaces().mesh, cut.cell);
      for (const WallPiece<D>& wall : cut.walls) {
        points.clear();
        add_points<D, D - 1>(straight, wall.corners, spaces().rules.surface, points, wall.normal);
        for (const StraightPoint<D>& point : points) {
          visit(cut.cell, wall, point);
        }
      }
    }
  }

  /// Calls visit(cell, point) at each quadrature point of an outer facet's wet part.
  template <class Visit>
  void for_each_outer_point(int facet, const Visit& visit, Cells cells = Cells::own) const {
    const int cell = spaces().mesh.facets()[facet].cells[0];
    Points<D> points;
    if (cells == Cells::all || spaces().part().owns(cell)) {
      domain.add_outer_points(facet, spaces().rules.surface, points);
    }
    for (const StraightPoint<D>& point : points) {
      visit(cell, point);
    }
  }

 private:
  /// On the mesh itself, with the walls that the level sets' values alone would miss.
  [[nodiscard]] CutGeometry<D> first_geometry();
  void require_resolved_bodies() const;

  const Physics<D>* physics_;
  const Discretisation<D>* discretisation_;
  std::shared_ptr<const WetParts<D>> wet_parts_;  ///< if there are sheets, until part_thin_walls()
  std::shared_ptr<const Cover<D>> cover_;
  std::vector<double> cover_distances_;
  std::optional<BodyLevelSets<D>> covered_;

 public:
  double time;
  BodyLevelSets<D> unsplit;
  std::optional<BodyLevelSets<D>> split;
  Domain<D> domain;
};

template <int D>
Placement<D>::Placement(const Physics<D>& physics, const Discretisation<D>& discretisation, double at_time,
                        const std::vector<Pose<D>>& poses)
    : physics_(&physics),
      discretisation_(&discretisation),
      time(at_time),
      unsplit(discretisation.meshes->unsplit(), physics.problem.bodies, time, poses),
      split(discretisation.meshes->is_split() ? std::optional(unsplit.on_split(discretisation.spaces.mesh))
                                              : std::nullopt),
      domain(discretisation.spaces.velocity, first_geometry()) {
  if (spaces().ranks.all(
          std::ranges::all_of(domain.sides(), [](Side side) { return side == Side::solid; }))) {
    fail(
        "No fluid is left at t = {:g}: the bodies cover the whole mesh. A level set is positive in the "
        "solid; use ~shape for a container. A shape from a file may need a scale.",
        time);
  }
  require_closed(physics.problem.bodies, level_sets(), domain, locator(), time);
  for (int index = 0; index < count(physics.problem.bodies); ++index) {
    const Body<D>& body = physics.problem.bodies[index];
    require_still_flush(body, index, physics.flush_sides.kept, unsplit.pose(index), time);
    require_periodic(unsplit_mesh(), body, unsplit.pose(index), time);
  }
  require_resolved_bodies();
  for (const int facet : outer().bare_facets) {
    if (is_wet_outer(facet) && physics.has_fluid()) {
      fail(
          "The boundary \"{}\" touches the fluid at t = {:g} and has no condition. Give it a Velocity, Slip, "
          "Outflow, Traction or Periodic. If a body should cover it, let the mesh reach beyond all that "
          "body's path.",
          outer().name(facet), time);
    }
  }
}

template <int D>
CutGeometry<D> Placement<D>::first_geometry() {
  if (parts_thin_walls(scheme())) {
    unsplit.unfold();
  }
  for (const Body<D>& body : physics_->problem.bodies) {
    if (!has_sheet(parts_of(body.shape)) || wet_parts_) {
      continue;
    }
    if (!parts_thin_walls(scheme())) {
      fail(
          "The body \"{}\" is a sheet or has one, and with these policies fluid would pass through it. Take "
          "TaylorHood elements, Isoparametric or Linear geometry, ScaledWeights, and SmoothBand with no "
          "far_field. Or give the body a thickness of three cells.",
          body.name);
    }
    wet_parts_ = std::make_shared<const WetParts<D>>(unsplit);
    unsplit.set_cut(wet_parts_->merged());
  }
  return scheme().geometry.approximate(level_sets(), spaces().velocity);
}

template <int D>
void Placement<D>::require_resolved_bodies() const {
  const auto& bodies = physics_->problem.bodies;
  const std::vector<double> is_resolved = plainly_resolved(count(bodies), level_sets(), domain);
  for (int index = 0; index < count(bodies); ++index) {
    if (is_resolved[index] == 0) {
      require_resolved(bodies[index], index, level_sets(), domain, locator(), time,
                       parts_thin_walls(scheme()));
    }
  }
}

template <int D>
void Placement<D>::part_thin_walls(double travel) {
  const auto& bodies = physics_->problem.bodies;
  std::shared_ptr<const WetParts<D>> wet = std::move(wet_parts_);
  if (!wet &&
      !(parts_thin_walls(scheme()) && may_have_thin_walls(bodies, unsplit, domain.cuts(), time, travel))) {
    return;
  }
  // Each rank plans the whole cover, so that they need not agree on it.
  const Spaces<D>& base = discretisation_->spaces;
  std::optional<BodyLevelSets<D>> on_whole;
  if (base.ranks.is_distributed()) {
    on_whole.emplace(base.whole_mesh, bodies, time, unsplit.poses()).unfold();
  }
  const BodyLevelSets<D>& whole = on_whole ? *on_whole : unsplit;
  if (!wet || on_whole) {
    wet = std::make_shared<const WetParts<D>>(whole);
  }
  CoverPlan<D> plan(whole, *wet, travel);
  if (!plan.has_copies(base.whole_mesh)) {
    return;
  }
  std::shared_ptr<const Cover<D>>& latest = discretisation_->latest_cover;
  if (!base.ranks.all(latest && latest->fits(discretisation_->outer, plan))) {
    latest = std::make_shared<const Cover<D>>(base, discretisation_->outer, plan);
  }
  cover_ = latest;
  cover_distances_ = plan.distances;
  auto [distances, geometry] = cover_->own_share(std::move(plan));
  covered_ = unsplit.on_cover(spaces().mesh, cover_->origins, std::move(distances), std::move(geometry));
  domain = Domain<D>(spaces().velocity, scheme().geometry.approximate(*covered_, spaces().velocity));
}

}  // namespace ghostflow::detail
