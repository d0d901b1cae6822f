#include "cgal_parts.hpp"

#include <ghostflow/cgal/polygon_mesh.hpp>
#include <ghostflow/cgal/read_shape.hpp>

namespace driver::cgal {

gf::Mesh<2> polygon_mesh(const gf::Outline& outer, const std::vector<gf::Outline>& holes,
                         const std::function<double(const gf::Vec<2>&)>& size) {
  return gf::polygon_mesh(outer, holes, size);
}

gf::Mesh<2> polygon_mesh(const gf::Outline& outer, const std::vector<gf::Outline>& holes, double size) {
  return gf::polygon_mesh(outer, holes, size);
}

gf::Shape<2> polygon(const std::vector<gf::Vec<2>>& points) { return gf::polygon(points); }

gf::Shape<2> airfoil(const std::vector<gf::Vec<2>>& points) { return gf::airfoil(points); }

gf::Shape<3> polyhedron(const std::vector<gf::Vec<3>>& vertices, const std::vector<std::vector<int>>& faces) {
  return gf::polyhedron(vertices, faces);
}

template <int D>
gf::Shape<D> read_shape(const std::filesystem::path& path) {
  return gf::read_shape<D>(path);
}

template gf::Shape<2> read_shape(const std::filesystem::path&);
template gf::Shape<3> read_shape(const std::filesystem::path&);

}  // namespace driver::cgal
