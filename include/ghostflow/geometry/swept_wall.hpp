#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/geometry/pose_tree.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/shape/body.hpp>
#include <numbers>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// All that one body's wall passes through in a span of time. A checkpoint needs the very cells that it was
/// saved with, so the instants, and the search between them, must stay as they are.
template <int D>
class SweptWall {
 public:
  /// A distance lies in here.
  struct Range {
    double least;
    double most;
  };

  SweptWall(const Mesh<D>& mesh, const Body<D>& body, double until, double size) : body_(&body), size_(size) {
    if (parts_of(body.shape).level_sets.empty()) {
      fail("The body \"{}\" has no shape to refine near. Give it one.", body.name);
    }
    for (const LevelSet<D>& level_set : parts_of(body.shape).level_sets) {
      steepest_ = level_set.is_steep || !level_set.is_distance ? 3 : steepest_;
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
    if (span > 0 && !changes_shape(body)) {
      plant_tree(mesh);
    }
  }

  /// The least distance from x, only as exactly as it takes to tell whether it is under `reach`.
  [[nodiscard]] Range distance(const Vec<D>& x, double reach) const {
    if (poses_.size() > 0) {
      const Vec<D>& pivot = instants_[0].pose.pivot;
      const double side = sight(x, instants_[0]).distance < 0 ? -1 : 1;
      const auto* near = poses_.find(x, [&](const Entry& pose) {
        const Vec<D> body_point = pivot + pose.rotation.transpose() * (x - pose.pivot);
        const double room = side * signed_distance(body_->shape, body_point, 0, size_) - reach;
        return std::isfinite(room) ? room / steepest_ : std::min(room, 0.0);
      });
      if (near == nullptr) {
        return {reach, HUGE_VAL};
      }
      for (const int i : {near->label, std::max(near->label - 1, 0)}) {
        if (const double seen = std::abs(sight(x, instants_[i]).distance); seen < reach) {
          return {0, seen};
        }
      }
    }
    const double least = search(x, reach);
    return {least < reach && count(instants_) > 1 ? 0 : least, least};
  }

 private:
  using Entry = typename PoseTree<D>::Entry;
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

  static Entry entry_of(const Instant& at, int label) {
    return {at.pose.pivot + at.pose.displacement, at.pose.rotation, label};
  }

  /// Of every pose that a search could look at, labelled by the instant that ends its interval.
  void plant_tree(const Mesh<D>& mesh) {
    const Vec<D> middle = (mesh.lower() + mesh.upper()) / 2;
    const double radius = (mesh.upper() - middle).norm();
    std::vector<Entry> entries{entry_of(instants_[0], 0)};
    const auto fill = [&](const auto& self, const Instant& from, const Instant& to, int label,
                          int halvings) -> void {
      const Entry a = entry_of(from, label);
      const Entry b = entry_of(to, label);
      const double travel = (a.pivot - b.pivot).norm() + a.turn_to(b) * ((a.pivot - middle).norm() + radius);
      if (halvings == 0 || travel < size_ / 2) {
        entries.push_back(b);
        return;
      }
      const Instant between = instant((from.time + to.time) / 2);
      self(self, from, between, label, halvings - 1);
      self(self, between, to, label, halvings - 1);
    };
    for (int i = 1; i < count(instants_); ++i) {
      fill(fill, instants_[i - 1], instants_[i], i, most_halvings);
    }
    // Another level set's distance may jump, so it is trusted only where the plain search would take minutes.
    constexpr int most_for_plain_search = 100000;
    if (count(entries) > most_for_plain_search ||
        std::ranges::all_of(parts_of(body_->shape).level_sets, &LevelSet<D>::is_distance)) {
      poses_ = PoseTree<D>(std::move(entries), radius / 4);
    }
  }

  /// The least distance, to a quarter of the size and a twentieth of itself, or the first under `enough`.
  [[nodiscard]] double search(const Vec<D>& x, double enough) const {
    std::vector<Sighting> sightings;
    sightings.reserve(instants_.size());
    double least = HUGE_VAL;
    for (const Instant& at : instants_) {
      least = std::min(least, std::abs(sightings.emplace_back(sight(x, at)).distance));
      if (least < enough) {
        return least;
      }
    }
    for (int i = 1; i < count(sightings); ++i) {
      least = least_between(x, sightings[i - 1], sightings[i], least, enough, most_halvings);
    }
    return least;
  }

  /// The distance changes no faster than x moves in the body's frame, which rules most intervals out.
  [[nodiscard]] double least_between(const Vec<D>& x, const Sighting& from, const Sighting& to, double least,
                                     double enough, int halvings) const {
    if ((from.distance < 0) != (to.distance < 0)) {
      return 0;
    }
    const double travel = (to.body_point - from.body_point).norm();
    const double bound = (std::abs(from.distance) + std::abs(to.distance) - travel) / 2;
    if (halvings == 0 || least < enough || std::max(bound, 0.0) >= 0.95 * least - size_ / 4) {
      return least;
    }
    const Sighting middle = sight(x, instant((from.time + to.time) / 2));
    least = least_between(x, from, middle, std::min(least, std::abs(middle.distance)), enough, halvings - 1);
    return least_between(x, middle, to, least, enough, halvings - 1);
  }

  const Body<D>* body_;
  double size_;
  double steepest_ = 1;  ///< the slope of the shape's distance
  std::vector<Instant> instants_;
  PoseTree<D> poses_;
};

}  // namespace ghostflow::detail
