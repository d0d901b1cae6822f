
#include <ghostflow/post/noise.hpp>

#include "support/catch.hpp"

namespace noise_test {
namespace {

namespace gf = ghostflow;
using Catch::Contains;

std::vector<double> rough_wave(int steps, double time_step) {
  std::vector<double> signal(steps);
  for (int i = 0; i < steps; ++i) {
    signal[i] = 3 + 25 * std::cos(1.4 * (i + 1) * time_step) + 0.01 * ((i * i) % 17);
  }
  return signal;
}

// From SciPy 1.10: abs(sosfiltfilt(butter(2, cut_off, "highpass", fs=1/dt + 1, output="sos"), signal)), at
// from < t < to. At the step 0.125 both ends of the window are samples; the last case includes the padded
// ends.
TEST_CASE("The noise measure equals SciPy's", "[noise]") {
  const auto [time_step, steps, options, max, mean] =
      GENERATE(table<double, int, gf::NoiseOptions, double, double>({
          {0.014, 714, {}, 0.08416358951639133, 0.04893390424755851},
          {0.14, 71, {}, 0.04990475878590535, 0.021359727185637997},
          {0.0014, 7142, {}, 0.0838718447082353, 0.04968665526582608},
          {0.125, 80, {}, 0.05654849237122525, 0.02119067391137813},
          {0.05, 40, {.cut_off = 3, .from = 0, .until = 2.01}, 0.0811207449626189, 0.02849729879757589},
      }));
  const gf::Noise noise = gf::noise(rough_wave(steps, time_step), time_step, options).value_or(gf::Noise{});
  CHECK(noise.max == Approx(max).epsilon(1e-8));
  CHECK(noise.mean == Approx(mean).epsilon(1e-8));
}

TEST_CASE("There is no noise measure for a short or a coarse history", "[noise]") {
  CHECK(gf::noise(rough_wave(89, 0.1), 0.1).has_value());
  CHECK_FALSE(gf::noise(rough_wave(88, 0.1), 0.1).has_value());
  CHECK_FALSE(gf::noise({}, 0.1).has_value());
  CHECK_FALSE(gf::noise(rough_wave(9, 0.1), 0.1, {.from = 0, .until = 0.5}).has_value());
  CHECK_FALSE(gf::noise(rough_wave(40, 0.35), 0.35).has_value());
}

TEST_CASE("The noise measure refuses bad numbers", "[noise]") {
  auto signal = rough_wave(100, 0.1);
  CHECK_THROWS_WITH(gf::noise(signal, 0), Contains("time step is 0"));
  CHECK_THROWS_WITH(gf::noise(signal, 0.1, {.from = 5, .until = 2}), Contains("window"));
  signal[4] = NAN;
  CHECK_THROWS_WITH(gf::noise(signal, 0.1), Contains("t = 0.5"));
}

}  // namespace
}  // namespace noise_test
