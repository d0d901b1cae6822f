#pragma once

#include <concepts>
#include <functional>
#include <ghostflow/core/access.hpp>
#include <ghostflow/core/policy_name.hpp>
#include <ghostflow/fem/space.hpp>
#include <ghostflow/geometry/cut_geometry.hpp>
#include <ghostflow/geometry/level_sets.hpp>
#include <string>

namespace ghostflow {

/// Turns level sets into a discrete fluid domain. The space is the velocity's.
template <class G, int D>
concept GeometryPolicy = requires(const G& policy, const LevelSets<D>& level_sets, const Space<D>& space) {
  { policy.approximate(level_sets, space) } -> std::same_as<CutGeometry<D>>;
};

/// Any geometry policy, chosen at run time.
template <int D>
class AnyGeometry {
 public:
  /// Holds a copy of the policy.
  template <class G>
    requires(!std::same_as<G, AnyGeometry> && GeometryPolicy<G, D>)
  AnyGeometry(const G& policy)
      : name_(detail::name_of(policy)),
        internals_(requires { requires G::suits_split_mesh; }),
        approximate_([policy](const LevelSets<D>& level_sets, const Space<D>& space) {
          return policy.approximate(level_sets, space);
        }) {}

  /// See GeometryPolicy.
  [[nodiscard]] CutGeometry<D> approximate(const LevelSets<D>& level_sets, const Space<D>& space) const {
    return approximate_(level_sets, space);
  }

  /// The policy's own `name`, if it has one. A checkpoint opens only under the same.
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  friend struct detail::Access;
  std::string name_;
  bool internals_;  ///< whether the policy declares `suits_split_mesh`
  std::function<CutGeometry<D>(const LevelSets<D>&, const Space<D>&)> approximate_;
};

namespace detail {

template <int D>
bool holds_split_policy(const AnyGeometry<D>& any) {
  return Access::internals(any);
}

}  // namespace detail
}  // namespace ghostflow
