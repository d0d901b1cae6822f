#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/geometry/body_level_sets.hpp>
#include <ghostflow/geometry/domain.hpp>
#include <ghostflow/mesh/locator.hpp>
#include <ghostflow/mesh/partition.hpp>
#include <ghostflow/shape/body.hpp>
#include <numeric>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Unless its sides are parted, fluid leaks noticeably through a solid that is under this many cells thick.
inline constexpr double thinnest_cells = 3;

/// Climbs a function from x by a pattern search, within `reach`. Gives the highest point and its value.
template <int D, class Function>
std::pair<Vec<D>, double> climb(const Function& f, const Vec<D>& start, double step, double reach) {
  std::pair<Vec<D>, double> best{start, f(start)};
  for (const double finest = 1e-4 * step; step > finest;) {
    const auto before = best;
    for (int code = 0; code < (D == 2 ? 9 : 27); ++code) {
      Vec<D> direction;
      for (int axis = 0, rest = code; axis < D; ++axis, rest /= 3) {
        direction[axis] = rest % 3 - 1;
      }
      const Vec<D> x = before.first + step * direction;
      if (const double value = (x - start).norm() < reach ? f(x) : -HUGE_VAL; value > best.second) {
        best = {x, value};
      }
    }
    step /= best.second > before.second + 1e-3 * step ? 1 : 2;
  }
  return best;
}

/// For each body, whether a corner of a cut cell lies half a cell deep in it. That nearly always spares it
/// require_resolved().
template <int D>
std::vector<double> plainly_resolved(int bodies, const BodyLevelSets<D>& level_sets,
                                     const Domain<D>& domain) {
  const Mesh<D>& mesh = level_sets.mesh();
  std::vector<double> is_deep(bodies);
  for (const CutCell<D>& cut : domain.cuts()) {
    for (const int vertex : mesh.cells()[cut.cell]) {
      for (const int body : level_sets.bodies_near(vertex)) {
        if (is_deep[body] == 0 && level_sets.distance(vertex) > 0 &&
            level_sets.body_distance(body, vertex) > size_at(mesh, vertex) / 2) {
          is_deep[body] = 1;
        }
      }
    }
  }
  part_of(mesh).ranks().add_up(is_deep);
  return is_deep;
}

/// Whether a point is in the mesh with room round it.
template <int D>
bool lies_within(const Locator<D>& locator, const Vec<D>& x, double room) {
  for (int axis = 0; axis < D; ++axis) {
    const Vec<D> step = room * Vec<D>::Unit(axis);
    if (locator.cells_at(x + step).empty() || locator.cells_at(x - step).empty()) {
      return false;
    }
  }
  return true;
}

/// Refuses a wall where the user's surface is open, unless it lies on the mesh's boundary.
template <int D>
void require_closed(const std::vector<Body<D>>& bodies, const BodyLevelSets<D>& level_sets,
                    const Domain<D>& domain, const Locator<D>& locator, double time) {
  for (const CutCell<D>& cut : domain.cuts()) {
    for (const WallPiece<D>& wall : cut.walls) {
      if (!level_sets[wall.level_set].has_openings()) {
        continue;
      }
      const Vec<D> x = AffineMap<D>(level_sets.mesh(), cut.cell)
                           .position(std::accumulate(wall.corners.begin(), wall.corners.end(),
                                                     Barycentric<D>(Barycentric<D>::Zero())) /
                                     D);
      if (level_sets[wall.level_set].is_open_at(x) &&
          lies_within(locator, x, 0.1 * level_sets.mesh().cell_size(cut.cell))) {
        fail(
            "The surface of \"{}\" is open near {}, which is in the fluid at t = {:g}. The hole is too large "
            "to be a flaw. If the surface is a wall with no thickness, make it a sheet. Otherwise close it, "
            "or let the open end reach beyond the mesh or into another solid.",
            bodies[level_sets[wall.level_set].body].name, text(x), time);
      }
    }
  }
}

/// Whether a body's walls on all ranks reach farther than a cell in some direction, or out of the mesh.
template <int D>
bool spans_a_cell(int body, const BodyLevelSets<D>& level_sets, const Domain<D>& domain) {
  const Mesh<D>& mesh = level_sets.mesh();
  Vec<2 * D + 1> most = Vec<2 * D + 1>::Constant(-HUGE_VAL);  // of x, of −x, and of the cells' sizes
  for (const CutCell<D>& cut : domain.cuts()) {
    for (const WallPiece<D>& wall : cut.walls) {
      for (int corner = 0; corner < D && level_sets[wall.level_set].body == body; ++corner) {
        const Vec<D> x = AffineMap<D>(mesh, cut.cell).position(wall.corners[corner]);
        most.template head<D>() = most.template head<D>().cwiseMax(x);
        most.template segment<D>(D) = most.template segment<D>(D).cwiseMax(-x);
        most[2 * D] = std::max(most[2 * D], mesh.cell_size(cut.cell));
        for (int side = 0; side <= D; ++side) {
          const int facet = mesh.cell_facets(cut.cell)[side];
          const bool goes_on = wall.corners[corner][side] == 0 && !mesh.facets()[facet].is_interior() &&
                               !ends_overlap(mesh, facet);
          most[0] = goes_on ? HUGE_VAL : most[0];
        }
      }
    }
  }
  std::ranges::for_each(most, [&](double& value) { value = part_of(mesh).ranks().max(value); });
  return most[2 * D] > 0 &&
         (most.template head<D>() + most.template segment<D>(D)).maxCoeff() > 1.5 * most[2 * D];
}

/// Refuses a body inside the mesh that is nowhere as thick as a cell. The vertices would miss it, wholly or
/// now and then, and its force would be wrong or zero with no sign of that. If `may_be_thin`, it will do that
/// it is longer than a cell.
template <int D>
void require_resolved(const Body<D>& body, int index, const BodyLevelSets<D>& level_sets,
                      const Domain<D>& domain, const Locator<D>& locator, double time, bool may_be_thin) {
  const Mesh<D>& mesh = level_sets.mesh();
  if (may_be_thin && spans_a_cell(index, level_sets, domain)) {
    return;
  }
  int deepest = -1;
  double greatest = -HUGE_VAL;
  const auto is_deep = [&](int vertex) {
    const double depth = level_sets.body_distance(index, vertex);
    if (depth > greatest && !mesh.cells_around(vertex).empty()) {
      deepest = vertex;
      greatest = depth;
    }
    return depth > 0 && depth > size_at(mesh, vertex) / 2;
  };
  const Ranks& ranks = part_of(mesh).ranks();
  bool is_thick = false;
  for (int vertex = 0; !is_thick && vertex < count(mesh.vertices()); ++vertex) {
    is_thick = is_deep(vertex);
  }
  if (ranks.any(is_thick) || !ranks.has_largest(greatest)) {
    return;
  }
  const double size = size_at(mesh, deepest);
  const PlacedShape<D> shape{shape_in(body, level_sets.pose(index)), level_sets.pose(index), time, size};
  const auto distance = [&](const Vec<D>& x) { return shape.distance(x); };
  const auto [core, radius] = climb<D>(distance, mesh.vertices()[deepest], size / 2, 3 * size);
  if (has_sheet(parts_of(body.shape)) && radius > -1e-3 * size && lies_within(locator, core, 2 * size)) {
    fail(
        "The sheet \"{}\" near {} is no larger than the cells there, of size {:.3g}, at t = {:g}. Refine "
        "until it spans several, for example with refine_near() or with adapt's wall.",
        body.name, text(core), size, time);
  }
  if (radius > 0 && (radius < size / 2 || greatest < 0) && !locator.cells_at(core).empty()) {
    fail(
        "The body \"{}\" is at most {:.3g} thick near {}, where the cells have size {:.3g}, at t = {:g}. Use "
        "a mesh size of {:.3g} or less there, for example with refine_near() or with adapt's wall.",
        body.name, 2 * radius, text(core), size, time, 2 * radius / thinnest_cells);
  }
}

}  // namespace ghostflow::detail
