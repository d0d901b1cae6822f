#pragma once

#include <CLI/CLI.hpp>
#include <ghostflow/casefile/case.hpp>
#include <optional>
#include <string>

#include "command/flags.hpp"

namespace driver {

namespace gf = ghostflow;
using command::not_empty;
using command::not_negative;
using command::positive;

struct MeshOptions {
  double size = 0;
  std::string file{};
  std::optional<double> refine{};
};

struct OutputOptions {
  std::string folder{};
  std::optional<int> vtk_every{};
  double vtk_from = 0;
  std::string mesh_file{};
};

/// What the drivers take. Each sets its own defaults.
struct Options {
  double time_step = 0;
  double end_time = 0;
  double viscosity = 0.01;
  MeshOptions mesh{};
  gf::CaseMethod scheme{};
  bool no_corners = false;
  OutputOptions output{};
};

inline void add_case_flags(CLI::App& app, Options& options) {
  app.option_defaults()->group("Case");
  auto* size = app.add_option("--h", options.mesh.size, "The mesh's edge length")->check(positive());
  app.add_option("--mesh", options.mesh.file, "A Gmsh mesh in place of the built-in one")
      ->check(not_empty())
      ->excludes(size);
  app.add_option("--refine", options.mesh.refine, "Refine to this edge length over all that the wall sweeps")
      ->check(positive());
  app.add_option("--dt", options.time_step, "The time step")->check(positive());
  app.add_option("--t-end", options.end_time, "Take every whole step that ends by this time")
      ->check(positive());
  app.add_option("--nu", options.viscosity, "The viscosity; the density is 1")->check(positive());
}

inline void add_scheme_flags(CLI::App& app, Options& options) {
  gf::CaseMethod& scheme = options.scheme;
  app.option_defaults()->group("Scheme");
  app.add_option("--element", scheme.element, "Taylor-Hood, equal order or Scott-Vogelius")
      ->check(CLI::IsMember({"th2", "th3", "p1p1", "sv", "sv-mixed"}));
  app.add_option("--geometry", scheme.geometry,
                 "The cut cells; isoparametric, or linear with sv and sv-mixed")
      ->check(CLI::IsMember({"isoparametric", "linear", "subdivided1", "subdivided2"}));
  app.add_option("--facets", scheme.facets,
                 "The ghost penalty's facets; smooth, or band with sv and sv-mixed")
      ->check(CLI::IsMember({"smooth", "global", "band", "patch"}));
  app.add_option("--far-field", scheme.far_field,
                 "The factor that the smooth band fades to; 1 stabilises convection")
      ->check(not_negative());
  app.add_option("--bdf", scheme.bdf, "The order in time")->check(CLI::IsMember({"2", "1"}));
  app.add_option("--weights", scheme.weights, "paper also brings back the paper's start and cell map")
      ->check(CLI::IsMember({"scaled", "paper"}));
  app.add_option("--gamma-u", scheme.gamma_u, "The factor of the velocity's ghost penalty")
      ->check(positive());
  app.add_option("--gamma-p", scheme.gamma_p, "The factor of the pressure's ghost penalty")
      ->check(positive());
  app.add_option("--grad-div", scheme.grad_div, "The factor of the grad-div term")->check(not_negative());
  auto* corners_off =
      app.add_flag("--no-corners", options.no_corners, "Do not raise the scaled weights at corners");
  app.add_option("--corner-u", scheme.corner_u, "How many times gamma-u rises at a corner")
      ->check(positive())
      ->excludes(corners_off);
  app.add_option("--corner-p", scheme.corner_p, "How many times gamma-p rises at a corner")
      ->check(positive())
      ->excludes(corners_off);
  app.add_flag("--newton", scheme.newton,
               "Solve each step by Newton's method with an LU of the whole system");
  app.add_option("--tolerance", scheme.tolerance, "The relative correction that ends a step's iteration")
      ->check(positive());
}

inline void add_output_flags(CLI::App& app, OutputOptions& output) {
  app.option_defaults()->group("Output");
  app.add_option("--out", output.folder, "The folder for the results")->check(not_empty());
  app.add_option("--vtk-every", output.vtk_every,
                 "Steps between frames; 0 for no fields. Left out, about 50 frames")
      ->check(not_negative());
  app.add_option("--vtk-from", output.vtk_from, "Write no frame before this time")->check(not_negative());
  app.add_option("--write-mesh", output.mesh_file, "Also write the mesh to this file, as MSH 2.2 text")
      ->check(not_empty());
}

inline void add_flags(CLI::App& app, Options& options) {
  app.option_defaults()->always_capture_default();
  add_case_flags(app, options);
  add_scheme_flags(app, options);
  add_output_flags(app, options.output);
  app.option_defaults()->group("Case");
}

}  // namespace driver
