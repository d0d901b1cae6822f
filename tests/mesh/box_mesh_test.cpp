
#include <ghostflow/mesh/box_mesh.hpp>
#include <random>

#include "support/catch.hpp"
#include "support/mesh_checks.hpp"

namespace box_mesh_test {

namespace gf = ghostflow;
using Catch::Contains;

TEST_CASE("The paper's channel has about 46000 nearly equilateral triangles", "[box_mesh]") {
  const auto mesh = gf::box_mesh<2>({-10, -5}, {10, 5}, 0.1);
  CHECK(static_cast<double>(mesh.cells().size()) == Approx(46'000).epsilon(0.01));
  int uneven = 0;
  for (const auto& cell : mesh.cells()) {
    const auto lengths = mesh_checks::edge_lengths(mesh, cell);
    uneven += lengths.minCoeff() < 0.079 || lengths.maxCoeff() > 0.121 ? 1 : 0;
  }
  CHECK(uneven == 2 * 115);  // half a triangle ends each row
}

TEMPLATE_TEST_CASE_SIG("Random boxes are filled and their sides named", "[box_mesh]", ((int D), D), 2, 3) {
  std::mt19937 random(11);
  std::uniform_real_distribution<double> uniform(0.02, 2);
  for (int trial = 0; trial < 20; ++trial) {
    const gf::Vec<D> lower = gf::Vec<D>::NullaryExpr([&] { return 5 * uniform(random) - 5; });
    const gf::Vec<D> upper = lower + gf::Vec<D>::NullaryExpr([&] { return uniform(random); });
    for (const auto lattice : {gf::Lattice::shifted, gf::Lattice::plain, gf::Lattice::squares}) {
      mesh_checks::check_fills_box(gf::box_mesh<D>(lower, upper, 0.3, {.lattice = lattice}), lower, upper);
    }
  }
}

TEMPLATE_TEST_CASE_SIG("Inner vertices shift by up to a tenth of the size", "[box_mesh]", ((int D), D), 2,
                       3) {
  const gf::Vec<D> upper = gf::Vec<D>::Constant(2);
  const auto plain = gf::box_mesh<D>(gf::Vec<D>::Zero(), upper, 0.2, {.lattice = gf::Lattice::plain});
  const auto shifted = gf::box_mesh<D>(gf::Vec<D>::Zero(), upper, 0.2);
  REQUIRE(shifted.cells() == plain.cells());
  double largest = 0;
  for (int vertex = 0; vertex < std::ssize(plain.vertices()); ++vertex) {
    const gf::Vec<D>& x = plain.vertices()[vertex];
    const double shift = (shifted.vertices()[vertex] - x).norm();
    REQUIRE((shift > 0) == (x.minCoeff() > 0 && x.maxCoeff() < 2));
    largest = std::max(largest, shift);
  }
  CHECK(largest > 0.018);
  CHECK(largest <= 0.02);
}

TEST_CASE("A box's mesh is the same in any units and at any origin", "[box_mesh]") {
  // 3.5 edges across, so round-off alone would decide the count.
  const auto mesh = gf::box_mesh<2>({0, 0}, {0.7, 1}, 0.2);
  const double unit = GENERATE(1e-6, 0.0254, 0.3, 7.0, 1e5);
  const gf::Vec<2> origin = unit * gf::Vec<2>(-13.1, 100.7);
  const auto scaled = gf::box_mesh<2>(origin, origin + unit * gf::Vec<2>(0.7, 1), unit * 0.2);
  REQUIRE(scaled.cells() == mesh.cells());
  for (int vertex = 0; vertex < std::ssize(mesh.vertices()); ++vertex) {
    REQUIRE(((scaled.vertices()[vertex] - origin) / unit - mesh.vertices()[vertex]).norm() < 1e-12);
  }
}

TEST_CASE("Squares and cubes have their vertices on the grid", "[box_mesh]") {
  const auto squares = gf::box_mesh<2>({-1, -1}, {1, 1}, 0.25, {.lattice = gf::Lattice::squares});
  CHECK(squares.cells().size() == 128);
  for (const auto& x : squares.vertices()) {
    REQUIRE((4 * x).array().round().matrix() == 4 * x);
  }
  CHECK(gf::box_mesh<3>({0, 0, 0}, {2, 3, 4}, 1).cells().size() == 144);
}

TEST_CASE("A bad box or size is refused", "[box_mesh]") {
  CHECK_THROWS_WITH(gf::box_mesh<2>({1, 0}, {0, 1}, 0.1), Contains("lower corner first"));
  CHECK_THROWS_WITH(gf::box_mesh<2>({0, NAN}, {1, 1}, 0.1), Contains("not finite"));
  CHECK_THROWS_WITH(gf::box_mesh<2>({0, 0}, {1, 1}, -0.1), Contains("size is -0.1"));
  CHECK_THROWS_WITH(gf::box_mesh<2>({0, 0}, {1, 1}, 1e-300), Contains("limit is 50000000"));
  CHECK_THROWS_WITH(gf::box_mesh<3>({0, 0, 0}, {1, 1, 1}, 1e-3), Contains("6e+09 cells"));
}

}  // namespace box_mesh_test
