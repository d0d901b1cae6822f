#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/fem/local_systems.hpp>
#include <ghostflow/fem/ownership.hpp>
#include <ghostflow/fem/space.hpp>
#include <ghostflow/flow/flush_sides.hpp>
#include <ghostflow/flow/free_body.hpp>
#include <ghostflow/flow/meshes.hpp>
#include <ghostflow/flow/outer_boundary.hpp>
#include <ghostflow/flow/periodic.hpp>
#include <ghostflow/flow/problem.hpp>
#include <ghostflow/flow/scheme.hpp>
#include <ghostflow/flow/settings.hpp>
#include <ghostflow/flow/smoothed_outlines.hpp>
#include <ghostflow/forms/wall_terms.hpp>
#include <ghostflow/geometry/domain.hpp>
#include <ghostflow/mesh/locator.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// All that stays the same through a run, but for the sides that `outer` loosens. Its members point at each
/// other, so it never moves.
template <int D>
struct Model {
  Model(Mesh<D> given_mesh, Problem<D> given_problem, const Settings& given_settings, Scheme<D> given_scheme)
      : users_problem(std::move(given_problem)),
        settings(given_settings),
        scheme(std::move(given_scheme)),
        ranks(ranks_of(scheme.backend)),
        periodic(periodic_sides(users_problem)),
        meshes(std::move(given_mesh), periodic, scheme.splits_mesh, ranks, users_problem.bodies),
        unsplit_mesh(meshes.unsplit()),
        mesh(meshes.local()),
        flush_sides(find_flush_sides(meshes.users(), users_problem, settings.time_step)),
        problem(with_repeated_bodies(
            meshes.whole_unsplit(),
            with_flush_sides(flush_sides, with_smoothed_outlines(meshes.users(), users_problem)))),
        free_bodies(free_bodies_of(meshes.whole_unsplit(), problem.bodies)),
        velocity(mesh, scheme.velocity_basis),
        pressure(mesh, scheme.pressure_basis,
                 scheme.splits_mesh ? Continuity::discontinuous : Continuity::continuous),
        layout{D, velocity.size(), pressure.size(), count_unknowns(free_bodies)},
        owners(velocity, pressure, layout),
        rules(scheme.velocity_basis.degree()),
        outer(velocity, problem, ranks),
        locator(meshes.whole()),
        nu(problem.fluid.viscosity / problem.fluid.density),
        velocity_points(dissection_points(velocity)),
        pressure_points(dissection_points(pressure)) {
    for (int cell = 0; cell < count(meshes.whole().cells()); ++cell) {
      smallest_cell = std::min(smallest_cell, meshes.whole().cell_size(cell));
      largest_cell = std::max(largest_cell, meshes.whole().cell_size(cell));
    }
  }

  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  ~Model() = default;

  [[nodiscard]] int cells() const { return count(mesh.cells()); }
  [[nodiscard]] const Part& part() const { return part_of(mesh); }
  [[nodiscard]] int degree() const { return scheme.velocity_basis.degree(); }
  [[nodiscard]] bool has_convection() const { return problem.equations == Equations::navier_stokes; }
  [[nodiscard]] bool is_steady() const { return scheme.time.levels() == 0; }
  [[nodiscard]] Nitsche nitsche(int cell) const {
    return Nitsche::on_cell(nu, degree(), mesh.cell_size(cell));
  }

  /// Where nested dissection takes these unknowns to lie. A free body's are at the mesh's upper corner.
  [[nodiscard]] Eigen::MatrixXd points_of(const std::vector<int>& unknowns) const {
    Eigen::MatrixXd points(D, count(unknowns));
    for (int i = 0; i < count(unknowns); ++i) {
      if (const int unknown = unknowns[i]; unknown < layout.velocity_size()) {
        points.col(i) = velocity_points[unknown / D];
      } else {
        points.col(i) =
            layout.is_pressure(unknown) ? pressure_points[unknown - layout.velocity_size()] : mesh.upper();
      }
    }
    return points;
  }

  Problem<D> users_problem;
  Settings settings;
  Scheme<D> scheme;
  Ranks ranks;
  std::vector<SidePair> periodic;
  Meshes<D> meshes;
  const Mesh<D>& unsplit_mesh;  ///< the one that facet policies see
  const Mesh<D>& mesh;          ///< the one that the spaces live on
  std::vector<FlushSide<D>> flush_sides;
  Problem<D> problem;  ///< as the mesh sees it
  std::vector<FreeBody<D>> free_bodies;
  Space<D> velocity;
  Space<D> pressure;
  Layout layout;
  Ownership owners;
  Rules<D> rules;
  OuterBoundary<D> outer;
  Locator<D> locator;  ///< on the whole mesh
  double nu;           ///< the kinematic viscosity
  std::vector<Vec<D>> velocity_points;
  std::vector<Vec<D>> pressure_points;
  double smallest_cell = HUGE_VAL;
  double largest_cell = 0;
};

}  // namespace ghostflow::detail
