#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Scenes that are drawn from a seed, each held to a law of mechanics through the public interface.
namespace laws {

enum class Verdict : std::uint8_t {
  right,
  warned_and_right,
  warned_and_wrong,
  refused,   ///< the solver's constructor threw
  given_up,  ///< a step threw
  silently_wrong
};

std::string_view name_of(Verdict verdict);

/// What a seed stands for.
struct Heading {
  std::string law{};
  int dimension = 2;
  std::string description{};
};

/// The worst of a law's comparisons.
struct Miss {
  double size = 0;  ///< relative to a physical scale of the scene
  std::string where{};
};

struct Outcome {
  Verdict verdict = Verdict::right;
  std::optional<Miss> miss{};
  std::optional<Miss> refined_miss{};   ///< with smaller cells and steps
  bool mended_by_refinement = false;    ///< right, though the drawn mesh missed by over 5% with no warning
  std::vector<std::string> warnings{};  ///< on the drawn mesh
  std::string error{};
};

Heading heading_of(std::uint64_t seed);
Outcome outcome_of(std::uint64_t seed);

}  // namespace laws
