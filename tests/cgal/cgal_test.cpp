#include <ghostflow/cgal/polygon_mesh.hpp>

#include "support/mesh_checks.hpp"

namespace cgal_test {
namespace {

namespace gf = ghostflow;
using Catch::Contains;
using Point = gf::Vec<2>;

gf::Outline square(const Point& lower, double side) {
  return {{lower}, {lower + Point(side, 0)}, {lower + Point(side, side)}, {lower + Point(0, side)}};
}

std::map<std::string, double> boundary_lengths(const gf::Mesh<2>& mesh) {
  std::map<std::string, double> lengths;
  for (const auto& [ends, cells, boundary] : mesh.facets()) {
    if (boundary >= 0) {
      lengths[mesh.boundary_names()[boundary]] +=
          (mesh.vertices()[ends[0]] - mesh.vertices()[ends[1]]).norm();
    }
  }
  return lengths;
}

TEST_CASE("a corner names the sides from it on") {
  const gf::Outline triangle{gf::Corner{.position = {0, 0}, .boundary = "rim"}, {{1, 0}}, {{0, 1}}};
  CHECK(gf::polygon_mesh(triangle, {}, 0.5).boundary_names() == std::vector<std::string>{"rim"});
}

TEST_CASE("corners that are in line but for round-off leave no sliver") {
  const gf::Outline outline{{{0, 0}}, {{0.97, 0.25}}, {{0.95, 0.31}}, {{0.93, 0.37}}};
  const auto mesh = gf::polygon_mesh(outline, {}, 0.08);
  CHECK(mesh.cells().size() < 200);
  CHECK(mesh_checks::total_volume(mesh) == Approx((0.97 * 0.37 - 0.25 * 0.93) / 2).epsilon(1e-12));
}

TEST_CASE("a polygon's mesh keeps its area and its named sides, and follows the size function") {
  const gf::Outline step{{{0, 1}, "floor"},  {{1, 1}},         {{1, 0}},
                         {{6, 0}, "outlet"}, {{6, 2}, "roof"}, {{0, 2}, "inlet"}};
  const gf::Outline pillar{{{3, 0.5}, "pillar"}, {{3, 1.5}}, {{3.75, 0.5}}};
  const auto size = [](const Point& x) { return 0.02 + 0.1 * (x - Point(1, 1)).norm(); };
  const auto mesh = gf::polygon_mesh(step, {pillar}, size);

  CHECK(mesh_checks::total_volume(mesh) == Approx(11 - 0.375).epsilon(1e-12));
  const auto lengths = boundary_lengths(mesh);
  REQUIRE(lengths.size() == 5);
  for (const auto& [name, length] :
       std::map<std::string, double>{{"floor", 7}, {"outlet", 2}, {"roof", 6}, {"inlet", 1}, {"pillar", 3}}) {
    CHECK(lengths.at(name) == Approx(length).epsilon(1e-12));
  }
  double largest = 0;
  double mean = 0;
  double least_sine = 1;
  for (int cell = 0; cell < std::ssize(mesh.cells()); ++cell) {
    const auto edges = mesh_checks::edge_lengths(mesh, mesh.cells()[cell]);
    const double share = edges.mean() / size(mesh.vertices()[mesh.cells()[cell][0]]);
    largest = std::max(largest, share);
    mean += share / static_cast<double>(mesh.cells().size());
    least_sine = std::min(least_sine, 2 * mesh.cell_volume(cell) * edges.minCoeff() / edges.prod());
  }
  CHECK(largest <= 1 + 1e-12);
  CHECK(mean > 0.6);
  CHECK(least_sine > 0.342);  // 20°
}

TEST_CASE("a polygon may run either way, repeat its first corner, be sharp, and lie far from the origin") {
  const Point far(1e6, -1e6);
  const gf::Outline spike{{far}, {far + Point(0, 0.1)}, {far + Point(4, 0)}, {far}};
  const auto mesh = gf::polygon_mesh(spike, {}, 0.1);
  CHECK(mesh_checks::total_volume(mesh) == Approx(0.2).epsilon(1e-7));
  CHECK(mesh.boundary_names() == std::vector<std::string>{"unnamed"});
}

TEST_CASE("polygons and sizes that make no mesh are refused") {
  const auto outer = square({0, 0}, 4);
  CHECK_THROWS_WITH(gf::polygon_mesh({{{0, 0}}, {{1, 1}}, {{1, 0}}, {{0, 1}}}, {}, 1),
                    Contains("from (0, 0) to (1, 1)") && Contains("from (1, 0) to (0, 1)"));
  CHECK_THROWS_WITH(gf::polygon_mesh({{{0, 0}}, {{1, 0}}, {{2, 0}}}, {}, 1), Contains("meets"));
  CHECK_THROWS_WITH(gf::polygon_mesh({{{0, 0}}, {{1, 0}}}, {}, 1), Contains("three corners"));
  CHECK_THROWS_WITH(gf::polygon_mesh(square({0, std::nan("")}, 1), {}, 1), Contains("Corner 0"));
  CHECK_THROWS_WITH(gf::polygon_mesh(outer, {square({3, 1}, 1)}, 1), Contains("meets") && Contains("hole 0"));
  CHECK_THROWS_WITH(gf::polygon_mesh(outer, {square({5, 1}, 1)}, 1), Contains("hole 0 lies outside"));
  CHECK_THROWS_WITH(gf::polygon_mesh(outer, {square({1, 1}, 2), square({1.5, 1.5}, 1)}, 1),
                    Contains("hole 1 lies"));
  CHECK_THROWS_WITH(gf::polygon_mesh(outer, {}, 0), Contains("size is 0"));
  CHECK_THROWS_WITH(gf::polygon_mesh(outer, {}, [](const Point& x) { return x.x(); }),
                    Contains("size function is 0"));
  CHECK_THROWS_WITH(gf::polygon_mesh(outer, {}, 1e-5), Contains("the limit is"));
}

}  // namespace
}  // namespace cgal_test
