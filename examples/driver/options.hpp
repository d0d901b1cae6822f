#pragma once

#include <CLI/CLI.hpp>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <functional>
#include <ghostflow/core/error.hpp>
#include <new>
#include <optional>
#include <string>
#include <vector>

namespace driver {

/// The discretisation. What is empty takes the element's or the weights' default.
struct SchemeOptions {
  std::string element = "th2";
  std::string geometry{};
  std::string facets{};
  std::optional<double> far_field{};
  int bdf = 2;
  std::string weights = "scaled";
  std::optional<double> gamma_u{};
  std::optional<double> gamma_p{};
  std::optional<double> grad_div{};
  std::optional<double> corner_u{};
  std::optional<double> corner_p{};
  bool no_corners = false;
  bool newton = false;
  std::optional<double> tolerance{};
  // Only a case file sets these.
  bool steady = false;
  std::optional<double> reference_speed{};
  std::optional<double> wall_speed{};
  std::optional<double> contact_gap{};
  std::optional<int> start_substeps{};
};

using Names = std::vector<std::string>;
inline Names element_names() { return {"th2", "th3", "p1p1", "sv", "sv-mixed"}; }
inline Names geometry_names() { return {"isoparametric", "linear", "subdivided1", "subdivided2"}; }
inline Names facets_names() { return {"smooth", "global", "band", "patch"}; }
inline Names weights_names() { return {"scaled", "paper"}; }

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
  SchemeOptions scheme{};
  OutputOptions output{};
  std::function<void(const std::string&)> on_warning{};
};

/// CLI11's own ranges let NaN and infinity pass.
inline CLI::Validator number_check(bool zero_is_allowed) {
  const auto check = [=](const std::string& text) {
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    const bool is_number = !text.empty() && *end == '\0' && std::isfinite(value);
    return is_number && (value > 0 || (zero_is_allowed && value == 0))
               ? std::string()
               : fmt::format("\"{}\" is not a finite number {}.", text,
                             zero_is_allowed ? "of zero or more" : "above zero");
  };
  return {check, ""};
}

inline CLI::Validator positive() { return number_check(false); }
inline CLI::Validator not_negative() { return number_check(true); }

inline CLI::Validator not_empty() {
  return {
      [](const std::string& text) { return std::string(text.empty() ? "the path is empty. Give one." : ""); },
      ""};
}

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

inline void add_scheme_flags(CLI::App& app, SchemeOptions& scheme) {
  app.option_defaults()->group("Scheme");
  app.add_option("--element", scheme.element, "Taylor-Hood, equal order or Scott-Vogelius")
      ->check(CLI::IsMember(element_names()));
  app.add_option("--geometry", scheme.geometry,
                 "The cut cells; isoparametric, or linear with sv and sv-mixed")
      ->check(CLI::IsMember(geometry_names()));
  app.add_option("--facets", scheme.facets,
                 "The ghost penalty's facets; smooth, or band with sv and sv-mixed")
      ->check(CLI::IsMember(facets_names()));
  app.add_option("--far-field", scheme.far_field,
                 "The factor that the smooth band fades to; 1 stabilises convection")
      ->check(not_negative());
  app.add_option("--bdf", scheme.bdf, "The order in time")->check(CLI::IsMember({"2", "1"}));
  app.add_option("--weights", scheme.weights, "paper also brings back the paper's start and cell map")
      ->check(CLI::IsMember(weights_names()));
  app.add_option("--gamma-u", scheme.gamma_u, "The factor of the velocity's ghost penalty")
      ->check(positive());
  app.add_option("--gamma-p", scheme.gamma_p, "The factor of the pressure's ghost penalty")
      ->check(positive());
  app.add_option("--grad-div", scheme.grad_div, "The factor of the grad-div term")->check(not_negative());
  auto* corners_off =
      app.add_flag("--no-corners", scheme.no_corners, "Do not raise the scaled weights at corners");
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
  add_scheme_flags(app, options.scheme);
  add_output_flags(app, options.output);
  app.option_defaults()->group("Case");
}

/// Whether there is a run to do: --help asks for none.
inline bool parse(CLI::App& app, int argc, char** argv) {
  try {
    app.parse(argc, argv);
    return true;
  } catch (const CLI::Success& request) {
    app.exit(request);
    return false;
  } catch (const CLI::ParseError& error) {
    throw ghostflow::Error(fmt::format("{}\nRun with --help for the flags.", error.what()));
  }
}

/// Runs the job, and gives the program's exit code. A failure ends in its message alone.
template <class Job>
int report_failure(const Job& job, std::FILE* stream = stderr) {
  try {
    job();
    return EXIT_SUCCESS;
  } catch (const std::bad_alloc&) {
    static_cast<void>(
        std::fputs("The memory has run out. Take a coarser mesh, and refine it at the walls.\n", stream));
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stream, "%s\n", error.what()));
  }
  return EXIT_FAILURE;
}

}  // namespace driver
