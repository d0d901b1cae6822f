#pragma once

#include <ghostflow/ghostflow.hpp>
#include <string>

/// The paper's body that oscillates across the flow in a channel.
namespace driver::channel {

namespace gf = ghostflow;

inline constexpr double diameter = 2;
inline constexpr double frequency = 0.2237;
inline constexpr double paper_gamma = 0.1;

inline gf::Vec<2> lower() { return {-10, -5}; }
inline gf::Vec<2> upper() { return {10, 5}; }

/// The shape is "circle" or "square", and names the body too.
inline gf::Problem<2> problem(const std::string& shape, double viscosity, const gf::Outflow& outflow = {}) {
  const gf::Vec<2> centre(-5, 0);
  const gf::Vec<2> half_sides = gf::Vec<2>::Constant(diameter / 2);
  return {.fluid = {.density = 1, .viscosity = viscosity},
          .boundaries = {{"left", gf::Velocity<2>{{1, 0}}},
                         {"right", outflow},
                         {"top", gf::Slip{}},
                         {"bottom", gf::Slip{}}},
          .bodies = {{.name = shape,
                      .shape = shape == "circle" ? gf::ball<2>(centre, diameter / 2)
                                                 : gf::box<2>(centre - half_sides, centre + half_sides),
                      .motion = gf::oscillation<2>({.amplitude = {0, 0.5}, .frequency = frequency})}}};
}

}  // namespace driver::channel
