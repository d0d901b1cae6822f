#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/structure/centreline.hpp>
#include <ghostflow/structure/flex.hpp>
#include <memory>
#include <numbers>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Euler's elastica: a beam with any deflection, whose sections stay straight and normal to its line. The
/// line keeps its length, and its change of curvature is a sum of Legendre polynomials. Their weights are the
/// coordinates. Then come the turn at a pin, and for a beam that is held at both ends, a uniform strain.
class Beam final : public Flex<2> {
 public:
  Beam(std::shared_ptr<const Skin<2>> given_skin, const Body<2>& body, const Elastic<2>& elastic)
      : Flex<2>(std::move(given_skin)),
        line_(body, elastic, *skin),
        terms_(elastic.terms),
        damping_(elastic.damping) {
    const auto has = [](Ends ends, Ends end) { return ends == end || ends == Ends::both; };
    const bool holds_start = has(elastic.clamped, Ends::start) || has(elastic.pinned, Ends::start);
    const bool holds_end = has(elastic.clamped, Ends::end) || has(elastic.pinned, Ends::end);
    anchor_ = holds_start ? 0 : line_.node_at(holds_end ? line_.length : line_.length / 2);
    has_pin_ = has(elastic.pinned, holds_start ? Ends::start : Ends::end);
    held.insert(held.end(), holds_start ? 1 : 0, line_.nodes.front());
    held.insert(held.end(), holds_end ? 1 : 0, line_.nodes.back());
    is_taut_ = holds_start && holds_end;
    clamps_far_end_ = is_taut_ && has(elastic.clamped, Ends::end);
    coordinates = terms_ + int{has_pin_} + int{is_taut_};
    for (int piece = 0; piece < line_.pieces(); ++piece) {
      middles_.push_back(turns_at((line_.lengths[piece] + line_.lengths[piece + 1]) / 2));
    }
    weigh(body, elastic);
    std::ranges::transform(skin->points, std::back_inserter(on_skin_),
                           [&](const Vec<2>& x) { return place_of(x); });
    std::ranges::transform(masses, std::back_inserter(on_masses_),
                           [&](const MassPoint<2>& at) { return place_of(at.place); });
    far_end_ = {place_of(line_.nodes.back())};
    const Eigen::VectorXd rest = Eigen::VectorXd::Zero(coordinates);
    scales = bent(on_masses_, rest).modes.cwiseAbs().colwise().maxCoeff().cwiseInverse();
    own_mass = rest;
  }

  /// The point that stays put in the body's frame.
  [[nodiscard]] const Vec<2>& anchor() const { return line_.nodes[anchor_]; }
  [[nodiscard]] double length() const { return line_.length; }

  [[nodiscard]] Deformed<2> of_skin(const FlexState& state, double /*time*/,
                                    double /*time_step*/) const override {
    Deformed<2> found = bent(on_skin_, state.coordinates);
    for (const Place& at : on_skin_) {
      const double curvature = at.curvatures.dot(state.coordinates);
      found.gradients.push_back(rotation_matrix<2>(at.turns.dot(state.coordinates)));
      found.bending.emplace_back(curvature, modulus_ * (strain_of(state.coordinates) - curvature * at.fibre));
    }
    return found;
  }

  [[nodiscard]] Deformed<2> of_masses(const FlexState& state, double /*time*/,
                                      double /*time_step*/) const override {
    return bent(on_masses_, state.coordinates);
  }

  [[nodiscard]] FlexLaw law(const FlexState& state, const FlexState& last) const override {
    FlexLaw found{-stiffness_ * (state.coordinates + damping_ * state.rates), stiffness_,
                  damping_ * stiffness_};
    if (!is_taut_) {
      return found;
    }
    // Springs hold the far end, a thousand times as stiff as the beam.
    const Deformed<2> end = bent(far_end_, state.coordinates);
    const double spring = 1e3 * stretching_ / line_.length;
    found.force -= spring * end.modes.transpose() * (end.places[0] - line_.nodes.back());
    found.stiffness += spring * end.modes.transpose() * end.modes;
    if (clamps_far_end_) {
      const Eigen::MatrixXd clamp =
          1e4 * stiffness_(0, 0) * far_end_[0].turns * far_end_[0].turns.transpose();
      found.force -= clamp * state.coordinates;
      found.stiffness += clamp;
    }
    // The tension stiffens it, and would make the steps unstable if they did not know.
    const double tension = stretching_ * std::max(0.0, strain_of(last.coordinates));
    for (int piece = 0; piece < line_.pieces(); ++piece) {
      found.stiffness += tension * line_.chord(piece).norm() * middles_[piece] * middles_[piece].transpose();
    }
    return found;
  }

 private:
  /// A point of the body by its foot on the line.
  struct Place {
    int piece;
    Vec<2> along;           ///< from the piece's start to the foot
    Vec<2> offset;          ///< from there to the point
    double fibre;           ///< the distance to the left of the line at which its stress is taken
    Eigen::VectorXd turns;  ///< at the foot, for a unit of each coordinate
    Eigen::VectorXd curvatures;
  };

  [[nodiscard]] double strain_of(const Eigen::VectorXd& state) const {
    return is_taut_ ? state[coordinates - 1] : 0;
  }

  /// Legendre's polynomials up to a degree past the last term.
  [[nodiscard]] Eigen::VectorXd polynomials_at(double distance) const {
    const double x = 2 * distance / line_.length - 1;
    Eigen::VectorXd values(terms_ + 1);
    values.head<2>() << 1, x;
    for (int n = 1; n < terms_; ++n) {
      values[n + 1] = ((2 * n + 1) * x * values[n] - n * values[n - 1]) / (n + 1);
    }
    return values;
  }

  [[nodiscard]] Eigen::VectorXd curvatures_at(double distance) const {
    Eigen::VectorXd values = Eigen::VectorXd::Zero(coordinates);
    values.head(terms_) = polynomials_at(distance).head(terms_) / line_.length;
    return values;
  }

  /// Their integrals from the anchor.
  [[nodiscard]] Eigen::VectorXd turns_at(double distance) const {
    const Eigen::VectorXd rise = polynomials_at(distance) - polynomials_at(line_.lengths[anchor_]);
    Eigen::VectorXd values = Eigen::VectorXd::Zero(coordinates);
    for (int n = 0; n < terms_; ++n) {
      values[n] = (rise[n + 1] - (n > 0 ? rise[n - 1] : 0)) / (2 * (2 * n + 1));
    }
    values.segment(terms_, int{has_pin_}).setOnes();
    return values;
  }

  [[nodiscard]] Place place_of(const Vec<2>& x) const {
    int piece = 0;
    Vec<2> foot = line_.nodes[0];
    for (int other = 0; other < line_.pieces(); ++other) {
      if (const Vec<2> own = closest_on_segment<2>(line_.nodes[other], line_.nodes[other + 1], x);
          (own - x).norm() < (foot - x).norm()) {
        piece = other;
        foot = own;
      }
    }
    const Vec<2> along = foot - line_.nodes[piece];
    const double distance = line_.lengths[piece] + along.norm();
    return {piece,
            along,
            x - foot,
            line_.normal(piece).dot(x - foot) + sheet_fibre_,
            turns_at(distance),
            curvatures_at(distance)};
  }

  void weigh(const Body<2>& body, const Elastic<2>& elastic) {
    const bool is_solid = has_solid(parts_of(body.shape));
    modulus_ = elastic.young.value_or(0) / (1 - elastic.poisson * elastic.poisson);
    sheet_fibre_ = elastic.thickness.value_or(0) / 2;
    stiffness_.setZero(coordinates, coordinates);
    double compliance = 0;
    for (int piece = 0; piece < line_.pieces(); ++piece) {
      const double span = line_.chord(piece).norm();
      const double thickness = is_solid ? line_.thickness(piece, *skin) : elastic.thickness.value_or(0);
      const Vec<2> middle = line_.nodes[piece] + line_.chord(piece) / 2;
      if (is_solid && (thickness == 0 || thickness > line_.length / 3 ||
                       signed_distance(body.shape, middle, 0, span) < -span)) {
        fail(
            "The body \"{}\" is no slender beam round its centreline at {}, or the cells miss it there. Give "
            "a centreline that stays inside the body and the mesh, has no sharp bend, and is three "
            "thicknesses long. Or refine.",
            body.name, text(middle));
      }
      const double bending = elastic.bending.value_or(modulus_ * std::pow(thickness, 3) / 12);
      // With no modulus, it is as stiff as one that is a hundredth as thick as it is long.
      compliance += span / (modulus_ > 0 ? modulus_ * thickness : 12e4 * bending / std::pow(line_.length, 2));
      for (const double side : {-1, 1}) {  // Gauss's rule, along and across
        const double gauss = side / (2 * std::numbers::sqrt3);
        const Eigen::VectorXd curvatures = curvatures_at(line_.lengths[piece] + (0.5 + gauss) * span);
        stiffness_ += bending * span / 2 * curvatures * curvatures.transpose();
        masses.push_back(
            {middle + gauss * (is_solid ? Vec<2>(thickness * line_.normal(piece)) : line_.chord(piece)),
             elastic.density.value_or(0) * (thickness > 0 ? thickness : 1) * span / 2,
             is_solid ? thickness * span / 2 : 0});
      }
    }
    stretching_ = line_.length / compliance;
    stiffness_(coordinates - 1, coordinates - 1) += is_taut_ ? stretching_ * line_.length : 0;
  }

  /// Each piece turns as a whole, by the angle at its middle.
  [[nodiscard]] Deformed<2> bent(const std::vector<Place>& points, const Eigen::VectorXd& state) const {
    using Modes2 = Eigen::Matrix<double, 2, Eigen::Dynamic>;
    const double stretch = 1 + strain_of(state);
    const auto add_way = [&](int piece, const Vec<2>& way, auto&& place, auto&& modes) {
      const Vec<2> turned = rotation_matrix<2>(middles_[piece].dot(state)) * way;
      place += stretch * turned;
      modes.noalias() += (stretch * skew(1.0) * turned).eval() * middles_[piece].transpose();
      modes.col(coordinates - 1) += is_taut_ ? turned : Vec<2>::Zero();
    };
    std::vector<Vec<2>> nodes(line_.nodes.size(), anchor());
    std::vector<Modes2> node_modes(nodes.size(), Modes2::Zero(2, coordinates));
    for (const int step : {1, -1}) {
      for (int node = anchor_ + step; node >= 0 && node < count(nodes); node += step) {
        const int piece = std::min(node, node - step);
        add_way(piece, step * line_.chord(piece), nodes[node] = nodes[node - step],
                node_modes[node] = node_modes[node - step]);
      }
    }
    Deformed<2> found{.modes = Eigen::MatrixXd(2 * count(points), coordinates)};
    for (const Place& at : points) {
      auto modes = found.modes.middleRows<2>(2 * count(found.places));
      const Vec<2> offset = rotation_matrix<2>(at.turns.dot(state)) * at.offset;
      modes = node_modes[at.piece] + (skew(1.0) * offset).eval() * at.turns.transpose();
      add_way(at.piece, at.along, found.places.emplace_back(nodes[at.piece] + offset), modes);
    }
    return found;
  }

  Centreline line_;
  int terms_;
  double damping_;
  int anchor_ = 0;  ///< a node
  bool has_pin_ = false;
  bool is_taut_ = false;
  bool clamps_far_end_ = false;
  double modulus_ = 0;
  double sheet_fibre_ = 0;
  double stretching_ = 0;  ///< the tension for a unit of strain
  Eigen::MatrixXd stiffness_;
  std::vector<Eigen::VectorXd> middles_;  ///< the turns of each piece
  std::vector<Place> on_skin_;
  std::vector<Place> on_masses_;
  std::vector<Place> far_end_;
};

}  // namespace ghostflow::detail
