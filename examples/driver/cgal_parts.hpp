#pragma once

#include <filesystem>
#include <functional>
#include <ghostflow/cgal/outline.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/shape/shape.hpp>
#include <vector>

/// The cgal component's functions of the same names, compiled once, so that their callers need not read CGAL.
namespace driver::cgal {

namespace gf = ghostflow;

gf::Mesh<2> polygon_mesh(const gf::Outline& outer, const std::vector<gf::Outline>& holes,
                         const std::function<double(const gf::Vec<2>&)>& size);
gf::Mesh<2> polygon_mesh(const gf::Outline& outer, const std::vector<gf::Outline>& holes, double size);
gf::Shape<2> polygon(const std::vector<gf::Vec<2>>& points);
gf::Shape<2> airfoil(const std::vector<gf::Vec<2>>& points);
gf::Shape<3> polyhedron(const std::vector<gf::Vec<3>>& vertices, const std::vector<std::vector<int>>& faces);
template <int D>
gf::Shape<D> read_shape(const std::filesystem::path& path);

}  // namespace driver::cgal
