#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/casefile/entry.hpp>
#include <ghostflow/casefile/shapes.hpp>
#include <ghostflow/cgal/polygon_mesh.hpp>
#include <optional>
#include <string>
#include <vector>

namespace ghostflow::casefile::detail {

inline Entry mesh_kind(const Entry& mesh) {
  return mesh.one_of({"box", "file", "polygon"}, {"refine", "adapt"});
}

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
  for (const Vec<2>& corner : points_from<2>(entry["corners"])) {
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

/// What a case's mesh depends on beside its own table.
struct MeshNeeds {
  double end_time;
  double bytes_per_cell;
  double coarsening;
};

using SidePairs = std::vector<std::array<std::string, 2>>;

template <int D>
SidePairs periodic_pairs(const Problem<D>& problem) {
  SidePairs pairs;
  for (const Boundary<D>& side : problem.boundaries) {
    const auto* periodic = std::get_if<Periodic>(&side.condition);
    if (periodic != nullptr && std::ranges::count(pairs, std::array{periodic->with, side.name}) == 0) {
      pairs.push_back({side.name, periodic->with});
    }
  }
  return pairs;
}

template <int D>
Mesh<D> file_mesh_from(const Entry& file, const SidePairs& periodic, double coarsening) {
  const double halvings = -D * std::log2(coarsening);
  if (halvings < -0.05 || std::abs(halvings - std::round(halvings)) > 0.05) {
    file.refuse(
        fmt::format("its cells can only be halved, which cannot make them {:.4g} times as large. Take a "
                    "ratio of {:.4g}, or a power of that.",
                    coarsening, std::pow(2.0, 1.0 / D)));
  }
  Mesh<D> mesh = read_gmsh<D>(file.path());
  return halvings < 0.5 ? mesh : refine_evenly(mesh, static_cast<int>(std::lround(halvings)), periodic);
}

template <int D>
Mesh<D> coarse_mesh_from(const Entry& kind, const SidePairs& periodic, const MeshNeeds& needs) {
  if (kind.key() == "file") {
    return file_mesh_from<D>(kind, periodic, needs.coarsening);
  }
  if constexpr (D == 2) {
    if (kind.key() == "polygon") {
      kind.allow({"corners", "sides", "holes", "size"});
      std::vector<Outline> holes;
      for (const Entry& hole : kind["holes"] ? kind["holes"].items() : std::vector<Entry>()) {
        hole.allow({"corners", "sides"});
        holes.push_back(outline_from(hole));
      }
      return polygon_mesh(outline_from(kind), holes, [&, size = kind["size"].formula("xy")](const Vec<2>& x) {
        return needs.coarsening * size(x, 0);
      });
    }
  }
  const Names lattices{"shifted", "plain", "squares"};  // in the order of Lattice
  const auto lattice =
      std::ranges::find(lattices, kind["lattice"].choice(lattices, "shifted")) - lattices.begin();
  return box_mesh<D>(kind["lower"].vector<D>(), kind["upper"].vector<D>(),
                     needs.coarsening * kind["size"].number(),
                     {.lattice = static_cast<Lattice>(lattice),
                      .periodic = !periodic.empty(),
                      .bytes_per_cell = needs.bytes_per_cell});
}

template <int D>
Mesh<D> mesh_from(const Entry& entry, const Problem<D>& problem, const MeshNeeds& needs) {
  const Entry kind = mesh_kind(entry);
  const Entry refine = entry["refine"];
  refine.allow({"size", "near_bodies", "margin", "growth", "until"});
  Mesh<D> mesh = kind.guard([&] { return coarse_mesh_from<D>(kind, periodic_pairs(problem), needs); });
  refine.guard([&] {
    if (const Entry size = refine["size"]) {
      const auto at = [&, formula = size.formula(D == 2 ? "xy" : "xyz")](const Vec<D>& x) {
        return needs.coarsening * formula(x, 0);
      };
      mesh = ghostflow::refine<D>(mesh, at, {.bytes_per_cell = needs.bytes_per_cell});
    }
    if (refine["near_bodies"] || refine["margin"] || refine["growth"] || refine["until"]) {
      RefineNearOptions options{.until = refine["until"].number_or(needs.end_time),
                                .margin = refine["margin"].maybe_number(),
                                .bytes_per_cell = needs.bytes_per_cell};
      options.growth = needs.coarsening * refine["growth"].number_or(options.growth);
      mesh = refine_near(mesh, problem.bodies, needs.coarsening * refine["near_bodies"].number(), options);
    }
  });
  return mesh;
}

inline std::optional<Adapt> adapt_from(const Entry& entry, double coarsening) {
  if (!entry) {
    return std::nullopt;
  }
  entry.allow({"wall", "corner", "gap", "flow", "flow_error", "gap_cells", "growth", "most_cells"});
  const auto size = [&](const char* key) {
    return entry[key] ? std::optional(coarsening * entry[key].positive()) : std::nullopt;
  };
  Adapt adapt{.wall = size("wall"),
              .corner = size("corner"),
              .gap = size("gap"),
              .flow = size("flow"),
              .most_cells = entry["most_cells"].maybe_count()};
  if (!adapt.wall && !adapt.corner && !adapt.gap && !adapt.flow) {
    entry.refuse("it has no size, so it would do nothing. Give one or more of wall, corner, gap and flow.");
  }
  adapt.flow_error =
      std::pow(coarsening, 3) * entry["flow_error"].maybe_positive().value_or(adapt.flow_error);
  adapt.gap_cells = entry["gap_cells"].maybe_positive().value_or(adapt.gap_cells) / coarsening;
  adapt.growth = coarsening * entry["growth"].maybe_positive().value_or(adapt.growth);
  return adapt;
}

}  // namespace ghostflow::casefile::detail
