#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <ghostflow/ghostflow.hpp>
#include <string>
#include <utility>
#include <vector>

#include "laws/description.hpp"
#include "laws/geometry.hpp"
#include "laws/scene.hpp"

// A scene as a user would give it to the solver.

namespace laws {

inline constexpr std::array side_names{"left", "right", "bottom", "top", "back", "front"};

/// Between a scene's numbers and the solver's, which have its units, its mirror and its dimension.
template <int D>
class Conversion {
 public:
  explicit Conversion(const Scene& scene)
      : length(scene.units.length),
        speed(scene.units.speed),
        time(length / speed),
        density(scene.units.density),
        force(density * speed * speed * std::pow(length, D - 1)),
        mirror_(scene.is_mirrored ? -1 : 1) {}

  [[nodiscard]] gf::Vec<D> vector(const Vector& v, double unit) const {
    return Vector(mirror_ * v.x() * unit, v.y() * unit, v.z() * unit).head<D>();
  }
  [[nodiscard]] gf::Vec<D> point(const Vector& x) const { return vector(x, length); }
  [[nodiscard]] gf::Spin<D> spin(const Vector& w, double unit) const {
    if constexpr (D == 2) {
      return mirror_ * w.z() * unit;
    } else {
      return mirror_ * vector(w, unit);
    }
  }

  [[nodiscard]] Vector read(const gf::Vec<D>& v, double unit) const {
    return {mirror_ * v[0] / unit, v[1] / unit, D == 3 ? v[D - 1] / unit : 0};
  }
  [[nodiscard]] Vector read_spin(const gf::Spin<D>& w, double unit) const {
    if constexpr (D == 2) {
      return {0, 0, mirror_ * w / unit};
    } else {
      return mirror_ * read(w, unit);
    }
  }

  [[nodiscard]] gf::VectorField<D> field(std::function<Vector(const Vector&)> value, double unit) const {
    return [*this, value = std::move(value), unit](const gf::Vec<D>& x) {
      return vector(value(read(x, length)), unit);
    };
  }

  double length;
  double speed;
  double time;
  double density;
  double force;

 private:
  double mirror_;
};

/// Without the round-off of the sum that gave it, so that faces which are meant to meet do so exactly.
inline Vector as_typed(const Vector& x) {
  const auto rounded = [](double value) { return std::round(value * 1e12) / 1e12; };
  return {rounded(x.x()), rounded(x.y()), rounded(x.z())};
}

template <int D>
gf::Shape<D> unturned_shape(const Part& part, const Conversion<D>& to) {
  const gf::Vec<D> centre = to.point(part.centre);
  const double radius = part.half.y() * to.length;
  const auto along = [&](double x) { return to.point(as_typed(part.centre + Vector(x, 0, 0))); };
  switch (part.form) {
    case Form::ball:
      return gf::ball<D>(centre, radius);
    case Form::ellipsoid:
      return gf::ellipsoid<D>(centre, to.point(part.half).cwiseAbs());
    case Form::box: {
      const gf::Vec<D> corner = to.point(as_typed(part.centre - part.half));
      const gf::Vec<D> opposite = to.point(as_typed(part.centre + part.half));
      return gf::box<D>(corner.cwiseMin(opposite), corner.cwiseMax(opposite));
    }
    case Form::capsule:
      return gf::capsule<D>(along(part.half.y() - part.half.x()), along(part.half.x() - part.half.y()),
                            radius);
    case Form::cylinder:
      if constexpr (D == 3) {
        return gf::cylinder<3>(along(-part.half.x()), along(part.half.x()), radius);
      }
      return {};
    default:
      return [=](const gf::Vec<D>& x) { return level(part, to.read(x, to.length) - part.centre); };
  }
}

template <int D>
gf::Shape<D> shape_of(const Part& part, const Conversion<D>& to) {
  if (is_zero(part.angle)) {
    return unturned_shape(part, to);
  }
  return gf::transformed<D>(unturned_shape({.form = part.form, .half = part.half}, to),
                            {.angle = to.spin(part.angle, 1), .shift = to.point(part.centre)});
}

template <int D>
gf::Motion<D> motion_of(const Path& path, const Conversion<D>& to) {
  gf::Motion<D> motion;
  if (path.is_function) {
    if (!is_zero(path.velocity) || !is_zero(path.amplitude)) {
      motion = [=](double t) { return to.point(path.displacement(t / to.time)); };
    }
    if (!is_zero(path.spin)) {
      const auto angle = [=](double t) { return to.spin(path.spin, t / to.time); };
      motion = motion + gf::turning<D>(to.point(path.pivot), angle);
    }
    return motion;
  }
  if (!is_zero(path.velocity)) {
    motion = gf::translation<D>(to.vector(path.velocity, to.speed));
  }
  if (!is_zero(path.amplitude)) {
    motion = motion + gf::oscillation<D>({.amplitude = to.point(path.amplitude),
                                          .frequency = path.rate / (2 * pi * to.time),
                                          .phase = path.phase});
  }
  if (!is_zero(path.spin)) {
    motion = motion + gf::rotation<D>({.centre = to.point(path.pivot),
                                       .angular_velocity = to.spin(path.spin, 1 / to.time)});
  }
  return motion;
}

template <int D>
gf::Body<D> body_of(const std::string& name, const Solid& solid, const Conversion<D>& to) {
  gf::Body<D> body{.name = name,
                   .shape = shape_of(solid.parts.front(), to),
                   .centre = to.point(solid.centre()),
                   .wall = solid.slips ? gf::Wall::slip : gf::Wall::no_slip};
  for (std::size_t i = 1; i < solid.parts.size(); ++i) {
    body.shape = body.shape | shape_of(solid.parts[i], to);
  }
  if (solid.density) {
    const Vector velocity = solid.path.velocity_at(solid.path.carry(solid.centre(), 0), 0);
    body.dynamics = gf::Dynamics<D>{.density = *solid.density * to.density,
                                    .velocity = to.vector(velocity, to.speed),
                                    .angular_velocity = to.spin(solid.path.spin, 1 / to.time)};
  } else {
    body.motion = motion_of(solid.path, to);
  }
  return body;
}

template <int D>
gf::VectorField<D> velocity_of(const Path& path, const Conversion<D>& to) {
  if (is_zero(path.amplitude)) {
    return to.field([=](const Vector& x) { return path.velocity_at(x, 0); }, to.speed);
  }
  return [=](const gf::Vec<D>& x, double t) {
    return to.vector(path.velocity_at(to.read(x, to.length), t / to.time), to.speed);
  };
}

template <int D>
gf::Boundary<D> boundary_of(const Scene& scene, int side, const Conversion<D>& to) {
  const std::string name = side_names.at(side);
  if (scene.sides == Sides::carried) {
    return {name, gf::Velocity<D>{velocity_of(scene.carrier, to)}};
  }
  if (scene.sides == Sides::walls || (scene.sides == Sides::channel && side > 1)) {
    return {name, gf::Velocity<D>{}};
  }
  if (side > 1) {
    return {name, gf::Slip{}};
  }
  if (side == 1) {
    return {name, gf::Outflow{}};
  }
  if (scene.sides == Sides::stream) {
    return {name, gf::Velocity<D>{to.vector(Vector::UnitX(), to.speed)}};
  }
  return {name,
          gf::Velocity<D>{to.field([=](const Vector& x) { return scene.channel_inflow(x); }, to.speed)}};
}

template <int D>
gf::Problem<D> problem_of(const Scene& scene, const Conversion<D>& to) {
  gf::Problem<D> problem{
      .fluid = {.density = to.density, .viscosity = scene.viscosity * to.density * to.speed * to.length}};
  for (int side = 0; scene.sides != Sides::covered && side < 2 * D; ++side) {
    problem.boundaries.push_back(boundary_of(scene, side, to));
  }
  for (std::size_t i = 0; i < scene.bodies.size(); ++i) {
    problem.bodies.push_back(body_of(body_name(i), scene.bodies[i], to));
  }
  if (scene.container) {
    problem.bodies.push_back(body_of("container", *scene.container, to));
    problem.bodies.back().shape = ~problem.bodies.back().shape;
  }
  if (scene.is_reversed) {
    std::ranges::reverse(problem.bodies);
  }
  if (!is_zero(scene.gravity) || scene.centrifugal != 0) {
    problem.body_force = to.field([=](const Vector& x) { return scene.body_force(x); }, to.speed / to.time);
  }
  if (scene.start == Start::rest) {
    problem.start = gf::Rest{};
  } else if (scene.start == Start::carried) {
    problem.start = velocity_of(scene.carrier, to);
  }
  return problem;
}

/// Its sides keep their names.
template <int D>
gf::Mesh<D> mirrored(const gf::Mesh<D>& mesh) {
  std::vector<gf::Vec<D>> vertices = mesh.vertices();
  for (gf::Vec<D>& vertex : vertices) {
    vertex.x() = -vertex.x();
  }
  std::vector<gf::NamedFacets<D>> sides;
  sides.reserve(mesh.boundary_names().size());
  for (const std::string& name : mesh.boundary_names()) {
    sides.push_back({.name = name});
  }
  for (const gf::Facet<D>& facet : mesh.facets()) {
    if (!facet.is_interior()) {
      sides[facet.boundary].facets.push_back(facet.vertices);
    }
  }
  return {std::move(vertices), mesh.cells(), sides};
}

template <int D>
gf::Mesh<D> mesh_of(const Scene& scene, double refinement) {
  const double length = scene.units.length;
  const Vector lower = as_typed(scene.lower) * length;
  const Vector upper = as_typed(scene.upper) * length;
  const gf::Mesh<D> mesh = gf::box_mesh<D>(lower.head<D>(), upper.head<D>(), scene.cell * length / refinement,
                                           {.lattice = scene.lattice});
  return scene.is_mirrored ? mirrored(mesh) : mesh;
}

}  // namespace laws
