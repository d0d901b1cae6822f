// A few dozen scenes of benchmarks/run laws.

#include <cstdint>
#include <laws/draws.hpp>
#include <laws/outcome.hpp>
#include <string>

#include "support/catch.hpp"

namespace laws_test {
namespace {

TEST_CASE("laws: a seed gives the same draws everywhere") {
  laws::Draws draws(0);
  CHECK(draws.between(0, 1) == 0.8833);
  CHECK(draws.across_decades(0.01, 100) == 0.5322);
  CHECK(draws.one_of({1, 2, 3}) == 1);
}

TEST_CASE("laws: no scene is silently wrong, and most are right") {
  // These try each law at least twice, and one is in 3D.
  constexpr std::uint64_t first = 89;
  constexpr int count = 30;
  int right = 0;
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    const laws::Heading heading = laws::heading_of(seed);
    const laws::Outcome outcome = laws::outcome_of(seed);
    const laws::Miss miss = outcome.miss.value_or(laws::Miss{});
    const laws::Miss refined = outcome.refined_miss.value_or(laws::Miss{});
    const std::string verdict(laws::name_of(outcome.verdict));
    CAPTURE(seed, heading.law, heading.description, miss.size, miss.where, refined.size, outcome.error);
    CHECK(verdict != laws::name_of(laws::Verdict::silently_wrong));
    right += outcome.verdict == laws::Verdict::right ? 1 : 0;
  }
  CHECK(right >= count * 5 / 6);
}

}  // namespace
}  // namespace laws_test
