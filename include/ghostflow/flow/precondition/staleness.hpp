#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace ghostflow::detail {

/// When a kind of factor is made again.
struct RenewalRule {
  double mass_drift;  ///< the share by which α, the time derivative's coefficient, may change
  int oldest;         ///< the most solves that it serves
  double cost;        ///< of making it, in iterations
};

/// Those on the whole mesh know nothing of the walls' exact place, and last long.
inline constexpr RenewalRule pressure_renewal{
    .mass_drift = 0.1, .oldest = std::numeric_limits<int>::max(), .cost = 30};
inline constexpr RenewalRule velocity_renewal{
    .mass_drift = 0.1, .oldest = std::numeric_limits<int>::max(), .cost = 40};
/// Its cost is that of a zone that fills the mesh.
inline constexpr RenewalRule zone_renewal{.mass_drift = 0.01, .oldest = 100, .cost = 30};

/// Whether two values differ by at most a share of the smaller.
inline bool is_close(double a, double b, double share) { return std::abs(a - b) <= share * std::min(a, b); }

/// Follows one factor through the solves that it serves. It is stale once α has drifted, or once the
/// iterations that it has lost would have paid for a new one.
class Staleness {
 public:
  explicit Staleness(const RenewalRule& rule) : rule_(rule) {}

  void made_for(double mass) {
    mass_ = mass;
    solves_ = lost_ = 0;
  }

  /// Until the next made_for(), nothing fits.
  void forget() { mass_.reset(); }

  [[nodiscard]] bool fits(double mass) const {
    return mass_ && is_close(mass, *mass_, rule_.mass_drift) && solves_ <= rule_.oldest;
  }

  /// Takes a solve's iterations. All beyond the fewest so far, or beyond `expected`, count as lost.
  void record(int iterations, int expected = std::numeric_limits<int>::max()) {
    fewest_ = solves_ == 0 ? iterations : std::min(fewest_, iterations);
    lost_ += solves_++ == 0 ? 0 : iterations - std::min(fewest_, expected);
  }

  [[nodiscard]] int solves() const { return solves_; }
  [[nodiscard]] int fewest_iterations() const { return fewest_; }
  [[nodiscard]] int lost_iterations() const { return lost_; }

 private:
  RenewalRule rule_;
  std::optional<double> mass_;
  int solves_ = 0;
  int fewest_ = 0;
  int lost_ = 0;
};

}  // namespace ghostflow::detail
