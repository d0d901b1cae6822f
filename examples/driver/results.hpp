#pragma once

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <ghostflow/ghostflow.hpp>
#include <optional>
#include <string>
#include <system_error>
#include <utility>

#include "meshing.hpp"
#include "options.hpp"
#include "result_folder.hpp"
#include "summary.hpp"

namespace driver {

/// Refuses a run with no step or no frame, and picks the steps between frames.
inline void settle_times(Options& options) {
  constexpr int frames = 50;
  const int steps = gf::detail::whole_steps(options.end_time, options.time_step);
  if (steps == 0) {
    throw gf::Error(fmt::format(
        "--t-end {} comes before the end of the first step, --dt {}. Raise one or lower the other.",
        options.end_time, options.time_step));
  }
  OutputOptions& output = options.output;
  const double last_time = steps * options.time_step;
  if (output.vtk_every != 0 && output.vtk_from > last_time + 1e-6 * options.time_step) {
    throw gf::Error(
        fmt::format("--vtk-from {} comes after the last step, at t = {:g}. Lower it, or give --vtk-every 0.",
                    output.vtk_from, last_time));
  }
  const double steps_between = (last_time - output.vtk_from) / options.time_step / frames;
  output.vtk_every = output.vtk_every.value_or(std::max(1, static_cast<int>(std::lround(steps_between))));
}

/// The files that every run leaves. All are tried when this is made, and old ones stay until there is
/// something new.
class Results {
 public:
  explicit Results(Options options)
      : options_(std::move(options)), folder_(options_.output.folder), forces_(folder_ / "forces.csv") {
    const OutputOptions& output = options_.output;
    gf::detail::require_replaceable(summary_file());
    if (const int every = output.vtk_every.value_or(0); every > 0) {
      fields_.emplace(folder_ / "flow", gf::VtkSeriesOptions{.every = every, .from = output.vtk_from});
    }
    if (!output.mesh_file.empty()) {
      std::error_code ignored;
      if (std::filesystem::equivalent(output.mesh_file, options_.mesh.file, ignored)) {
        throw gf::Error(fmt::format("--write-mesh would overwrite the input \"{}\". Name another file.",
                                    output.mesh_file));
      }
      gf::detail::require_writable(output.mesh_file);
    }
  }

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }

  template <int D>
  void start(const gf::Solver<D>& solver, double end_time) {
    first_step_ = solver.statistics().steps;
    if constexpr (D == 2) {
      if (!options_.output.mesh_file.empty()) {
        gf::detail::OutputFile(options_.output.mesh_file).write(msh_text(solver.mesh()));
      }
    }
    if (fields_) {
      fields_->start(solver, end_time);
    }
  }

  template <int D>
  void operator()(const gf::Solver<D>& solver) {
    if (!std::exchange(has_stepped_, true)) {
      // If this run fails, an earlier run's summary must not pass for its own.
      gf::detail::ranks_of(solver).on_first([&] { std::filesystem::remove(summary_file()); });
    }
    forces_(solver);
    if (fields_) {
      (*fields_)(solver);
    }
  }

  /// Writes and prints the summary, with the example's own figures and options.
  template <int D>
  void finish(const gf::Solver<D>& solver, const Json& figures, const Json& own_options) const {
    gf::Statistics statistics = solver.statistics();
    statistics.steps -= first_step_;
    Json summary = statistics_json(solver, statistics);
    summary.update(figures);
    summary["options"] = options_json(options_);
    summary["options"].update(own_options);
    print_phases(summary);
    print_figures(summary);
    // A path need not be UTF-8, as JSON must.
    gf::detail::ranks_of(solver).on_first([&] {
      gf::detail::replace_file(summary_file(),
                               summary.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
    });
    fmt::print("Wrote forces.csv{} and summary.json in {}\n", fields_ ? ", flow.pvd" : "",
               std::filesystem::absolute(folder_).string());
  }

 private:
  [[nodiscard]] std::filesystem::path summary_file() const { return folder_ / "summary.json"; }

  Options options_;
  std::filesystem::path folder_;
  gf::ForceLog forces_;
  std::optional<gf::VtkSeries> fields_;
  bool has_stepped_ = false;
  int first_step_ = 0;  ///< of this process
};

}  // namespace driver
