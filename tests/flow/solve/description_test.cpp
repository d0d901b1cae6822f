#include "support/flows.hpp"

namespace description_test {
namespace {

using namespace flows;

template <class... Policies>
gf::Solver<2> with_floor(int cells, double height, const Policies&... policies) {
  const gf::Mesh<2> mesh = unit_square(cells);
  const gf::Problem<2> problem{.fluid = {.viscosity = 0.01},
                               .boundaries = all_sides(mesh),
                               .bodies = {{"floor", gf::half_space<2>({0, height}, {0, 1})}},
                               .start = gf::Rest{}};
  return {mesh, problem, {.time_step = 0.01}, policies...};
}

TEST_CASE("a description counts the cut cells, and names the sides that a wall makes weak") {
  const gf::Description built = with_floor(20, 0.42).describe();
  CHECK(built.cells == 800);
  CHECK(built.cut_cells == 40);  // one row of squares
  CHECK(built.weak_boundaries == std::vector<std::string>{"left", "right", "bottom"});
}

TEST_CASE("the shares of the band and of the direct solve fall with the cells' size, but not under Global") {
  const gf::Description coarse = with_floor(40, 0.41).describe();
  const gf::Description fine = with_floor(80, 0.405).describe();
  CHECK(fine.band_share == Approx(coarse.band_share / 2).epsilon(0.1));
  CHECK(fine.direct_share == Approx(coarse.direct_share / 2).epsilon(0.1));
  CHECK(fine.memory_bytes > coarse.memory_bytes);
  CHECK(with_floor(20, 0.42, gf::Global{}).describe().band_share == 1);
}

TEST_CASE("a description names the factors that were made") {
  gf::Solver<2> solver = with_floor(20, 0.42);
  CHECK(solver.describe().text().find("not made yet") != std::string::npos);
  solver.step();
  CHECK(solver.describe().factors.at(0) == "velocity, whole mesh: incomplete LU");

  const gf::Description direct = with_floor(8, 0.42, gf::Steady{}).describe();
  CHECK(direct.direct_share == 1);
  CHECK(direct.factors.at(0).starts_with("whole system"));
}

}  // namespace
}  // namespace description_test
