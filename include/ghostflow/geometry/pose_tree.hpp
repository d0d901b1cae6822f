#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/vec.hpp>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Many poses of one body in a k-d tree, so that a search rules out all those that are alike at once.
template <int D>
class PoseTree {
 public:
  struct Entry {
    Vec<D> pivot;  ///< in space
    Mat<D> rotation;
    int label = 0;
    // How far the others of its subtree differ from it.
    double shift_spread = 0;
    double turn_spread = 0;

    /// The most that the two differ by at a unit of distance from the pivot.
    [[nodiscard]] double turn_to(const Entry& other) const {
      return (rotation - other.rotation).norm() / std::numbers::sqrt2;
    }
  };

  PoseTree() = default;

  /// `arm` is a usual distance from the pivot, by which turns are weighed against shifts.
  PoseTree(std::vector<Entry> entries, double arm) : entries_(std::move(entries)) { arrange(entries_, arm); }

  [[nodiscard]] int size() const { return count(entries_); }

  /// One whose room(entry) is negative, or none. That is how far x can move in the body's frame without
  /// making it so.
  template <class Room>
  [[nodiscard]] const Entry* find(const Vec<D>& x, const Room& room) const {
    return find_among(entries_, x, room);
  }

 private:
  using Place = Vec<D + D * D>;

  /// A subtree's root is its middle entry.
  static void arrange(std::span<Entry> entries, double arm) {
    if (entries.size() <= 1) {
      return;
    }
    constexpr std::size_t most_looks = 32;
    Place lower = Place::Constant(HUGE_VAL);
    Place upper = -lower;
    for (std::size_t i = 0; i < entries.size(); i += 1 + entries.size() / most_looks) {
      const Place place = (Place() << entries[i].pivot, arm * entries[i].rotation.reshaped()).finished();
      lower = lower.cwiseMin(place);
      upper = upper.cwiseMax(place);
    }
    int widest = 0;
    (upper - lower).maxCoeff(&widest);
    const std::size_t middle = entries.size() / 2;
    std::ranges::nth_element(entries, entries.begin() + middle, {}, [widest](const Entry& entry) {
      return widest < D ? entry.pivot.data()[widest] : entry.rotation.data()[widest - D];
    });
    Entry& root = entries[middle];
    for (const Entry& entry : entries) {
      root.shift_spread = std::max(root.shift_spread, (entry.pivot - root.pivot).norm());
      root.turn_spread = std::max(root.turn_spread, entry.turn_to(root));
    }
    arrange(entries.first(middle), arm);
    arrange(entries.subspan(middle + 1), arm);
  }

  template <class Room>
  static const Entry* find_among(std::span<const Entry> entries, const Vec<D>& x, const Room& room) {
    if (entries.empty()) {
      return nullptr;
    }
    const std::size_t middle = entries.size() / 2;
    const Entry& root = entries[middle];
    const double free = room(root);
    if (free < 0) {
      return &root;
    }
    if (free > root.shift_spread + root.turn_spread * (x - root.pivot).norm()) {
      return nullptr;
    }
    const Entry* found = find_among(entries.first(middle), x, room);
    return found != nullptr ? found : find_among(entries.subspan(middle + 1), x, room);
  }

  std::vector<Entry> entries_;
};

}  // namespace ghostflow::detail
