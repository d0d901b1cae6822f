// A cylinder on a spring, free across a stream at Re = 100. It locks on to its own vortex street.

#include <ghostflow/ghostflow.hpp>
#include <numbers>
namespace gf = ghostflow;

int main() {
  const double mass = 2;
  const double natural_frequency = 2 * std::numbers::pi / 5;  // a reduced velocity of 5
  const gf::Spring spring{.stiffness = mass * natural_frequency * natural_frequency};

  const gf::Problem<2> problem{.fluid = {.density = 1, .viscosity = 0.01},
                               .boundaries = {{"left", gf::Velocity<2>{{1, 0}}},
                                              {"right", gf::Outflow{.damp_backflow = true}},
                                              {"top", gf::Slip{}},
                                              {"bottom", gf::Slip{}}},
                               .bodies = {{.name = "cylinder",
                                           .shape = gf::ball<2>({0, 0}, 0.5),
                                           .dynamics = gf::Dynamics<2>{.mass = mass,
                                                                       .translation = {gf::Fixed{}, spring},
                                                                       .rotation = gf::Fixed{},
                                                                       .velocity = {0, 0.2}}}}};

  const auto mesh = gf::refine(gf::box_mesh<2>({-6, -6}, {16, 6}, 0.5), [](const gf::Vec<2>& x) {
    return std::min(0.1 + 0.1 * std::max(0.0, x.norm() - 1.5), std::abs(x.y()) < 3 && x.x() > 0 ? 0.3 : 1);
  });
  gf::Solver solver{mesh, problem, {.time_step = 0.04}};
  gf::run(solver, 40, gf::ForceLog{"forces.csv"}, gf::VtkSeries{"flow", {.every = 25}}, gf::Progress{});
}
