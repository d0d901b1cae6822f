#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "entry.hpp"
#include "shapes.hpp"

namespace driver {

/// Its parts add up. `centre` is the body's, which a turn is about unless it names another.
template <int D>
gf::Motion<D> read_motion(const Entry& entry, gf::Vec<D> centre) {
  entry.allow({"displacement", "velocity", "oscillation", "angle", "angular_velocity", "centre", "file",
               "time_scale", "length_scale"});
  for (const Entry& scale : {entry["time_scale"], entry["length_scale"]}) {
    if (!entry["file"]) {
      scale.forbid("it scales the columns of a file, and this motion has none.");
    }
  }
  centre = entry["centre"].maybe_vector<D>().value_or(centre);
  gf::Motion<D> motion;
  for (const Entry& part : entry.entries()) {
    const std::string& name = part.key();
    part.guard([&] {
      if (name == "displacement") {
        motion = motion + gf::Motion<D>(part.vector_of_time<D>());
      } else if (name == "velocity") {
        motion = motion + gf::translation<D>(part.vector<D>());
      } else if (name == "oscillation") {
        part.allow({"amplitude", "frequency", "phase"});
        motion = motion + gf::oscillation<D>({part["amplitude"].vector<D>(), part["frequency"].number(),
                                              part["phase"].number_or(0)});
      } else if (name == "angle") {
        motion = motion + gf::turning<D>(centre, part.spin_of_time<D>());
      } else if (name == "angular_velocity") {
        motion = motion + gf::rotation<D>({centre, part.spin_or_zero<D>()});
      } else if (name == "file") {
        motion = motion + gf::read_motion<D>(
                              part.path(), centre,
                              {entry["time_scale"].maybe_positive(), entry["length_scale"].maybe_positive()});
      }
    });
  }
  return motion;
}

inline gf::Freedom read_freedom(const Entry& entry) {
  if (entry.is_table()) {
    entry.allow({"stiffness", "damping", "rest"});
    return gf::Spring{entry["stiffness"].number_or(0), entry["damping"].number_or(0),
                      entry["rest"].number_or(0)};
  }
  const std::string name = entry.choice({"free", "fixed", "prescribed"}, "free");
  if (name == "free") {
    return gf::Free{};
  }
  return name == "fixed" ? gf::Freedom(gf::Fixed{}) : gf::Freedom(gf::Prescribed{});
}

/// One for all axes, or a list of one for each.
template <int D>
std::array<gf::Freedom, D> read_freedoms(const Entry& entry) {
  const bool is_list = entry && !entry.is_text() && !entry.is_table();
  std::array<gf::Freedom, D> freedoms;
  for (int axis = 0; axis < D; ++axis) {
    freedoms[axis] = read_freedom(is_list ? entry.components(D)[axis] : entry);
  }
  return freedoms;
}

template <int D>
gf::Dynamics<D> read_dynamics(const Entry& entry) {
  entry.allow({"density", "mass", "inertia", "centre_of_mass", "gravity", "force", "torque", "translation",
               "rotation", "velocity", "angular_velocity"});
  gf::Dynamics<D> dynamics{.density = entry["density"].maybe_positive(),
                           .mass = entry["mass"].maybe_positive(),
                           .centre_of_mass = entry["centre_of_mass"].maybe_vector<D>(),
                           .gravity = entry["gravity"].vector_or_zero<D>(),
                           .translation = read_freedoms<D>(entry["translation"]),
                           .velocity = entry["velocity"].vector_or_zero<D>(),
                           .angular_velocity = entry["angular_velocity"].spin_or_zero<D>()};
  if (const Entry force = entry["force"]) {
    dynamics.force = force.vector_of_time<D>();
  }
  if (const Entry torque = entry["torque"]) {
    dynamics.torque = torque.spin_of_time<D>();
  }
  if constexpr (D == 2) {
    dynamics.inertia = entry["inertia"].maybe_positive();
    dynamics.rotation = read_freedom(entry["rotation"]);
  } else {
    dynamics.rotation = read_freedoms<3>(entry["rotation"]);
    if (const Entry rows = entry["inertia"]) {
      gf::Mat<3>& inertia = dynamics.inertia.emplace();
      for (int row = 0; row < 3; ++row) {
        inertia.row(row) = rows.components(3)[row].vector<3>();
      }
    }
  }
  return dynamics;
}

/// A combined shape has the centre of its first part. That is the axis only if the part is a hub, or the
/// others lie evenly round it.
template <int D>
bool has_doubtful_centre(const Entry& shape) {
  if (shape["complement"]) {
    return has_doubtful_centre<D>(shape["complement"]);
  }
  const Entry list = shape["union"] ? shape["union"] : shape["intersection"];
  if (!list) {
    return false;
  }
  const std::vector<Entry> parts = list.items();
  const auto is_round = [](const Entry& part) { return part["ball"] || part["cylinder"]; };
  const auto centre = [](const Entry& part) { return gf::detail::parts_of(read_shape<D>(part)).centre; };
  const gf::Vec<D> first = centre(parts[0]);
  gf::Vec<D> sum = gf::Vec<D>::Zero();
  double spread = 0;
  for (const Entry& part : parts) {
    const gf::Vec<D> arm = centre(part) - first;
    sum += arm;
    spread += arm.norm();
  }
  const bool is_hub = is_round(parts[0]) && std::ranges::count_if(parts, is_round) == 1;
  return has_doubtful_centre<D>(parts[0]) || (!is_hub && sum.norm() > 0.01 * spread + 1e-12 * first.norm());
}

/// Has the solver warn of a turn about a point that nobody chose.
template <int D>
void question_centre(const Entry& entry, gf::Body<D>& body) {
  gf::detail::MotionParts<D> parts = gf::detail::parts_of(body.motion);
  if (parts.pivot && !entry["centre"] && !entry["motion"]["centre"] &&
      has_doubtful_centre<D>(entry["shape"])) {
    parts.notes.push_back(fmt::format(
        "it turns about {}, the centre of its shape's first part. Give the body a centre on its axis.",
        gf::detail::text(*parts.pivot)));
    body.motion = gf::Motion<D>(std::move(parts));
  }
}

template <int D>
gf::Body<D> read_body(const Entry& entry) {
  entry.allow({"name", "shape", "motion", "wall", "wall_velocity", "centre", "dynamics"});
  gf::Body<D> body{
      .name = entry["name"].text(),
      .shape = read_shape<D>(entry["shape"]),
      .centre = entry["centre"].maybe_vector<D>(),
      .wall = entry["wall"].choice({"no_slip", "slip"}) == "slip" ? gf::Wall::slip : gf::Wall::no_slip};
  body.motion = read_motion<D>(entry["motion"], gf::detail::centre_of(body));
  question_centre(entry, body);
  if (const Entry velocity = entry["wall_velocity"]) {
    body.wall_velocity = velocity.field<D>();
  }
  if (const Entry dynamics = entry["dynamics"]) {
    body.dynamics = read_dynamics<D>(dynamics);
  }
  return body;
}

}  // namespace driver
