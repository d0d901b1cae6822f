#pragma once

#include <algorithm>
#include <filesystem>
#include <ghostflow/casefile/bodies.hpp>
#include <ghostflow/casefile/case.hpp>
#include <ghostflow/casefile/entry.hpp>
#include <ghostflow/casefile/materials.hpp>
#include <ghostflow/casefile/meshes.hpp>
#include <ghostflow/casefile/method.hpp>
#include <ghostflow/casefile/output.hpp>
#include <ghostflow/casefile/overrides.hpp>
#include <ghostflow/casefile/parameters.hpp>
#include <string>
#include <utility>
#include <vector>

namespace ghostflow::casefile::detail {

template <int D>
Boundary<D> boundary_from(const Entry& entry) {
  Boundary<D> boundary{.name = entry.key()};
  if (entry.is_text()) {
    const std::string name = entry.choice({"wall", "slip", "outflow"});
    if (name == "slip") {
      boundary.condition = Slip{};
    } else if (name == "outflow") {
      boundary.condition = Outflow{};
    }
    return boundary;
  }
  if (const Entry pressure = entry["pressure"]) {
    pressure.refuse(
        "give a pressure p as a traction, p times the normal into the fluid: traction = [p, 0] on the left.");
  }
  if (const Entry temperature = entry["temperature"]) {
    temperature.refuse(
        "conditions for heat stand under [heat]. Give it there, as boundary.NAME.temperature.");
  }
  const Entry kind = entry.one_of({"velocity", "traction", "outflow", "periodic"}, {"damp_backflow"});
  const Entry damping = entry["damp_backflow"];
  if (kind.key() == "traction") {
    boundary.condition = Traction<D>{kind.field<D>(), damping.flag()};
  } else if (kind.key() == "outflow") {
    if (!kind.flag()) {
      kind.refuse("it is false. Say what the boundary is instead.");
    }
    boundary.condition = Outflow{damping.flag()};
  } else {
    damping.forbid("only an outflow or a traction has backflow.");
    if (kind.key() == "velocity") {
      boundary.condition = Velocity<D>{kind.field<D>()};
    } else {
      boundary.condition = Periodic{kind.text()};
    }
  }
  return boundary;
}

template <int D>
Problem<D> problem_from(const Entry& root) {
  const Entry fluid = root["fluid"];
  fluid.allow({"density", "viscosity", "body_force", "equations", "start"});
  Problem<D> problem;
  read_fluid(root, problem);
  if (root["heat"]) {
    problem.heat = heat_from<D>(root);
  }
  if (const Entry force = fluid["body_force"]) {
    problem.body_force = force.field<D>();
  }
  const Names equations{"navier_stokes", "stokes", "none"};  // in the order of Equations
  problem.equations = static_cast<Equations>(
      std::ranges::find(equations, fluid["equations"].choice(equations, equations[0])) - equations.begin());
  if (const Entry start = fluid["start"]; start && !start.is_text()) {
    problem.start = start.field<D>();
  } else if (start.choice({"stokes", "rest"}) == "rest") {
    problem.start = Rest{};
  }
  for (const Entry& boundary : root["boundary"].entries()) {
    problem.boundaries.push_back(boundary_from<D>(boundary));
  }
  for (const Entry& body : root["body"] ? root["body"].items("each body under [[body]], with two brackets")
                                        : std::vector<Entry>()) {
    problem.bodies.push_back(body_from<D>(body));
  }
  return problem;
}

inline CaseMethod method_from(const Entry& method) {
  method.allow({"element", "geometry", "facets", "far_field", "bdf", "weights", "gamma_u", "gamma_p",
                "grad_div", "corner_u", "corner_p", "newton", "tolerance", "reference_speed", "wall_speed",
                "contact_gap", "start_substeps"});
  const CaseMethod scheme{.element = method["element"].choice(element_names(), "th2"),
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
  method.guard([&] { return with_defaults(scheme); });
  return scheme;
}

inline CaseTime time_from(const Entry& entry, double coarsening) {
  entry.allow({"step", "end", "steady", "error", "longest"});
  if (!entry["steady"].flag() && entry["step"].is_word("auto")) {
    AutoStep steps;
    steps.error = coarsening * coarsening * entry["error"].maybe_positive().value_or(steps.error);
    if (entry["longest"]) {
      steps.longest = coarsening * entry["longest"].positive();
      entry["longest"].guard([&] { return whole_steps(entry["end"].positive(), *steps.longest); });
    }
    return {.end = entry["end"].positive(), .auto_step = steps};
  }
  for (const char* key : {"error", "longest"}) {
    entry[key].forbid("it acts only with step = \"auto\".");
  }
  if (entry["steady"].flag()) {
    entry["step"].forbid("steady flow has no time.");
    entry["end"].forbid("steady flow has no time.");
    return {.steady = true};
  }
  const CaseTime time{.step = coarsening * entry["step"].positive(), .end = entry["end"].positive()};
  if (entry.guard([&] { return last_step_time(time); }) == 0) {
    entry["end"].refuse("it comes before the end of the first step. Raise it, or shorten the step.");
  }
  return time;
}

/// The solver checks the boundaries' names too, but here their lines are known. It explains a mesh with none.
template <int D>
void check_boundary_names(const Entry& boundaries, const Mesh<D>& mesh) {
  const Names& names = mesh.boundary_names();
  for (const Entry& boundary : boundaries.entries()) {
    if (!contains(names, boundary.key()) && names != Names{"unnamed"}) {
      boundary.refuse("the mesh has no such boundary. " + nearest_hint(boundary.key(), names));
    }
  }
}

/// The root of a case file, with its overrides and its parameters' values.
inline Entry open_case(Document& document, const CaseOptions& options) {
  for (const std::string& text : options.overrides) {
    Override(document, text).apply();
  }
  Entry root(document);
  root.allow(Override::table_names());
  read_parameters(document);
  return root;
}

template <int D>
Case<D> case_from(Document& document, const CaseOptions& options) {
  const Entry root = open_case(document, options);
  if (const int dimension = dimension_from(root["mesh"]); dimension != D) {
    root["mesh"].refuse(
        fmt::format("it is {0}D, and a {1}D case is needed. Read it with read_case<{0}>.", dimension, D));
  }
  if (!std::isfinite(options.coarsening) || options.coarsening <= 0) {
    fail("The coarsening is {}: give a finite number above zero.", options.coarsening);
  }
  const CaseMethod method = method_from(root["method"]);
  const CaseTime time = time_from(root["time"], options.coarsening);
  CaseOutput<D> output = output_from<D>(root["output"], document.file, time);
  Problem<D> problem = problem_from<D>(root);
  Names doubts;
  for (std::size_t i = 0; i < problem.bodies.size(); ++i) {
    const Entry body = root["body"].items()[i];
    question_centre(body, problem.bodies[i], doubts);
    if (const double last = problem.bodies[i].motion.last_time();
        last < last_step_time(time) - 1e-6 * time.step) {
      body["motion"].refuse(
          fmt::format("its table ends at t = {:g}, before the run does. Lengthen it, or end sooner.", last));
    }
  }
  if (problem.heat && !time.steady) {
    question_heat_start(root["heat"], *problem.heat, doubts);
  }
  // Half of what the leanest run takes.
  const double bytes_per_cell = (method.element == "p1p1" ? 600.0 : 1600.0) / std::max(1, options.ranks);
  Case<D> job{mesh_from(root["mesh"], problem, {time.end, bytes_per_cell, options.coarsening}),
              std::move(problem),
              method,
              time,
              std::move(output),
              document.parameters};
  job.adapt = adapt_from(root["mesh"]["adapt"], options.coarsening);
  check_boundary_names(root["boundary"], job.mesh);
  check_boundary_names(root["heat"]["boundary"], job.mesh);
  read_probes_and_surfaces(root["output"], job);
  read_boundaries_and_cuts(root["output"], job);
  for (const Entry& parameter : root["parameters"].entries()) {
    if (parameter.is_overridden() && !is_in_use(document, parameter.key())) {
      doubts.push_back(parameter.placed(
          "no formula uses it, so this changes nothing. Write its name in quotes where it should act."));
    }
  }
  job.inputs = document.paths;
  job.doubts = std::move(doubts);
  return job;
}

}  // namespace ghostflow::casefile::detail

namespace ghostflow {

/// Whether a case file is in 2 or 3 dimensions, which its mesh decides.
inline int case_dimension(const std::filesystem::path& path, const CaseOptions& options = {}) {
  casefile::detail::Document document(path);
  return casefile::detail::dimension_from(casefile::detail::open_case(document, options)["mesh"]);
}

template <int D>
Case<D> read_case(const std::filesystem::path& path, const CaseOptions& options) {
  casefile::detail::Document document(path);
  return casefile::detail::case_from<D>(document, options);
}

}  // namespace ghostflow
