#include <ghostflow/fem/patch_values.hpp>
#include <ghostflow/forms/ghost_penalty.hpp>
#include <ghostflow/geometry/domain.hpp>

#include "support/flows.hpp"

namespace ghost_penalty_test {
namespace {

using namespace flows;
namespace detail = gf::detail;

TEST_CASE("the ghost penalty in SIMD lanes is the integral of the jumps on a bent cubic patch") {
  Random random(GENERATE(1, 2, 3));
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.4);
  const gf::Space<2> space(mesh, detail::LagrangeBasis<2>::of_degree<3>());
  const detail::PatchOrder<2> order(space, detail::Continuity::continuous);
  const auto rule = detail::simplex_rule<2>(20);  // so fine that the cells' turning does not show
  int facet = static_cast<int>(random(0, 8));
  while (!mesh.facets()[facet].is_interior()) {
    ++facet;
  }
  const detail::Patch<2> patch(mesh, facet);
  std::array<std::vector<Point>, 2> shifts;
  for (std::vector<Point>& of_cell : shifts) {
    for (int node = 0; node < order.basis().size(); ++node) {
      of_cell.emplace_back((node < 3 ? 0 : 3e-4) * Point(random(-1, 1), random(-1, 1)));
    }
  }
  const detail::PatchValues<2>::Maps maps{detail::CellMap<2>(mesh, patch.cells[0], order.basis(), shifts[0]),
                                          detail::CellMap<2>(mesh, patch.cells[1], order.basis(), shifts[1])};

  detail::PatchValues<2> values;
  detail::GhostPenalty<2> penalty(order.basis(), rule);
  values.start(patch, maps, Point::Zero());
  for (int side = 0; side < 2; ++side) {
    detail::Points<2> points;
    detail::add_points<2, 2>(maps[side].straight(), detail::whole_cell<2>(), rule, points);
    values.add(side, points);
    penalty.maps[side].curved_nodes = order.basis().size();
    for (int lane = 0; lane < detail::double_lanes; ++lane) {
      penalty.maps[side].set(lane, maps[side], order.own_nodes(patch, side), maps[side].straight().origin);
    }
  }
  Eigen::MatrixXd by_points = Eigen::MatrixXd::Zero(order.size(), order.size());
  Eigen::MatrixXd by_lanes = by_points;
  detail::Table jumps;
  values.jumps(order, jumps);
  detail::add_products({by_points.data(), order.size()}, 2, values.weights, jumps, jumps);
  penalty.locate_points();
  penalty.add(order, detail::Doubles{} + 2, {detail::Block{}, detail::Block{by_lanes.data(), order.size()}});
  CHECK((by_lanes - by_points).norm() < 1e-6 * by_points.norm());
  CHECK(by_lanes.rowwise().sum().norm() < 1e-12 * by_lanes.norm());  // a constant has no jump
}

}  // namespace
}  // namespace ghost_penalty_test
