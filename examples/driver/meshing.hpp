#pragma once

#include <ghostflow/geometry/refine_near.hpp>
#include <ghostflow/io/read/gmsh.hpp>
#include <ghostflow/mesh/box_mesh.hpp>
#include <iterator>
#include <string>
#include <vector>

#include "options.hpp"

namespace driver {

namespace gf = ghostflow;

/// The user's mesh or else the box's, refined if asked.
inline gf::Mesh<2> make_mesh(const gf::Vec<2>& lower, const gf::Vec<2>& upper,
                             const std::vector<gf::Body<2>>& bodies, const Options& options) {
  const auto& [size, file, refine] = options.mesh;
  gf::Mesh<2> mesh = file.empty() ? gf::box_mesh<2>(lower, upper, size) : gf::read_gmsh<2>(file);
  if (refine) {
    return gf::refine_near(mesh, bodies, *refine, {.until = options.end_time});
  }
  return mesh;
}

/// MSH 2.2 text with the same vertices, cell order and boundary names, so that another code can use the very
/// mesh.
inline std::string msh_text(const gf::Mesh<2>& mesh) {
  std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
  const auto out = std::back_inserter(text);
  const auto& names = mesh.boundary_names();
  const std::size_t fluid_group = names.size() + 1;
  fmt::format_to(out, "$PhysicalNames\n{}\n", fluid_group);
  for (std::size_t i = 0; i < names.size(); ++i) {
    fmt::format_to(out, "1 {} \"{}\"\n", i + 1, names[i]);
  }
  fmt::format_to(out, "2 {} \"fluid\"\n$EndPhysicalNames\n$Nodes\n{}\n", fluid_group, mesh.vertices().size());
  int nodes = 0;
  for (const auto& x : mesh.vertices()) {
    fmt::format_to(out, "{} {} {} 0\n", ++nodes, x.x(), x.y());
  }

  std::string lines;
  int elements = 0;
  for (const auto& facet : mesh.facets()) {
    if (!facet.is_interior()) {
      lines += fmt::format("{0} 1 2 {1} {1} {2} {3}\n", ++elements, facet.boundary + 1, facet.vertices[0] + 1,
                           facet.vertices[1] + 1);
    }
  }
  for (const auto& [a, b, c] : mesh.cells()) {
    lines += fmt::format("{} 2 2 {} 1 {} {} {}\n", ++elements, fluid_group, a + 1, b + 1, c + 1);
  }
  fmt::format_to(out, "$EndNodes\n$Elements\n{}\n{}$EndElements\n", elements, lines);
  return text;
}

}  // namespace driver
