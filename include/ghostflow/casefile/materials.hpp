#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ghostflow/casefile/entry.hpp>
#include <ghostflow/casefile/state_formula.hpp>
#include <optional>
#include <span>
#include <vector>

// The viscosity, and all that concerns heat.

namespace ghostflow::casefile::detail {

inline Names rheology_names() { return {"shear_rate", "T"}; }

/// From a formula whose further variables are those.
inline Rheology rheology_of(const Formula& formula) {
  return [formula](double rate, double temperature) {
    return formula(Vec<2>(0, 0), 0, std::array{rate, temperature});
  };
}

/// From formulas whose further variable is T.
template <int D>
auto buoyancy_of(const std::vector<Formula>& parts) {
  return [parts](const Vec<D>& x, double t, double temperature) -> Vec<D> {
    return Vec<D>::NullaryExpr(
        [&](Eigen::Index axis) { return parts[axis](x, t, std::span(&temperature, 1)); });
  };
}

/// A parameter T would quietly take the temperature's place.
inline void require_free_temperature(const Entry& root, const Entry& formula) {
  if (formula.is_text() && contains(Formula::names_in(formula.text()), "T")) {
    if (root["heat"] && root["parameters"]["T"]) {
      formula.refuse("T is both the temperature and a parameter. Give the parameter another name.");
    }
    if (!root["heat"] && !root["parameters"]["T"]) {
      formula.refuse("it has the temperature T, but the case has no [heat]. Add that table.");
    }
  }
}

template <int D>
void read_fluid(const Entry& root, Problem<D>& problem) {
  Fluid& fluid = problem.fluid;
  fluid.density = root["fluid"]["density"].maybe_positive().value_or(1);
  const Entry viscosity = root["fluid"]["viscosity"];
  require_free_temperature(root, viscosity);
  if (!viscosity && root["fluid"]["equations"].is_word("none")) {
    fluid.viscosity = 1;  // it only scales the penalty
  } else if (!viscosity.is_table()) {
    if (const Formula formula = viscosity.formula("", rheology_names()); formula.is_constant()) {
      fluid.viscosity = viscosity.positive();
    } else {
      problem.rheology = rheology_of(formula);
    }
  } else if (const Entry law = viscosity.one_of({"power_law", "carreau"}); law.key() == "power_law") {
    law.allow({"consistency", "index", "least_shear_rate"});
    const double consistency = law["consistency"].positive();
    const double index = law["index"].positive();
    problem.rheology = law["least_shear_rate"]
                           ? power_law(consistency, index, law["least_shear_rate"].positive())
                           : power_law(consistency, index);
  } else {
    law.allow({"at_rest", "at_infinity", "time", "index"});
    const std::array values{law["at_rest"].positive(), law["at_infinity"].number_or(0), law["time"].number(),
                            law["index"].positive()};
    problem.rheology = law.guard([&] { return carreau(values[0], values[1], values[2], values[3]); });
  }
}

template <int D>
std::optional<ScalarFunction<D>> maybe_scalar(const Entry& entry) {
  if (!entry) {
    return std::nullopt;
  }
  return ScalarFunction<D>(
      [formula = entry.formula(place_and_time<D>)](const Vec<D>& x, double t) { return formula(x, t); });
}

template <int D>
HeatCondition<D> heat_condition_from(const Entry& entry) {
  entry.allow({"temperature", "flux", "exchange", "ambient", "conductivity", "capacity", "source", "start"});
  return {maybe_scalar<D>(entry["temperature"]),  maybe_scalar<D>(entry["flux"]),
          entry["exchange"].maybe_positive(),     maybe_scalar<D>(entry["ambient"]),
          entry["conductivity"].maybe_positive(), entry["capacity"].maybe_positive(),
          maybe_scalar<D>(entry["source"]),       maybe_scalar<D>(entry["start"])};
}

template <int D>
Heat<D> heat_from(const Entry& root) {
  const Entry entry = root["heat"];
  entry.allow({"conductivity", "capacity", "start", "source", "buoyancy", "boundary"});
  Heat<D> heat{.conductivity = entry["conductivity"].positive(),
               .capacity = entry["capacity"].maybe_positive().value_or(1),
               .start = maybe_scalar<D>(entry["start"]).value_or(ScalarFunction<D>()),
               .source = maybe_scalar<D>(entry["source"])};
  if (const Entry buoyancy = entry["buoyancy"]) {
    std::vector<Formula> parts;
    for (const Entry& part : buoyancy.components(D)) {
      require_free_temperature(root, part);
      parts.push_back(part.formula(place_and_time<D>, {"T"}));
    }
    heat.buoyancy = buoyancy_of<D>(parts);
  }
  for (const Entry& boundary : entry["boundary"].entries()) {
    heat.boundaries.push_back({boundary.key(), heat_condition_from<D>(boundary)});
  }
  return heat;
}

/// Temperatures in kelvin, in a fluid that starts at the default of 0.
template <int D>
void question_heat_start(const Entry& entry, const Heat<D>& heat, Names& doubts) {
  constexpr double least_in_kelvin = 200;
  std::optional<double> lowest;
  for (const auto& [name, condition] : heat.boundaries) {
    if (condition.temperature) {
      lowest = std::min(lowest.value_or(HUGE_VAL), (*condition.temperature)(Vec<D>::Zero(), 0));
    }
  }
  if (!entry["start"] && lowest.value_or(0) > least_in_kelvin) {
    doubts.push_back(entry.placed(fmt::format(
        "the boundaries have temperatures of {:g} or more, but the fluid starts at 0. Give its start.",
        lowest.value_or(0))));
  }
}

}  // namespace ghostflow::casefile::detail
