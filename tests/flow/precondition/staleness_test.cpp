#include <ghostflow/flow/precondition/staleness.hpp>

#include "support/catch.hpp"

namespace staleness_test {
namespace {

TEST_CASE(
    "a factor is stale after a change of the time step, with age, and by the iterations that it loses") {
  ghostflow::detail::Staleness factor({.mass_drift = 0.1, .oldest = 3, .cost = 5});
  CHECK_FALSE(factor.fits(100));
  factor.made_for(100);
  CHECK((factor.fits(109) && factor.fits(92) && !factor.fits(111) && !factor.fits(50)));
  for (const int iterations : {6, 4, 7}) {
    factor.record(iterations);
  }
  CHECK((factor.fits(100) && factor.lost_iterations() == 3));
  factor.record(4, 2);
  CHECK((!factor.fits(100) && factor.lost_iterations() == 5));
}

}  // namespace
}  // namespace staleness_test
