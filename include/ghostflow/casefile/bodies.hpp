#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/casefile/entry.hpp>
#include <ghostflow/casefile/freedoms.hpp>
#include <ghostflow/casefile/materials.hpp>
#include <ghostflow/casefile/shapes.hpp>
#include <ghostflow/casefile/state_formula.hpp>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

namespace ghostflow::casefile::detail {

/// Its parts add up. `centre` is the body's, which a turn is about unless it names another.
template <int D>
Motion<D> motion_from(const Entry& entry, Vec<D> centre) {
  entry.allow({"displacement", "velocity", "oscillation", "angle", "angular_velocity", "centre", "file",
               "time_scale", "length_scale"});
  for (const Entry& scale : {entry["time_scale"], entry["length_scale"]}) {
    if (!entry["file"]) {
      scale.forbid("it scales the columns of a file, and this motion has none.");
    }
  }
  centre = entry["centre"].maybe_vector<D>().value_or(centre);
  Motion<D> motion;
  for (const Entry& part : entry.entries()) {
    const std::string& name = part.key();
    part.guard([&] {
      if (name == "displacement") {
        motion = motion + Motion<D>(part.vector_of_time<D>());
      } else if (name == "velocity") {
        motion = motion + translation<D>(part.vector<D>());
      } else if (name == "oscillation") {
        part.allow({"amplitude", "frequency", "phase"});
        motion = motion + oscillation<D>({part["amplitude"].vector<D>(), part["frequency"].number(),
                                          part["phase"].number_or(0)});
      } else if (name == "angle") {
        motion = motion + turning<D>(centre, part.spin_of_time<D>());
      } else if (name == "angular_velocity") {
        motion = motion + rotation<D>({centre, part.spin_or_zero<D>()});
      } else if (name == "file") {
        motion = motion + read_motion<D>(
                              part.path(), centre,
                              {entry["time_scale"].maybe_positive(), entry["length_scale"].maybe_positive()});
      }
    });
  }
  return motion;
}

inline Freedom freedom_from(const Entry& entry) {
  if (entry.is_table()) {
    entry.allow({"stiffness", "damping", "rest"});
    return Spring{entry["stiffness"].number_or(0), entry["damping"].number_or(0), entry["rest"].number_or(0)};
  }
  const std::string name = entry.choice({"free", "fixed", "prescribed"}, "free");
  if (name == "free") {
    return Free{};
  }
  return name == "fixed" ? Freedom(Fixed{}) : Freedom(Prescribed{});
}

/// One for all axes, or a list of one for each.
template <int D>
std::array<Freedom, D> freedoms_from(const Entry& entry) {
  const bool is_list = entry && !entry.is_text() && !entry.is_table();
  std::array<Freedom, D> freedoms;
  for (int axis = 0; axis < D; ++axis) {
    freedoms[axis] = freedom_from(is_list ? entry.components(D)[axis] : entry);
  }
  return freedoms;
}

template <int D, class Value>
StateFunction<D, Value> load_from(const Entry& entry) {
  std::vector<Formula> parts;
  for (const Entry& part : std::is_arithmetic_v<Value> ? std::vector{entry} : entry.components(D)) {
    parts.push_back(part.formula(place_and_time<D>, state_names<D>()));
  }
  return state_function<D, Value>(parts);
}

template <int D>
Dynamics<D> dynamics_from(const Entry& entry) {
  entry.allow({"density", "sheet_density", "mass", "inertia", "centre_of_mass", "gravity", "force", "torque",
               "translation", "rotation", "velocity", "angular_velocity"});
  Dynamics<D> dynamics{.density = entry["density"].maybe_positive(),
                       .mass = entry["mass"].maybe_positive(),
                       .centre_of_mass = entry["centre_of_mass"].maybe_vector<D>(),
                       .gravity = entry["gravity"].vector_or_zero<D>(),
                       .translation = freedoms_from<D>(entry["translation"]),
                       .velocity = entry["velocity"].vector_or_zero<D>(),
                       .angular_velocity = entry["angular_velocity"].spin_or_zero<D>(),
                       .sheet_density = entry["sheet_density"].maybe_positive()};
  if (const Entry force = entry["force"]) {
    dynamics.force = load_from<D, Vec<D>>(force);
  }
  if (const Entry torque = entry["torque"]) {
    dynamics.torque = load_from<D, Spin<D>>(torque);
  }
  if constexpr (D == 2) {
    dynamics.inertia = entry["inertia"].maybe_positive();
    dynamics.rotation = freedom_from(entry["rotation"]);
  } else {
    dynamics.rotation = freedoms_from<3>(entry["rotation"]);
    if (const Entry rows = entry["inertia"]) {
      Mat<3>& inertia = dynamics.inertia.emplace();
      for (int row = 0; row < 3; ++row) {
        inertia.row(row) = rows.components(3)[row].vector<3>();
      }
    }
  }
  return dynamics;
}

/// Whether a level set leans to one side of the origin in every plane of two axes, at some scale.
template <int D>
bool is_off_origin(const Formula& level_set) {
  constexpr int directions = 60;
  const auto leans = [&](int first, double radius) {
    Vec<D> moment = Vec<D>::Zero();
    double size = 0;
    for (int i = 0; i < directions; ++i) {
      const double angle = 2 * std::numbers::pi * (i + 0.25) / directions;
      const Vec<D> direction =
          std::cos(angle) * Vec<D>::Unit(first) + std::sin(angle) * Vec<D>::Unit((first + 1) % D);
      const double value = level_set(Vec<D>(radius * direction), 0);
      moment += value * direction;
      size += std::abs(value);
    }
    return moment.norm() > 0.05 * size;
  };
  bool is_off = true;
  for (int first = 0; first < D; ++first) {
    is_off = is_off && std::ranges::any_of(std::array{1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0},
                                           [&](double radius) { return leans(first, radius); });
  }
  return is_off;
}

/// A level set has its centre at the origin. A combined shape has the centre of its first part. That is the
/// axis only if the part is a hub, or the others lie evenly round it.
template <int D>
bool has_doubtful_centre(const Entry& shape) {
  if (shape["complement"]) {
    return has_doubtful_centre<D>(shape["complement"]);
  }
  if (const Entry level_set = shape["level_set"]) {
    return is_off_origin<D>(level_set.formula(D == 2 ? "xyt" : "xyzt"));
  }
  const Entry list = shape["union"] ? shape["union"] : shape["intersection"];
  if (!list) {
    return false;
  }
  const std::vector<Entry> parts = list.items();
  const auto is_round = [](const Entry& part) { return part["ball"] || part["cylinder"]; };
  const auto centre = [](const Entry& part) { return Vec<D>(shape_from<D>(part).centre()); };
  const Vec<D> first = centre(parts[0]);
  Vec<D> sum = Vec<D>::Zero();
  double spread = 0;
  for (const Entry& part : parts) {
    const Vec<D> arm = centre(part) - first;
    sum += arm;
    spread += arm.norm();
  }
  const bool is_hub = is_round(parts[0]) && std::ranges::count_if(parts, is_round) == 1;
  return has_doubtful_centre<D>(parts[0]) || (!is_hub && sum.norm() > 0.01 * spread + 1e-12 * first.norm());
}

/// A turn about a point that nobody chose.
template <int D>
void question_centre(const Entry& entry, const Body<D>& body, Names& doubts) {
  const auto& pivot = body.motion.pivot();
  if (pivot && !entry["centre"] && !entry["motion"]["centre"] && has_doubtful_centre<D>(entry["shape"])) {
    doubts.push_back(
        fmt::format("The motion of \"{}\": it turns about ({:g}), the centre of its shape's first part, or "
                    "the origin of a level set. Give the body a centre on its axis.",
                    body.name, fmt::join(pivot->data(), pivot->data() + D, ", ")));
  }
}

template <int D>
Body<D> body_from(const Entry& entry) {
  entry.allow({"name", "shape", "motion", "wall", "wall_velocity", "centre", "dynamics", "stroke", "joint",
               "elastic", "heat"});
  Body<D> body{.name = entry["name"].text(),
               .shape = shape_from<D>(entry["shape"]),
               .centre = entry["centre"].maybe_vector<D>(),
               .wall = entry["wall"].choice({"no_slip", "slip"}) == "slip" ? Wall::slip : Wall::no_slip};
  body.motion = motion_from<D>(entry["motion"], body.centre.value_or(body.shape.centre()));
  if (const Entry velocity = entry["wall_velocity"]) {
    body.wall_velocity = velocity.field<D>();
  }
  if (const Entry dynamics = entry["dynamics"]) {
    body.dynamics = dynamics_from<D>(dynamics);
  }
  if (const Entry stroke = entry["stroke"]) {
    body.stroke = stroke_from<D>(stroke);
  }
  if (const Entry joint = entry["joint"]) {
    body.joint = joint_from<D>(joint);
  }
  if (const Entry elastic = entry["elastic"]) {
    body.elastic = elastic_from<D>(elastic);
  }
  if (const Entry heat = entry["heat"]) {
    body.heat = heat_condition_from<D>(heat);
  }
  return body;
}

}  // namespace ghostflow::casefile::detail
