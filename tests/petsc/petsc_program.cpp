// A user's program, for test_ranks.py to start under mpirun. Its argument names what it tries.

#include <fmt/core.h>

#include <cstdlib>
#include <ghostflow/ghostflow.hpp>
#include <ghostflow/petsc/petsc.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

namespace gf = ghostflow;

gf::Solver<2> channel(const gf::AnyBackend& backend, const gf::VectorField<2>& force = {0, 0}) {
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 0.1},
      .boundaries = {{"left", gf::Velocity<2>{{1, 0}}},
                     {"right", gf::Outflow{}},
                     {"top", gf::Slip{}},
                     {"bottom", gf::Velocity<2>{}}},
      .bodies = {{"disc", gf::ball<2>({0.7, 0.5}, 0.25), gf::translation<2>({0.5, 0.1})}},
      .body_force = force};
  return {gf::box_mesh<2>({0, 0}, {3, 1}, 0.08), problem, {.time_step = 0.02, .tolerance = 1e-9}, backend};
}

std::vector<double> answers(gf::Solver<2> solver) {
  gf::run(solver, 0.06);
  double area = 0;
  solver.for_each_fluid_point([&](const gf::Sample<2>&, double weight) { area += weight; });
  const gf::Description built = solver.describe();
  return {solver.sum(area),
          solver.load("disc").torque,
          solver.load("bottom").force.x(),
          solver.velocity({2.5, 0.3}).x(),
          solver.pressure({0.3, 0.6}),
          gf::flux(solver, "right"),
          gf::mean_pressure(solver),
          gf::velocity_l2_error(solver, [](const gf::Vec<2>&) { return gf::Vec<2>(0, 0); }),
          static_cast<double>(gf::surface(solver, "disc").size()),
          static_cast<double>(solver.unknowns()),
          static_cast<double>(built.cut_cells),
          built.band_share,
          built.direct_share,
          static_cast<double>(built.weak_boundaries.size())};
}

/// The force fails once, and only where the last cells are.
void go_on_after_a_failure() {
  bool fails = true;
  auto solver = channel(gf::Petsc{}, [&](const gf::Vec<2>& x, double t) -> gf::Vec<2> {
    if (fails && t > 0.03 && x.x() > 2.9) {
      throw std::runtime_error("the force is not known here");
    }
    return {0, 0};
  });
  try {
    gf::run(solver, 0.06);
  } catch (const std::exception& error) {
    fmt::print("caught at t = {:g}: {}\n", solver.time(), error.what());
  }
  fails = false;
  fmt::print("{}\n", fmt::join(answers(std::move(solver)), " "));
}

/// Only the first rank meets the cause.
void name_the_kind_of_a_failure() {
  auto solver = channel(gf::Petsc{});
  solver.step();
  try {
    gf::save_checkpoint("/dev/null/run.bin", solver);
  } catch (const gf::WriteError&) {
    fmt::print("a write has failed\n");
  }
}

}  // namespace

int main(int argc, char** argv) {
  const std::string task = argc > 1 ? argv[1] : "";
  if (task == "serial" || task == "answers") {
    fmt::print(
        "{}\n",
        fmt::join(answers(channel(task == "serial" ? gf::AnyBackend(gf::EigenDirect{}) : gf::Petsc{})), " "));
  } else if (task == "own-mpi") {
    MPI_Init(&argc, &argv);
    fmt::print("{}\n", fmt::join(answers(channel(gf::Petsc{})), " "));
    MPI_Finalize();
  } else if (task == "recover") {
    go_on_after_a_failure();
  } else if (task == "kind") {
    name_the_kind_of_a_failure();
  } else {
    auto solver = channel(gf::Petsc{});
    solver.step();
    if (solver.rank() == solver.ranks() - 1) {
      if (task == "leave") {
        std::exit(0);  // with the solver alive
      }
      if (task == "throw") {
        throw std::runtime_error("the last rank gives up");
      }
      static_cast<void>(solver.sum(1));
    }
    solver.step();
  }
  return 0;
}
