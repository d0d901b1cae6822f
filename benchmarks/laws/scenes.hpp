#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "laws/draws.hpp"
#include "laws/ingredients.hpp"
#include "laws/scene.hpp"

// The scenes of each law.

namespace laws {

/// A scene, and for a law that compares two runs, the other.
struct Trial {
  Scene scene{};
  std::optional<Scene> twin{};
};

/// Lets a few of the bodies slip, in both scenes alike.
inline void draw_slip(Draws& draws, Trial& trial) {
  for (std::size_t i = 0; i < trial.scene.bodies.size(); ++i) {
    trial.scene.bodies[i].slips = draws.chance(0.1);
    if (trial.twin) {
      trial.twin->bodies[i].slips = trial.scene.bodies[i].slips;
    }
  }
}

/// Gives each body the carrier's motion, or sets it free in it.
inline void carry_bodies(Draws& draws, Scene& scene, double free_share, double density = 1) {
  for (std::size_t i = 0; i < scene.bodies.size(); ++i) {
    scene.bodies[i].path = scene.carrier;
    if (!touches_another(scene, i) && draws.chance(free_share)) {
      scene.bodies[i].density = density;
    }
  }
}

/// A container that the carrier moves, or the mesh's sides with its velocity.
inline void draw_carried_walls(Draws& draws, Scene& scene) {
  if (draws.chance(0.6)) {
    draw_container(draws, scene);
  } else {
    scene.sides = Sides::carried;
    fit_mesh(scene, scene.carrier, 0);
  }
}

inline Vector draw_down(Draws& draws, const Scene& scene) {
  return scene.is_typed ? Vector(0, -1, 0) : draw_direction(draws, scene);
}

/// The speed √(g L) is 1.
inline Trial draw_still_fluid(Draws& draws, int dimension) {
  Scene scene = draw_setting(draws, dimension);
  draw_bodies(draws, scene);
  draw_tank(draws, scene);
  const bool is_uneven = draws.chance(0.3);
  if (is_uneven) {
    scene.centrifugal = 1;
  } else {
    scene.gravity = draw_down(draws, scene);
  }
  carry_bodies(draws, scene, is_uneven ? 0.7 : 0.25);
  scene.start = draws.one_of({Start::stokes, Start::rest});
  return {scene};
}

inline Trial draw_shaken(Draws& draws, int dimension) {
  Scene scene = draw_setting(draws, dimension);
  draw_bodies(draws, scene);
  scene.carrier = draw_vibration(draws, scene, 1e-5 * scene.cell, 3 * scene.cell);
  scene.carrier.phase = draws.chance(0.5) ? 0 : draws.between(-pi, pi);
  scene.start = scene.carrier.phase == 0 ? draws.one_of({Start::stokes, Start::rest})
                                         : draws.one_of({Start::stokes, Start::carried});
  // A free body starts where it is drawn, and the others up to an amplitude away.
  carry_bodies(draws, scene, scene.carrier.amplitude.norm() < largest_own_amplitude ? 0.25 : 0);
  draw_carried_walls(draws, scene);
  return {scene};
}

inline Trial draw_uniform_stream(Draws& draws, int dimension) {
  Scene scene = draw_setting(draws, dimension);
  draw_bodies(draws, scene);
  const bool is_open = draws.chance(0.5);
  scene.carrier = {.velocity = is_open ? Vector(1, 0, 0) : draw_direction(draws, scene),
                   .is_function = draws.chance(0.4)};
  scene.start = draws.one_of({Start::stokes, Start::carried});
  carry_bodies(draws, scene, 0.3, draw_density(draws, scene));
  if (is_open) {
    scene.sides = Sides::stream;
    fit_mesh(scene, scene.carrier, 0);
  } else {
    draw_carried_walls(draws, scene);
  }
  return {scene};
}

inline Trial draw_rigid_rotation(Draws& draws, int dimension) {
  Scene scene = draw_setting(draws, dimension);
  draw_bodies(draws, scene);
  const double radius = scene.bodies.size() > 2 ? 2.25 : scene.room.half.x();
  if (scene.bodies.size() > 1 && dimension == 2) {
    scene.cell = 0.125;
    scene.room = {.form = Form::ball, .half = Vector::Constant(radius)};
  }
  const bool is_centred = scene.is_typed && draws.chance(0.5);
  scene.carrier = {
      .pivot = is_centred ? Vector(0, 0, 0) : draw_vector(draws, scene, dimension == 2 ? 0.5 : 0.1),
      .spin = draw_axis(draws, scene) / radius,
      .is_function = draws.chance(0.4)};
  scene.start = draws.one_of({Start::stokes, Start::carried});
  carry_bodies(draws, scene, 0.25);
  draw_carried_walls(draws, scene);
  return {scene};
}

/// A ball in a round container, or in 2D an ellipse in a confocal one.
inline void draw_concentric(Draws& draws, Scene& scene, bool is_elliptic) {
  Part body{.centre = scene.is_typed ? Vector(0, 0, 0) : draw_vector(draws, scene, 0.1)};
  const double radius = scene.dimension == 3 ? 1 : draws.one_of({1.0, 1.25, 1.5});
  scene.room = {.centre = body.centre, .half = Vector::Constant(radius)};
  if (is_elliptic) {
    body.form = scene.room.form = Form::ellipsoid;
    body.half = {draws.between(0.55, 0.7), 0.4, 1};
    scene.room.half.y() =
        std::sqrt(radius * radius - std::pow(body.half.x(), 2) + std::pow(body.half.y(), 2));
  }
  scene.bodies = {Solid{.parts = {body}}};
  add_container(scene);
}

inline Trial draw_added_mass(Draws& draws, int dimension) {
  Scene scene = draw_setting(draws, dimension);
  draw_concentric(draws, scene, dimension == 2 && draws.chance(0.5));
  const Path path = draw_vibration(draws, scene, 1e-5 * scene.cell, 1e-3);
  scene.bodies[0].path = path;
  // With ω L²/ν above a million, the Stokes layer changes the force by about 1% at most.
  scene.viscosity = 1 / draws.across_decades(1e6 / path.rate, std::min(2000.0, 1e8 / path.rate));
  scene.start = draws.one_of({Start::stokes, Start::rest});
  return {scene};
}

inline Trial draw_couette(Draws& draws, int dimension) {
  Scene scene = draw_setting(draws, dimension);
  // Between spheres the closed form is that of creeping flow.
  scene.viscosity = draw_viscosity(draws, scene.is_typed, dimension == 2 ? 100 : 1);
  // The walls stay where they are, so people take long steps to reach the steady flow.
  if (draws.chance(0.5)) {
    scene.step = scene.cell * draws.across_decades(3, 100);
  }
  draw_concentric(draws, scene, false);
  scene.bodies[0].path = draw_spin(draws, scene, scene.bodies[0]);
  return {scene};
}

inline Trial draw_poiseuille(Draws& draws, int dimension) {
  Scene scene = draw_setting(draws, dimension);
  // The inlet's error on a round pipe's few cells is one of ρ U², and the force is one of μ U.
  scene.viscosity = draw_viscosity(draws, scene.is_typed, dimension == 2 ? 2000 : 10);
  const double radius = scene.is_typed ? draws.one_of({0.5, 0.75}) : draws.between(0.5, 0.75);
  scene.room = dimension == 2 ? Part{.form = Form::box, .half = {2, radius, 1}}
                              : Part{.form = Form::cylinder, .half = {0.75, radius + 0.25, radius + 0.25}};
  draw_duct(draws, scene);
  return {scene};
}

/// Moves the bodies from this one on, each in its own way. Those that touch stay at rest.
inline void draw_own_motions(Draws& draws, Scene& scene, std::size_t first, double free_share) {
  for (std::size_t i = scene.first_two_touch ? 2 : first; i < scene.bodies.size(); ++i) {
    // With longer steps a free body could reach a wall.
    if (scene.step * scene.steps < 0.15 && draws.chance(free_share)) {
      scene.bodies[i].density = draw_density(draws, scene);
    } else {
      scene.bodies[i].path = draw_own_path(draws, scene, scene.bodies[i]);
    }
  }
}

/// The first body stirs a closed room, which has no walls yet.
inline void draw_stirring(Draws& draws, Scene& scene, double free_share) {
  if (scene.first_two_touch || draws.chance(0.6)) {
    scene.bodies[0].path = draw_vibration(draws, scene, 1e-5 * scene.cell, largest_own_amplitude);
  } else {
    scene.bodies[0].path = draw_spin(draws, scene, scene.bodies[0]);
  }
  if (scene.first_two_touch) {
    scene.bodies[1].path = scene.bodies[0].path;
  }
  draw_own_motions(draws, scene, 1, free_share);
  const bool spins =
      std::ranges::any_of(scene.bodies, [](const Solid& body) { return !is_zero(body.path.spin); });
  scene.start = spins ? Start::stokes : draws.one_of({Start::stokes, Start::rest});
}

/// A flow with no closed form: a stirred tank, a stream or a channel.
inline Scene draw_flow(Draws& draws, int dimension, int fewest_bodies = 1) {
  Scene scene = draw_setting(draws, dimension);
  draw_bodies(draws, scene, fewest_bodies);
  if (draws.chance(0.5)) {
    draw_stirring(draws, scene, 0.3);
    draw_tank(draws, scene);
    return scene;
  }
  const bool stands_on_floor =
      scene.is_typed && !scene.first_two_touch && is_upright(scene.bodies[0]) && draws.chance(0.3);
  if (stands_on_floor) {
    Part& part = scene.bodies[0].parts[0];
    part.centre.y() = part.half.y() - scene.room.half.y();
  }
  draw_own_motions(draws, scene, stands_on_floor ? 1 : 0, 0.2);
  if (draws.chance(0.4)) {
    draw_duct(draws, scene);
  } else {
    scene.sides = draws.one_of({Sides::stream, Sides::channel});
    fit_mesh(scene, {}, 0);
  }
  return scene;
}

inline Trial draw_single_flow(Draws& draws, int dimension) { return {draw_flow(draws, dimension)}; }

inline Trial draw_added_gravity(Draws& draws, int dimension) {
  Scene scene = draw_setting(draws, dimension);
  draw_bodies(draws, scene);
  draw_stirring(draws, scene, 0);
  draw_tank(draws, scene);
  // The buoyancy is to rival the flow's own forces, viscous and inertial, or to dwarf them.
  const double own_forces = 1 + 10 * scene.viscosity + scene.bodies[0].path.rate;
  const double strength = own_forces * draws.across_decades(0.3, 1000);
  Scene twin = scene;
  twin.gravity = strength * draw_down(draws, scene);
  return {scene, twin};
}

inline Trial draw_change_of_frame(Draws& draws, int dimension) {
  Scene scene = draw_setting(draws, dimension);
  draw_bodies(draws, scene);
  draw_stirring(draws, scene, 0.3);
  const double speed = scene.is_typed ? 1 : draws.between(0.2, 1);
  Scene twin = scene;
  twin.carrier = {.velocity = speed * draw_direction(draws, scene), .is_function = draws.chance(0.4)};
  draw_container(draws, twin);

  scene = twin;
  scene.carrier = scene.container->path = {};
  for (Solid& body : twin.bodies) {
    body.path.velocity = twin.carrier.velocity;
  }
  twin.start = scene.start == Start::rest ? Start::carried : Start::stokes;
  return {scene, twin};
}

inline Trial draw_change_of_units(Draws& draws, int dimension) {
  const Scene scene = draw_flow(draws, dimension);
  Scene twin = scene;
  twin.units = draw_units(draws, false);
  return {scene, twin};
}

inline Trial draw_mirror(Draws& draws, int dimension) {
  const Scene scene = draw_flow(draws, dimension);
  Scene twin = scene;
  twin.is_mirrored = true;
  return {scene, twin};
}

inline Trial draw_change_of_order(Draws& draws, int dimension) {
  const Scene scene = draw_flow(draws, dimension, 2);
  Scene twin = scene;
  twin.is_reversed = true;
  return {scene, twin};
}

/// Each part grows by more than it moves: a gap that opened, or an inlet that closed, would be a real change.
inline Trial draw_nudge(Draws& draws, int dimension) {
  const Scene scene = draw_flow(draws, dimension);
  Scene twin = scene;
  const auto nudge = [&](Solid& solid) {
    for (Part& part : solid.parts) {
      part.half += Vector::Constant(draws.between(0.5e-6, 1e-6));
      part.centre += draw_vector(draws, scene, 0.4e-6);
    }
  };
  for (Solid& body : twin.bodies) {
    nudge(body);
  }
  if (twin.container) {
    nudge(*twin.container);
  }
  return {scene, twin};
}

}  // namespace laws
