// Runs one case of the validation suite, and writes its figures and its history as JSON.

#include <CLI/CLI.hpp>
#include <filesystem>
#include <functional>
#include <map>
#include <nlohmann/json.hpp>
#include <string>

#include "driver/options.hpp"
#include "validation/channel_flows.hpp"
#include "validation/closed_forms.hpp"
#include "validation/free_bodies.hpp"
#include "validation/limits.hpp"
#include "validation/spatial_flows.hpp"

namespace {

using Json = nlohmann::ordered_json;

std::map<std::string, std::function<validation::Outcome(double)>> cases() {
  using namespace validation;
  return {{"steady", steady_cylinder<2>},
          {"steady-cubic", steady_cylinder<3>},
          {"shedding", shedding_cylinder},
          {"pulse", pulsed_cylinder},
          {"oscillating", oscillating_cylinder},
          {"walls", between_walls},
          {"couette", couette},
          {"wannier", wannier},
          {"small-oscillation", small_oscillation},
          {"array", periodic_array},
          {"moving-ball", moving_ball},
          {"flow-m", polynomial_flow},
          {"spheres", sphere_in_sphere},
          {"duct", cylinder_in_duct},
          {"rotating", rotating_cylinder},
          {"settling-disc", settling_disc},
          {"settling-e2", [](double coarsening) { return settling_sphere(oil_e2, coarsening); }},
          {"settling-e4", [](double coarsening) { return settling_sphere(oil_e4, coarsening); }},
          {"spring", cylinder_on_spring},
          {"acceleration", disc_acceleration},
          {"thin-wall", thin_wall},
          {"high-reynolds", high_reynolds}};
}

Json as_json(const validation::Figure& figure) {
  Json json{{"name", figure.name}, {"ours", figure.ours}};
  if (figure.published) {
    json["published"] = *figure.published;
    json["difference"] = figure.difference();
  }
  if (figure.allowed) {
    json["allowed"] = *figure.allowed;
    json["may_be_larger"] = figure.may_be_larger;
  }
  return json;
}

void run_case(const std::string& name, double coarsening, const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / "summary.json";
  ghostflow::detail::require_replaceable(file);
  double seconds = 0;
  validation::Outcome outcome;
  {
    const ghostflow::detail::Stopwatch watch(seconds);
    outcome = cases().at(name)(coarsening);
  }
  Json summary{{"unknowns", outcome.unknowns}, {"seconds", seconds}, {"history", outcome.history}};
  for (const validation::Figure& figure : outcome.figures) {
    summary["figures"].push_back(as_json(figure));
  }
  ghostflow::detail::replace_file(file, summary.dump() + '\n');
}

}  // namespace

int main(int argc, char** argv) {
  return driver::report_failure([&] {
    std::string name;
    double coarsening = 1;
    std::string folder;
    CLI::App app("One case of benchmarks/run validation.");
    app.add_option("case", name, "The case")->required()->check(CLI::IsMember(cases()));
    app.add_option("--coarsening", coarsening, "The factor on its cell sizes and its time step")
        ->check(driver::positive());
    app.add_option("--out", folder, "The folder for summary.json")->required()->check(driver::not_empty());
    if (driver::parse(app, argc, argv)) {
      run_case(name, coarsening, folder);
    }
  });
}
