#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/structure/flex.hpp>
#include <memory>
#include <numbers>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// A body with the user's linear modes. Each is an oscillator of its own, which only the fluid couples.
template <int D>
class ModalFlex final : public Flex<D> {
 public:
  ModalFlex(std::shared_ptr<const Skin<D>> given_skin, const Modes<D>& given, const std::string& name)
      : Flex<D>(std::move(given_skin)), shapes_(D * count(this->skin->points), count(given.modes)) {
    const std::vector<Vec<D>>& points = this->skin->points;
    Eigen::AlignedBox<double, D> box;
    std::ranges::for_each(points, [&](const Vec<D>& point) { box.extend(point); });
    parallel_for(count(points), 64, [&](int point) {
      const std::vector<std::pair<int, double>> weights = weights_at(points[point], given.points);
      if (const double gap = (given.points[weights[0].first] - points[point]).norm();
          gap > 0.35 * box.diagonal().norm()) {
        fail(
            "The wall of \"{}\" at {} is {:.3g} from the nearest point of its modes. Give them all over the "
            "body, in the shape's place and unit.",
            name, text(points[point]), gap);
      }
      for (int mode = 0; mode < count(given.modes); ++mode) {
        Vec<D> sum = Vec<D>::Zero();
        for (const auto& [index, weight] : weights) {
          sum += weight * given.modes[mode].shape[index];
        }
        shapes_.template block<D, 1>(D * point, mode) = sum;
      }
    });
    this->coordinates = count(given.modes);
    this->scales = this->own_mass = stiffness_ = damping_ = Eigen::VectorXd(this->coordinates);
    for (int i = 0; i < this->coordinates; ++i) {
      const Mode<D>& mode = given.modes[i];
      const double omega = 2 * std::numbers::pi * mode.frequency;
      if (shapes_.col(i).isZero(0)) {
        fail("Mode {} of \"{}\" does not move its wall. Leave it out.", i + 1, name);
      }
      this->scales[i] = 1 / shapes_.col(i).cwiseAbs().maxCoeff();
      this->own_mass[i] = mode.mass;
      stiffness_[i] = mode.mass * omega * omega;
      damping_[i] = 2 * mode.damping_ratio * mode.mass * omega;
    }
    constexpr double held_share = 0.01;  // of each mode's largest displacement
    for (int point = 0; point < count(points); ++point) {
      if ((shapes_.template middleRows<D>(D * point) * this->scales.asDiagonal()).cwiseAbs().maxCoeff() <
          held_share) {
        this->held.push_back(points[point]);
      }
    }
  }

  [[nodiscard]] Deformed<D> of_skin(const FlexState& state, double /*time*/,
                                    double /*time_step*/) const override {
    Deformed<D> found{.places = this->skin->points, .modes = shapes_};
    const Eigen::VectorXd displacements = shapes_ * state.coordinates;
    for (int point = 0; point < count(found.places); ++point) {
      found.places[point] += displacements.segment<D>(D * point);
    }
    return found;
  }

  [[nodiscard]] FlexLaw law(const FlexState& state, const FlexState& /*last*/) const override {
    return {-stiffness_.cwiseProduct(state.coordinates) - damping_.cwiseProduct(state.rates),
            stiffness_.asDiagonal(), damping_.asDiagonal()};
  }

 private:
  /// Of the nearest points, the nearest first, in a linear fit by least squares. They fade out with the
  /// distance, so the fit is smooth.
  static std::vector<std::pair<int, double>> weights_at(const Vec<D>& x, const std::vector<Vec<D>>& points) {
    constexpr int most = D == 2 ? 8 : 20;
    std::vector<std::pair<int, double>> near;
    near.reserve(points.size());
    for (int i = 0; i < count(points); ++i) {
      near.emplace_back(i, (points[i] - x).norm());
    }
    const int taken = std::min(most, count(near));
    std::ranges::partial_sort(near, near.begin() + taken, {}, &std::pair<int, double>::second);
    near.resize(taken);
    const double radius = 1.01 * near.back().second + 1e-300;
    Vec<D> middle = Vec<D>::Zero();
    double sum = 0;
    for (auto& [index, weight] : near) {
      const double share = weight / radius;
      weight = std::pow(1 - share, 4) * (1 + 4 * share) / (share * share + 0.01);
      middle += weight * points[index];
      sum += weight;
    }
    middle /= sum;
    // Points on a line or a plane tell no slope across it.
    Mat<D> spread = 1e-6 * radius * radius * Mat<D>::Identity();
    for (auto& [index, weight] : near) {
      weight /= sum;
      spread += weight * (points[index] - middle) * (points[index] - middle).transpose();
    }
    const Vec<D> lean = spread.inverse() * (x - middle);
    for (auto& [index, weight] : near) {
      weight *= 1 + lean.dot(points[index] - middle);
    }
    return near;
  }

  Eigen::MatrixXd shapes_;
  Eigen::VectorXd stiffness_;
  Eigen::VectorXd damping_;
};

}  // namespace ghostflow::detail
