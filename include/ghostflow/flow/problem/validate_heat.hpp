#pragma once

#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/problem/periodic.hpp>
#include <ghostflow/flow/problem/problem.hpp>
#include <ghostflow/shape/sheet.hpp>
#include <set>
#include <string>

namespace ghostflow::detail {

/// Each has a vector as long as the mesh.
inline constexpr int most_conducting_bodies = 64;

template <int D>
void validate(const HeatCondition<D>& heat, const std::string& name) {
  const bool is_of_solid = heat.conductivity || heat.capacity || heat.source || heat.start;
  if ((heat.temperature ? 1 : 0) + (heat.flux || heat.exchange || heat.ambient ? 1 : 0) +
          (is_of_solid ? 1 : 0) >
      1) {
    fail(
        "The heat of \"{}\" has conditions of several kinds. Give a temperature; or a flux, an exchange or "
        "both; or a conductivity and a capacity.",
        name);
  }
  if (heat.exchange.has_value() != heat.ambient.has_value()) {
    fail("The heat of \"{}\" has only one of exchange and ambient. Give both.", name);
  }
  if (is_of_solid && (!heat.conductivity || !heat.capacity)) {
    fail("\"{}\" lacks a conductivity or a capacity. A body that holds heat needs both.", name);
  }
  require_positive(fmt::format("The exchange of \"{}\"", name), heat.exchange.value_or(1));
  require_positive(fmt::format("The conductivity of \"{}\"", name), heat.conductivity.value_or(1));
  require_positive(fmt::format("The capacity of \"{}\"", name), heat.capacity.value_or(1));
}

template <int D>
void validate_heat(const Problem<D>& problem, bool steady) {
  bool is_held = false;
  for (const Body<D>& body : problem.bodies) {
    if (!body.heat) {
      continue;
    }
    if (!problem.heat) {
      fail(
          "The body \"{}\" has heat, but the fluid has none. Give the problem its heat, with a conductivity.",
          body.name);
    }
    if (conducts(body) && (has_sheet(parts_of(body.shape)) || body.stroke || changes_shape(body))) {
      fail(
          "The body \"{}\" conducts, which cannot be combined with a sheet, a stroke or a level set that "
          "changes with time. Give it a temperature, a flux or an exchange.",
          body.name);
    }
    validate(*body.heat, body.name);
    is_held = is_held || body.heat->temperature || body.heat->exchange;
  }
  if (!problem.heat) {
    return;
  }
  require_positive("The fluid's conductivity", problem.heat->conductivity);
  require_positive("The fluid's capacity", problem.heat->capacity);
  if (const auto bodies = std::ranges::count_if(problem.bodies, conducts<D>);
      bodies > most_conducting_bodies) {
    fail("{} bodies conduct, and the limit is {}. Unite those that move as one.", bodies,
         most_conducting_bodies);
  }
  std::set<std::string> taken;
  for (const SidePair& pair : periodic_sides(problem)) {
    taken.insert(pair.begin(), pair.end());
  }
  for (const auto& [name, condition] : problem.heat->boundaries) {
    if (!taken.insert(name).second) {
      fail("The boundary \"{}\" is periodic, or has two conditions for heat. Leave one out.", name);
    }
    validate(condition, name);
    if (condition.conductivity) {
      fail(
          "The boundary \"{}\" has a conductivity, which is for bodies. Give it an exchange, or make the "
          "wall a body.",
          name);
    }
    is_held = is_held || condition.temperature || condition.exchange;
  }
  if (steady && !is_held) {
    fail(
        "Nothing fixes the level of the steady temperature. Give a boundary or a body a temperature or an "
        "exchange, or step in time.");
  }
}

}  // namespace ghostflow::detail
