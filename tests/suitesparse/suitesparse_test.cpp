#include <ghostflow/suitesparse/suitesparse.hpp>

#include "support/linear_systems.hpp"

namespace suitesparse_test {
namespace {

using namespace linear_systems;

TEST_CASE("SuiteSparse does what a backend must") { check_backend<gf::SuiteSparse>(); }

TEST_CASE("SuiteSparse gives the forces of the default backend, in as many iterations") {
  const Channel channel;
  for (const auto method : {gf::Method::fast, gf::Method::newton}) {
    const auto after_three_steps = [&](const auto& backend) {
      gf::Solver solver(channel.mesh(0.6), channel.problem(), {.time_step = 0.05, .method = method},
                        gf::Global{}, gf::PaperWeights{}, backend);
      gf::run(solver, 0.15);
      return solver;
    };
    const auto ours = after_three_steps(gf::SuiteSparse{});
    const auto eigens = after_three_steps(gf::EigenDirect{});
    CHECK(difference({ours.load("body").force}, {eigens.load("body").force}) < 1e-6);
    CHECK(std::abs(ours.statistics().iterations - eigens.statistics().iterations) <= 2);
  }
}

}  // namespace
}  // namespace suitesparse_test
