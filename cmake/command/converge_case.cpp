#include <cstdio>
#include <filesystem>
#include <ghostflow/ghostflow.hpp>
#include <string>
#include <utility>
#include <vector>

#include "remedies.hpp"
#include "result_files.hpp"
#include "results.hpp"
#include "run_case.hpp"

namespace command {
namespace {

/// By the titles that they have in forces.csv.
template <int D>
std::vector<std::pair<std::string, gf::Estimate>> components(const gf::LoadEstimate<D>& load) {
  std::vector<std::pair<std::string, gf::Estimate>> named;
  named.reserve(D + load.torque.size());
  for (int axis = 0; axis < D; ++axis) {
    named.emplace_back(std::string("f") + "xyz"[axis], load.force[axis]);
  }
  for (int axis = 0; axis < std::ssize(load.torque); ++axis) {
    named.emplace_back(D == 2 ? "torque" : std::string("torque_") + "xyz"[axis], load.torque[axis]);
  }
  return named;
}

/// Prints the loads, and gives them as JSON.
template <int D>
Json report(const std::vector<gf::LoadEstimate<D>>& loads, const gf::Case<D>& job) {
  Json json = Json::object();
  std::vector<std::string> unsettled;
  for (const gf::LoadEstimate<D>& load : loads) {
    fmt::print("{}\n", load.name);
    for (const auto& [title, estimate] : components(load)) {
      fmt::print("  {:<8} {:>14.7g} ± {:<9.2g} from {:.7g}{}\n", title, estimate.value, estimate.error,
                 fmt::join(estimate.values, ", "), estimate.converges ? "" : "  DOES NOT CONVERGE");
      json[load.name][title] = {{"value", estimate.value},
                                {"error", estimate.error},
                                {"converges", estimate.converges},
                                {"order", or_null(estimate.order)},
                                {"values", estimate.values}};
      if (!estimate.converges) {
        unsettled.push_back(fmt::format("{} of \"{}\"", title, load.name));
      }
    }
  }
  if (!unsettled.empty()) {
    job.on_warning(fmt::format(
        "The three runs do not converge in {}, so such an error bar is only a guess. Start from smaller "
        "cells{}, or take a larger --ratio.",
        fmt::join(unsettled, ", "), job.time.steady ? "" : " and steps, take the mean over a longer time"));
  }
  return json;
}

template <int D>
void converge_in(const Request& request, gf::CaseOptions options, const gf::AnyBackend& backend) {
  const gf::detail::Ranks& ranks = gf::detail::ranks_of(backend);
  const auto read = [&](double coarsening) {
    options.coarsening = coarsening;
    gf::Case<D> job = gf::read_case<D>(request.file, options);
    job.on_warning = warning_printer(ranks.is_first());
    return job;
  };
  const gf::Case<D> given = read(1);
  if (request.ratio) {
    read(1 / *request.ratio);  // refuses one that does not suit the mesh before any run
  }
  const std::filesystem::path file =
      (request.folder.empty() ? given.output.folder : std::filesystem::path(request.folder)) /
      "convergence.json";
  ranks.on_first([&] { require_free_name(file, given.inputs); });
  const gf::ConvergeOptions how{
      .end_time = given.time.end, .mean_from = given.output.mean_from, .ratio = request.ratio};
  int runs = 0;
  const auto make_solver = [&](double coarsening) {
    gf::Case<D> job = coarsening == 1 ? given : read(coarsening);
    job.output.mean_from.reset();  // no mean fields are written
    gf::Solver<D> solver = gf::make_solver(job, backend);
    fmt::print("Run {} of 3: sizes times {:.3g}, {} unknowns at the start.\n", ++runs, coarsening,
               solver.unknowns());
    static_cast<void>(std::fflush(stdout));
    return solver;
  };
  const auto loads =
      gf::detail::naming_file(request.file, [&] { return gf::converge(make_solver, how, gf::Progress()); });
  if (!given.time.steady) {
    fmt::print("Means from t = {:g} to {:g}:\n", how.mean_from.value_or(how.end_time / 2), how.end_time);
  }
  const Json json = report(loads, given);
  ranks.on_first(
      [&] { gf::write_text(file, json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n'); });
  fmt::print("Wrote {}\n", std::filesystem::absolute(file).string());
}

}  // namespace

void converge_case(const Request& request, const gf::AnyBackend& backend) {
  const gf::CaseOptions options{.overrides = request.overrides,
                                .ranks = gf::detail::ranks_of(backend).size()};
  if (dimension_of(request.file, options) == 2) {
    converge_in<2>(request, options, backend);
  } else {
    converge_in<3>(request, options, backend);
  }
}

}  // namespace command
