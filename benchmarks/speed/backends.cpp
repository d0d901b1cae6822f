// Takes a few steps of the oscillating cylinder with one backend, and prints what they cost as JSON.

#include <fmt/core.h>

#include <ghostflow/ghostflow.hpp>
#include <ghostflow/suitesparse/suitesparse.hpp>
#include <string>

#include "driver/channel.hpp"
#include "driver/job.hpp"

int main(int argc, char** argv) {
  return command::report_failure([&] {
    namespace gf = ghostflow;
    driver::Options options{.time_step = 0.014, .end_time = 0.14, .mesh = {.size = 0.1}};
    std::string backend = "eigen";
    CLI::App app("The cost of the oscillating cylinder with one linear backend.");
    driver::add_scheme_flags(app, options);
    app.add_option("--h", options.mesh.size)->check(command::positive());
    app.add_option("--dt", options.time_step)->check(command::positive());
    app.add_option("--t-end", options.end_time)->check(command::positive());
    app.add_option("--backend", backend)->check(CLI::IsMember({"eigen", "suitesparse"}));
    if (!command::parse(app, argc, argv)) {
      return;
    }
    namespace channel = driver::channel;
    const gf::Case<2> job = driver::make_case(options, channel::problem("circle", options.viscosity),
                                              channel::lower(), channel::upper(), channel::paper_gamma);
    auto solver = gf::make_solver(
        job, backend == "eigen" ? gf::AnyBackend(gf::EigenDirect{}) : gf::AnyBackend(gf::SuiteSparse{}));
    gf::run(solver, options.end_time);
    command::Json summary = command::statistics_json(solver, solver.statistics());
    summary["lift"] = solver.load("circle").force.y();
    fmt::print("{}\n", summary.dump());
  });
}
