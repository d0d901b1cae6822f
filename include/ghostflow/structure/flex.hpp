#pragma once

#include <Eigen/Core>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/structure/skin.hpp>
#include <memory>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Stands for a part of a body in its sums. The weights of a rule may be negative.
template <int D>
struct MassPoint {
  Vec<D> place;
  double mass = 0;
  double volume = 0;  ///< of the fluid that it displaces
};

/// Where some points of a body are, in its frame, and how they move there.
template <int D>
struct Deformed {
  std::vector<Vec<D>> places{};
  std::vector<Vec<D>> velocities{};  ///< while the free coordinates rest; empty for none
  Eigen::MatrixXd modes{};           ///< ∂X/∂q: a column for each free coordinate, and D rows for each point
  // For a skin alone.
  std::vector<Mat<D>> gradients{};  ///< ∂x/∂X; empty if its faces must tell them
  std::vector<Vec<2>> bending{};    ///< a beam's change of curvature, and its stress; empty for other bodies
};

/// A body's own coordinates at one time. The free ones come first.
struct FlexState {
  Eigen::VectorXd coordinates;
  Eigen::VectorXd rates;
};

/// What a step knows when it sets the coordinates that are not free. A derivative is rate × value + earlier.
struct FlexStep {
  double time = 0;
  double time_step = 0;  ///< the whole one, by which to difference
  double last_time = 0;
  double rate = 0;  ///< 0 at the start
  FlexState last{};
  Eigen::VectorXd earlier{};                ///< of the coordinates
  const Eigen::VectorXd* wanted = nullptr;  ///< what the user has given for `wanted_time`, if anything
  double wanted_time = 0;
};

/// The inner forces on the free coordinates, and their slopes.
struct FlexLaw {
  Eigen::VectorXd force;
  Eigen::MatrixXd stiffness;
  Eigen::MatrixXd damping;
};

/// A way in which a body deforms: it gives the wall's position X(q, t), the modes ∂X/∂q, the mass and the
/// inner forces. A stroke has no free coordinate, and a beam no other.
template <int D>
class Flex {
 public:
  explicit Flex(std::shared_ptr<const Skin<D>> given) : skin(std::move(given)) {}
  virtual ~Flex() = default;

  [[nodiscard]] virtual Deformed<D> of_skin(const FlexState& state, double time, double time_step) const = 0;
  /// At `masses`.
  [[nodiscard]] virtual Deformed<D> of_masses(const FlexState& /*state*/, double /*time*/,
                                              double /*time_step*/) const {
    return {};
  }
  virtual void prescribe(const FlexStep& /*step*/, FlexState& /*state*/) const {}
  [[nodiscard]] virtual FlexLaw law(const FlexState& /*state*/, const FlexState& /*last*/) const {
    return {};
  }

  std::shared_ptr<const Skin<D>> skin;
  int coordinates = 0;
  Eigen::VectorXd scales;    ///< of each free coordinate's rate, for a unit of the wall's speed
  Eigen::VectorXd own_mass;  ///< of each, beside that of the points
  std::vector<MassPoint<D>> masses;
  std::vector<Vec<D>> held;  ///< the points of the shape at which it is fixed to its frame
};

}  // namespace ghostflow::detail
