// An impeller with two blades makes half a turn in a square tank, at Re = N d²/ν = 36. The surface is a slip
// wall.

#include <ghostflow/ghostflow.hpp>
#include <numbers>
namespace gf = ghostflow;

int main() {
  const gf::Problem<3> problem{
      .fluid = {.density = 1, .viscosity = 0.01},
      .boundaries = {{"left", gf::Velocity<3>{}},
                     {"right", gf::Velocity<3>{}},
                     {"bottom", gf::Velocity<3>{}},
                     {"top", gf::Velocity<3>{}},
                     {"back", gf::Velocity<3>{}},
                     {"front", gf::Slip{}}},
      .bodies = {{.name = "impeller",
                  .shape = gf::box<3>({-0.3, -0.1, -0.15}, {0.3, 0.1, 0.05}),
                  .motion = gf::rotation<3>({.angular_velocity = {0, 0, 2 * std::numbers::pi}})}}};

  gf::Solver solver{
      gf::box_mesh<3>({-0.5, -0.5, -0.45}, {0.5, 0.5, 0.35}, 0.06), problem, {.time_step = 0.0125}};
  gf::run(solver, 0.5, gf::ForceLog{"forces.csv"}, gf::VtkSeries{"flow", {.every = 10}}, gf::Progress{});
}
