#include <ghostflow/linear/incomplete/incomplete_lu.hpp>

#include "support/linear_systems.hpp"

namespace backend_test {
namespace {

using namespace linear_systems;

TEST_CASE("EigenDirect does what a backend must") { check_backend<gf::EigenDirect>(); }

TEST_CASE("an incomplete factor serves where the mass dominates, and improves as it drops less") {
  for (const int columns : {1, 2, 3}) {
    gf::LinearSystem system = grid_system(90, 0.8, 8);
    system.columns = columns;
    system.held.resize(columns);
    for (int i = 0; i < 90; ++i) {
      system.held.back().push_back(90 * i);
    }
    CAPTURE(columns);
    CHECK(error_of_solve(system, gf::detail::incomplete_factor(system, 0.015)) < 0.05);
    CHECK(error_of_solve(system, gf::detail::incomplete_factor(system, 0.001)) < 0.005);
  }
}

TEST_CASE("an incomplete factor is known to be poor where diffusion dominates, and needs a definite matrix") {
  const gf::LinearSystem diffusive = grid_system(90, 0, 0.001);
  CHECK(gf::detail::error_of(gf::detail::incomplete_factor(diffusive, 0.015), diffusive) > 0.6);
  CHECK_FALSE(gf::detail::incomplete_factor(grid_system(90, 0, -3), 0.015));
}

}  // namespace
}  // namespace backend_test
