// A NACA 0018 foil heaves and pitches in a stream at Re = 200 and a Strouhal number of 0.3.

#include <cmath>
#include <ghostflow/cgal/outline_shape.hpp>
#include <ghostflow/ghostflow.hpp>
#include <numbers>
#include <vector>
namespace gf = ghostflow;

int main() {
  // From the tail round the nose and back. gf::read_points("wing.dat") gives such points from a file.
  std::vector<gf::Vec<2>> points;
  for (int i = -40; i <= 40; ++i) {
    const double x = (1 - std::cos(std::numbers::pi * i / 40)) / 2;
    const double half =
        0.9 * (0.2969 * std::sqrt(x) - x * (0.126 + x * (0.3516 - x * (0.2843 - 0.1036 * x))));
    points.emplace_back(x, i < 0 ? half : -half);
  }

  const double frequency = 0.3;
  const auto pitch = [=](double t) { return 0.45 * std::sin(2 * std::numbers::pi * frequency * t); };
  const gf::Problem<2> problem{
      .fluid = {.density = 1, .viscosity = 0.005},
      .boundaries = {{"left", gf::Velocity<2>{{1, 0}}},
                     {"right", gf::Outflow{.damp_backflow = true}},
                     {"top", gf::Slip{}},
                     {"bottom", gf::Slip{}}},
      .bodies = {{.name = "foil",
                  .shape = gf::airfoil(points),
                  .motion = gf::oscillation<2>({.amplitude = {0, 0.5}, .frequency = frequency}) +
                            gf::turning<2>({0.3, 0}, pitch)}}};

  const auto mesh = gf::refine_near(gf::box_mesh<2>({-2, -2.5}, {6, 2.5}, 0.14), problem.bodies, 0.04,
                                    {.until = 1 / frequency, .margin = 0.06, .growth = 0.1});
  gf::Solver solver{mesh, problem, {.time_step = 0.01}};
  gf::run(solver, 2 / frequency, gf::ForceLog{"forces.csv"}, gf::VtkSeries{"flow", {.every = 20}},
          gf::Progress{});
}
