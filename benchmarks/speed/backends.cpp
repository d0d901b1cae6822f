// Takes a few steps of the oscillating cylinder with one backend, and prints what they cost as JSON.

#include <fmt/core.h>

#include <ghostflow/ghostflow.hpp>
#include <ghostflow/suitesparse/suitesparse.hpp>
#include <string>

#include "driver/channel.hpp"
#include "driver/options.hpp"
#include "driver/scheme.hpp"
#include "driver/summary.hpp"

int main(int argc, char** argv) {
  return driver::report_failure([&] {
    namespace gf = ghostflow;
    driver::Options options{.time_step = 0.014, .end_time = 0.14, .mesh = {.size = 0.1}};
    std::string backend = "eigen";
    CLI::App app("The cost of the oscillating cylinder with one linear backend.");
    driver::add_scheme_flags(app, options.scheme);
    app.add_option("--h", options.mesh.size)->check(driver::positive());
    app.add_option("--dt", options.time_step)->check(driver::positive());
    app.add_option("--t-end", options.end_time)->check(driver::positive());
    app.add_option("--backend", backend)->check(CLI::IsMember({"eigen", "suitesparse"}));
    if (!driver::parse(app, argc, argv)) {
      return;
    }
    driver::settle(options.scheme, driver::channel::paper_gamma);
    auto solver = driver::make_solver(
        gf::box_mesh<2>(driver::channel::lower(), driver::channel::upper(), options.mesh.size),
        driver::channel::problem("circle", options.viscosity), options,
        backend == "eigen" ? gf::AnyBackend(gf::EigenDirect{}) : gf::AnyBackend(gf::SuiteSparse{}));
    gf::run(solver, options.end_time);
    driver::Json summary = driver::statistics_json(solver, solver.statistics());
    summary["lift"] = solver.load("circle").force.y();
    fmt::print("{}\n", summary.dump());
  });
}
