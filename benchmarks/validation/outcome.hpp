#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <ghostflow/ghostflow.hpp>
#include <map>
#include <optional>
#include <string>
#include <vector>

/// Flows with published answers. Each case takes a coarsening, which multiplies its cell sizes and its time
/// step: the benchmark runs it at 1, and the tests at more.
namespace validation {

namespace gf = ghostflow;
using Point = gf::Vec<2>;
using Place = gf::Vec<3>;

struct Figure {
  std::string name;
  double ours = 0;
  std::optional<double> published{};
  std::optional<double> allowed{};  ///< the largest difference at coarsening 1
  std::optional<double> scale{};    ///< what the difference is relative to, if not to the published value
  bool may_be_larger = false;       ///< as an order of convergence may

  [[nodiscard]] double difference() const {
    return (ours - published.value()) / scale.value_or(std::abs(published.value()));
  }
};

/// Columns of equal length, by name. One is "t".
using History = std::map<std::string, std::vector<double>>;

struct Outcome {
  std::vector<Figure> figures{};
  int unknowns = 0;
  History history{};
};

/// By name. Each takes the coarsening.
std::map<std::string, std::function<Outcome(double)>> cases();

template <int D = 2>
std::vector<gf::Boundary<D>> closed_box(const gf::VectorField<D>& velocity = {}) {
  constexpr std::array names{"left", "right", "bottom", "top", "back", "front"};
  std::vector<gf::Boundary<D>> sides;
  sides.reserve(names.size());
  for (int side = 0; side < 2 * D; ++side) {
    sides.push_back({names[side], gf::Velocity<D>{velocity}});
  }
  return sides;
}

}  // namespace validation
