#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "bodies.hpp"
#include "driver/results.hpp"
#include "driver/scheme.hpp"
#include "entry.hpp"
#include "memory_need.hpp"
#include "meshes.hpp"

namespace driver {

template <int D>
struct Case {
  gf::Problem<D> problem;
  gf::Mesh<D> mesh;
  Options options;
  int checkpoint_every = 0;
  std::vector<gf::Probe<D>> probes{};
  Names surfaces{};
  Names walls{};  ///< all boundaries and bodies
  Paths inputs{};
};

template <int D>
gf::Boundary<D> read_boundary(const Entry& entry) {
  gf::Boundary<D> boundary{.name = entry.key()};
  if (entry.is_text()) {
    const std::string name = entry.choice({"wall", "slip", "outflow"});
    if (name == "slip") {
      boundary.condition = gf::Slip{};
    } else if (name == "outflow") {
      boundary.condition = gf::Outflow{};
    }
    return boundary;
  }
  const Entry kind = entry.one_of({"velocity", "traction", "outflow", "periodic"}, {"damp_backflow"});
  const Entry damping = entry["damp_backflow"];
  if (kind.key() == "traction") {
    boundary.condition = gf::Traction<D>{kind.field<D>(), damping.flag()};
  } else if (kind.key() == "outflow") {
    if (!kind.flag()) {
      kind.refuse("it is false. Say what the boundary is instead.");
    }
    boundary.condition = gf::Outflow{damping.flag()};
  } else {
    damping.forbid("only an outflow or a traction has backflow.");
    if (kind.key() == "velocity") {
      boundary.condition = gf::Velocity<D>{kind.field<D>()};
    } else {
      boundary.condition = gf::Periodic{kind.text()};
    }
  }
  return boundary;
}

template <int D>
gf::Problem<D> read_problem(const Entry& root) {
  const Entry fluid = root["fluid"];
  fluid.allow({"density", "viscosity", "body_force", "equations", "start"});
  gf::Problem<D> problem{
      .fluid = {fluid["density"].maybe_positive().value_or(1), fluid["viscosity"].positive()}};
  if (const Entry force = fluid["body_force"]) {
    problem.body_force = force.field<D>();
  }
  if (fluid["equations"].choice({"navier_stokes", "stokes"}) == "stokes") {
    problem.equations = gf::Equations::stokes;
  }
  if (const Entry start = fluid["start"]; start && !start.is_text()) {
    problem.start = start.field<D>();
  } else if (start.choice({"stokes", "rest"}) == "rest") {
    problem.start = gf::Rest{};
  }
  for (const Entry& boundary : root["boundary"].entries()) {
    problem.boundaries.push_back(read_boundary<D>(boundary));
  }
  for (const Entry& body : root["body"] ? root["body"].items("each body under [[body]], with two brackets")
                                        : std::vector<Entry>()) {
    problem.bodies.push_back(read_body<D>(body));
  }
  return problem;
}

inline SchemeOptions read_method(const Entry& method) {
  constexpr double paper_gamma = 0.1;
  method.allow({"element", "geometry", "facets", "far_field", "bdf", "weights", "gamma_u", "gamma_p",
                "grad_div", "corner_u", "corner_p", "newton", "tolerance", "reference_speed", "wall_speed",
                "contact_gap", "start_substeps"});
  SchemeOptions scheme{.element = method["element"].choice(element_names(), "th2"),
                       .geometry = method["geometry"].choice(geometry_names()),
                       .facets = method["facets"].choice(facets_names()),
                       .far_field = method["far_field"].maybe_number(),
                       .bdf = method["bdf"].maybe_count().value_or(2),
                       .weights = method["weights"].choice(weights_names(), "scaled"),
                       .gamma_u = method["gamma_u"].maybe_positive(),
                       .gamma_p = method["gamma_p"].maybe_positive(),
                       .grad_div = method["grad_div"].maybe_number(),
                       .corner_u = method["corner_u"].maybe_positive(),
                       .corner_p = method["corner_p"].maybe_positive(),
                       .newton = method["newton"].flag(),
                       .tolerance = method["tolerance"].maybe_positive(),
                       .reference_speed = method["reference_speed"].maybe_number(),
                       .wall_speed = method["wall_speed"].maybe_number(),
                       .contact_gap = method["contact_gap"].maybe_positive(),
                       .start_substeps = method["start_substeps"].maybe_count()};
  if (scheme.bdf != 1 && scheme.bdf != 2) {
    method["bdf"].refuse(fmt::format("it is {}: give 1 or 2.", scheme.bdf));
  }
  method.guard([&] { settle(scheme, paper_gamma, true); });
  return scheme;
}

inline double last_step_time(const Options& options) {
  return options.scheme.steady
             ? 0
             : options.time_step * gf::detail::whole_steps(options.end_time, options.time_step);
}

inline Options read_options(const Entry& root, const std::filesystem::path& file) {
  const Entry time = root["time"];
  const Entry output = root["output"];
  time.allow({"step", "end", "steady"});
  output.allow({"folder", "vtk_every", "vtk_from", "checkpoint_every", "probes", "surfaces"});
  const std::filesystem::path folder =
      output["folder"] ? output["folder"].path() : file.parent_path() / "out" / file.stem();
  Options options{.scheme = read_method(root["method"]),
                  .output = {.folder = folder.empty() ? "." : folder.string(),
                             .vtk_every = output["vtk_every"].maybe_count(),
                             .vtk_from = output["vtk_from"].number_or(0)}};
  options.scheme.steady = time["steady"].flag();
  if (options.scheme.steady) {
    for (const Entry& entry : {time["step"], time["end"], output["checkpoint_every"], output["vtk_from"]}) {
      entry.forbid("steady flow has no time.");
    }
    options.output.vtk_every = options.output.vtk_every.value_or(1);
    return options;
  }
  options.time_step = time["step"].positive();
  options.end_time = time["end"].positive();
  const double last_time = time.guard([&] { return last_step_time(options); });
  if (last_time == 0) {
    time["end"].refuse("it comes before the end of the first step. Raise it, or shorten the step.");
  }
  if (options.output.vtk_from > last_time + 1e-6 * options.time_step) {
    output["vtk_from"].refuse(fmt::format("it comes after the last step, at t = {:g}. Lower it.", last_time));
  }
  settle_times(options);
  return options;
}

/// Names are checked here too, where their lines are known.
template <int D>
void check_names(const Entry& root, Case<D>& read) {
  Names& walls = read.walls = read.mesh.boundary_names();
  for (const Entry& boundary : root["boundary"].entries()) {
    if (!gf::detail::contains(walls, boundary.key())) {
      boundary.refuse("the mesh has no such boundary. " + nearest_hint(boundary.key(), walls) +
                      gf::detail::hint_at_lost_names(read.mesh));
    }
  }
  for (const gf::Body<D>& body : read.problem.bodies) {
    walls.push_back(body.name);
  }
  const Entry surfaces = root["output"]["surfaces"];
  for (const Entry& name : surfaces ? surfaces.items("a list of names") : std::vector<Entry>()) {
    read.surfaces.push_back(name.choice(walls));
    if (name.text().find_first_of(std::string_view("/\\\0", 3)) != std::string::npos) {
      name.refuse("a file cannot have this name. Rename the body or the boundary.");
    }
  }
}

template <int D>
Case<D> read_case(const Entry& root, const std::filesystem::path& file, int ranks) {
  Options options = read_options(root, file);
  gf::Problem<D> problem = read_problem<D>(root);
  for (std::size_t i = 0; i < problem.bodies.size(); ++i) {
    if (const double last = gf::detail::parts_of(problem.bodies[i].motion).last_time;
        last < last_step_time(options) - 1e-6 * options.time_step) {
      root["body"].items()[i]["motion"].refuse(
          fmt::format("its table ends at t = {:g}, before the run does. Lengthen it, or end sooner.", last));
    }
  }
  options.viscosity = problem.fluid.viscosity / problem.fluid.density;
  gf::Mesh<D> mesh = read_mesh(root["mesh"], problem, options.end_time, cell_limit(options.scheme, ranks));
  Case<D> read{std::move(problem), std::move(mesh), std::move(options)};
  read.checkpoint_every = root["output"]["checkpoint_every"].maybe_count().value_or(100);
  for (const Entry& probe : root["output"]["probes"].entries()) {
    read.probes.push_back({probe.key(), probe.vector<D>()});
    if (gf::detail::Locator<D>(read.mesh).cells_at(read.probes.back().position).empty()) {
      probe.refuse("it is outside the mesh. Move it inside.");
    }
  }
  check_names(root, read);
  read.inputs = root.paths_read();
  return read;
}

}  // namespace driver
