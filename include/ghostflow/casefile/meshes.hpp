#pragma once

#include <algorithm>
#include <ghostflow/casefile/entry.hpp>
#include <ghostflow/casefile/shapes.hpp>
#include <ghostflow/cgal/polygon_mesh.hpp>
#include <vector>

namespace ghostflow::casefile::detail {

inline Entry mesh_kind(const Entry& mesh) { return mesh.one_of({"box", "file", "polygon"}, {"refine"}); }

inline int dimension_from(const Entry& mesh) {
  const Entry kind = mesh_kind(mesh);
  if (kind.key() == "file") {
    return kind.guard([&] { return gmsh_dimension(kind.path()); });
  }
  if (kind.key() == "box") {
    kind.allow({"lower", "upper", "size", "lattice"});
  }
  return kind.key() == "box" && kind["lower"].items().size() == 3 ? 3 : 2;
}

inline Outline outline_from(const Entry& entry) {
  Outline outline;
  for (const Vec<2>& corner : points_from(entry["corners"])) {
    outline.push_back({corner});
  }
  if (const Entry sides = entry["sides"]; sides.is_text()) {
    std::ranges::for_each(outline, [&](Corner& corner) { corner.boundary = sides.text(); });
  } else if (sides) {
    const std::vector<Entry> names = sides.items("a name, or a list of one for each side");
    if (names.size() != outline.size()) {
      sides.refuse(fmt::format("found {} names for {} corners. Name the side that follows each.",
                               names.size(), outline.size()));
    }
    for (std::size_t i = 0; i < names.size(); ++i) {
      outline[i].boundary = names[i].text();
    }
  }
  return outline;
}

template <int D>
Mesh<D> coarse_mesh_from(const Entry& kind, bool periodic, double bytes_per_cell) {
  if (kind.key() == "file") {
    return read_gmsh<D>(kind.path());
  }
  if constexpr (D == 2) {
    if (kind.key() == "polygon") {
      kind.allow({"corners", "sides", "holes", "size"});
      std::vector<Outline> holes;
      for (const Entry& hole : kind["holes"] ? kind["holes"].items() : std::vector<Entry>()) {
        hole.allow({"corners", "sides"});
        holes.push_back(outline_from(hole));
      }
      return polygon_mesh(outline_from(kind), holes,
                          [size = kind["size"].formula("xy")](const Vec<2>& x) { return size(x, 0); });
    }
  }
  const Names lattices{"shifted", "plain", "squares"};  // in the order of Lattice
  const auto lattice =
      std::ranges::find(lattices, kind["lattice"].choice(lattices, "shifted")) - lattices.begin();
  return box_mesh<D>(
      kind["lower"].vector<D>(), kind["upper"].vector<D>(), kind["size"].number(),
      {.lattice = static_cast<Lattice>(lattice), .periodic = periodic, .bytes_per_cell = bytes_per_cell});
}

template <int D>
Mesh<D> mesh_from(const Entry& entry, const Problem<D>& problem, double end_time, double bytes_per_cell) {
  const Entry kind = mesh_kind(entry);
  const Entry refine = entry["refine"];
  refine.allow({"size", "near_bodies", "margin", "growth", "until"});
  const bool periodic = std::ranges::any_of(problem.boundaries, [](const Boundary<D>& side) {
    return std::holds_alternative<Periodic>(side.condition);
  });
  Mesh<D> mesh = kind.guard([&] { return coarse_mesh_from<D>(kind, periodic, bytes_per_cell); });
  refine.guard([&] {
    if (const Entry size = refine["size"]) {
      const auto at = [formula = size.formula(D == 2 ? "xy" : "xyz")](const Vec<D>& x) {
        return formula(x, 0);
      };
      mesh = ghostflow::refine<D>(mesh, at, {.bytes_per_cell = bytes_per_cell});
    }
    if (refine["near_bodies"] || refine["margin"] || refine["growth"] || refine["until"]) {
      RefineNearOptions options{.until = refine["until"].number_or(end_time),
                                .margin = refine["margin"].maybe_number(),
                                .bytes_per_cell = bytes_per_cell};
      options.growth = refine["growth"].number_or(options.growth);
      mesh = refine_near(mesh, problem.bodies, refine["near_bodies"].number(), options);
    }
  });
  return mesh;
}

}  // namespace ghostflow::casefile::detail
