#pragma once

#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/core/vector_field.hpp>
#include <ghostflow/shape/level_set.hpp>
#include <ghostflow/shape/shape_tree.hpp>
#include <utility>
#include <vector>

namespace ghostflow {
namespace detail {

template <int D>
struct ShapeParts {
  std::vector<LevelSet<D>> level_sets{};
  ShapeTree tree{};
  Vec<D> centre = Vec<D>::Zero();
};

}  // namespace detail

/// A solid region: a built-in shape, a level set, or their unions, intersections and complements.
template <int D>
class Shape {
 public:
  /// No shape yet. A Solver refuses a body that has none.
  Shape() = default;

  /// The region where a smooth function of x is positive. It need not be a distance.
  template <detail::FunctionOfPlace<D, double> F>
  Shape(F level_set) {
    parts_.level_sets.push_back(
        {.function = [f = std::move(level_set)](const Vec<D>& x, double) { return f(x); }});
  }

  /// The region where a smooth function of x and t is positive. Its body needs a wall velocity.
  template <detail::FunctionOfPlaceAndTime<D, double> F>
  Shape(F level_set) {
    parts_.level_sets.push_back({.function = std::move(level_set), .changes_with_time = true});
  }

  /// For the built-in shapes.
  explicit Shape(detail::ShapeParts<D> parts) : parts_(std::move(parts)) {}

  /// The union. It keeps the centre of the left operand.
  friend Shape operator|(const Shape& left, const Shape& right) {
    return left.combined(Operation::unite, right);
  }

  /// The intersection. It keeps the centre of the left operand.
  friend Shape operator&(const Shape& left, const Shape& right) {
    return left.combined(Operation::intersect, right);
  }

  /// The complement: a container, with the fluid inside.
  friend Shape operator~(Shape shape) {
    for (auto& level_set : shape.parts_.level_sets) {
      level_set.sign = -level_set.sign;
    }
    shape.parts_.tree = shape.parts_.tree.dual();
    return shape;
  }

  /// For the library's own use.
  friend const detail::ShapeParts<D>& parts_of(const Shape& shape) { return shape.parts_; }
  /// For the library's own use.
  friend Shape joined(const Shape& left, detail::ShapeTree::Operation operation, const Shape& right) {
    return left.combined(operation, right);
  }

 private:
  using Operation = detail::ShapeTree::Operation;

  [[nodiscard]] Shape combined(Operation operation, const Shape& right) const {
    if (parts_.level_sets.empty() || right.parts_.level_sets.empty()) {
      detail::fail("An empty Shape cannot be combined. Start from a built-in shape or a level set.");
    }
    Shape result = *this;
    auto& level_sets = result.parts_.level_sets;
    level_sets.insert(level_sets.end(), right.parts_.level_sets.begin(), right.parts_.level_sets.end());
    result.parts_.tree = parts_.tree.joined(operation, right.parts_.tree);
    if (result.parts_.tree.depth() > detail::ShapeTree::deepest) {
      detail::fail("A shape is nested more than {} deep. Write long chains as (a | b) | c, not a | (b | c).",
                   detail::ShapeTree::deepest);
    }
    return result;
  }

  detail::ShapeParts<D> parts_;
};

}  // namespace ghostflow
