// Times the steps of a ball that oscillates in a stream, in 2D or 3D, and prints what they cost as JSON.

#include <fmt/core.h>

#include <ghostflow/cgal/polyhedron.hpp>
#include <ghostflow/ghostflow.hpp>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "command/flags.hpp"
#include "command/summary.hpp"

namespace {

namespace gf = ghostflow;

struct CostOptions {
  int dimension = 3;
  double size = 0.25;
  double half_width = 3.4;
  int steps = 20;
  std::optional<double> density{};
  bool steady = false;
  int triangles = 0;
};

/// The unit sphere, along its parallels and meridians.
gf::Shape<3> faceted_ball(int triangles) {
  const auto rows = static_cast<int>(std::ceil(0.5 + std::sqrt(triangles / 4.0)));
  std::vector<gf::Vec<3>> vertices;
  std::vector<std::vector<int>> faces;
  for (int row = 0; row <= rows; ++row) {
    for (int column = 0; column <= 2 * rows; ++column) {
      const double down = std::numbers::pi * row / rows;
      const double round = std::numbers::pi * column / rows;
      const auto last = static_cast<int>(vertices.size());
      vertices.emplace_back(std::sin(down) * std::cos(round), std::sin(down) * std::sin(round),
                            std::cos(down));
      if (row > 0 && column > 0) {
        faces.push_back({last, last - 1, last - 2 * rows - 2, last - 2 * rows - 1});
      }
    }
  }
  return ghostflow::polyhedron(vertices, faces);
}

/// A free ball hangs on springs, on which it swings about as the given motion does.
template <int D>
gf::Problem<D> ball_in_stream(const gf::Mesh<D>& mesh, const CostOptions& options) {
  using Vec = gf::Vec<D>;
  gf::Problem<D> problem{.fluid = {.viscosity = options.steady ? 0.1 : 0.01},
                         .boundaries = {{"left", gf::Velocity<D>{Vec::Unit(0)}}, {"right", gf::Outflow{}}},
                         .bodies = {{"ball", gf::ball<D>(-options.half_width * Vec::Unit(0), 1)}}};
  for (const std::string& side : mesh.boundary_names()) {
    if (side != "left" && side != "right") {
      problem.boundaries.push_back({side, gf::Slip{}});
    }
  }
  if constexpr (D == 3) {
    if (options.triangles > 0) {
      problem.bodies[0].shape =
          gf::transformed(faceted_ball(options.triangles), {.shift = -options.half_width * Vec::Unit(0)});
    }
  }
  if (options.density) {
    gf::Dynamics<D> dynamics{.density = options.density};
    dynamics.translation[0] = gf::Spring{.stiffness = 100};
    dynamics.translation[1] =
        gf::Spring{.stiffness = 2 * std::numbers::pi * (1 + *options.density), .rest = -0.5};
    problem.bodies[0].dynamics = dynamics;
  } else if (!options.steady) {
    problem.bodies[0].motion = gf::oscillation<D>({.amplitude = 0.5 * Vec::Unit(1), .frequency = 0.2237});
  }
  return problem;
}

template <int D>
command::Json measure(const CostOptions& options) {
  constexpr int starting_steps = 2;  // they make the kept factors
  const gf::Vec<D> corner = options.half_width * (gf::Vec<D>::Ones() + gf::Vec<D>::Unit(0));
  const auto mesh = gf::box_mesh<D>(-corner, corner, options.size);
  gf::Solver solver(mesh, ball_in_stream(mesh, options), {.time_step = 0.14 * options.size},
                    options.steady ? gf::AnyTimeScheme(gf::Steady{}) : gf::AnyTimeScheme(gf::Bdf<2>{}));
  for (int step = 0; !options.steady && step < starting_steps; ++step) {
    solver.step();
  }
  const gf::Statistics before = solver.statistics();
  for (int step = 0; step < (options.steady ? 1 : options.steps); ++step) {
    solver.step();
  }
  gf::Statistics timed = solver.statistics();
  timed.steps -= before.steps;
  timed.iterations -= before.iterations;
  timed.step_seconds -= before.step_seconds;
  for (int phase = 0; phase < std::ssize(timed.phases); ++phase) {
    timed.phases[phase].seconds -= before.phases[phase].seconds;
  }
  return command::statistics_json(solver, timed);
}

}  // namespace

int main(int argc, char** argv) {
  return command::report_failure([&] {
    CostOptions options;
    CLI::App app("The cost of a step round a ball of radius 1.");
    app.add_option("--dimension", options.dimension)->check(CLI::IsMember({2, 3}));
    app.add_option("--h", options.size)->check(command::positive());
    app.add_option("--half-width", options.half_width, "Of the channel, which is twice as long as wide")
        ->check(command::positive());
    app.add_option("--steps", options.steps)->check(command::positive());
    app.add_option("--density", options.density, "Makes the ball free")->check(command::positive());
    app.add_option("--triangles", options.triangles, "Makes the ball a surface of this many")
        ->check(command::positive());
    app.add_flag("--steady", options.steady, "Steady flow at Re = 20");
    if (command::parse(app, argc, argv)) {
      fmt::print("{}\n", (options.dimension == 2 ? measure<2>(options) : measure<3>(options)).dump());
    }
  });
}
