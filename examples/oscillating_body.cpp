// Examples 2 and 3 of Olshanskii and von Wahl: a cylinder or a square that oscillates across a channel's
// flow.

#include <cmath>
#include <filesystem>
#include <fstream>
#include <ghostflow/ghostflow.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "driver/channel.hpp"
#include "driver/job.hpp"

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

/// An old file stays until the first row.
class WallPressureLog {
 public:
  explicit WallPressureLog(std::filesystem::path path) : path_(std::move(path)) { gf::check_writable(path_); }

  void write(double time, double value) {
    if (!file_.is_open()) {
      file_.open(path_, std::ios::binary);
      file_ << "t,wall_pressure\n";
    }
    if (!(file_ << fmt::format("{},{}\n", time, value) << std::flush)) {
      throw gf::WriteError(fmt::format("Cannot write \"{}\". Choose a place that has room.", path_.string()));
    }
  }

 private:
  std::filesystem::path path_;
  std::ofstream file_;
};

void simulate(const driver::Options& options, const std::string& shape, const gf::Outflow& outflow,
              bool logs_wall_pressure) {
  const gf::Case<2> job = driver::make_case(options, channel::problem(shape, options.viscosity, outflow),
                                            channel::lower(), channel::upper(), channel::paper_gamma);
  auto solver = gf::make_solver(job);

  const auto lock = driver::take_over_folder(options.output.folder);
  command::Results results(job);
  driver::write_mesh(options, job.mesh);
  std::optional<WallPressureLog> wall_log;
  if (logs_wall_pressure) {
    wall_log.emplace(job.output.folder / "wall_pressure.csv");
  }
  std::vector<double> drag;
  const auto record = [&](const gf::Solver<2>& now) {
    drag.push_back(pressure_drag(now, shape));
    if (wall_log) {
      wall_log->write(now.time(), wall_pressure(now, shape));
    }
  };
  gf::run(solver, options.end_time, results, record, gf::Progress{});

  const auto noise = gf::noise(drag, options.time_step);
  using command::Json;
  results.finish(
      solver,
      {{"noise_max", noise ? Json(noise->max) : Json()}, {"noise_mean", noise ? Json(noise->mean) : Json()}},
      driver::with_mesh_flags(options.mesh, {{"shape", shape},
                                             {"damp_backflow", outflow.damp_backflow},
                                             {"wall_pressure", logs_wall_pressure}}));
}

}  // namespace

int main(int argc, char** argv) {
  return command::report_failure([&] {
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
    if (command::parse(app, argc, argv)) {
      simulate(options, shape, outflow, logs_wall_pressure);
    }
  });
}
