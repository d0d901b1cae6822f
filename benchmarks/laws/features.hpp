#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "laws/draws.hpp"
#include "laws/ingredients.hpp"
#include "laws/scene.hpp"

// Adds to a drawn scene what its law leaves open: thin bodies, strokes, joints, beams, heat, a viscosity that
// varies, a mesh that follows and automatic steps. A scene and its twin get the same draws.

namespace laws {

/// What a law asks of its flow.
enum class Flow : std::uint8_t {
  closed_form,  ///< of given shapes, in a Newtonian fluid
  rigid,        ///< each body displaces fluid that moves as it does
  any
};

inline void draw_thin_parts(Draws& draws, const Scene& scene, Solid& body) {
  Part& part = body.parts.front();
  if (draws.chance(0.3)) {  // a fin
    body.parts.push_back(
        {.form = Form::sheet, .centre = part.centre + Vector(0.35, 0, 0), .half = {0.35, 0, 0.2}});
    return;
  }
  body.parts.resize(1);
  part.form =
      draws.one_of({Form::sheet, Form::sheet, Form::box, scene.dimension == 2 ? Form::ellipsoid : Form::box});
  part.half = {0.5, part.form == Form::sheet ? 0 : draws.one_of({0.005, 0.02, 0.05, 0.1}), 0.4};
}

inline void draw_drive(Draws& draws, Solid& body) {
  const Path& path = body.path;
  const bool is_ball = body.parts.size() == 1 && body.parts[0].form == Form::ball;
  const int motions = int{!is_zero(path.velocity)} + int{!is_zero(path.amplitude)} + int{!is_zero(path.spin)};
  const bool stays_put = is_ball && motions == 1 && !is_zero(path.spin) && path.pivot == body.centre();
  body.drive = draws.one_of({Drive::stroke, Drive::joint, Drive::slip});
  if (motions == 0 || (body.drive == Drive::joint && motions > 1)) {
    body.drive = Drive::motion;
  } else if (body.drive == Drive::slip && !stays_put) {
    body.drive = Drive::stroke;
  }
}

inline bool has_sheet(const Solid& body) {
  return std::ranges::count(body.parts, Form::sheet, &Part::form) > 0;
}

/// Each body takes a fixed number of draws from `draws`, so that those of a twin stay in step.
inline void draw_body_features(Draws& draws, Flow flow, Scene& scene, std::size_t index) {
  Draws own = draws.branch();
  Solid& body = scene.bodies[index];
  const bool is_brief = scene.step * scene.steps < 0.15;
  if (flow != Flow::closed_form && own.chance(0.25)) {
    draw_thin_parts(own, scene, body);
  }
  bool may_deform = false;
  const bool is_sheet = body.parts.front().form == Form::sheet;
  if (is_sheet && flow == Flow::rigid) {  // it displaces nothing, so no density lets it float
    body.density.reset();
  }
  if (is_sheet && flow == Flow::any && scene.dimension == 2 && is_brief && own.chance(0.5)) {
    body.density = draw_density(own, scene);
    body.bending = own.across_decades(0.01, 10);
  } else if (body.density && own.chance(0.4)) {
    const Solid& first = scene.bodies.front();
    const bool may_carry = index > 0 && flow == Flow::any && !first.bending && first.wriggle == 0 &&
                           first.drive == Drive::motion && is_zero(first.path.spin) &&
                           is_zero(first.path.amplitude);
    body.hinge = Hinge{.offset = draw_vector(own, scene, 0.4),
                       .stiffness = own.one_of({0.0, 1.0, 100.0}),
                       .is_on_first = may_carry};
  } else if (flow == Flow::any && own.chance(0.15)) {
    body.wriggle = own.across_decades(0.02, 0.2) / scene.step;
  } else if (!body.density && own.chance(0.25)) {
    draw_drive(own, body);
    may_deform = true;  // here or in the twin, which may move otherwise
  }
  may_deform = may_deform || body.wriggle > 0 || body.bending;
  body.slips = body.slips && !may_deform;
  body.conducts = draws.chance(0.4) && scene.conductivity > 0 && !may_deform && !has_sheet(body);
}

inline void draw_features(Draws draws, Flow flow, Scene& scene) {
  if (scene.dimension == 3 && draws.chance(0.6)) {  // there they make a scene many times as dear
    return;
  }
  if (draws.chance(scene.dimension == 2 ? 0.2 : 0.05)) {
    const auto size = [&](double share) {
      return draws.chance(0.5) ? std::optional(share * scene.cell) : std::nullopt;
    };
    // In 3D, small cells along every edge would take a scene many minutes.
    scene.adapt =
        gf::Adapt{.wall = size(0.6), .corner = size(scene.dimension == 2 ? 0.3 : 0.6), .flow = size(0.6)};
    if (!scene.adapt->corner && !scene.adapt->flow) {
      scene.adapt->wall = 0.6 * scene.cell;
    }
  }
  scene.chooses_steps = draws.chance(0.15);
  if (flow != Flow::closed_form && draws.chance(0.25)) {
    scene.conductivity = draws.across_decades(0.02, 10);
    scene.warmth = draw_direction(draws, scene);
  }
  if (flow != Flow::closed_form && draws.chance(0.1)) {
    scene.thinning_time = draws.across_decades(0.1, 10);
  }
  for (std::size_t i = scene.first_two_touch ? 2 : 0; i < scene.bodies.size(); ++i) {
    draw_body_features(draws, flow, scene, i);
  }
}

}  // namespace laws
