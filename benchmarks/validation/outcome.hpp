#pragma once

#include <cmath>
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

struct Figure {
  std::string name;
  double ours = 0;
  std::optional<double> published{};
  std::optional<double> allowed{};  ///< the largest difference at coarsening 1
  std::optional<double> scale{};    ///< what the difference is relative to, if not to the published value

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

inline std::vector<gf::Boundary<2>> closed_box() {
  return {{"left", gf::Velocity<2>{}},
          {"right", gf::Velocity<2>{}},
          {"bottom", gf::Velocity<2>{}},
          {"top", gf::Velocity<2>{}}};
}

}  // namespace validation
