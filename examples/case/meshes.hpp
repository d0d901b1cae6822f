#pragma once

#include <algorithm>
#include <vector>

#include "driver/cgal_parts.hpp"
#include "entry.hpp"
#include "shapes.hpp"

namespace driver {

inline Entry mesh_kind(const Entry& mesh) { return mesh.one_of({"box", "file", "polygon"}, {"refine"}); }

inline int read_dimension(const Entry& mesh) {
  const Entry kind = mesh_kind(mesh);
  if (kind.key() == "file") {
    return kind.guard([&] {
      gf::detail::TextReader text(kind.path());
      return gf::detail::GmshParser(text).parse().elements[3].empty() ? 2 : 3;
    });
  }
  if (kind.key() == "box") {
    kind.allow({"lower", "upper", "size", "lattice"});
  }
  return kind.key() == "box" && kind["lower"].items().size() == 3 ? 3 : 2;
}

inline gf::Outline read_outline(const Entry& entry) {
  gf::Outline outline;
  for (const gf::Vec<2>& corner : read_points(entry["corners"])) {
    outline.push_back({corner});
  }
  if (const Entry sides = entry["sides"]; sides.is_text()) {
    std::ranges::for_each(outline, [&](gf::Corner& corner) { corner.boundary = sides.text(); });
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
gf::Mesh<D> read_coarse_mesh(const Entry& kind, bool periodic, const gf::detail::CellLimit& limit) {
  if (kind.key() == "file") {
    return gf::read_gmsh<D>(kind.path());
  }
  if constexpr (D == 2) {
    if (kind.key() == "polygon") {
      kind.allow({"corners", "sides", "holes", "size"});
      std::vector<gf::Outline> holes;
      for (const Entry& hole : kind["holes"] ? kind["holes"].items() : std::vector<Entry>()) {
        hole.allow({"corners", "sides"});
        holes.push_back(read_outline(hole));
      }
      return cgal::polygon_mesh(
          read_outline(kind), holes,
          [size = kind["size"].formula("xy")](const gf::Vec<2>& x) { return size(x, 0); });
    }
  }
  const Names lattices{"shifted", "plain", "squares"};  // in the order of gf::Lattice
  const auto lattice =
      std::ranges::find(lattices, kind["lattice"].choice(lattices, "shifted")) - lattices.begin();
  return gf::detail::box_mesh_within<D>(limit, kind["lower"].vector<D>(), kind["upper"].vector<D>(),
                                        kind["size"].number(),
                                        {.lattice = static_cast<gf::Lattice>(lattice), .periodic = periodic});
}

template <int D>
gf::Mesh<D> read_mesh(const Entry& entry, const gf::Problem<D>& problem, double end_time,
                      const gf::detail::CellLimit& limit) {
  const Entry kind = mesh_kind(entry);
  const Entry refine = entry["refine"];
  refine.allow({"size", "near_bodies", "margin", "growth", "until"});
  gf::Mesh<D> mesh = kind.guard(
      [&] { return read_coarse_mesh<D>(kind, !gf::detail::periodic_sides(problem).empty(), limit); });
  refine.guard([&] {
    if (const Entry size = refine["size"]) {
      mesh = gf::detail::refine_within<D>(
          limit, mesh,
          gf::detail::query_of<D>([formula = size.formula(D == 2 ? "xy" : "xyz")](const gf::Vec<D>& x) {
            return formula(x, 0);
          }));
    }
    if (refine["near_bodies"] || refine["margin"] || refine["growth"] || refine["until"]) {
      gf::RefineNearOptions options{.until = refine["until"].number_or(end_time),
                                    .margin = refine["margin"].maybe_number()};
      options.growth = refine["growth"].number_or(options.growth);
      mesh = gf::detail::refine_near_within(limit, mesh, problem.bodies, refine["near_bodies"].number(),
                                            options);
    }
  });
  entry.guard([&] { limit.require_memory(static_cast<double>(mesh.cells().size())); });
  return mesh;
}

}  // namespace driver
