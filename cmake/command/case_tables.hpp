#pragma once

#include <filesystem>
#include <ghostflow/casefile/case.hpp>
#include <limits>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "long_run.hpp"

namespace command {

/// The tables that a case's [output] asks for beside forces.csv, and what is made of them at the end.
template <int D>
class CaseTables {
 public:
  /// All files that it may write, each with whether this case does.
  static std::vector<std::pair<const char*, bool>> files_of(const gf::Case<D>& job) {
    const gf::CaseOutput<D>& output = job.output;
    return {{"joints.csv", !jointed(job.problem).empty()}, {"markers.csv", !output.markers.empty()},
            {"probes.csv", !output.probes.empty()},        {"boundaries.csv", !output.boundaries.empty()},
            {"sections.csv", !output.sections.empty()},    {"coefficients.csv", output.reference.has_value()},
            {"lines.csv", !output.lines.empty()},          {"surfaces.csv", !output.surfaces.empty()},
            {"heat.csv", job.problem.heat.has_value()},    {"mean.vtu", output.mean_from.has_value()}};
  }

  explicit CaseTables(const gf::Case<D>& job) : output_(job.output), files_(files_of(job)) {
    const std::filesystem::path& folder = output_.folder;
    const gf::VtkSeriesOptions frames =
        frames_of(job).value_or(gf::VtkSeriesOptions{.every = std::numeric_limits<int>::max()});
    if (!jointed(job.problem).empty()) {
      joints_.emplace(folder / "joints.csv");
    }
    if (job.problem.heat) {
      heat_.emplace(folder / "heat.csv");
    }
    if (!output_.markers.empty()) {
      markers_.emplace(folder / "markers.csv", output_.markers);
    }
    if (!output_.probes.empty()) {
      probes_.emplace(folder / "probes.csv", output_.probes);
    }
    if (!output_.boundaries.empty()) {
      boundaries_.emplace(folder / "boundaries.csv", output_.boundaries);
    }
    if (!output_.sections.empty()) {
      sections_.emplace(folder / "sections.csv", output_.sections);
    }
    if (output_.reference) {
      coefficients_.emplace(folder / "coefficients.csv", *output_.reference, output_.boundaries);
    }
    if (!output_.lines.empty()) {
      lines_.emplace(folder / "lines.csv", output_.lines, frames);
    }
    if (!output_.surfaces.empty()) {
      surfaces_.emplace(folder / "surfaces.csv", output_.surfaces, frames);
    }
  }

  void start(gf::Solver<D>& solver, double end_time) {
    if (output_.reference && solver.statistics().steps > 0) {
      gf::detail::ranks_of(solver).on_first([&] { require_same_reference(solver.problem()); });
    }
    for_each([&](auto& log) { gf::detail::start_observer(log, solver, end_time); });
  }

  void operator()(const gf::Solver<D>& solver) {
    for_each([&](auto& log) { log(solver); });
  }

  /// Writes the mean flow, and gives the summary's part on the long run.
  [[nodiscard]] Json finish(const gf::Solver<D>& solver) const {
    Json figures = Json::object();
    if (!output_.mean_from) {
      return figures;
    }
    const double from = *output_.mean_from;
    if (solver.time() > from + 1e-6 * solver.time_step()) {
      gf::write_mean_flow(output_.folder / "mean.vtu", solver);
    }
    Lengths bodies;
    for (const gf::Body<D>& body : solver.problem().bodies) {
      bodies.emplace_back(body.name, gf::detail::wall_radius(solver, body.name));
    }
    Lengths boundaries;
    for (const std::string& name : output_.boundaries) {
      boundaries.emplace_back(name, 0);
    }
    Lengths sections;
    for (const gf::Section<D>& section : output_.sections) {
      sections.emplace_back(section.name, 0);
    }
    Lengths markers;
    for (const gf::Marker<D>& marker : output_.markers) {
      markers.emplace_back(marker.name, 0);
    }
    Lengths heated;
    for (const std::string& name :
         heat_ ? gf::detail::heat_walls(solver.problem()) : std::vector<std::string>()) {
      heated.emplace_back(name, 0);
    }
    Lengths both = output_.reference ? bodies : Lengths();
    both.insert(both.end(), boundaries.begin(), output_.reference ? boundaries.end() : boundaries.begin());
    gf::detail::ranks_of(solver).on_first([&] {
      fmt::print("From t = {:g} on, over whole cycles where there are any:\n", from);
      for (const auto& [key, file, names] :
           {std::tuple("bodies", "forces.csv", bodies),
            std::tuple("boundaries", "boundaries.csv", boundaries),
            std::tuple("joints", "joints.csv", jointed(solver.problem())),
            std::tuple("heat", "heat.csv", heated), std::tuple("markers", "markers.csv", markers),
            std::tuple("sections", "sections.csv", sections),
            std::tuple("coefficients", "coefficients.csv", both)}) {
        if (!names.empty()) {
          print_long_run(file, figures[key] = long_run_json(output_.folder / file, names, from));
        }
      }
    });
    return figures;
  }

  /// The names of the files that it has written.
  [[nodiscard]] std::vector<std::string> written() const {
    std::vector<std::string> names;
    for (const auto& [name, is_asked_for] : files_) {
      if (is_asked_for && std::filesystem::exists(output_.folder / name)) {
        names.emplace_back(name);
      }
    }
    return names;
  }

 private:
  using Lengths = std::vector<std::pair<std::string, double>>;

  static Lengths jointed(const gf::Problem<D>& problem) {
    Lengths names;
    for (const gf::Body<D>& body : problem.bodies) {
      if (body.joint) {
        names.emplace_back(body.name, 0);
      }
    }
    return names;
  }

  /// Rows of two scalings in one table would give false means. The old one shows in the ratio to the loads.
  void require_same_reference(const gf::Problem<D>& problem) const {
    if (problem.bodies.empty() && output_.boundaries.empty()) {
      return;
    }
    const std::string& name = problem.bodies.empty() ? output_.boundaries[0] : problem.bodies[0].name;
    const std::filesystem::path file = output_.folder / "coefficients.csv";
    auto scaled = histories_of(file, name);
    auto loads =
        histories_of(output_.folder / (problem.bodies.empty() ? "boundaries.csv" : "forces.csv"), name);
    const double force = gf::detail::reference_force<D>(*output_.reference, problem.fluid.density);
    const double torque = force * output_.reference->length;
    for (const auto& [coefficient, load, scale] :
         {std::tuple("cx", "fx", force), std::tuple("c_torque", "torque", torque),
          std::tuple("c_torque_z", "torque_z", torque)}) {
      const History& old = scaled[coefficient];
      const std::vector<double>& times = loads[load].times;
      const auto row = old.times.empty() ? times.end() : std::ranges::find(times, old.times.back());
      if (row != times.end()) {
        const double value = loads[load].values[row - times.begin()];
        if (std::abs(old.values.back() * scale - value) > 1e-9 * std::abs(value)) {
          gf::detail::fail(
              "{} was made with another output.reference, and one table cannot hold both. Keep the old "
              "reference, or move that file away: the new one then begins at the checkpoint.",
              file.string());
        }
      }
    }
  }

  template <class Visit>
  void for_each(const Visit& visit) {
    const auto visit_each = [&](auto&... logs) { ((logs ? visit(*logs) : void()), ...); };
    visit_each(joints_, heat_, markers_, probes_, boundaries_, sections_, coefficients_, lines_, surfaces_);
  }

  gf::CaseOutput<D> output_;
  std::vector<std::pair<const char*, bool>> files_;
  std::optional<gf::JointLog> joints_;
  std::optional<gf::HeatLog> heat_;
  std::optional<gf::MarkerLog<D>> markers_;
  std::optional<gf::ProbeLog<D>> probes_;
  std::optional<gf::BoundaryLog> boundaries_;
  std::optional<gf::SectionLog<D>> sections_;
  std::optional<gf::CoefficientLog> coefficients_;
  std::optional<gf::LineLog<D>> lines_;
  std::optional<gf::SurfaceLog> surfaces_;
};

}  // namespace command
