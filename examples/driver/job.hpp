#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <ghostflow/casefile/method.hpp>
#include <memory>

#include "command/results.hpp"
#include "meshing.hpp"
#include "options.hpp"

// From the drivers' flags to a case, and its folder.

namespace driver {

/// Refuses a run with no step or no frame.
inline void check_times(const Options& options) {
  const int steps = gf::whole_steps(options.end_time, options.time_step);
  if (steps == 0) {
    throw gf::InputError(fmt::format(
        "--t-end {} comes before the end of the first step, --dt {}. Raise one or lower the other.",
        options.end_time, options.time_step));
  }
  const OutputOptions& output = options.output;
  const double last_time = steps * options.time_step;
  if (output.vtk_every != 0 && output.vtk_from > last_time + 1e-6 * options.time_step) {
    throw gf::InputError(
        fmt::format("--vtk-from {} comes after the last step, at t = {:g}. Lower it, or give --vtk-every 0.",
                    output.vtk_from, last_time));
  }
}

/// `paper_gamma` is the factor of both ghost penalties in the paper's run of the example.
inline gf::CaseMethod method_of(const Options& options, double paper_gamma) {
  gf::CaseMethod method = options.scheme;
  if (method.weights == "paper") {
    method.gamma_u = method.gamma_u.value_or(paper_gamma);
    method.gamma_p = method.gamma_p.value_or(method.element == "sv-mixed" ? 1 : paper_gamma);
  } else if (options.no_corners) {
    method.corner_u = method.corner_p = 1;
  }
  if (options.mesh.file.empty() && !options.mesh.refine) {
    method.mesh_size = options.mesh.size;
  }
  return gf::with_defaults(method, true);
}

/// The corners are those of the built-in mesh.
inline gf::Case<2> make_case(const Options& options, const gf::Problem<2>& problem, const gf::Vec<2>& lower,
                             const gf::Vec<2>& upper, double paper_gamma) {
  const gf::CaseMethod method = method_of(options, paper_gamma);
  check_times(options);
  return {.mesh = make_mesh(lower, upper, problem.bodies, options),
          .problem = problem,
          .method = method,
          .time = {.step = options.time_step, .end = options.end_time},
          .output = {.folder = options.output.folder,
                     .vtk_every = options.output.vtk_every,
                     .vtk_from = options.output.vtk_from}};
}

/// For a driver that replaces an earlier run's results without being told to.
inline std::unique_ptr<gf::FolderLock> take_over_folder(const std::filesystem::path& folder) {
  auto lock = command::lock_folder(folder);
  const auto is_there = [&](const char* name) { return std::filesystem::exists(folder / name); };
  if (std::ranges::any_of(std::array{"forces.csv", "summary.json", "flow.pvd"}, is_there)) {
    fmt::print(stderr,
               "Replacing the results of an earlier run in {}. To keep a run, give each its own --out.\n",
               folder.string());
  }
  return lock;
}

/// If the flags ask for it.
inline void write_mesh(const Options& options, const gf::Mesh<2>& mesh) {
  const std::string& file = options.output.mesh_file;
  if (file.empty()) {
    return;
  }
  std::error_code ignored;
  if (std::filesystem::equivalent(file, options.mesh.file, ignored)) {
    throw gf::InputError(
        fmt::format("--write-mesh would overwrite the input \"{}\". Name another file.", file));
  }
  gf::write_text(file, msh_text(mesh));
}

/// For the summary: the mesh's flags, and the driver's own.
inline command::Json with_mesh_flags(const MeshOptions& mesh, command::Json flags) {
  using command::Json;
  flags["h"] = mesh.file.empty() ? Json(mesh.size) : Json();
  flags["mesh"] = mesh.file.empty() ? Json() : Json(mesh.file);
  flags["refine"] = command::or_null(mesh.refine);
  return flags;
}

}  // namespace driver
