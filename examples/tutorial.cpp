// The program of docs/getting-started/tutorial.md: a plate that heaves above a floor, on two meshes.

#include <ghostflow/ghostflow.hpp>
namespace gf = ghostflow;

namespace {

gf::Problem<2> heaving_plate() {
  const gf::Shape<2> plate = gf::capsule<2>({-0.4, 0.5}, {0.4, 0.5}, 0.1);
  const gf::Motion<2> heave = gf::oscillation<2>({.amplitude = {0, 0.2}, .frequency = 0.5});
  return {.fluid = {.density = 1, .viscosity = 0.01},
          .boundaries = {{"left", gf::Outflow{.damp_backflow = true}},
                         {"right", gf::Outflow{.damp_backflow = true}},
                         {"bottom", gf::Velocity<2>{}},
                         {"top", gf::Slip{}}},
          .bodies = {{.name = "plate", .shape = plate, .motion = heave}},
          .start = gf::Rest{}};
}

double peak_lift(double size) {
  const gf::Problem<2> problem = heaving_plate();
  const auto coarse = gf::box_mesh<2>({-3, 0}, {3, 3}, 4 * size);
  const auto mesh = gf::refine_near(coarse, problem.bodies, size, {.until = 4});

  gf::Solver solver{mesh, problem, {.time_step = size / 2}};
  double peak = 0;
  const auto watch_lift = [&](const gf::Solver<2>& now) {
    peak = now.time() > 2 ? std::max(peak, now.load("plate").force.y()) : 0;
  };
  gf::run(solver, 4, watch_lift, gf::ForceLog{"forces.csv"}, gf::VtkSeries{"flow", {.every = 20}});
  return peak;
}

}  // namespace

int main() {
  try {
    for (const double size : {0.05, 0.025}) {
      fmt::print("size {}: peak lift {:.3f}\n", size, peak_lift(size));
    }
  } catch (const gf::Error& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
