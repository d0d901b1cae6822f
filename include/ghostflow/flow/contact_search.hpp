#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/flow/contact_law.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/flow/placement.hpp>
#include <ghostflow/mesh/closest_point.hpp>
#include <set>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Finds where a free body is about to touch another body, or a boundary with a Velocity or Slip. There the
/// two may close only at a speed that falls to zero with the gap that is left.
template <int D>
class ContactSearch {
 public:
  /// Pairs that overlap at the start, such as a flap and its mast, never make contact.
  ContactSearch(const Model<D>& model, const Placement<D>& start)
      : model_(&model),
        whole_(&model.meshes.whole()),
        free_of_(model.problem.bodies.size()),
        roots_(free_of_.size()) {
    for (const FreeBody<D>& free : model.free_bodies) {
      free_of_[free.body] = &free;
    }
    if (!model.free_bodies.empty()) {
      find_joined_bodies(start);
      find_roots(start);
    }
  }

  /// `speed` is the larger of U and V.
  [[nodiscard]] std::vector<Contact> find(const Placement<D>& placement, double speed,
                                          double time_step) const {
    std::vector<Contact> contacts;
    if (model_->layout.rigid_unknowns == 0) {
      return contacts;
    }
    const Scene scene{placement, speed, time_step};
    const std::vector<int> facets = facets_near_bodies(scene);
    for (const CutCell<D>& cut : placement.domain.cuts()) {
      if (!model_->part().owns(cut.cell)) {
        continue;
      }
      const Nearby nearby = nearby_obstacles(scene, cut.cell, facets);
      for (const WallPiece<D>& wall : cut.walls) {
        for (int corner = 0; corner < D && !(nearby.bodies.size() < 2 && nearby.facets.empty()); ++corner) {
          const Vec<D> x = AffineMap<D>(model_->mesh, cut.cell).position(wall.corners[corner]);
          add_contacts(scene, {cut, placement.body_of(wall), x}, nearby, contacts);
        }
      }
    }
    return gather(model_->ranks, contacts);
  }

 private:
  /// A gap closes over at least this many steps, so that extrapolation cannot carry a body across it.
  static constexpr double braking_steps = 3;
  /// Bodies that are too close part at no more than this share of the speed.
  static constexpr double parting_share = 0.05;
  /// The cosine of the angle within which two walls face each other.
  static constexpr double facing = 0.9;

  struct Scene {
    const Placement<D>& placement;
    double speed;
    double time_step;
  };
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

  void find_joined_bodies(const Placement<D>& start) {
    for (int vertex = 0; vertex < count(model_->mesh.vertices()); ++vertex) {
      const std::vector<int> bodies = bodies_at(start, vertex);
      for (const int first : bodies) {
        for (const int second : bodies) {
          joined_.insert({first, second});
        }
      }
    }
    const auto everywhere = model_->ranks.gather(std::vector(joined_.begin(), joined_.end()));
    joined_.insert(everywhere.begin(), everywhere.end());
  }

  void find_roots(const Placement<D>& start) {
    std::vector<std::array<int, 2>> found;
    for (const int facet : model_->outer.wall_facets) {
      for (const int vertex : model_->mesh.facets()[facet].vertices) {
        for (const int body : bodies_at(start, vertex)) {
          found.push_back({whole_facet(*whole_, model_->mesh, facet), body});
        }
      }
    }
    found = model_->ranks.gather(std::move(found));
    std::ranges::sort(found);
    for (const auto [facet, body] : found) {
      if (!is_rooted(body, facet)) {
        roots_[body].push_back(facet);
      }
    }
  }

  [[nodiscard]] Vec<D> inward_normal(int facet) const {
    return -normal_over_height(*whole_, whole_->facets()[facet].cells[0], facet).normalized();
  }

  /// Whether the body reached through this side of the mesh at the start. One name may cover several sides.
  [[nodiscard]] bool is_rooted(int body, int facet) const {
    return std::ranges::any_of(roots_[body], [&](int root) {
      return whole_->facets()[root].boundary == whole_->facets()[facet].boundary &&
             inward_normal(root).dot(inward_normal(facet)) > facing;
    });
  }

  [[nodiscard]] std::vector<int> bodies_at(const Placement<D>& placement, int vertex) const {
    std::vector<int> bodies;
    for (int body = 0; body < count(free_of_); ++body) {
      if (const double depth = placement.level_sets().body_distance(body, vertex);
          depth > 0 && depth > 0.01 * size_at(model_->mesh, vertex)) {
        bodies.push_back(body);
      }
    }
    return bodies;
  }

  [[nodiscard]] double least_gap(int cell) const {
    return model_->settings.contact_gap.value_or(model_->mesh.cell_size(cell) / 2);
  }

  /// Beyond this gap, walls may close at twice the speed.
  [[nodiscard]] double reach(const Scene& scene, int cell) const {
    return least_gap(cell) + 2 * std::max(least_gap(cell), braking_steps * scene.time_step * scene.speed);
  }

  [[nodiscard]] std::vector<int> facets_near_bodies(const Scene& scene) const {
    std::vector<int> facets;
    for (const int facet : model_->outer.wall_facets) {
      const Facet<D>& side = model_->mesh.facets()[facet];
      const double far = reach(scene, side.cells[0]) + 2 * reach_size(model_->mesh, side.cells[0]);
      if (std::abs(scene.placement.level_sets().distance(side.vertices[0])) < far &&
          model_->part().owns(side.cells[0])) {
        facets.push_back(whole_facet(*whole_, model_->mesh, facet));
      }
    }
    return model_->ranks.gather(std::move(facets));
  }

  [[nodiscard]] Nearby nearby_obstacles(const Scene& scene, int cell, const std::vector<int>& facets) const {
    const Mesh<D>& mesh = model_->mesh;
    const int vertex = mesh.cells()[cell][0];
    const double far = reach(scene, cell) + 2 * reach_size(mesh, cell);
    Nearby nearby;
    for (int body = 0; body < count(free_of_); ++body) {
      if (scene.placement.level_sets().body_distance(body, vertex) > -far) {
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

  [[nodiscard]] PlacedShape<D> shape_of(const Scene& scene, int body, int cell) const {
    return {model_->problem.bodies[body].shape, scene.placement.unsplit.pose(body), scene.placement.time,
            model_->mesh.cell_size(cell)};
  }

  void add_contacts(const Scene& scene, const WallPoint& point, const Nearby& nearby,
                    std::vector<Contact>& contacts) const {
    const bool is_free = free_of_[point.body] != nullptr;
    for (const int other : nearby.bodies) {
      if (other != point.body && (is_free || free_of_[other] != nullptr) &&
          !joined_.contains({point.body, other})) {
        const PlacedShape<D> shape = shape_of(scene, other, point.cut.cell);
        add_contact(scene, point, {other, -shape.distance(point.x), -shape.normal(point.x)}, contacts);
      }
    }
    Obstacle nearest{-1, HUGE_VAL, Vec<D>::Zero()};
    for (const int facet : nearby.facets) {
      if (!is_free || is_rooted(point.body, facet)) {
        continue;
      }
      const Facet<D>& side = whole_->facets()[facet];
      const Vec<D> away = point.x - closest_point(*whole_, side, point.x);
      if (away.norm() < nearest.distance) {
        const bool touches = away.norm() < 1e-6 * whole_->cell_size(side.cells[0]);
        nearest = {-1, away.norm(), touches ? inward_normal(facet) : away.normalized()};
      }
    }
    add_contact(scene, point, nearest, contacts);
  }

  /// The part of a direction that lies along the wall's own normals at a point. A push along it gives a round
  /// body no torque, wherever the point lies. At an edge or a corner there are two normals or more.
  [[nodiscard]] Vec<D> along_own_normals(const Scene& scene, const WallPoint& point,
                                         const Vec<D>& direction) const {
    Mat<D> across = Mat<D>::Identity();
    std::set<int> level_sets;
    Vec<D> normal = Vec<D>::Zero();
    for (const WallPiece<D>& wall : point.cut.walls) {
      if (scene.placement.body_of(wall) == point.body && level_sets.insert(wall.level_set).second) {
        normal =
            scene.placement.unsplit[wall.level_set].normal(point.x, model_->mesh.cell_size(point.cut.cell));
        if (const Vec<D> rest = across * normal; rest.norm() > 0.01) {
          across -= rest * rest.transpose() / rest.squaredNorm();
        }
      }
    }
    const bool faces_away = level_sets.size() == 1 && normal.dot(direction) < 0;
    return faces_away ? Vec<D>::Zero() : Vec<D>(direction - across * direction);
  }

  /// The normal where two bodies are nearest, from their normals and curvatures a little beside. Either's own
  /// would push sideways, as if the wall were rough.
  [[nodiscard]] Vec<D> common_normal(const Scene& scene, const WallPoint& point, const Obstacle& obstacle,
                                     const Vec<D>& own) const {
    const Vec<D> misfit = own.normalized() - obstacle.normal;
    if (misfit.norm() < 1e-6) {
      return obstacle.normal;
    }
    const Vec<D> step = 0.05 * model_->mesh.cell_size(point.cut.cell) * misfit.normalized();
    const auto bend_of = [&](int body) {
      const PlacedShape<D> shape = shape_of(scene, body, point.cut.cell);
      return (shape.normal(point.x - step) - shape.normal(point.x + step)).dot(misfit.normalized());
    };
    const double other = bend_of(obstacle.index);
    const double both = other + bend_of(point.body);
    return both > 0.1 * std::abs(other) + 1e-6 ? (obstacle.normal + other / both * misfit).normalized()
                                               : obstacle.normal;
  }

  void add_contact(const Scene& scene, const WallPoint& point, const Obstacle& obstacle,
                   std::vector<Contact>& contacts) const {
    const int cell = point.cut.cell;
    if (obstacle.distance > reach(scene, cell)) {
      return;
    }
    Vec<D> own = along_own_normals(scene, point, obstacle.normal);
    if (own.norm() < facing) {
      // The wall may have an edge here that no level set shows. Another body's own points would meet that.
      if (obstacle.index >= 0 || own.isZero(0)) {
        return;
      }
      own = obstacle.normal;
    }
    const Vec<D> common = obstacle.index >= 0 ? common_normal(scene, point, obstacle, own) : obstacle.normal;
    // The point lies on the flat cut, a little off the true wall.
    const double gap = obstacle.distance - shape_of(scene, point.body, cell).distance(point.x);
    const double least = least_gap(cell);
    const double braking_time =
        std::max(braking_steps * scene.time_step, least / (scene.speed + model_->nu / least));
    Contact contact{.slack = std::max((gap - least) / braking_time, -parting_share * scene.speed),
                    .body = point.body};
    add_side(scene, point.body, point.x, common, own, contact);
    if (obstacle.index >= 0) {
      add_side(scene, obstacle.index, point.x, -common, -obstacle.normal, contact);
    }
    if (std::ranges::any_of(contact.terms,
                            [](const Contact::Term& term) { return std::abs(term.factor) > 0.05; })) {
      contacts.push_back(std::move(contact));
    }
  }

  /// Adds the speed at which one of the two bodies opens the gap.
  void add_side(const Scene& scene, int body, const Vec<D>& x, const Vec<D>& normal, const Vec<D>& own_normal,
                Contact& contact) const {
    const Pose<D>& pose = scene.placement.unsplit.pose(body);
    const Rigid push = rigid(normal, cross(pose.arm(x), own_normal));
    const bool deforms = changes_shape(model_->problem.bodies[body]);
    contact.slack += deforms ? normal.dot(scene.placement.wall_velocity(body, x))
                             : push.dot(rigid(pose.velocity, pose.angular_velocity));
    if (const FreeBody<D>* free = free_of_[body]) {
      contact.body = body;
      for (const auto& [component, index, scale] : free->unknowns) {
        contact.terms.push_back({index, scale * push[component]});
      }
    }
  }

  const Model<D>* model_;
  const Mesh<D>*
      whole_;  ///< the facets that are obstacles have its numbers, since they may lie beyond the overlap
  std::vector<const FreeBody<D>*> free_of_;  ///< for each body; null if its motion is given
  std::set<std::array<int, 2>> joined_;      ///< bodies
  std::vector<std::vector<int>> roots_;      ///< for each body, a facet of each side that it reaches through
};

}  // namespace ghostflow::detail
