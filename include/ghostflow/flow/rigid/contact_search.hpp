#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/flow/level/placement.hpp>
#include <ghostflow/flow/model/outer_boundary.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/flow/problem/physics.hpp>
#include <ghostflow/flow/rigid/contact_law.hpp>
#include <ghostflow/flow/rigid/starting_overlaps.hpp>
#include <ghostflow/mesh/closest_point.hpp>
#include <optional>
#include <set>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Finds where a free body is about to touch another body, or a boundary with a Velocity or Slip. There the
/// two may close only at a speed that falls to zero with the gap that is left.
template <int D>
class ContactSearch {
 public:
  /// Left out, the `gap` at which bodies stop is half a cell. `speed` is the larger of U and V.
  ContactSearch(const Placement<D>& placement, const StartingOverlaps<D>& overlaps, std::optional<double> gap,
                double speed, double time_step)
      : placement_(&placement),
        physics_(&placement.physics()),
        spaces_(&placement.spaces()),
        overlaps_(&overlaps),
        whole_(&spaces_->whole_mesh),
        gap_(gap),
        speed_(speed),
        time_step_(time_step) {}

  [[nodiscard]] std::vector<Contact> find() const {
    std::vector<Contact> contacts;
    if (spaces_->layout.rigid_unknowns == 0) {
      return contacts;
    }

    const std::vector<int> facets = facets_near_bodies();
    for (const CutCell<D>& cut : placement_->domain.cuts()) {
      if (!spaces_->part().owns(cut.cell)) {
        continue;
      }
      const Nearby nearby = nearby_obstacles(cut.cell, facets);
      for (const WallPiece<D>& wall : cut.walls) {
        for (int corner = 0; corner < D && !(nearby.bodies.size() < 2 && nearby.facets.empty()); ++corner) {
          const Vec<D> x = AffineMap<D>(spaces_->mesh, cut.cell).position(wall.corners[corner]);
          add_contacts({cut, placement_->body_of(wall), x}, nearby, contacts);
        }
      }
    }
    return gather(spaces_->ranks, contacts);
  }

 private:
  /// A gap closes over at least this many steps, so that extrapolation cannot carry a body across it.
  static constexpr double braking_steps = 3;
  /// Bodies that are too close part at no more than this share of the speed.
  static constexpr double parting_share = 0.05;
  static constexpr double facing = StartingOverlaps<D>::facing;

  struct WallPoint {
    const CutCell<D>& cut;
    int body;
    Vec<D> x;
  };
  struct Nearby {
    std::vector<int> bodies;
    std::vector<int> facets;
  };
  struct Obstacle {
    int index;  ///< a body, or -1 for the mesh's boundary
    double distance;
    Vec<D> normal;  ///< out of it
  };

  [[nodiscard]] double least_gap(int cell) const { return gap_.value_or(spaces_->mesh.cell_size(cell) / 2); }

  /// Beyond this gap, walls may close at twice the speed.
  [[nodiscard]] double reach(int cell) const {
    return least_gap(cell) + 2 * std::max(least_gap(cell), braking_steps * time_step_ * speed_);
  }

  [[nodiscard]] std::vector<int> facets_near_bodies() const {
    std::vector<int> facets;
    for (const int facet : placement_->outer().wall_facets) {
      const Facet<D>& side = spaces_->mesh.facets()[facet];
      const double far = reach(side.cells[0]) + 2 * reach_size(spaces_->mesh, side.cells[0]);
      if (std::abs(placement_->level_sets().distance(side.vertices[0])) < far &&
          spaces_->part().owns(side.cells[0])) {
        facets.push_back(whole_facet(*whole_, spaces_->mesh, facet));
      }
    }
    return spaces_->ranks.gather(std::move(facets));
  }

  [[nodiscard]] Nearby nearby_obstacles(int cell, const std::vector<int>& facets) const {
    const Mesh<D>& mesh = spaces_->mesh;
    const int vertex = mesh.cells()[cell][0];
    const double far = reach(cell) + 2 * reach_size(mesh, cell);
    Nearby nearby;
    for (const int body : placement_->level_sets().bodies_near(vertex, far)) {
      if (placement_->level_sets().body_distance(body, vertex) > -far) {
        nearby.bodies.push_back(body);
      }
    }
    for (const int facet : facets) {
      const Facet<D>& side = whole_->facets()[facet];
      const double apart = (whole_->vertices()[side.vertices[0]] - mesh.vertices()[vertex]).norm();
      if (apart < far || apart < far + 2 * reach_size(*whole_, side.cells[0])) {
        nearby.facets.push_back(facet);
      }
    }
    return nearby;
  }

  [[nodiscard]] PlacedShape<D> shape_of(int body, int cell) const {
    return {shape_in(physics_->problem.bodies[body], placement_->unsplit.pose(body)),
            placement_->unsplit.pose(body), placement_->time, spaces_->mesh.cell_size(cell)};
  }

  [[nodiscard]] bool gives_way(int body) const { return placement_->unsplit.pose(body).modes != nullptr; }

  void add_contacts(const WallPoint& point, const Nearby& nearby, std::vector<Contact>& contacts) const {
    const bool is_free = gives_way(point.body);
    for (const int other : nearby.bodies) {
      if (other != point.body && (is_free || gives_way(other)) && !overlaps_->are_joined(point.body, other)) {
        const PlacedShape<D> shape = shape_of(other, point.cut.cell);
        add_contact(point, {other, -shape.distance(point.x), -shape.normal(point.x)}, contacts);
      }
    }
    Obstacle nearest{-1, HUGE_VAL, Vec<D>::Zero()};
    for (const int facet : nearby.facets) {
      if (!is_free || overlaps_->is_rooted(point.body, *whole_, facet)) {
        continue;
      }
      const Facet<D>& side = whole_->facets()[facet];
      const Vec<D> away = point.x - closest_point(*whole_, side, point.x);
      if (away.norm() < nearest.distance) {
        const bool touches = away.norm() < 1e-6 * whole_->cell_size(side.cells[0]);
        nearest = {-1, away.norm(),
                   touches ? StartingOverlaps<D>::inward_normal(*whole_, facet) : away.normalized()};
      }
    }
    add_contact(point, nearest, contacts);
  }

  /// The part of a direction that lies along the wall's own normals at a point. A push along it gives a round
  /// body no torque, wherever the point lies. At an edge or a corner there are two normals or more.
  [[nodiscard]] Vec<D> along_own_normals(const WallPoint& point, const Vec<D>& direction) const {
    Mat<D> across = Mat<D>::Identity();
    std::set<int> level_sets;
    Vec<D> normal = Vec<D>::Zero();
    for (const WallPiece<D>& wall : point.cut.walls) {
      if (placement_->body_of(wall) == point.body && placement_->unsplit[wall.level_set].sheet() != nullptr) {
        return direction;  // it faces both ways, and its rim all others
      }
      if (placement_->body_of(wall) == point.body && level_sets.insert(wall.level_set).second) {
        normal = placement_->unsplit[wall.level_set].normal(point.x, spaces_->mesh.cell_size(point.cut.cell));
        if (const Vec<D> rest = across * normal; rest.norm() > 0.01) {
          across -= rest * rest.transpose() / rest.squaredNorm();
        }
      }
    }
    const bool faces_away = level_sets.size() == 1 && normal.dot(direction) < 0;
    return faces_away ? Vec<D>::Zero() : Vec<D>(direction - across * direction);
  }

  /// Where two walls are nearest.
  struct Approach {
    Vec<D> normal;
    double saving = 0;  ///< how much narrower the gap is there than at the point
  };

  /// From the walls' normals and curvatures at a point a little beside. Either's own normal would push
  /// sideways, as if the wall were rough, and the points' own gaps would shake the body as it passes the
  /// cells.
  [[nodiscard]] Approach approach(const WallPoint& point, const Obstacle& obstacle, const Vec<D>& own) const {
    const Vec<D> misfit = own.normalized() - obstacle.normal;
    if (misfit.norm() < 1e-6) {
      return {obstacle.normal};
    }
    const double size = spaces_->mesh.cell_size(point.cut.cell);
    const Vec<D> step = 0.05 * size * misfit.normalized();
    const auto bend_of = [&](int body) {
      const PlacedShape<D> shape = shape_of(body, point.cut.cell);
      return (shape.normal(point.x - step) - shape.normal(point.x + step)).dot(misfit.normalized());
    };
    const double other = obstacle.index >= 0 ? bend_of(obstacle.index) : 0;
    const double both = other + bend_of(point.body);
    if (both <= 0.1 * std::abs(other) + 1e-6) {
      return {obstacle.normal};
    }
    const double way = misfit.norm() * 2 * step.norm() / both;
    return {(obstacle.normal + other / both * misfit).normalized(), way < size ? way * misfit.norm() / 2 : 0};
  }

  void add_contact(const WallPoint& point, const Obstacle& obstacle, std::vector<Contact>& contacts) const {
    const int cell = point.cut.cell;
    if (obstacle.distance > reach(cell)) {
      return;
    }
    Vec<D> own = along_own_normals(point, obstacle.normal);
    if (own.norm() < facing) {
      // The wall may have an edge here that no level set shows. Another body's own points would meet that.
      if (obstacle.index >= 0 || own.isZero(0)) {
        return;
      }
      own = obstacle.normal;
    }
    const auto [common, saving] = approach(point, obstacle, own);
    // The point lies on the flat cut, a little off the true wall.
    const double gap = obstacle.distance - shape_of(point.body, cell).distance(point.x) - saving;
    const double least = least_gap(cell);
    // The last of the way is gone slowly. The gap is known only to a small share of a cell, and its errors
    // would else become speeds, which the fluid in it resists strongly.
    const double braking_time =
        (1 + 4 * fade_out(4 * std::abs(gap - least) / least)) *
        std::max(braking_steps * time_step_, least / (speed_ + physics_->viscosity() / least));
    Contact contact{.slack = std::max((gap - least) / braking_time, -parting_share * speed_),
                    .body = point.body,
                    .gap = gap,
                    .least_gap = least};
    add_side(point.body, point.x, common, own, contact);
    if (obstacle.index >= 0) {
      add_side(obstacle.index, point.x, -common, -obstacle.normal, contact);
    }
    // A change of velocity also moves the bodies from where they were predicted. Without that, they would
    // ring.
    contact.slack /= 1 + time_step_ / (1.5 * braking_time);
    if (std::ranges::any_of(contact.terms,
                            [](const Contact::Term& term) { return std::abs(term.factor) > 0.05; })) {
      contacts.push_back(std::move(contact));
    }
  }

  /// Adds the speed at which one of the two bodies opens the gap.
  void add_side(int body, const Vec<D>& x, const Vec<D>& normal, const Vec<D>& own_normal,
                Contact& contact) const {
    const Pose<D>& pose = placement_->unsplit.pose(body);
    const Rigid push = rigid(normal, cross(pose.arm(x), own_normal));
    const bool is_rigid =
        !changes_shape(physics_->problem.bodies[body]) && !deforms(physics_->problem.bodies[body]);
    contact.slack += is_rigid ? push.dot(rigid(pose.velocity, pose.angular_velocity))
                              : normal.dot(placement_->wall_velocity(body, x));
    if (!pose.modes) {
      return;
    }
    contact.body = body;
    std::vector<WallFlow<D>> flows;
    std::vector<WallFlow<D>> scratch;
    find_mode_flows(pose, x, flows, scratch);
    for (int j = 0; const WallMode& mode : *pose.modes) {
      // Two links may share an unknown.
      auto term = std::ranges::find(contact.terms, mode.index, &Contact::Term::index);
      term = term == contact.terms.end() ? contact.terms.insert(term, {mode.index, 0}) : term;
      term->factor += is_rigid ? push.dot(mode.twist) : normal.dot(flows[j].velocity);
      ++j;
    }
  }

  const Placement<D>* placement_;
  const Physics<D>* physics_;
  const Spaces<D>* spaces_;
  const StartingOverlaps<D>* overlaps_;
  /// The facets that are obstacles have its numbers, since they may lie beyond this rank's overlap.
  const Mesh<D>* whole_;
  std::optional<double> gap_;
  double speed_;
  double time_step_;
};

}  // namespace ghostflow::detail
