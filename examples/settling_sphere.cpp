// A nylon sphere sinks through silicone oil at Re = 32, and comes to rest on the floor. SI units.

#include <ghostflow/ghostflow.hpp>
namespace gf = ghostflow;

int main() {
  gf::Problem<3> problem{.fluid = {.density = 960, .viscosity = 0.058},
                         .bodies = {{.name = "sphere",
                                     .shape = gf::ball<3>({0, 0.1275, 0}, 0.0075),
                                     .dynamics = gf::Dynamics<3>{.density = 1120, .gravity = {0, -9.81, 0}}}},
                         .start = gf::Rest{}};

  // The sphere's way is not known beforehand, so the mesh is refined round the line that it should take.
  const auto mesh = gf::refine(
      gf::box_mesh<3>({-0.05, 0, -0.05}, {0.05, 0.16, 0.05}, 0.025),
      [](const gf::Vec<3>& x) { return 0.0055 + 0.5 * std::max(0.0, std::hypot(x.x(), x.z()) - 0.009); });
  for (const std::string& side : mesh.boundary_names()) {
    problem.boundaries.push_back({side, gf::Velocity<3>{}});
  }
  gf::Solver solver{mesh, problem, {.time_step = 0.01}};
  gf::run(solver, 1.3, gf::ForceLog{"forces.csv"}, gf::VtkSeries{"flow", {.every = 20}}, gf::Progress{});
}
