#pragma once

#include <fmt/format.h>

#include <cmath>
#include <ghostflow/flow/state/solution.hpp>
#include <ghostflow/material/rheology.hpp>
#include <string>

namespace ghostflow::detail {

/// Compares the dissipation under a power law with what the law would give with no least shear rate. The
/// loads err by about as much.
template <int D>
std::string least_shear_report(const Solution<D>& flow) {
  constexpr double notable_share = 0.02;
  const auto* law = flow.physics().problem.rheology.template target<PowerLaw>();
  if (law == nullptr) {
    return {};
  }
  Vec<5> sums = Vec<5>::Zero();
  flow.for_each_fluid_point(simplex_rule<D>(1), [&](const Sample<D>& at, double weight) {
    const double rate = shear_rate_of<D>(at.velocity_gradient);
    sums += weight * Vec<5>(1, at.velocity.squaredNorm(), rate * rate, (*law)(rate, 0) * rate * rate,
                            law->consistency * std::pow(rate, law->index + 1));
  });
  flow.spaces().ranks.add_up(sums);
  const double speed = std::sqrt(sums[1] / sums[0]);
  const double rate = std::sqrt(sums[2] / sums[0]);
  const double miss = std::abs(sums[3] / sums[4] - 1);
  // Fluid that rests or moves as one has no shear but the solver's error.
  const bool is_sheared = rate > 1e-7 * law->least_rate && rate * std::pow(sums[0], 1.0 / D) > 0.1 * speed;
  return !is_sheared || miss < notable_share
             ? ""
             : fmt::format(
                   "At t = {:g} the flow's shear rate is about {:.2g}, so the power law's least_shear_rate "
                   "of {:g} changes its stresses by about {:.2g}%. Give a least_shear_rate of {:.1g} or "
                   "less.",
                   flow.level->time(), rate, law->least_rate, 100 * miss, rate / 100);
}

}  // namespace ghostflow::detail
