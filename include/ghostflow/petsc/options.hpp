#pragma once

#include <fmt/format.h>
#include <petscksp.h>

#include <algorithm>
#include <array>
#include <ghostflow/core/memory.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/petsc/mpi_network.hpp>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

namespace ghostflow::detail {

inline bool is_direct(Role role) { return role == Role::zone || role == Role::whole; }

inline std::string option_prefix(Role role) {
  constexpr std::array prefixes{"velocity_", "velocity_", "pressure_", "band_", "whole_"};
  return prefixes[static_cast<int>(role)];
}

inline PCType default_preconditioner(Role role, bool symmetric) {
  if (is_direct(role)) {
    return symmetric ? PCCHOLESKY : PCLU;
  }
  return role == Role::inertia ? PCSOR : PCHYPRE;
}

inline void set_unless_given(Role role, const std::string& name, const std::string& value) {
  const std::string option = '-' + option_prefix(role) + name;
  PetscBool is_given = PETSC_FALSE;
  petsc_call(PetscOptionsHasName(nullptr, nullptr, option.c_str(), &is_given));
  if (is_given == PETSC_FALSE) {
    petsc_call(PetscOptionsSetValue(nullptr, option.c_str(), value.empty() ? nullptr : value.c_str()));
  }
}

/// The user's options for a KSP that have no prefix, by their names without the dash.
inline std::vector<std::pair<std::string, std::string>> unprefixed_options() {
  PetscInt given = 0;
  char** names = nullptr;
  char** values = nullptr;
  petsc_call(PetscOptionsLeftGet(nullptr, &given, &names, &values));
  std::vector<std::pair<std::string, std::string>> found;
  for (PetscInt i = 0; i < given; ++i) {
    const std::string name = names[i];
    if (name.starts_with("ksp_") || name.starts_with("pc_") || name.starts_with("mg_") ||
        name.starts_with("sub_")) {
      found.emplace_back(name, values[i] == nullptr ? "" : values[i]);
    }
  }
  petsc_call(PetscOptionsLeftRestore(nullptr, &given, &names, &values));
  return found;
}

/// Names and values. Short interpolation stencils keep the coarse matrices of P2 sparse.
inline std::string default_options(Role role) {
  const auto multigrid = [](double threshold, int cycles) {
    return fmt::format(
        "{0}coarsen_type HMIS {0}interp_type ext+i {0}P_max 4 {0}no_CF 1 {0}strong_threshold {1} {0}max_iter "
        "{2}",
        "pc_hypre_boomeramg_", threshold, cycles);
  };
  const std::string common = "ksp_type preonly pc_factor_mat_solver_type mumps mat_mumps_icntl_14 200 ";
  switch (role) {
    case Role::inertia:
      return common + "pc_sor_its 2";
    case Role::velocity:
      return common + multigrid(0.5, 1);
    case Role::pressure:
      return common + multigrid(0.25, 2);
    case Role::zone:
      return common + "mat_mumps_icntl_7 0";  // AMD: a better order would take longer than the factor
    default:
      const double megabytes = 0.8e-6 * shared_memory() / MpiNetwork::instance().ranks_on_this_machine();
      return common + fmt::format("mat_mumps_icntl_23 {:.0f}", std::min(megabytes, 1e9));
  }
}

/// Each role's own options come first, then for the iterative blocks those with no prefix, and last ours.
inline void set_default_options() {
  const auto users = unprefixed_options();
  for (const Role role : {Role::inertia, Role::velocity, Role::pressure, Role::zone, Role::whole}) {
    for (const auto& [name, value] : !is_direct(role) ? users : decltype(users)()) {
      PetscBool is_used = PETSC_FALSE;
      petsc_call(PetscOptionsHasName(nullptr, nullptr, ('-' + name).c_str(), &is_used));
      set_unless_given(role, name, value);
    }
    std::istringstream ours(default_options(role));
    for (std::string name, value; ours >> name >> value;) {
      set_unless_given(role, name, value);
    }
  }
}

}  // namespace ghostflow::detail
