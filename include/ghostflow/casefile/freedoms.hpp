#pragma once

#include <algorithm>
#include <ghostflow/casefile/entry.hpp>
#include <ghostflow/casefile/shapes.hpp>

// A body's stroke, joint and elastic.

namespace ghostflow::casefile::detail {

template <int D>
Stroke<D> stroke_from(const Entry& entry) {
  entry.allow({"slip", "displacement"});
  const auto field = [&](const char* key) {
    return entry[key] ? std::optional(entry[key].field<D>()) : std::nullopt;
  };
  return {field("slip"), field("displacement")};
}

template <int D>
Joint<D> joint_from(const Entry& entry) {
  entry.allow({"to", "hinge", "slider", "axis", "stiffness", "damping", "rest", "limits", "law", "start"});
  Joint<D> joint{.to = entry["to"] ? entry["to"].text() : "",
                 .hinge = entry["hinge"].maybe_vector<D>(),
                 .slider = entry["slider"].maybe_vector<D>(),
                 .stiffness = entry["stiffness"].number_or(0),
                 .damping = entry["damping"].number_or(0),
                 .rest = entry["rest"].number_or(0),
                 .start = entry["start"].number_or(0)};
  if (D == 3 && joint.hinge) {
    joint.axis = entry["axis"].vector<3>();
  } else {
    entry["axis"].forbid("only a hinge in 3D has one.");
  }
  if (const Entry limits = entry["limits"]) {
    const std::vector<Entry> ends = limits.items("the least and the most, such as [-0.5, 0.5]");
    if (ends.size() != 2) {
      limits.refuse("give the least and the most, such as [-0.5, 0.5].");
    }
    joint.limits = {ends[0].number(), ends[1].number()};
  }
  if (const Entry law = entry["law"]) {
    joint.law = law.spin_of_time<2>();
  }
  return joint;
}

inline Ends ends_from(const Entry& entry) {
  const Names names{"none", "start", "end", "both"};  // in the order of Ends
  if (entry && !(entry.is_text() && contains(names, entry.text()))) {
    entry.refuse(
        fmt::format("give one of {}. A sheet starts at its first point, and a solid at its left end, or at "
                    "its foot if it stands upright.",
                    quoted_list(names)));
  }
  return static_cast<Ends>(std::ranges::find(names, entry.choice(names, "none")) - names.begin());
}

template <int D>
Elastic<D> elastic_from(const Entry& entry) {
  entry.allow({"young", "poisson", "density", "clamped", "pinned", "thickness", "bending", "damping",
               "gravity", "centreline", "terms", "modes"});
  Elastic<D> elastic{.young = entry["young"].maybe_positive(),
                     .poisson = entry["poisson"].number_or(0),
                     .density = entry["density"].maybe_positive(),
                     .clamped = ends_from(entry["clamped"]),
                     .pinned = ends_from(entry["pinned"]),
                     .thickness = entry["thickness"].maybe_positive(),
                     .bending = entry["bending"].maybe_positive(),
                     .damping = entry["damping"].number_or(0),
                     .gravity = entry["gravity"].vector_or_zero<D>()};
  elastic.terms = entry["terms"].maybe_count().value_or(elastic.terms);
  if (const Entry line = entry["centreline"]) {
    elastic.centreline = points_from<D>(line);
  }
  if (const Entry file = entry["modes"]) {
    elastic.modes = file.guard([&] { return read_modes<D>(file.path()); });
  }
  return elastic;
}

}  // namespace ghostflow::casefile::detail
