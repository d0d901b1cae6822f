// Coarse versions of benchmarks/run validation.

#include <catch2/catch.hpp>

#include <validation/channel_flows.hpp>
#include <validation/closed_forms.hpp>
#include <validation/free_bodies.hpp>
#include <validation/limits.hpp>
#include <validation/spatial_flows.hpp>

namespace validation_test {
namespace {

using namespace validation;

/// Holds the first figures to these differences from their published values.
void check(const Outcome& outcome, const std::vector<double>& allowed) {
  for (std::size_t i = 0; i < allowed.size(); ++i) {
    const Figure& figure = outcome.figures.at(i);
    CAPTURE(figure.name, figure.ours);
    CHECK(std::abs(figure.difference()) < allowed[i]);
  }
}

TEST_CASE("validation: steady flow past a cylinder") {
  check(steady_cylinder<2>(2), {1e-4, 1e-2, 5e-3});
  check(steady_cylinder<3>(4), {1e-4, 1e-2, 5e-3});
}

TEST_CASE("validation: a cylinder that sheds vortices") {
  check(shedding_cylinder(3), {0.025, 0.15, 0.2, 0.04});
}

TEST_CASE("validation: a pulse of flow past a cylinder") {
  check(pulsed_cylinder(3), {0.003, 0.1, 0.002, 0.04, 0.03});
}

TEST_CASE("validation: a cylinder that oscillates in a closed channel") {
  check(oscillating_cylinder(3), std::vector(10, 0.05));
}

TEST_CASE("validation: closed forms of steady Stokes flow") {
  check(between_walls(2), {1e-3, 1e-3});
  check(couette(2), {1e-3, 1e-3});
  check(wannier(2), {1e-3, 1e-3});
  check(periodic_array(2), {1e-3});
}

TEST_CASE("validation: a small oscillation") { check(small_oscillation(4), {0.01, 0.02}); }

TEST_CASE("validation: the orders of a flow in a moving ball") {
  check(moving_ball(1.8), {0.15, 0.15, 0.15});
}

TEST_CASE("validation: steady flows in 3D") {
  check(polynomial_flow(2), {1e-9, 1e-9});
  check(sphere_in_sphere(1.7), {0.03, 0.03});
  check(cylinder_in_duct(3), {0.03, 0.1});
}

TEST_CASE("validation: free bodies in the plane") {
  check(rotating_cylinder(3), {0.03, 3e-4});
  check(settling_disc(4), {0.0189});
  check(cylinder_on_spring(2), {0.01, 0.06});
}

TEST_CASE("validation: a settling sphere") { check(settling_sphere(oil_e2, 2.6), {0.12}); }

TEST_CASE("validation: shorter steps leave a settling disc's acceleration bounded, but for the narrow band") {
  const auto largest = [](double time_step, const gf::AnyFacets<2>& facets) {
    History history;
    return settling::record_acceleration(
        {settling::disc_mesh(0.08, 3.85), settling::disc(), {.time_step = time_step}, facets}, "a", history);
  };
  CHECK(largest(2e-4, gf::SmoothBand{}) < 1.1 * largest(2e-3, gf::SmoothBand{}));
  CHECK(largest(2e-4, gf::NarrowBand{}) > 1.5 * largest(2e-3, gf::NarrowBand{}));
}

TEST_CASE("validation: the leak through a wall falls with its thickness, and ends at eight cells") {
  CHECK(leak(3) < 0.015);
  CHECK(leak(3) < leak(1) / 5);
  CHECK(std::abs(leak(8)) < 1e-9);
}

TEST_CASE("validation: the stabilised flow at a Reynolds number of 2000 stays bounded") {
  CHECK(high_reynolds(6).figures[0].ours < 3);
}

}  // namespace
}  // namespace validation_test
