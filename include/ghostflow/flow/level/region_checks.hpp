#pragma once

#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/level/closed_regions.hpp>
#include <vector>

namespace ghostflow::detail {

// The refusals of closed regions in which no flow exists.

/// A region's pressure level would be the force on such a body, but it is set to zero.
template <int D>
void require_no_free_piston(const Placement<D>& placement, const ClosedRegions<D>& closed) {
  const Physics<D>& physics = placement.physics();
  const Spaces<D>& spaces = placement.spaces();
  const auto& regions = closed.regions;
  if (spaces.layout.rigid_unknowns == 0) {
    return;
  }
  // For each body and region: ∫ n with its torque, and the area.
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(7, count(physics.problem.bodies) * count(regions));
  const auto sums_of = [&](int body, int region) { return sums.col(body * count(regions) + region); };
  placement.for_each_wall_point([&](int cell, int body, const StraightPoint<D>& point) {
    if (closed.region_of(cell) >= 0 && physics.problem.bodies[body].dynamics) {
      const Vec<D> arm = placement.unsplit.pose(body).arm(AffineMap<D>(spaces.mesh, cell).position(point.at));
      sums_of(body, closed.region_of(cell)).head(6) +=
          point.weight * acting_at(in_space(arm), in_space(point.normal));
      sums_of(body, closed.region_of(cell))[6] += point.weight;
    }
  });
  spaces.ranks.add_up(sums);
  for (const FreeBody<D>& free : physics.free_bodies) {
    for (int region = 0; region < count(regions); ++region) {
      const auto push = sums_of(free.body, region);
      for (const RigidUnknown& unknown : free.unknowns) {
        if (std::abs(unknown.scale * push[unknown.component]) > 0.2 * push[6]) {
          fail(
              "At t = {:g} the free body \"{}\" seals a region of fluid that has no outflow, as a piston "
              "does. That is not solved: leave a gap beside it, open the region, or fix the body {} {}.",
              placement.time, physics.problem.bodies[free.body].name,
              unknown.component < 3 ? "along" : "about", "xyz"[unknown.component % 3]);
        }
      }
    }
  }
}

/// The discrete wall lets a small net flux through, which the mean's multiplier absorbs. More is the
/// user's.
template <int D>
void require_no_net_flux(const Placement<D>& placement, const ClosedRegions<D>& closed) {
  const Spaces<D>& spaces = placement.spaces();
  const OuterBoundary<D>& outer = placement.outer();
  const auto& regions = closed.regions;
  std::vector<double> net(regions.size());
  std::vector<double> allowed(regions.size());
  const auto add = [&](int cell, const StraightPoint<D>& point, const auto& velocity_at) {
    if (const int region = closed.region_of(cell); region >= 0) {
      const CellMap<D> map = placement.domain.map(cell);
      const MappedPoint<D> mapped(map, point, map.basis()(point.at));
      const Vec<D> velocity = velocity_at(Vec<D>(map.straight().origin + mapped.offset));
      net[region] += mapped.weight * velocity.dot(mapped.normal);
      allowed[region] +=
          mapped.weight * (0.02 * std::abs(velocity.dot(mapped.normal)) + 1e-3 * velocity.norm());
    }
  };
  placement.for_each_wall_point([&](int cell, int body, const StraightPoint<D>& point) {
    add(cell, point, [&](const Vec<D>& x) { return placement.wall_velocity(body, x); });
  });
  for (const int facet : outer.given_facets) {
    placement.for_each_outer_point(facet, [&](int cell, const StraightPoint<D>& point) {
      add(cell, point, [&](const Vec<D>& x) { return outer.velocity(facet, x, placement.time); });
    });
  }
  spaces.ranks.add_up(net);
  spaces.ranks.add_up(allowed);
  for (int region = 0; region < count(regions); ++region) {
    // Velocities that pass through zero together leave only round-off.
    const double round_off =
        1e-12 * placement.physics().viscosity() * std::pow(regions[region].volume, (D - 2.0) / D);
    if (std::abs(net[region]) > allowed[region] + round_off && regions[region].anchor >= 0) {
      fail(
          "At t = {:g} the walls give a net flux of {:.6g} out of the closed fluid region at {}, so no "
          "incompressible flow exists. Balance the velocities, or give the region an Outflow.",
          placement.time, net[region],
          text(spaces.pressure.position(regions[region].anchor - spaces.layout.velocity_size())));
    }
  }
}

}  // namespace ghostflow::detail
