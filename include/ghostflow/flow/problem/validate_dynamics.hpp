#pragma once

#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/problem/free_body.hpp>
#include <string>
#include <variant>

namespace ghostflow::detail {

inline void require_inertia(const std::string& name, double inertia) { require_positive(name, inertia); }

inline void require_inertia(const std::string& name, const Mat<3>& inertia) {
  if (!inertia.allFinite() || axial(inertia).norm() > 1e-9 * inertia.trace() || inertia(0, 0) <= 0 ||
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
  if (steady && body.wall == Wall::slip &&
      std::any_of(freedoms.begin() + 3, freedoms.end(), is_moved_by_forces)) {
    fail(
        "The wall of \"{}\" slips, so steady flow need not determine how it turns. Fix its rotation, or step "
        "in time.",
        body.name);
  }
  const auto is_prescribed = [](const Freedom& freedom) {
    return std::holds_alternative<Prescribed>(freedom);
  };
  if (!body.joint && !parts_of(body.motion).terms.empty() && std::ranges::none_of(freedoms, is_prescribed)) {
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
    fail("The free body \"{}\" has {}. Give one of them.{}", body.name,
         dynamics.mass ? "both a density and a mass" : "neither a density nor a mass",
         dynamics.sheet_density
             ? " A sheet alone takes the density: sheet_density is for the fins of a solid."
             : "");
  }
  require_positive(of_body("density"), dynamics.density.value_or(1));
  require_positive(of_body("sheet_density"), dynamics.sheet_density.value_or(1));
  if (dynamics.sheet_density &&
      (dynamics.mass || !has_sheet(parts_of(body.shape)) || !has_solid(parts_of(body.shape)))) {
    fail(
        "The free body \"{}\" has a sheet_density, which is for sheets on a solid that has a density. Leave "
        "it out: the density of a sheet alone is its mass for each area.",
        body.name);
  }
  require_positive(of_body("mass"), dynamics.mass.value_or(1));
  if (dynamics.inertia) {
    require_inertia(of_body("inertia"), *dynamics.inertia);
  }
  require_finite(of_body("centre of mass"), dynamics.centre_of_mass.value_or(Vec<D>::Zero()));
  require_finite(of_body("gravity"), dynamics.gravity);
  if (body.wall_velocity || changes_shape(body)) {
    fail(
        "The free body \"{}\" has a wall_velocity or a shape that changes, which its motion would not carry "
        "along. Give that as its stroke, or leave out its dynamics.",
        body.name);
  }
  if (steady && (dynamics.force.depends_on_state() || dynamics.torque.depends_on_state())) {
    fail(
        "The force or torque on \"{}\" depends on its state, which steady flow cannot follow. Step in time, "
        "or give a linear damping as a Spring.",
        body.name);
  }
  validate_freedoms(body, dynamics, steady);
}

}  // namespace ghostflow::detail
