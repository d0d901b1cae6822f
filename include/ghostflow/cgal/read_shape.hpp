#pragma once

#include <filesystem>
#include <ghostflow/cgal/outline_shape.hpp>
#include <ghostflow/cgal/polyhedron.hpp>
#include <ghostflow/cgal/surface_file.hpp>
#include <ghostflow/io/outline_file.hpp>
#include <string>
#include <vector>

namespace ghostflow {

/// The shape in a file, in the file's units. In 2D that is an outline: an airfoil() if it begins and ends at
/// a narrow tail and has no other corner, and otherwise a polygon(). In 3D it is the polyhedron() of an STL,
/// OBJ or OFF file.
template <int D>
Shape<D> read_shape(const std::filesystem::path& path) {
  const std::string name = path.string();
  const std::string kind = detail::lower_case(path.extension().string());
  const bool is_surface = kind == ".stl" || kind == ".obj" || kind == ".off";
  if (is_surface != (D == 3)) {
    detail::fail(
        "{}: a {}D shape is needed. In 2D give a table of points, and in 3D a file that ends in .stl, .obj "
        "or .off.",
        name, D);
  }
  if constexpr (D == 2) {
    const std::vector<Vec<2>> points = read_points(path);
    return detail::naming_file(name, [&] {
      return detail::looks_like_airfoil(detail::tidied(points)) ? airfoil(points) : polygon(points);
    });
  } else {
    const detail::Soup soup = detail::read_soup(path);
    return detail::naming_file(name, [&] { return polyhedron(soup.vertices(), soup.faces); });
  }
}

}  // namespace ghostflow
