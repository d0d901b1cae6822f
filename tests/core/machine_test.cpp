// What the library makes of the machine: its memory, and cores that other work may take.

#include <ghostflow/core/memory.hpp>
#include <ghostflow/core/team.hpp>
#include <ghostflow/linear/dense.hpp>
#include <random>

#include "support/catch.hpp"
#include "support/scratch_folder.hpp"

namespace machine_test {
namespace {

namespace gf = ghostflow;

TEST_CASE("the memory limit is the least of the process's control group and those above it") {
  ScratchFolder folder;
  std::filesystem::create_directories(folder / "slurm/job_7/step_0");
  std::filesystem::create_directories(folder / "slurm/job_8");
  std::filesystem::create_directories(folder / "memory/job");
  folder.write("slurm/memory.max", "8000\n");
  folder.write("slurm/job_7/memory.max", "3000\n");
  folder.write("slurm/job_7/step_0/memory.max", "max\n");
  folder.write("slurm/job_8/memory.max", "10\n");
  folder.write("memory/job/memory.limit_in_bytes", "500\n");
  const auto limit = [&](const std::string& membership) {
    return gf::detail::control_group_memory(folder.write("cgroup", membership), folder / "");
  };
  CHECK(limit("0::/slurm/job_7/step_0\n") == 3000);
  CHECK(limit("5:cpu,cpuacct:/job\n4:memory:/job\n0::/\n") == 500);
  CHECK(limit("5:cpu,cpuacct:/job\n0::/elsewhere\n") == HUGE_VAL);
}

/// Runs loops of 0.1 ms for ten seconds of a made-up clock, and gives the work done in each second. With a
/// chance, a loop on two threads waits 4 ms for one of them.
double pace_of(gf::detail::Team& team, double& now, double chance) {
  std::mt19937 random(1);
  constexpr double work = 1e-4;
  const double end = now + 10;
  int loops = 0;
  for (; now < end; ++loops) {
    const double start = now;
    const int threads = team.size(2, now);
    now += work / threads;
    if (threads > 1) {
      now += std::bernoulli_distribution(chance)(random) ? 4e-3 : 0;
      team.record(work, start, now);
    }
  }
  return loops * work / 10;
}

TEST_CASE("a team shrinks while its threads lose their cores and grows again") {
  gf::detail::Team team;
  double now = 0;
  CHECK(pace_of(team, now, 1e-4) > 1.95);
  CHECK(pace_of(team, now, 0.3) > 0.97);
  CHECK(pace_of(team, now, 0) > 1.8);
}

TEST_CASE("a dense product is the same in slabs, and in tiles with any remainder") {
  const auto [rows, columns] =
      GENERATE(table<int, int>({{903, 61}, {803, 903}, {1, 1}, {7, 3}, {13, 13}, {23, 8}, {49, 21}}));
  Eigen::MatrixXd a = Eigen::VectorXd::LinSpaced(rows, 1, rows).replicate(1, 50);
  Eigen::MatrixXd b = Eigen::RowVectorXd::LinSpaced(columns, 1, columns).replicate(50, 1);
  Eigen::MatrixXd c = Eigen::MatrixXd::Ones(rows, columns);
  using gf::detail::view_of;
  gf::detail::multiply_add(view_of(c), 2, view_of(a), view_of(b));
  for (int i = 0; i < rows * columns; ++i) {
    const int row = i % rows;
    const int column = i / rows;
    REQUIRE(c(row, column) == 1 + 100 * (row + 1) * (column + 1));
  }
}

}  // namespace
}  // namespace machine_test
