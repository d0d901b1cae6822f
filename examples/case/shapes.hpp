#pragma once

#include <string>
#include <vector>

#include "driver/cgal_parts.hpp"
#include "entry.hpp"

namespace driver {

inline std::vector<gf::Vec<2>> read_points(const Entry& list) {
  std::vector<gf::Vec<2>> points;
  for (const Entry& point : list.items("a list of points, such as [[0, 0], [1, 0], [0, 1]]")) {
    points.push_back(point.vector<2>());
  }
  return points;
}

template <int D>
gf::Shape<D> read_shape(const Entry& shape);

/// Those that exist in one dimension only.
template <int D>
gf::Shape<D> read_special_shape(const Entry& kind) {
  const std::string& name = kind.key();
  if ((name == "cylinder") != (D == 3)) {
    kind.refuse(D == 2 ? "it is a shape in 3D. In 2D its cross-section is a ball."
                       : "it is a shape in 2D. In 3D give a surface's file.");
  }
  if constexpr (D == 3) {
    kind.allow({"from", "to", "radius"});
    return gf::cylinder<3>(kind["from"].vector<3>(), kind["to"].vector<3>(), kind["radius"].number());
  } else {
    const auto make = name == "polygon" ? cgal::polygon : cgal::airfoil;
    if (!kind.is_text()) {
      return make(read_points(kind));
    }
    gf::detail::TextReader text(kind.path());
    const gf::detail::OutlineParser file(text);
    return gf::detail::with_unit_notes(make(file.points()), file.unit_notes());
  }
}

template <int D>
gf::Shape<D> read_combination(const Entry& kind) {
  const std::vector<Entry> parts = kind.items("a list of shapes");
  if (parts.empty()) {
    kind.refuse("the list is empty. Give one shape or more.");
  }
  gf::Shape<D> shape = read_shape<D>(parts[0]);
  for (std::size_t i = 1; i < parts.size(); ++i) {
    shape = kind.key() == "union" ? shape | read_shape<D>(parts[i]) : shape & read_shape<D>(parts[i]);
  }
  return shape;
}

template <int D>
gf::Shape<D> read_unplaced_shape(const Entry& kind) {
  const std::string& name = kind.key();
  const auto vector = [&](const char* key) { return kind[key].vector<D>(); };
  if (name == "ball") {
    kind.allow({"centre", "radius"});
    return gf::ball<D>(kind["centre"].vector_or_zero<D>(), kind["radius"].number());
  }
  if (name == "ellipsoid") {
    kind.allow({"centre", "radii"});
    return gf::ellipsoid<D>(kind["centre"].vector_or_zero<D>(), vector("radii"));
  }
  if (name == "box") {
    kind.allow({"lower", "upper"});
    return gf::box<D>(vector("lower"), vector("upper"));
  }
  if (name == "capsule") {
    kind.allow({"from", "to", "radius"});
    return gf::capsule<D>(vector("from"), vector("to"), kind["radius"].number());
  }
  if (name == "half_space") {
    kind.allow({"point", "normal"});
    return gf::half_space<D>(vector("point"), vector("normal"));
  }
  if (name == "level_set") {
    const Formula formula = kind.formula(D == 2 ? "xyt" : "xyzt");
    return formula.has_time() ? gf::Shape<D>([=](const gf::Vec<D>& x, double t) { return formula(x, t); })
                              : gf::Shape<D>([=](const gf::Vec<D>& x) { return formula(x, 0); });
  }
  if (name == "file") {
    return cgal::read_shape<D>(kind.path());
  }
  if (name == "complement") {
    return ~read_shape<D>(kind);
  }
  return name == "union" || name == "intersection" ? read_combination<D>(kind) : read_special_shape<D>(kind);
}

template <int D>
gf::Shape<D> read_shape(const Entry& shape) {
  const Entry kind = shape.one_of({"ball", "ellipsoid", "box", "capsule", "cylinder", "half_space", "polygon",
                                   "airfoil", "file", "level_set", "union", "intersection", "complement"},
                                  {"scale", "angle", "shift"});
  return kind.guard([&] {
    gf::Shape<D> unplaced = read_unplaced_shape<D>(kind);
    if (shape["scale"]) {  // even one of 1 says that the user knows the file's unit
      unplaced = gf::detail::with_unit_notes(unplaced, {});
    }
    const bool is_placed = shape.entries().size() > 1;
    return is_placed
               ? gf::transformed(unplaced, {shape["scale"].number_or(1), shape["angle"].spin_or_zero<D>(),
                                            shape["shift"].vector_or_zero<D>()})
               : unplaced;
  });
}

}  // namespace driver
