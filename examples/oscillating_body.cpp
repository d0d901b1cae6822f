// Examples 2 and 3 of Olshanskii and von Wahl: a cylinder or a square that oscillates across a channel's
// flow.

#include <cmath>
#include <filesystem>
#include <ghostflow/ghostflow.hpp>
#include <optional>
#include <string>
#include <vector>

#include "driver/channel.hpp"
#include "driver/meshing.hpp"
#include "driver/options.hpp"
#include "driver/results.hpp"
#include "driver/scheme.hpp"

namespace {

namespace gf = ghostflow;
namespace channel = driver::channel;

/// The pressure drag coefficient, along the motion.
double pressure_drag(const gf::Solver<2>& solver, const std::string& body) {
  return 2 * solver.load(body).pressure_force.y() /
         (std::pow(channel::diameter, 3) * std::pow(channel::frequency, 2));
}

/// The integral over the wall of the pressure less its mean over the fluid.
double wall_pressure(const gf::Solver<2>& solver, const std::string& body) {
  const double mean = gf::mean_pressure(solver);
  double integral = 0;
  solver.for_each_wall_point(body, [&](const gf::Sample<2>& sample, double weight, const gf::Vec<2>&) {
    integral += weight * (sample.pressure - mean);
  });
  return integral;
}

void simulate(driver::Options options, const std::string& shape, const gf::Outflow& outflow,
              bool logs_wall_pressure) {
  driver::settle(options.scheme, channel::paper_gamma);
  driver::settle_times(options);
  const auto problem = channel::problem(shape, options.viscosity, outflow);
  const auto mesh = driver::make_mesh(channel::lower(), channel::upper(), problem.bodies, options);
  auto solver = driver::make_solver(mesh, problem, options);

  const auto lock = driver::take_over_folder(options.output.folder);
  driver::Results results(options);
  std::optional<gf::detail::OutputFile> wall_log;
  if (logs_wall_pressure) {
    wall_log.emplace(results.folder() / "wall_pressure.csv");
  }
  std::vector<double> drag;
  const auto record = [&](const gf::Solver<2>& now) {
    drag.push_back(pressure_drag(now, shape));
    if (wall_log) {
      const char* const header = wall_log->is_empty() ? "t,wall_pressure\n" : "";
      wall_log->write(fmt::format("{}{},{}\n", header, now.time(), wall_pressure(now, shape)));
    }
  };
  gf::run(solver, options.end_time, results, record, gf::Progress{});

  const auto noise = gf::noise(drag, options.time_step);
  using driver::Json;
  results.finish(
      solver,
      {{"noise_max", noise ? Json(noise->max) : Json()}, {"noise_mean", noise ? Json(noise->mean) : Json()}},
      {{"shape", shape}, {"damp_backflow", outflow.damp_backflow}, {"wall_pressure", logs_wall_pressure}});
}

}  // namespace

int main(int argc, char** argv) {
  return driver::report_failure([&] {
    driver::Options options{.time_step = 0.014,
                            .end_time = 10,
                            .mesh = {.size = 0.1},
                            .output = {.folder = "out/oscillating_body"}};
    std::string shape = "circle";
    gf::Outflow outflow;
    bool logs_wall_pressure = false;

    CLI::App app("A body that oscillates across the flow in a channel: its forces, and their noise.");
    driver::add_flags(app, options);
    app.add_option("--shape", shape, "The body")->check(CLI::IsMember({"circle", "square"}));
    app.add_flag("--damp-backflow", outflow.damp_backflow,
                 "Damp flow that comes back in through the outflow");
    app.add_flag("--wall-pressure", logs_wall_pressure, "Also write the wall's integral of p - mean p")
        ->group("Output");
    if (driver::parse(app, argc, argv)) {
      simulate(options, shape, outflow, logs_wall_pressure);
    }
  });
}
