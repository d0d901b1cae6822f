#pragma once

#include <array>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/shape/rigid.hpp>
#include <ghostflow/structure/flex.hpp>
#include <memory>
#include <string>
#include <utility>
#include <vector>

// Deformations that the user gives, and no force changes.

namespace ghostflow::detail {

/// A stroke's displacement, less its own momentum and spin along the freedoms that are free. So the body's
/// frame is that of its mass. The coordinates are that shift and that turn, as a Rigid.
template <int D>
class StrokeFlex final : public Flex<D> {
 public:
  StrokeFlex(std::shared_ptr<const Skin<D>> given_skin, std::string name, VectorField<D> displacement,
             std::vector<MassPoint<D>> points, const Vec<3>& centre, const Rigid& is_free)
      : Flex<D>(std::move(given_skin)),
        name_(std::move(name)),
        displacement_(std::move(displacement)),
        centre_(centre),
        is_free_(is_free) {
    this->coordinates = Rigid::SizeAtCompileTime;
    this->masses = std::move(points);
    std::ranges::transform(this->masses, std::back_inserter(mass_places_), &MassPoint<D>::place);
  }

  [[nodiscard]] Deformed<D> of_skin(const FlexState& state, double time, double time_step) const override {
    const std::vector<Vec<D>>& points = this->skin->points;
    Deformed<D> found = raw(points, time, time_step);
    const double step = 1e-4 * this->skin->cell;
    const Mat<D> turn = turn_of(state).template topLeftCorner<D, D>();
    found.gradients.resize(points.size());
    parallel_for(count(points), 512, [&](int i) {
      for (int axis = 0; axis < D; ++axis) {
        const Vec<D> beside = points[i] + step * Vec<D>::Unit(axis);
        found.gradients[i].col(axis) = turn * (beside + value(beside, time) - found.places[i]) / step;
      }
    });
    return in_frame(std::move(found), state);
  }

  [[nodiscard]] Deformed<D> of_masses(const FlexState& state, double time, double time_step) const override {
    return in_frame(raw(mass_places_, time, time_step), state);
  }

  void prescribe(const FlexStep& step, FlexState& state) const override {
    state = {Rigid::Zero(), Rigid::Zero()};
    if (is_free_.isZero(0)) {
      return;
    }
    const Deformed<D> moved = raw(mass_places_, step.time, step.time_step);
    double mass = 0;
    for (int i = 0; i < count(mass_places_); ++i) {
      mass += this->masses[i].mass;
      state.coordinates.head<D>() += this->masses[i].mass * (moved.places[i] - mass_places_[i]);
      state.rates.head<D>() += this->masses[i].mass * moved.velocities[i];
    }
    state.coordinates.array() *= -is_free_.array() / mass;
    state.rates.array() *= -is_free_.array() / mass;
    Mat<3> inertia = Mat<3>::Zero();
    Vec<3> spin = Vec<3>::Zero();
    for (int i = 0; i < count(mass_places_); ++i) {
      const Vec<3> arm = in_space(moved.places[i]) + state.coordinates.head<3>() - centre_;
      inertia -= this->masses[i].mass * skew(arm) * skew(arm);
      spin +=
          this->masses[i].mass * cross(arm, Vec<3>(in_space(moved.velocities[i]) + state.rates.head<3>()));
    }
    const Mat<3> keep = is_free_.tail<3>().asDiagonal();
    // The axes that are not free get a diagonal of the inertia's own size, which depends on the units.
    const Mat<3> padding = inertia.trace() * (Mat<3>::Identity() - keep);
    state.rates.tail<3>() = -Mat<3>(keep * inertia * keep + padding).inverse() * (keep * spin);
    if (step.rate > 0) {
      const Vec<3> last = step.last.coordinates.tail<3>();
      const Vec<3> change = (step.time - step.last_time) * (state.rates + step.last.rates).tail<3>() / 2;
      state.coordinates.tail<3>() =
          rotation_vector_of(quaternion_of(last) * quaternion_of(change), last + change);
    }
  }

 private:
  static Mat<3> turn_of(const FlexState& state) { return rotation_matrix<3>(state.coordinates.tail<3>()); }

  [[nodiscard]] Vec<D> value(const Vec<D>& point, double time) const {
    return checked_value(displacement_, point, time, "displacement", name_);
  }

  [[nodiscard]] Deformed<D> raw(const std::vector<Vec<D>>& points, double time, double time_step) const {
    const double span = time_step / 64;
    Deformed<D> found{points, points};
    parallel_for(count(points), 512, [&](int i) {
      found.places[i] += value(points[i], time);
      found.velocities[i] = (value(points[i], time + span) - value(points[i], time - span)) / (2 * span);
    });
    return found;
  }

  [[nodiscard]] Deformed<D> in_frame(Deformed<D> moved, const FlexState& state) const {
    const Mat<3> turn = turn_of(state);
    for (int i = 0; i < count(moved.places); ++i) {
      const Vec<3> arm = in_space(moved.places[i]) + state.coordinates.head<3>() - centre_;
      const Vec<3> velocity =
          in_space(moved.velocities[i]) + state.rates.head<3>() + cross(Vec<3>(state.rates.tail<3>()), arm);
      moved.places[i] = (centre_ + turn * arm).template head<D>();
      moved.velocities[i] = (turn * velocity).template head<D>();
    }
    return moved;
  }

  std::string name_;
  VectorField<D> displacement_;
  Vec<3> centre_;
  Rigid is_free_;  ///< 1 or 0
  std::vector<Vec<D>> mass_places_;
};

/// A wall whose points the user moves. Their displacements are its coordinates, and their velocities the time
/// scheme's derivative.
template <int D>
class MovedPoints final : public Flex<D> {
 public:
  explicit MovedPoints(std::shared_ptr<const Skin<D>> given_skin) : Flex<D>(std::move(given_skin)) {
    this->coordinates = D * count(this->skin->points);
  }

  [[nodiscard]] Deformed<D> of_skin(const FlexState& state, double /*time*/,
                                    double /*time_step*/) const override {
    Deformed<D> found{this->skin->points};
    for (int point = 0; point < count(found.places); ++point) {
      found.places[point] += state.coordinates.segment<D>(D * point);
      found.velocities.emplace_back(state.rates.segment<D>(D * point));
    }
    return found;
  }

  void prescribe(const FlexStep& step, FlexState& state) const override {
    if (step.rate == 0) {
      return;
    }
    state.coordinates = step.last.coordinates;
    if (step.wanted != nullptr) {  // a sub-step goes its share of the way
      state.coordinates += (step.time - step.last_time) / (step.wanted_time - step.last_time) *
                           (*step.wanted - step.last.coordinates);
    }
    state.rates = step.rate * state.coordinates + step.earlier;
  }
};

}  // namespace ghostflow::detail
