#include "support/flows.hpp"

namespace strouhal_test {
namespace {

using namespace flows;

template <class Signal>
std::optional<double> of(const Signal& signal, double span) {
  std::vector<double> values(std::lround(span / 0.01));
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = signal(0.01 * static_cast<double>(i));
  }
  return gf::strouhal(values, 0.01, {.length = 0.5, .speed = 4});
}

TEST_CASE("the Strouhal number sees through an offset, a harmonic and a ripple") {
  Random random(11);
  for (int trial = 0; trial < 20; ++trial) {
    const double frequency = random(0.5, 3);
    const double phase = random(0, 7);
    const auto lift = [&](double t) {
      const double angle = 2 * pi * frequency * t + phase;
      return 40 + std::sin(angle) + 0.2 * std::cos(2 * angle) + random(-0.05, 0.05);
    };
    CHECK(of(lift, 12).value_or(0) == Approx(frequency / 8).epsilon(3e-3));
  }
}

TEST_CASE("a history with no steady beat has no Strouhal number") {
  CHECK_FALSE(of([](double) { return 1.0; }, 5));
  CHECK_FALSE(of([](double) { return 1.0; }, 0));
  CHECK_FALSE(of([](double t) { return std::sin(2 * pi * t); }, 2.5));
  CHECK_FALSE(of([](double t) { return std::sin(t * t); }, 9));
  CHECK_THROWS_WITH(of([](double t) { return 1 / t; }, 1), Catch::Contains("value 0 is inf"));
  CHECK_THROWS_WITH(gf::strouhal({}, 0.1, {.length = 1}), Catch::Contains("speed is 0"));
}

}  // namespace
}  // namespace strouhal_test
