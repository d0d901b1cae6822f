#pragma once

#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/free_body.hpp>
#include <ghostflow/flow/periodic.hpp>
#include <ghostflow/flow/problem.hpp>
#include <ghostflow/flow/settings.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <string>
#include <variant>
#include <vector>

namespace ghostflow::detail {

inline bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

inline void validate(const Settings& settings, bool steady) {
  if (!steady) {
    require_positive("The time step", settings.time_step);
  }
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

template <int D>
void require_boundary(const Mesh<D>& mesh, const std::string& name) {
  if (!contains(mesh.boundary_names(), name)) {
    fail("The mesh has no boundary \"{}\". Its boundaries are {}.", name, quoted_list(mesh.boundary_names()));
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

inline void require_inertia(const std::string& name, double inertia) { require_positive(name, inertia); }

inline void require_inertia(const std::string& name, const Mat<3>& inertia) {
  if (!inertia.allFinite() || !inertia.isApprox(inertia.transpose(), 1e-9) || inertia(0, 0) <= 0 ||
      inertia.topLeftCorner<2, 2>().determinant() <= 0 || inertia.determinant() <= 0) {
    fail("{} has the rows {}, {} and {}: give a symmetric, positive definite matrix.", name,
         text<3>(inertia.row(0)), text<3>(inertia.row(1)), text<3>(inertia.row(2)));
  }
}

template <int D>
void validate_freedoms(const Body<D>& body, const Dynamics<D>& dynamics, bool steady) {
  const auto of_body = [&](const char* what) { return fmt::format("The {} of \"{}\"", what, body.name); };
  const Rigid start = rigid(dynamics.velocity, dynamics.angular_velocity);
  require_finite(of_body("starting velocity"), start);
  const auto freedoms = freedoms_of(dynamics);
  for (int i = 0; i < count(freedoms); ++i) {
    if (start[i] != 0 && !is_moved_by_forces(freedoms[i])) {
      fail("{} is {} {} {}, where it is not free. Free it there, or leave that at 0.",
           of_body("starting velocity"), start[i], i < 3 ? "along" : "about", "xyz"[i % 3]);
    }
    if (const auto* spring = std::get_if<Spring>(&freedoms[i])) {
      require_not_negative(of_body("spring's stiffness"), spring->stiffness);
      require_not_negative(of_body("spring's damping"), spring->damping);
      require_finite(of_body("spring's rest position"), spring->rest);
      if (steady && spring->stiffness > 0) {
        fail("Steady flow leaves \"{}\" where it stands, so its spring cannot settle. Step in time instead.",
             body.name);
      }
    }
  }
  const auto is_prescribed = [](const Freedom& freedom) {
    return std::holds_alternative<Prescribed>(freedom);
  };
  if (!parts_of(body.motion).terms.empty() && std::ranges::none_of(freedoms, is_prescribed)) {
    fail(
        "The free body \"{}\" has a motion that nothing follows. Make a degree of freedom Prescribed, or "
        "leave the motion out.",
        body.name);
  }
}

template <int D>
void validate_dynamics(const Body<D>& body, const Dynamics<D>& dynamics, bool steady) {
  const auto of_body = [&](const char* what) { return fmt::format("The {} of \"{}\"", what, body.name); };
  if (dynamics.density.has_value() == dynamics.mass.has_value()) {
    fail("The free body \"{}\" has {}. Give one of them.", body.name,
         dynamics.mass ? "both a density and a mass" : "neither a density nor a mass");
  }
  require_positive(of_body("density"), dynamics.density.value_or(1));
  require_positive(of_body("mass"), dynamics.mass.value_or(1));
  if (dynamics.inertia) {
    require_inertia(of_body("inertia"), *dynamics.inertia);
  }
  require_finite(of_body("centre of mass"), dynamics.centre_of_mass.value_or(Vec<D>::Zero()));
  require_finite(of_body("gravity"), dynamics.gravity);
  if (body.wall_velocity || changes_shape(body)) {
    fail(
        "The free body \"{}\" has a wall_velocity or a shape that changes, but it must be rigid. Leave that "
        "out, or its dynamics.",
        body.name);
  }
  validate_freedoms(body, dynamics, steady);
}

template <int D>
void validate(const Problem<D>& problem, const Mesh<D>& mesh, bool steady) {
  require_positive("The fluid's density", problem.fluid.density);
  require_positive("The fluid's viscosity", problem.fluid.viscosity);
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
