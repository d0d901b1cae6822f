#pragma once

#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/problem/periodic.hpp>
#include <ghostflow/flow/problem/problem.hpp>
#include <ghostflow/flow/problem/settings.hpp>
#include <ghostflow/flow/problem/validate_dynamics.hpp>
#include <ghostflow/flow/problem/validate_freedoms.hpp>
#include <ghostflow/flow/problem/validate_heat.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace ghostflow::detail {

inline bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

inline void require_within(const char* name, double value, double least, double most) {
  if (std::isnan(value) || value < least || value > most) {
    fail("{} is {}: give a number from {:g} to {:g}.", name, value, least, most);
  }
}

template <int D>
void validate(const Adapt& adapt, const Mesh<D>& mesh) {
  double cell = 0;
  for (int index = 0; index < count(mesh.cells()); ++index) {
    cell = std::max(cell, mesh.cell_size(index));
  }
  if (!adapt.wall && !adapt.corner && !adapt.gap && !adapt.flow) {
    fail("adapt has no size, so it would do nothing. Give one or more of wall, corner, gap and flow.");
  }
  for (const auto& [name, size] : {std::pair("wall", adapt.wall), std::pair("corner", adapt.corner),
                                   std::pair("gap", adapt.gap), std::pair("flow", adapt.flow)}) {
    require_positive(fmt::format("adapt's {}", name), size.value_or(1));
    if (size.value_or(cell) < 1e-5 * cell) {
      fail("adapt's {} is {}, and the mesh has cells of {:.3g}. Give at least 1e-5 of that, or a finer mesh.",
           name, size.value_or(0), cell);
    }
  }
  require_within("adapt's flow_error", adapt.flow_error, 1e-9, 1);
  require_within("adapt's gap_cells", adapt.gap_cells, 1, 100);
  require_within("adapt's growth", adapt.growth, 0.01, 1);
  require_within("adapt's most_cells", adapt.most_cells.value_or(1), 1, most_cells);
}

inline void validate(const Settings& settings, bool steady) {
  if (settings.auto_step && steady) {
    fail("Steady flow has no time step to choose. Leave out auto_step, or make the solver with Bdf<2>.");
  }
  if (settings.auto_step) {
    require_not_negative("The first time step", settings.time_step);
    require_within("The steps' error", settings.auto_step->error, 1e-6, 0.1);
    require_positive("The longest step", settings.auto_step->longest.value_or(1));
  } else if (!steady) {
    require_positive("The time step", settings.time_step);
  }
  if (settings.mean_from && steady) {
    fail("Steady flow is its own mean. Leave out mean_from, or make the solver with Bdf<2>.");
  }
  require_not_negative("mean_from", settings.mean_from.value_or(0));
  require_not_negative("The reference speed", settings.reference_speed.value_or(0));
  require_not_negative("The wall speed", settings.wall_speed.value_or(0));
  require_positive("The contact gap", settings.contact_gap.value_or(1));
  if (settings.start_substeps < 1 || settings.start_substeps > 1000) {
    fail("start_substeps is {}: give a number from 1 to 1000.", settings.start_substeps);
  }
  if (!std::isfinite(settings.tolerance) || settings.tolerance < 1e-13 || settings.tolerance > 1e-2) {
    fail("The tolerance is {}: give a number from 1e-13 to 1e-2.", settings.tolerance);
  }
}

/// A likely cause for a message, if the mesh names no boundary at all.
template <int D>
const char* hint_at_lost_names(const Mesh<D>& mesh) {
  return mesh.boundary_names() == std::vector<std::string>{"unnamed"}
             ? " A Gmsh file has no names if it has no physical groups of facets, or was saved as MSH 2.2 "
               "with Mesh.SaveAll (-save_all), which drops them. Save it without SaveAll, or as MSH 4.1."
             : "";
}

template <int D>
void require_boundary(const Mesh<D>& mesh, const std::string& name) {
  if (!contains(mesh.boundary_names(), name)) {
    fail("The mesh has no boundary \"{}\". Its boundaries are {}.{}", name,
         quoted_list(mesh.boundary_names()), hint_at_lost_names(mesh));
  }
}

template <int D>
void validate_periodic_sides(const Problem<D>& problem, const Mesh<D>& mesh) {
  std::vector<std::string> taken;
  for (const Boundary<D>& boundary : problem.boundaries) {
    if (!std::holds_alternative<Periodic>(boundary.condition)) {
      taken.push_back(boundary.name);
    }
  }
  const std::vector<SidePair> pairs = periodic_sides(problem);
  for (const SidePair& pair : pairs) {
    for (const std::string& name : pair) {
      require_boundary(mesh, name);
      if (contains(taken, name)) {
        fail("The boundary \"{}\" is periodic, and has another condition or partner too. Give it one.", name);
      }
      taken.push_back(name);
    }
  }
  if (count(pairs) > D) {
    fail("There are {} pairs of periodic sides. Give at most {}, each with its own direction.", pairs.size(),
         D);
  }
}

template <int D>
void validate(const Problem<D>& problem, const Mesh<D>& mesh, bool steady) {
  require_positive("The fluid's density", problem.fluid.density);
  if (!problem.rheology) {
    require_positive("The fluid's viscosity", problem.fluid.viscosity);
  } else if (problem.fluid.viscosity != 0) {
    fail("The fluid has a viscosity, and the problem a rheology. Give one.");
  }
  validate_heat(problem, steady);
  for (int i = 0; problem.heat && i < count(problem.heat->boundaries); ++i) {
    const std::string& name = problem.heat->boundaries[i].name;
    if (std::ranges::count(problem.bodies, name, &Body<D>::name) > 0) {
      fail(
          "The heat has a condition for the boundary \"{}\", but that is a body. Give the body its own heat.",
          name);
    }
    require_boundary(mesh, name);
  }
  if (steady && problem.equations == Equations::none) {
    fail("With no equations for the fluid there is no steady flow to solve. Step in time.");
  }
  std::vector<std::string> seen;
  for (const Boundary<D>& boundary : problem.boundaries) {
    require_boundary(mesh, boundary.name);
    if (contains(seen, boundary.name)) {
      fail("The boundary \"{}\" has two conditions. Give it one.", boundary.name);
    }
    seen.push_back(boundary.name);
  }
  validate_periodic_sides(problem, mesh);
  seen = mesh.boundary_names();
  for (const Body<D>& body : problem.bodies) {
    if (body.name.empty() || contains(seen, body.name)) {
      fail("A body is named \"{}\". Give each a name that is not empty and not among {}.", body.name,
           quoted_list(seen));
    }
    seen.push_back(body.name);
    if (parts_of(body.shape).level_sets.empty()) {
      fail("The body \"{}\" has no shape. Give it one, such as ball() or a level set.", body.name);
    }
    validate_more_freedoms(problem, body, steady);
    if (body.dynamics) {
      validate_dynamics(body, *body.dynamics, steady);
    }
    if (changes_shape(body) && !body.wall_velocity) {
      fail(
          "The shape of \"{}\" changes with time, so no motion gives its wall's velocity. Set its "
          "wall_velocity.",
          body.name);
    }
    require_finite("A body's centre", centre_of(body));
  }
}

}  // namespace ghostflow::detail
