#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/refine.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <ghostflow/shape/body.hpp>
#include <numbers>
#include <optional>
#include <vector>

namespace ghostflow {

/// The options of refine_near().
struct RefineNearOptions {
  double until = 0;  ///< The walls are followed from t = 0 to this time.
  std::optional<double>
      margin{};          ///< How far the fine cells reach to each side of a wall. Left out, 5 sizes.
  double growth = 0.25;  ///< The gain in size for each unit of distance beyond the margin; at most 1.
};

namespace detail {

/// All that one body's wall passes through in a span of time.
template <int D>
class SweptWall {
 public:
  SweptWall(const Body<D>& body, double until, double size) : body_(&body), size_(size) {
    if (parts_of(body.shape).level_sets.empty()) {
      fail("The body \"{}\" has no shape to refine near. Give it one.", body.name);
    }
    const auto bounds = bounds_of(body);
    const double span = bounds ? std::min(until, bounds->period) : until;
    const int intervals = bounds ? 16 : 128;
    instants_.push_back(instant(0));
    for (int i = 1; span > 0 && i <= intervals; ++i) {
      // Uneven, or a periodic motion could stand at the same place at every instant.
      const double lead = i < intervals ? std::fmod(i * i * std::numbers::phi, 1.0) / 2 : 0;
      instants_.push_back(instant(span * (i - lead) / intervals));
    }
  }

  /// The least distance from x, to a quarter of the size and a twentieth of itself. The search ends at
  /// `enough`.
  [[nodiscard]] double distance(const Vec<D>& x, double enough) const {
    std::vector<Sighting> sightings;
    sightings.reserve(instants_.size());
    double least = HUGE_VAL;
    for (const Instant& at : instants_) {
      least = std::min(least, std::abs(sightings.emplace_back(sight(x, at)).distance));
      if (least <= enough) {
        return least;
      }
    }
    for (int i = 1; i < count(sightings) && least > enough; ++i) {
      least = least_between(x, sightings[i - 1], sightings[i], least, most_halvings);
    }
    return least;
  }

 private:
  struct Instant {
    double time;
    Pose<D> pose;
  };
  struct Sighting {
    double time;
    Vec<D> body_point;
    double distance;
  };
  static constexpr int most_halvings = 12;

  [[nodiscard]] Instant instant(double t) const { return {t, checked_pose(*body_, t, 1e-6)}; }

  [[nodiscard]] Sighting sight(const Vec<D>& x, const Instant& at) const {
    const Vec<D> body_point = at.pose.to_body(x);
    return {at.time, body_point, signed_distance(body_->shape, body_point, at.time, size_)};
  }

  /// The distance changes no faster than x moves in the body's frame, which rules most intervals out.
  [[nodiscard]] double least_between(const Vec<D>& x, const Sighting& from, const Sighting& to, double least,
                                     int halvings) const {
    if ((from.distance < 0) != (to.distance < 0)) {
      return 0;
    }
    const double travel = (to.body_point - from.body_point).norm();
    const double bound = (std::abs(from.distance) + std::abs(to.distance) - travel) / 2;
    if (halvings == 0 || std::max(bound, 0.0) >= 0.95 * least - size_ / 4) {
      return least;
    }
    const Sighting middle = sight(x, instant((from.time + to.time) / 2));
    least = least_between(x, from, middle, std::min(least, std::abs(middle.distance)), halvings - 1);
    return least_between(x, middle, to, least, halvings - 1);
  }

  const Body<D>* body_;
  double size_;
  std::vector<Instant> instants_;
};

/// Roughly the cells that one layer of this size along a wall takes, at t = 0.
template <int D>
double cells_along_wall(const Mesh<D>& mesh, const Body<D>& body, double size) {
  double cells = 0;
  for (int cell = 0; cell < count(mesh.cells()); ++cell) {
    const double h = mesh.cell_size(cell);
    const Vec<D> centre = centroid(mesh, mesh.cells()[cell]);
    bool has_fluid = false;
    bool has_solid = false;
    if (std::abs(signed_distance(body, centre, 0, h)) < h) {
      for (const int vertex : mesh.cells()[cell]) {
        (signed_distance(body, mesh.vertices()[vertex], 0, h) < 0 ? has_fluid : has_solid) = true;
      }
    }
    cells += has_fluid && has_solid ? std::pow(h / size, D - 1) / 2 : 0;
  }
  return cells;
}

}  // namespace detail

/// Refines to edges of at most `size` within a margin of all that the bodies' walls sweep, and lets the size
/// grow gradually away from there, into the fluid and into the solid.
template <int D>
Mesh<D> refine_near(const Mesh<D>& mesh, const std::vector<Body<D>>& bodies, double size,
                    const RefineNearOptions& options = {}) {
  detail::require_positive("The size to refine to", size);
  const double margin = options.margin.value_or(5 * size);
  detail::require_not_negative("The refinement's margin", margin);
  detail::require_not_negative("The time to refine until", options.until);
  if (std::isnan(options.growth) || options.growth <= 0 || options.growth > 1) {
    detail::fail("The refinement's growth is {}: give a number above 0 and at most 1.", options.growth);
  }
  std::vector<detail::SweptWall<D>> walls;
  for (const Body<D>& body : bodies) {
    walls.emplace_back(body, options.until, size);
    detail::require_refinable(detail::cells_along_wall(mesh, body, size) * (1 + 2 * margin / size));
  }
  return refine(mesh, [&](const Vec<D>& x) {
    double distance = HUGE_VAL;
    for (const auto& wall : walls) {
      distance = std::min(distance, wall.distance(x, margin));
    }
    return size + options.growth * std::max(distance - margin, 0.0);
  });
}

}  // namespace ghostflow
