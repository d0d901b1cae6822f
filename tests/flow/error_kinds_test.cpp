#include <new>

#include "support/flows.hpp"
#include "support/scratch_folder.hpp"

namespace error_kinds_test {
namespace {

using namespace flows;

gf::Problem<2> cavity(double viscosity) {
  const gf::Mesh<2> mesh = unit_square(2);
  gf::Problem<2> problem{.fluid = {.viscosity = viscosity}, .boundaries = all_sides(mesh)};
  std::ranges::find(problem.boundaries, "top", &gf::Boundary<2>::name)->condition = gf::Velocity<2>{{1, 0}};
  return problem;
}

TEST_CASE("each kind of failure has its own type") {
  const gf::Mesh<2> mesh = unit_square(6);
  CHECK_THROWS_AS(gf::Solver(mesh, cavity(-1), {.time_step = 0.1}), gf::InputError);
  CHECK_THROWS_AS(gf::Solver(mesh, cavity(1e-9), {}, gf::Steady{}).step(), gf::ConvergenceError);
  CHECK_THROWS_AS(gf::Solver(mesh, cavity(1), {}, gf::Steady{}, gf::EigenDirect{.memory_limit = 10}).step(),
                  gf::MemoryError);
  CHECK_THROWS_AS(gf::ForceLog("/dev/null/forces.csv"), gf::WriteError);
}

TEST_CASE("an error keeps its type when a file's name is put before it") {
  ScratchFolder folder;
  gf::Solver solver(unit_square(4), cavity(1), {.time_step = 0.1});
  CHECK_THROWS_AS(gf::load_checkpoint(folder.write("run.bin", "no checkpoint"), solver), gf::InputError);
}

TEST_CASE("an allocation that fails in a step is a MemoryError, and the run can go on") {
  bool is_short = true;
  gf::Problem<2> problem = cavity(1);
  problem.body_force = [&](const Point&, double t) -> Point {
    if (is_short && t > 0.15) {
      throw std::bad_alloc();
    }
    return {0, 0};
  };
  gf::Solver solver(unit_square(4), problem, {.time_step = 0.1});
  CHECK_THROWS_AS(gf::run(solver, 0.3), gf::MemoryError);
  is_short = false;
  gf::run(solver, 0.3);
  CHECK(solver.statistics().steps == 3);
}

}  // namespace
}  // namespace error_kinds_test
