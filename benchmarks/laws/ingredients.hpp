#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "laws/draws.hpp"
#include "laws/geometry.hpp"
#include "laws/scene.hpp"

// The draws that scenes are made of. Each body keeps within 0.71 of its place on a grid, so that no two meet
// unless they are meant to.

namespace laws {

inline constexpr double half_pitch = 0.875;
inline constexpr double largest_own_amplitude = 0.1;

inline Units draw_units(Draws& draws, bool is_typed) {
  if (is_typed) {
    return {draws.one_of({1.0, 1.0, 0.1, 0.001, 100.0}), draws.one_of({1.0, 1.0, 0.01, 10.0}),
            draws.one_of({1.0, 1000.0, 1.2})};
  }
  return {draws.across_decades(1e-5, 1e3), draws.across_decades(1e-4, 1e3), draws.across_decades(1e-3, 1e4)};
}

inline double draw_viscosity(Draws& draws, bool is_typed, double highest_reynolds = 2000) {
  const double reynolds = draws.across_decades(0.01, highest_reynolds);
  return is_typed ? std::pow(10.0, -std::round(std::log10(reynolds))) : 1 / reynolds;
}

inline Vector draw_vector(Draws& draws, const Scene& scene, double reach) {
  return Vector{draws.between(-reach, reach), draws.between(-reach, reach),
                scene.dimension == 3 ? draws.between(-reach, reach) : 0.0};
}

inline Vector draw_direction(Draws& draws, const Scene& scene) {
  return scene.is_typed ? Vector(Vector::Unit(draws.one_of({0, scene.dimension - 1, 1})))
                        : draw_vector(draws, scene, 1).normalized();
}

inline Vector draw_axis(Draws& draws, const Scene& scene) {
  return scene.dimension == 2 ? Vector(0, 0, draws.one_of({-1.0, 1.0})) : draw_direction(draws, scene);
}

/// Half of them are over a tenth of a cell, as most runs' are.
inline double draw_step(Draws& draws, const Scene& scene) {
  if (scene.is_typed) {
    return scene.cell * draws.one_of({1e-4, 1e-3, 0.01, 0.1, 0.5, 1.0, 2.0, 3.0});
  }
  return scene.cell * (draws.chance(0.5) ? draws.across_decades(1e-4, 0.1) : draws.across_decades(0.1, 3));
}

/// The units, the fluid, the cells and the steps.
inline Scene draw_setting(Draws& draws, int dimension) {
  Scene scene{.dimension = dimension, .is_typed = draws.chance(0.5)};
  scene.units = draw_units(draws, scene.is_typed);
  // In 3D a body has four cells across, which are too few for a faster flow.
  scene.viscosity = draw_viscosity(draws, scene.is_typed, dimension == 2 ? 2000 : 100);
  scene.cell = dimension == 3 ? 0.25 : draws.one_of({0.1, 0.125, 0.125});
  scene.lattice =
      draws.one_of({gf::Lattice::shifted, gf::Lattice::shifted, gf::Lattice::plain, gf::Lattice::squares});
  // The mesh must hold all that a room sweeps, which in 3D is dear.
  scene.step = std::min(draw_step(draws, scene), dimension == 2 ? HUGE_VAL : scene.cell);
  scene.steps = dimension == 3 ? 2 : draws.one_of({3, 3, 4});
  return scene;
}

inline Part draw_part(Draws& draws, const Scene& scene) {
  const bool is_plane = scene.dimension == 2;
  Part part;
  part.form = scene.is_typed && draws.chance(0.5)
                  ? Form::box
                  : draws.one_of({Form::ball, Form::ellipsoid, Form::box, Form::capsule,
                                  is_plane ? Form::ball : Form::cylinder, Form::quadric, Form::quartic});
  const double width = scene.is_typed ? draws.one_of({0.4, is_plane ? 0.375 : 0.4})
                                      : draws.between(is_plane ? 0.32 : 0.4, 0.45);
  const bool is_square = part.form == Form::box && is_plane && draws.chance(0.5);
  if (part.form != Form::ball && !is_square) {
    part.half = {0.5, width, width};
  }
  if (part.form != Form::ball && draws.chance(scene.is_typed ? 0.2 : 0.8)) {
    const double angle = scene.is_typed ? draws.one_of({pi / 6, pi / 4, pi / 2}) : draws.between(0, pi);
    part.angle = angle * draw_axis(draws, scene);
  }
  return part;
}

/// About the origin.
inline Solid draw_solid(Draws& draws, const Scene& scene) {
  Solid solid{.parts = {draw_part(draws, scene)}};
  if (draws.chance(0.2)) {
    const bool is_plane = scene.dimension == 2;
    solid.parts.push_back({.form = is_plane ? draws.one_of({Form::ball, Form::box}) : Form::ball,
                           .centre = {0.2, 0.2, 0},
                           .half = Vector::Constant(is_plane ? 0.3 : 0.4)});
  }
  return solid;
}

inline void shift(Solid& solid, const Vector& offset) {
  for (Part& part : solid.parts) {
    part.centre += offset;
  }
}

/// Whether its half-widths tell where it ends.
inline bool is_upright(const Solid& solid) {
  return solid.parts.size() == 1 && is_zero(solid.parts[0].angle);
}

/// Bodies at rest, and a box for their room.
inline void draw_bodies(Draws& draws, Scene& scene, int fewest = 1) {
  const bool is_plane = scene.dimension == 2;
  const int count =
      std::max(fewest, is_plane ? draws.one_of({1, 1, 2, 2, 2, 3, 4}) : draws.one_of({1, 1, 1, 1, 2}));
  const Vector corner(count > 1 ? half_pitch : 0, count > 2 ? half_pitch : 0, 0);
  const double clear = is_plane ? 1.25 : 1;
  scene.room = {.form = Form::box, .half = {count > 1 ? clear + 0.75 : clear, count > 2 ? 2 : clear, clear}};
  if (count > 2) {
    scene.cell = 0.125;
  }

  const bool are_equal = scene.is_typed && draws.chance(0.6);
  const Solid model = draw_solid(draws, scene);
  for (int i = 0; i < count; ++i) {
    Solid body = are_equal ? model : draw_solid(draws, scene);
    shift(body, {i % 2 == 0 ? -corner.x() : corner.x(), i < 2 ? -corner.y() : corner.y(), 0});
    if (!scene.is_typed) {
      shift(body, draw_vector(draws, scene, 0.04));
    }
    scene.bodies.push_back(body);
  }
  scene.first_two_touch = scene.is_typed && count > 1 && is_upright(scene.bodies[0]) &&
                          is_upright(scene.bodies[1]) && draws.chance(0.3);
  if (scene.first_two_touch) {
    scene.bodies[0].parts[0].centre.x() = -scene.bodies[0].parts[0].half.x();
    scene.bodies[1].parts[0].centre.x() = scene.bodies[1].parts[0].half.x();
  }
}

inline bool touches_another(const Scene& scene, std::size_t body) {
  return scene.first_two_touch && body < 2;
}

/// Makes the mesh the smallest box that holds the room all along a path, with about this margin.
inline void fit_mesh(Scene& scene, const Path& path, double margin) {
  constexpr int times = 16;
  Bounds bounds;
  for (int i = 0; i <= times; ++i) {
    bounds.include(scene.room, path, scene.steps * scene.step * i / times);
  }
  scene.lower = bounds.lower;
  scene.upper = bounds.upper;
  // Whole margins from the origin, so that round numbers fall on the lattice.
  for (int axis = 0; margin > 0 && axis < 3; ++axis) {
    scene.lower[axis] = margin * std::floor(bounds.lower[axis] / margin - 0.5);
    scene.upper[axis] = margin * std::ceil(bounds.upper[axis] / margin + 0.5);
  }
}

/// Closes the room with a container that the carrier moves.
inline void add_container(Scene& scene) {
  scene.container = Solid{.parts = {scene.room}, .path = scene.carrier};
  scene.sides = Sides::covered;
  fit_mesh(scene, scene.carrier, scene.dimension == 2 ? scene.cell : scene.cell / 2);
}

inline void draw_container(Draws& draws, Scene& scene) {
  if (scene.room.form == Form::box && scene.bodies.size() < 3 && draws.chance(0.5)) {
    scene.room.form = scene.bodies.size() == 1 ? draws.one_of({Form::ball, Form::quadric}) : Form::capsule;
  }
  add_container(scene);
}

/// Closes a room at rest with the mesh's sides, a container, or a container that lies on those sides.
inline void draw_tank(Draws& draws, Scene& scene) {
  if (draws.chance(0.4)) {
    draw_container(draws, scene);
    return;
  }
  scene.sides = Sides::walls;
  fit_mesh(scene, {}, 0);
  if (scene.is_typed && draws.chance(0.4)) {
    scene.container = Solid{.parts = {scene.room}};
  }
}

/// A container along x, whose ends and walls lie on the mesh's sides or do not.
inline void draw_duct(Draws& draws, Scene& scene) {
  scene.sides = Sides::channel;
  fit_mesh(scene, {}, 0);
  const double margin = scene.is_typed ? draws.one_of({0.0, 0.25}) : draws.between(0.05, 0.25);
  scene.lower -= Vector(0, margin, margin);
  scene.upper += Vector(0, margin, margin);
  const double before = scene.is_typed ? draws.one_of({0.0, 0.0, 0.5}) : 0.5;
  const double after = scene.is_typed ? draws.one_of({0.0, 0.5}) : 0.5;
  Part duct = scene.room;
  duct.centre.x() += (after - before) / 2;
  duct.half.x() += (after + before) / 2;
  scene.container = Solid{.parts = {duct}};
}

/// An oscillation from rest with a peak speed of 1, and a step that resolves it.
inline Path draw_vibration(Draws& draws, Scene& scene, double smallest, double largest) {
  const double amplitude = draws.across_decades(smallest, largest);
  scene.step = amplitude * draws.across_decades(0.02, 0.15);
  return {.amplitude = amplitude * draw_direction(draws, scene),
          .rate = 1 / amplitude,
          .is_function = draws.chance(0.4)};
}

/// A rotation about the body's own centre, with a speed of 1 at its ends.
inline Path draw_spin(Draws& draws, const Scene& scene, const Solid& body) {
  return {.pivot = body.centre(), .spin = 2 * draw_axis(draws, scene), .is_function = draws.chance(0.4)};
}

/// Rest, or a motion on the spot that the step resolves, with a speed of 1 at most.
inline Path draw_own_path(Draws& draws, const Scene& scene, const Solid& body) {
  if (draws.chance(0.5)) {
    return {};
  }
  if (draws.chance(0.3)) {
    return draw_spin(draws, scene, body);
  }
  const double rate = draws.across_decades(0.02, 0.3) / scene.step;
  const double amplitude = std::min(1 / rate, draws.across_decades(1e-5 * scene.cell, largest_own_amplitude));
  return {
      .amplitude = amplitude * draw_direction(draws, scene), .rate = rate, .is_function = draws.chance(0.4)};
}

inline double draw_density(Draws& draws, const Scene& scene) {
  return scene.is_typed ? draws.one_of({0.5, 1.0, 2.0, 10.0}) : draws.across_decades(0.1, 10);
}

}  // namespace laws
