// Holds the scenes of some seeds to their laws, and prints a line of JSON for each.

#include <CLI/CLI.hpp>
#include <chrono>
#include <cstdint>
#include <iostream>
#include <nlohmann/json.hpp>
#include <optional>

#include "command/flags.hpp"
#include "laws/outcome.hpp"

namespace {

using Json = nlohmann::ordered_json;

Json as_json(const std::optional<laws::Miss>& miss) {
  return miss ? Json{{"size", miss->size}, {"where", miss->where}} : Json();
}

Json outcome_as_json(std::uint64_t seed) {
  const auto began = std::chrono::steady_clock::now();
  const laws::Outcome outcome = laws::outcome_of(seed);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
  return {{"miss", as_json(outcome.miss)},
          {"refined_miss", as_json(outcome.refined_miss)},
          {"mended_by_refinement", outcome.mended_by_refinement},
          {"warnings", outcome.warnings},
          {"error", outcome.error},
          {"verdict", laws::name_of(outcome.verdict)},
          {"seconds", taken.count()}};
}

void print_scene(std::uint64_t seed, bool only_lists, bool is_verbose) {
  const laws::Heading heading = laws::heading_of(seed);
  if (is_verbose) {
    std::cerr << "Seed " << seed << ", " << heading.law << ": " << heading.description << '\n';
  }
  Json line{{"seed", seed},
            {"law", heading.law},
            {"dimension", heading.dimension},
            {"description", heading.description}};
  if (!only_lists) {
    line.update(outcome_as_json(seed));
  }
  std::cout << line.dump(is_verbose ? 2 : -1) << '\n' << std::flush;
}

}  // namespace

int main(int argc, char** argv) {
  return command::report_failure([&] {
    std::uint64_t first = 1;
    int count = 1;
    bool only_lists = false;
    bool is_verbose = false;
    CLI::App app("Scenes of benchmarks/run laws.");
    app.add_option("--first", first, "The first seed")->check(command::not_negative());
    app.add_option("--count", count, "How many seeds")->check(command::positive());
    app.add_flag("--list", only_lists, "Describe the scenes, and run none");
    app.add_flag("--verbose", is_verbose,
                 "Describe each scene on stderr before it runs, and indent the JSON");
    if (command::parse(app, argc, argv)) {
      for (int i = 0; i < count; ++i) {
        print_scene(first + i, only_lists, is_verbose);
      }
    }
  });
}
