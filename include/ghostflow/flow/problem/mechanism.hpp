#pragma once

#include <algorithm>
#include <ghostflow/flow/problem/free_body.hpp>
#include <ghostflow/flow/problem/problem.hpp>
#include <ghostflow/structure/beam.hpp>
#include <ghostflow/structure/given_flex.hpp>
#include <ghostflow/structure/modal_flex.hpp>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// One body of a Mechanism.
template <int D>
struct Link {
  [[nodiscard]] bool can_move() const { return joint.hinge || joint.slider; }
  [[nodiscard]] Vec<3> axis() const {
    return (joint.slider ? in_space(*joint.slider) : joint.axis).normalized();
  }

  /// About how far its wall moves for a unit of its joint's coordinate.
  [[nodiscard]] double lever() const {
    return joint.hinge ? reach + (in_space(*joint.hinge) - centre).norm() : 1;
  }

  int body = 0;
  int parent = -1;  ///< an earlier link, or the frame
  Joint<D> joint{};
  Vec<3> centre = Vec<3>::Zero();
  Vec<3> gravity = Vec<3>::Zero();
  std::optional<Dynamics<D>> loads{};  ///< its force and torque from outside, unless they act on the frame
  std::shared_ptr<const Flex<D>> flex{};
  std::vector<MassPoint<D>> masses{};  ///< those that move rigidly with it
  double reach = 0;                    ///< about the distance from its centre to its wall
  int coordinate = -1;                 ///< of its joint, if that can move; those of its flex follow
  int first_flex = 0;
};

/// Bodies that hang together or deform, in the frame of a FreeBody. Their coordinates are those of the joints
/// and of each Flex. Their inertia is that of points, so one law of motion serves them all.
template <int D>
struct Mechanism {
  /// An unknown beside the frame's: the change that a step makes to the rate of a coordinate.
  struct Unknown {
    int coordinate;
    double scale;
  };

  /// The numbers that it adds to a BodyState: the coordinates, their rates, the velocities of the points, and
  /// what each link's inertia and outside loads ask for.
  [[nodiscard]] int state_size() const { return 2 * coordinates + D * points + 6 * count(links); }

  [[nodiscard]] int link_of(int body) const {
    return static_cast<int>(std::ranges::find(links, body, &Link<D>::body) - links.begin());
  }

  std::vector<Link<D>> links;
  std::vector<Unknown> unknowns;
  int coordinates = 0;
  int points = 0;
};

/// Points with the mass, the inertia and the buoyancy of a rigid body.
template <int D>
std::vector<MassPoint<D>> rigid_masses(const FreeBody<D>& weighed) {
  const double radius = weighed.radius;
  const Vec<D> middle = weighed.centre_of_mass.template head<D>();
  std::vector<MassPoint<D>> points{{middle, weighed.mass},
                                   {weighed.centroid.template head<D>(), 0, weighed.volume}};
  const auto add_pair = [&](const Vec<D>& direction, double moment) {
    for (const double side : {-1, 1}) {
      points.push_back({middle + side * radius * direction, moment / (2 * radius * radius)});
      points[0].mass -= points.back().mass;
    }
  };
  if constexpr (D == 2) {
    // The inertia gives only the spread's trace. A body force that varies feels the rest, which is the
    // shape's.
    const Mat<2> shape = weighed.spread.template topLeftCorner<2, 2>();
    const Mat<2> axes = rotation_matrix<2>(std::atan2(2 * shape(0, 1), shape(0, 0) - shape(1, 1)) / 2);
    for (int i = 0; i < 2; ++i) {
      const Vec<2> axis = axes.col(i);
      add_pair(axis, weighed.inertia(2, 2) * axis.dot(shape * axis) / shape.trace());
    }
  } else {
    const Mat<3> spread = Mat<3>::Identity() * weighed.inertia.trace() / 2 - weighed.inertia;
    for (int i = 0; i < D; ++i) {
      add_pair(Vec<D>::Unit(i), spread(i, i));
      for (int j = 0; j < i; ++j) {
        add_pair(Vec<D>::Unit(i) + Vec<D>::Unit(j), spread(i, j) / 2);
        add_pair(Vec<D>::Unit(i) - Vec<D>::Unit(j), -spread(i, j) / 2);
      }
    }
  }
  return points;
}

/// The same all over a body that deforms.
template <int D>
std::vector<MassPoint<D>> spread_masses(const FreeBody<D>& weighed, const Skin<D>& skin) {
  const bool is_solid = !weighed.mean_rule.empty();
  std::vector<MassPoint<D>> points;
  double sum = 0;
  for (const auto& [point, share] : weighed.mean_rule) {
    points.push_back({point.template head<D>(), share * weighed.volume, share * weighed.volume});
    sum += points.back().mass;
  }
  const double sheets_share =
      is_solid ? weighed.dynamics.sheet_density.value_or(0) / weighed.dynamics.density.value_or(1) : 1;
  for (const auto& sheet : skin.sheets) {
    for (const Face<D>& face : skin.faces_at(skin.points, sheet.first, sheet.end)) {
      points.push_back({std::accumulate(face.begin() + 1, face.end(), face[0]) / D,
                        sheets_share * normal_of<D>(face).norm() / (D - 1)});
      sum += points.back().mass;
    }
  }
  std::ranges::for_each(points, [&](MassPoint<D>& point) { point.mass *= weighed.mass / sum; });
  return points;
}

/// Makes a FreeBody of each tree of bodies that forces move, or that has joints or deforms.
template <int D>
class FreeBodyMaker {
 public:
  FreeBodyMaker(const Mesh<D>& mesh, const Problem<D>& problem) : mesh_(&mesh), problem_(&problem) {
    for (int body = 0; body < count(bodies()); ++body) {
      const Body<D>& own = bodies()[body];
      if (own.joint && !own.joint->to.empty()) {
        continue;
      }
      if (own.joint || deforms(own) || !children_of(body).empty()) {
        add_mechanism(body);
      } else if (own.dynamics) {
        const int first = count_unknowns(made);
        made.push_back(weighed(body, *own.dynamics));
        made.back().take_unknowns(first, 0);
      }
    }
  }

  std::vector<FreeBody<D>> made;

 private:
  [[nodiscard]] const std::vector<Body<D>>& bodies() const { return problem_->bodies; }

  [[nodiscard]] std::vector<int> children_of(int body) const {
    std::vector<int> found;
    for (int other = 0; has_joints_ && other < count(bodies()); ++other) {
      if (const auto& joint = bodies()[other].joint; joint && joint->to == bodies()[body].name) {
        found.push_back(other);
      }
    }
    return found;
  }

  FreeBody<D> weighed(int body, const Dynamics<D>& dynamics) {
    return {*mesh_, clusters_ ? *clusters_ : clusters_.emplace(*mesh_), bodies()[body], body, dynamics};
  }

  void add_mechanism(int root) {
    Mechanism<D> mechanism;
    std::optional<FreeBody<D>> frame;
    add_links(root, -1, mechanism, frame);
    const Link<D>& first = mechanism.links[0];
    double reach = 0;
    double mass = 0;
    for (const Link<D>& link : mechanism.links) {
      reach = std::max(reach, (link.centre - first.centre).norm() + link.reach);
      std::ranges::for_each(link.flex ? link.flex->masses : link.masses,
                            [&](const auto& point) { mass += point.mass; });
    }
    if (!frame) {
      const auto& elastic = bodies()[root].elastic;
      const bool is_loose =
          elastic && !elastic->modes && elastic->clamped == Ends::none && elastic->pinned == Ends::none;
      frame.emplace(root, first.centre.template head<D>(), reach,
                    mass + problem_->fluid.density * std::pow(reach, D),
                    is_loose ? Freedom(Free{}) : Freedom(Prescribed{}));
    }
    frame->radius = std::max(frame->radius, reach / 2);
    frame->take_unknowns(count_unknowns(made), count(mechanism.unknowns));
    frame->bodies.clear();
    std::ranges::transform(mechanism.links, std::back_inserter(frame->bodies), &Link<D>::body);
    frame->mechanism = std::make_shared<const Mechanism<D>>(std::move(mechanism));
    made.push_back(std::move(*frame));
  }

  /// A body and all that hang on it. A free root becomes the frame too.
  void add_links(int body, int parent, Mechanism<D>& mechanism, std::optional<FreeBody<D>>& frame) {
    const Body<D>& given = bodies()[body];
    Link<D> link{.body = body,
                 .parent = parent,
                 .joint = given.joint.value_or(Joint<D>{}),
                 .centre = in_space(centre_of(given))};
    std::optional<FreeBody<D>> own;
    if (given.dynamics) {
      own = weighed(body, *given.dynamics);
      link.centre = own->centre;
      link.gravity = in_space(given.dynamics->gravity);
      link.masses = rigid_masses(*own);
      link.loads = given.joint ? given.dynamics : std::nullopt;
    }
    if (given.dynamics && !given.joint) {
      frame = own;
    }
    const auto skin = std::make_shared<const Skin<D>>(*mesh_, given);
    if (deforms(given)) {
      add_flex(given, own, skin, link);
    }
    for (const Vec<D>& point : skin->points) {
      link.reach = std::max(link.reach, (in_space(point) - link.centre).norm());
    }
    number(link, mechanism);
    mechanism.links.push_back(std::move(link));
    for (const int self = count(mechanism.links) - 1; const int child : children_of(body)) {
      add_links(child, self, mechanism, frame);
    }
  }

  static void number(Link<D>& link, Mechanism<D>& mechanism) {
    if (link.can_move()) {
      link.coordinate = mechanism.coordinates++;
    }
    if (link.can_move() && !link.joint.law) {
      const double arm =
          link.joint.hinge ? (in_space(*link.joint.hinge) - link.centre).norm() + link.reach : 1;
      mechanism.unknowns.push_back({link.coordinate, 1 / arm});
    }
    link.first_flex = mechanism.coordinates;
    for (int i = 0; link.flex && i < count(link.flex->scales); ++i) {
      mechanism.unknowns.push_back({link.first_flex + i, link.flex->scales[i]});
    }
    mechanism.coordinates += link.flex ? link.flex->coordinates : 0;
    mechanism.points += count(link.masses) + (link.flex ? count(link.flex->masses) : 0);
  }

  static void add_flex(const Body<D>& given, const std::optional<FreeBody<D>>& own,
                       const std::shared_ptr<const Skin<D>>& skin, Link<D>& link) {
    if (given.wall_mesh) {
      link.flex = std::make_shared<const MovedPoints<D>>(skin);
    } else if (given.elastic && given.elastic->modes) {
      link.flex = std::make_shared<const ModalFlex<D>>(skin, *given.elastic->modes, given.name);
    } else if (given.elastic) {
      if constexpr (D == 2) {
        const auto beam = std::make_shared<const Beam>(skin, given, *given.elastic);
        link.flex = beam;
        link.gravity = in_space(given.elastic->gravity);
        link.centre = given.centre || given.motion.pivot() ? link.centre : in_space(beam->anchor());
      }
    } else if (given.stroke && given.stroke->displacement) {
      Rigid is_free = Rigid::Zero();
      for (int i = 0; own && !given.joint && i < count(is_free); ++i) {
        is_free[i] = is_moved_by_forces(own->freedoms[i]) ? 1 : 0;
      }
      link.masses.clear();
      link.flex = std::make_shared<const StrokeFlex<D>>(skin, given.name, *given.stroke->displacement,
                                                        own ? spread_masses(*own, *skin) : link.masses,
                                                        link.centre, is_free);
    }
  }

  const Mesh<D>* mesh_;
  const Problem<D>* problem_;
  bool has_joints_ =
      std::ranges::any_of(problem_->bodies, [](const Body<D>& body) { return body.joint.has_value(); });
  std::optional<CellClusters<D>> clusters_;
};

}  // namespace ghostflow::detail
