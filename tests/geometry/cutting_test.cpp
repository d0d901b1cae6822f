#include "support/flows.hpp"

namespace cutting_test {
namespace {

using namespace flows;

gf::Motion<2> turned(double angle) {
  return gf::turning<2>({0.5, 0.5}, [=](double) { return angle; });
}

TEST_CASE("shapes that share a side have no wall and no gap there") {
  const auto post = gf::box<2>({0.2, 0.2}, {0.4, 0.8});
  const std::vector<gf::Shape<2>> tees{
      post | gf::box<2>({0.2, 0.4}, {0.8, 0.6}), post | gf::box<2>({0.6 - 0.2, 0.4}, {0.8, 0.6}),
      gf::box<2>({0.2, 0.2}, {0.8, 0.8}) & ~gf::box<2>({0.4, 0.6}, {0.8, 0.8}) &
          ~gf::box<2>({0.4, 0.2}, {0.8, 0.4})};
  for (const int n : {10, 16, 23}) {
    for (std::size_t tee = 0; tee < tees.size(); ++tee) {
      CAPTURE(n, tee);
      const auto sums = measure<2>(unit_square(n), tees[tee], {});
      CHECK(1 - sums.fluid == Approx(0.2).epsilon(1e-12));
      CHECK(sums.wall == Approx(2.4).epsilon(1e-12));
      CHECK(sums.normal.norm() < 1e-12);
    }
  }
}

TEST_CASE("the corners of a turned box are exact under every geometry") {
  Random random(1);
  for (const gf::AnyGeometry<2>& geometry :
       std::vector<gf::AnyGeometry<2>>{gf::Linear{}, gf::Isoparametric{}, gf::Subdivided<2>{}}) {
    for (int trial = 0; trial < 5; ++trial) {
      const auto sums =
          measure<2>(unit_square(12), gf::box<2>({0.3, 0.35}, {0.7, 0.65}), turned(random(0, 7)), geometry);
      CHECK(1 - sums.fluid == Approx(0.12).epsilon(1e-11));
      CHECK(sums.wall == Approx(1.4).epsilon(1e-11));
    }
  }
  const auto cube = gf::box_mesh<3>({0, 0, 0}, {1, 1, 1}, 0.2);
  const auto tilt = gf::turning<3>({0.5, 0.5, 0.5}, [](double) { return gf::Vec<3>(0.3, -0.5, 0.4); });
  const auto brick = measure<3>(cube, gf::box<3>({0.25, 0.3, 0.3}, {0.75, 0.7, 0.7}), tilt);
  CHECK(1 - brick.fluid == Approx(0.08).epsilon(1e-11));
  CHECK(brick.wall == Approx(1.12).epsilon(1e-11));
}

TEST_CASE("the divergence theorem holds to round-off on random shapes under every geometry") {
  Random random(2);
  const auto disc = [&] { return gf::ball<2>({random(0.4, 0.6), random(0.4, 0.6)}, random(0.2, 0.3)); };
  for (const gf::AnyGeometry<2>& geometry :
       std::vector<gf::AnyGeometry<2>>{gf::Linear{}, gf::Isoparametric{}, gf::Isoparametric{.fade = 0},
                                       gf::Subdivided<1>{}, gf::Subdivided<3>{}}) {
    for (int trial = 0; trial < 6; ++trial) {
      const gf::Shape<2> first = disc();
      const auto sums =
          measure<2>(unit_square(16), (first | disc()) & ~gf::box<2>({0.55, 0.55}, {2, 2}), {}, geometry);
      CHECK(sums.normal.norm() < 1e-12);
      CHECK(-sums.moment / 2 == Approx(1 - sums.fluid).epsilon(1e-11));
    }
  }
  const auto cube = gf::box_mesh<3>({0, 0, 0}, {1, 1, 1}, 0.1);
  for (const gf::AnyGeometry<3>& geometry :
       std::vector<gf::AnyGeometry<3>>{gf::Isoparametric{}, gf::Subdivided<2>{}}) {
    const auto sums = measure<3>(cube, gf::ball<3>({0.52, 0.49, 0.5}, 0.33), {}, geometry);
    CHECK(sums.normal.norm() < 1e-12);
    CHECK(-sums.moment / 3 == Approx(1 - sums.fluid).epsilon(1e-10));
    CHECK(1 - sums.fluid == Approx(4 * pi / 3 * std::pow(0.33, 3)).epsilon(0.03));
  }
}

/// The root mean square distance of the discrete wall from a circle.
template <class... Policies>
double distance_from_circle(int n, const Policies&... policies) {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 1.0 / n);
  const gf::Problem<2> problem{.fluid = {.viscosity = 1},
                               .bodies = {{.name = "body", .shape = ~gf::ball<2>({0.5, 0.5}, 0.37)}},
                               .start = gf::Rest{}};
  double sum = 0;
  gf::Solver<2>(mesh, problem, {.time_step = 1}, policies...)
      .for_each_wall_point("body", [&](const gf::Sample<2>& at, double weight, const Point&) {
        sum += weight * std::pow((at.position - Point(0.5, 0.5)).norm() - 0.37, 2);
      });
  return std::sqrt(sum);
}

TEST_CASE("each geometry approaches a circle at its order") {
  const auto order = [](const auto&... policies) {
    return std::log2(distance_from_circle(12, policies...) / distance_from_circle(48, policies...)) / 2;
  };
  CHECK(order(gf::Linear{}) == Approx(2).margin(0.2));
  CHECK(order(gf::Isoparametric{}) > 2.8);
  CHECK(order(gf::Isoparametric{}, gf::TaylorHood<3>{}) > 3.7);
  CHECK(distance_from_circle(24, gf::Subdivided<2>{}) < distance_from_circle(24, gf::Linear{}) / 8);
}

TEST_CASE("Isoparametric keeps a curved side accurate beside sharp corners") {
  const auto half_disc = gf::ball<2>({0.5, 0.5}, 0.3) & gf::half_space<2>({0.5, 0.5}, {0.3, 1});
  const auto error = [&](const auto& geometry) {
    return std::abs(1 - measure<2>(unit_square(32), half_disc, turned(0.4), geometry).fluid - pi * 0.045);
  };
  CHECK(error(gf::Isoparametric{}) < error(gf::Linear{}) / 8);
}

}  // namespace
}  // namespace cutting_test
