#pragma once

#include <algorithm>
#include <ghostflow/cgal/kernel.hpp>
#include <ghostflow/cgal/outline.hpp>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// The sides of a polygon and of its holes, checked to be apart.
class PolygonSides {
 public:
  struct Side {
    Vec<2> from;
    Vec<2> to;
    std::string name;
    int outline;  ///< 0 for the outer one
  };

  PolygonSides(const Outline& outer, const std::vector<Outline>& holes) {
    add(outer, 0);
    for (int hole = 0; hole < count(holes); ++hole) {
      add(holes[hole], hole + 1);
    }
    if (count(sides_) > most_sides) {
      fail("The polygon has {} sides, and the limit is {}. Leave out corners that lie closer than a cell.",
           sides_.size(), most_sides);
    }
    require_apart();
    for (int hole = 0; hole < count(holes); ++hole) {
      require_in_region(hole + 1, holes[hole][0].position);
    }
  }

  [[nodiscard]] const std::vector<Side>& sides() const { return sides_; }

  /// Whether a point is inside an odd number of the outlines for which `counts` holds.
  template <class Counts>
  [[nodiscard]] bool encloses(const Vec<2>& x, const Counts& counts) const {
    bool inside = false;
    for (const Side& side : sides_) {
      const bool rises = side.to.y() > x.y();
      if (counts(side.outline) && rises != (side.from.y() > x.y()) &&
          rises == CGAL::left_turn(cgal_point(side.from), cgal_point(side.to), cgal_point(x))) {
        inside = !inside;
      }
    }
    return inside;
  }

  [[nodiscard]] const Side& nearest(const Vec<2>& x) const {
    return *std::ranges::min_element(sides_, {}, [&](const Side& side) {
      return (x - closest_on_segment(side.from, side.to, x)).squaredNorm();
    });
  }

 private:
  /// Every pair is compared.
  static constexpr int most_sides = 20'000;

  static std::string label(int outline) {
    return outline == 0 ? "the outer polygon" : fmt::format("hole {}", outline - 1);
  }

  /// A corner that is given twice in a row, or the first again at the end, counts once.
  void add(const Outline& outline, int index) {
    const int before = count(sides_);
    std::string name = "unnamed";
    for (int i = 0; i < count(outline); ++i) {
      require_finite(fmt::format("Corner {} of {}", i, label(index)), outline[i].position);
      name = outline[i].boundary.empty() ? name : outline[i].boundary;
      if (const Vec<2>& next = outline[(i + 1) % count(outline)].position; next != outline[i].position) {
        sides_.push_back({outline[i].position, next, name, index});
      }
    }
    if (count(sides_) - before < 3) {
      fail("There are {} sides in {}. Give three corners or more.", count(sides_) - before, label(index));
    }
  }

  /// Sides that follow each other may share their corner, but not fold back on each other.
  [[nodiscard]] bool meet(int first, int second) const {
    const Side& a = sides_[first];
    const Side& b = sides_[second];
    const auto is_outside = [&](int i) {
      return i < 0 || i == count(sides_) || sides_[i].outline != a.outline;
    };
    const auto folds = [](const Side& in, const Side& out) {
      return CGAL::collinear(cgal_point(in.from), cgal_point(in.to), cgal_point(out.to)) &&
             (in.to - in.from).dot(out.to - out.from) < 0;
    };
    if (a.outline == b.outline && second == first + 1) {
      return folds(a, b);
    }
    if (a.outline == b.outline && is_outside(first - 1) && is_outside(second + 1)) {
      return folds(b, a);
    }
    return CGAL::do_intersect(CgalKernel::Segment_2(cgal_point(a.from), cgal_point(a.to)),
                              CgalKernel::Segment_2(cgal_point(b.from), cgal_point(b.to)));
  }

  void require_apart() const {
    for (int second = 1; second < count(sides_); ++second) {
      const Side& b = sides_[second];
      for (int first = 0; first < second; ++first) {
        const Side& a = sides_[first];
        const Vec<2> overlap = a.from.cwiseMax(a.to).cwiseMin(b.from.cwiseMax(b.to)) -
                               a.from.cwiseMin(a.to).cwiseMax(b.from.cwiseMin(b.to));
        if (overlap.minCoeff() >= 0 && meet(first, second)) {
          fail(
              "The side from {} to {} of {} meets that from {} to {} of {}. Give the corners in order round "
              "each outline, and keep the holes clear of each other and of the outer polygon.",
              text(a.from), text(a.to), label(a.outline), text(b.from), text(b.to), label(b.outline));
        }
      }
    }
  }

  void require_in_region(int hole, const Vec<2>& corner) const {
    if (!encloses(corner, [](int outline) { return outline == 0; }) ||
        encloses(corner, [=](int outline) { return outline != 0 && outline != hole; })) {
      fail(
          "With its corner at {}, {} lies outside the outer polygon or inside another hole. Move or remove "
          "it.",
          text(corner), label(hole));
    }
  }

  std::vector<Side> sides_;
};

}  // namespace ghostflow::detail
