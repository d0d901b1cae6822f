#include <ghostflow/fem/cell_map.hpp>

#include "support/flows.hpp"

namespace basis_test {
namespace {

using namespace flows;

template <int S>
void check_rule(int degree) {
  // The mean of Π λᵢ^aᵢ over a simplex is S! Π aᵢ! / (S + Σ aᵢ)!.
  Random random(degree);
  const auto rule = gf::detail::simplex_rule<S>(degree);
  for (int trial = 0; trial < 20; ++trial) {
    std::array<int, S + 1> powers{};
    for (int i = 0; i < degree; ++i) {
      ++powers[static_cast<int>(random(0, S + 1))];
    }
    double exact = std::tgamma(S + 1) / std::tgamma(S + degree + 1);
    for (const int power : powers) {
      exact *= std::tgamma(power + 1);
    }
    double sum = 0;
    for (const auto& [at, weight] : rule) {
      double product = weight;
      for (int i = 0; i <= S; ++i) {
        product *= std::pow(at[i], powers[i]);
      }
      sum += product;
    }
    CHECK(sum == Approx(exact).epsilon(1e-12));
  }
}

TEST_CASE("quadrature rules are exact to their degree") {
  for (int degree = 0; degree <= 15; ++degree) {
    CAPTURE(degree);
    check_rule<1>(degree);
    check_rule<2>(degree);
    check_rule<3>(degree);
  }
}

template <int D, int K>
void check_basis() {
  const auto basis = gf::detail::LagrangeBasis<D>::template of_degree<K>();
  Random random(K);
  const auto draw = [&] {
    return gf::Vec<D>(gf::Vec<3>{random(-1, 1), random(-1, 1), random(-1, 1)}.head(D));
  };
  const gf::Vec<D> slope = draw();
  const auto linear = [&](const gf::Barycentric<D>& at) { return 0.7 + slope.dot(at.tail(D)); };
  const gf::Barycentric<D> at = gf::Barycentric<D>::Unit(0) + gf::detail::AffineMap<D>::lift(draw());
  const auto values = basis(at);
  double value = 0;
  gf::Vec<D> gradient = gf::Vec<D>::Zero();
  for (int i = 0; i < basis.size(); ++i) {
    value += std::pow(linear(basis.point(i)), K) * values.value[i];
    gradient += std::pow(linear(basis.point(i)), K) * values.gradient[i];
  }
  CHECK(value == Approx(std::pow(linear(at), K)).margin(1e-10));
  CHECK((gradient - K * std::pow(linear(at), K - 1) * slope).norm() < 1e-9);
}

TEST_CASE("Lagrange bases reproduce polynomials of their degree outside the cell too") {
  check_basis<2, 1>();
  check_basis<2, 2>();
  check_basis<2, 3>();
  check_basis<2, 4>();
  check_basis<3, 2>();
  check_basis<3, 3>();
}

TEST_CASE("a space numbers each lattice point once") {
  const auto square = unit_square(5);
  CHECK(gf::Space<2>(square, gf::detail::LagrangeBasis<2>::of_degree<3>()).size() == 16 * 16);
  const auto cube = gf::box_mesh<3>({0, 0, 0}, {1, 1, 1}, 1.0 / 3);
  CHECK(gf::Space<3>(cube, gf::detail::LagrangeBasis<3>::of_degree<3>()).size() == 10 * 10 * 10);
}

TEST_CASE("a mesh from arrays finds its facets and refuses bad cells") {
  using Catch::Contains;
  const std::vector<Point> corners{{0, 0}, {2, 0}, {2, 1}, {0, 1}};
  const gf::Mesh<2> mesh(corners, {{0, 1, 2}, {0, 3, 2}}, {{"floor", {{1, 0}}}});
  CHECK(mesh.facets().size() == 5);
  CHECK(mesh.boundary_names() == std::vector<std::string>{"floor", "unnamed"});
  CHECK(mesh.cell_volume(1) == Approx(1));
  CHECK_THROWS_WITH(gf::Mesh<2>(corners, {{0, 1, 4}}), Contains("vertex 4"));
  CHECK_THROWS_WITH(gf::Mesh<2>(corners, {{0, 1, 1}}), Contains("flat"));
  CHECK_THROWS_WITH(gf::Mesh<2>(corners, {{0, 1, 2}, {2, 1, 0}}), Contains("overlap"));
  CHECK_THROWS_WITH(gf::Mesh<2>(corners, {{0, 1, 2}}, {{"roof", {{2, 3}}}}), Contains("roof"));
}

TEST_CASE("the inverse of a cell's map is continuous, also where its continuation folds") {
  // (ξ, η) goes to (ξ, η + 4 s ξ η), which at ξ = -1 folds as s reaches 1/4.
  const gf::Mesh<2> mesh({{0, 0}, {1, 0}, {0, 1}}, {{0, 1, 2}});
  const auto basis = gf::detail::LagrangeBasis<2>::of_degree<2>();
  const Point target(-1, 0.1);
  double before = target.y();
  for (int i = 0; i < 4000; ++i) {
    const double shift = 1e-4 * i;
    std::vector<Point> shifts(basis.size(), Point::Zero());
    shifts[basis.node_at({0, 1, 1})] = {0, shift};
    const double found = gf::detail::CellMap<2>(mesh, 0, basis, shifts).locate(target)[2];
    CAPTURE(shift);
    REQUIRE(std::abs(found - before) < 0.01);
    REQUIRE((shift > 0.18 || std::abs(found * (1 - 4 * shift) - target.y()) < 1e-9));
    before = found;
  }
}

}  // namespace
}  // namespace basis_test
