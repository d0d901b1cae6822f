
#include <ghostflow/geometry/refine_near.hpp>
#include <ghostflow/mesh/box_mesh.hpp>
#include <ghostflow/mesh/refine.hpp>
#include <ghostflow/shape/primitives.hpp>
#include <random>

#include "support/catch.hpp"
#include "support/mesh_checks.hpp"

namespace refine_test {
namespace {

namespace gf = ghostflow;
using Catch::Contains;
using Point = gf::Vec<2>;

/// The least and the greatest mean edge length among the cells whose centroid is in a region.
template <class Region>
std::pair<double, double> size_range(const gf::Mesh<2>& mesh, const Region& contains) {
  std::vector<double> sizes;
  for (const auto& cell : mesh.cells()) {
    if (contains(gf::detail::centroid(mesh, cell))) {
      sizes.push_back(mesh_checks::edge_lengths(mesh, cell).mean());
    }
  }
  REQUIRE(!sizes.empty());
  const auto [least, greatest] = std::ranges::minmax_element(sizes);
  return {*least, *greatest};
}

gf::Mesh<2> coarse_square() { return gf::box_mesh<2>({-3, -3}, {3, 3}, 1); }

TEMPLATE_TEST_CASE_SIG("Refinement conforms and meets a random size function", "[refine]", ((int D), D), 2,
                       3) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(0, 1);
  const gf::Vec<D> lower = gf::Vec<D>::Zero();
  const gf::Vec<D> upper = gf::Vec<D>::Ones();
  for (const auto lattice : {gf::Lattice::shifted, gf::Lattice::plain, gf::Lattice::squares}) {
    const gf::Vec<D> focus = gf::Vec<D>::NullaryExpr([&] { return uniform(random); });
    const auto size = [&](const gf::Vec<D>& x) { return 0.01 + 0.4 * (x - focus).norm(); };
    const auto mesh = gf::refine(gf::box_mesh<D>(lower, upper, 0.34, {.lattice = lattice}), size);
    mesh_checks::check_fills_box(mesh, lower, upper);
    double largest_ratio = 0;
    double worst_shape = 1;
    for (int cell = 0; cell < std::ssize(mesh.cells()); ++cell) {
      const auto lengths = mesh_checks::edge_lengths(mesh, mesh.cells()[cell]);
      largest_ratio =
          std::max(largest_ratio, lengths.mean() / size(gf::detail::centroid(mesh, mesh.cells()[cell])));
      worst_shape = std::min(worst_shape, mesh.cell_size(cell) / lengths.maxCoeff());
    }
    CHECK(largest_ratio <= 1);
    CHECK(largest_ratio > 0.7);
    CHECK(worst_shape > 0.3);
  }
}

TEST_CASE("A mesh that is fine enough is left as it is", "[refine]") {
  const auto mesh = coarse_square();
  CHECK(gf::refine(mesh, [](const Point&) { return 1.3; }).cells() == mesh.cells());
  CHECK(gf::refine_near(mesh, {}, 0.1).cells() == mesh.cells());
}

TEST_CASE("Refinement is the same in any units", "[refine]") {
  const auto cells_in = [](double unit) {
    const auto mesh = gf::box_mesh<2>({0, 0}, {unit, unit}, unit / 5, {.lattice = gf::Lattice::plain});
    return gf::refine(mesh, [&](const Point& x) { return 0.013 * unit + 0.31 * x.norm(); }).cells();
  };
  CHECK(cells_in(0.0254) == cells_in(1));
}

TEST_CASE("Cells are fine over all that a wall sweeps and coarse away from it", "[refine]") {
  const Point amplitude(0, 1.5);
  // Whole periods, as many as a uniform sampling of the time could have intervals.
  const gf::Motion<2> callable = [=](double t) -> Point {
    return amplitude * std::cos(2 * std::numbers::pi * t);
  };
  const auto motion = GENERATE_COPY(gf::oscillation<2>({.amplitude = amplitude, .frequency = 1}), callable);
  const auto mesh = gf::refine_near(coarse_square(), {{.shape = gf::ball<2>({0, 0}, 0.3), .motion = motion}},
                                    0.08, {.until = 128, .margin = 0.2});
  mesh_checks::check_fills_box<2>(mesh, {-3, -3}, {3, 3});
  const auto distance = [](const Point& x) {
    return std::hypot(x.x(), std::max(std::abs(x.y()) - 1.5, 0.0)) - 0.3;
  };
  CHECK(size_range(mesh, [&](const Point& x) { return distance(x) < 0.15; }).second <= 0.08);
  CHECK(size_range(mesh, [&](const Point& x) { return distance(x) > 1.5; }).first > 0.15);
}

TEST_CASE("A thin turning plate is followed between the sampled times", "[refine]") {
  const gf::Body<2> plate{.shape = gf::box<2>({-2, -0.01}, {2, 0.01}),
                          .motion = gf::rotation<2>({.centre = {0, 0}, .angular_velocity = 1})};
  const auto mesh =
      gf::refine_near(coarse_square(), {plate}, 0.06, {.until = std::numbers::pi / 2, .margin = 0.03});
  CHECK(size_range(mesh, [](const Point& x) { return x.prod() > 0 && x.norm() < 2; }).second <= 0.06);
  CHECK(size_range(mesh, [](const Point& x) { return x.x() > 1.3 && x.y() < -1.3; }).first > 0.12);
}

TEST_CASE("A body smaller than a cell is found and a changing shape is followed", "[refine]") {
  const auto speck = gf::refine_near(coarse_square(), {{.shape = gf::ball<2>({0.3, 0.2}, 0.02)}}, 0.005);
  CHECK(size_range(speck, [](const Point& x) { return (x - Point(0.3, 0.2)).norm() < 0.04; }).second <=
        0.005);

  const gf::Body<2> bubble{
      .shape = [](const Point& x, double t) { return (1 + t) * (1 + t) - x.squaredNorm(); }};
  const auto ring =
      gf::refine_near(coarse_square(), {bubble}, 0.15, {.until = 1, .margin = 0, .growth = 0.5});
  CHECK(size_range(ring, [](const Point& x) { return x.norm() > 1 && x.norm() < 2; }).second <= 0.15);
  CHECK(size_range(ring, [](const Point& x) { return x.norm() < 0.4; }).first > 0.15);
}

TEST_CASE("Hopeless refinement is refused", "[refine]") {
  const auto mesh = coarse_square();
  const std::vector<gf::Body<2>> bodies{{.shape = gf::ball<2>({0, 0}, 1)}};
  CHECK_THROWS_WITH(gf::refine(mesh, [](const Point&) { return 0.0; }), Contains("size function is 0"));
  CHECK_THROWS_WITH(gf::refine(mesh, [](const Point&) { return NAN; }), Contains("nan"));
  CHECK_THROWS_WITH(gf::refine(mesh, [](const Point&) { return 1e-5; }), Contains("limit"));
  CHECK_THROWS_WITH(gf::refine_near(mesh, bodies, 1e-7), Contains("limit"));
  CHECK_THROWS_WITH(gf::refine_near(mesh, bodies, 0.1, {.growth = 2}), Contains("growth is 2"));
  CHECK_THROWS_WITH(gf::refine_near(mesh, bodies, 0.1, {.until = -1}), Contains("is -1"));
  CHECK_THROWS_WITH(gf::refine_near(mesh, {{.name = "void"}}, 0.1), Contains("\"void\" has no shape"));
}

}  // namespace
}  // namespace refine_test
