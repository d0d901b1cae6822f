#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/fem/nodal_matrix.hpp>
#include <ghostflow/flow/precondition/factorise.hpp>
#include <ghostflow/flow/scalar/scalar_system.hpp>
#include <ghostflow/linear/anderson.hpp>
#include <ghostflow/linear/schwarz_block.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// A direct solver for some rows of a system, to which the matrices of `more` are added.
template <int D>
SchwarzBlock scalar_block(const ScalarSystem<D>& system, const Selection& chosen, const LocalSystems& more,
                          Role role, FactorUse use) {
  const ScalarSpace<D>& space = system.space();
  const Ranks& ranks = space.spaces().ranks;
  SchwarzBlock block;
  if (!ranks.any(chosen.size() > 0)) {
    return block;
  }
  block.unknowns = chosen.members;
  LinearSystem linear{.points = Eigen::MatrixXd(D, chosen.size()), .symmetric = false};
  block.split(sum_scalar_blocks({&more}, Field::velocity, chosen,
                                [&](int unknown, RowSum& sum) {
                                  sum.add(unknown, 0);
                                  system.add_row(unknown, sum);
                                }),
              chosen.index_of, 1, linear.matrix);
  for (int row = 0; row < chosen.size(); ++row) {
    linear.points.col(row) = space.spaces().velocity_points[chosen.members[row] % space.nodes()];
  }
  if (ranks.is_distributed()) {
    linear.distribution = distribution_of(ranks, space, space.size(), chosen.members, role);
  }
  block.factor = system.level().scheme().backend.factorise(std::move(linear), use);
  return block;
}

/// Defect correction on a scalar's equations, with Anderson's acceleration.
template <int D>
class ScalarIteration {
 public:
  /// correct(x, z) sets z to an approximate inverse times the residual at x.
  using Correct = std::function<void(const Eigen::VectorXd&, Eigen::VectorXd&)>;

  /// It ends at a correction of `tolerance` times the span of the values, or at `share` of the first
  /// correction. Gives the iterations, or 0 if it has stalled and left x as it was. Outside this, x is NaN
  /// where it has no value.
  int run(const ScalarSpace<D>& space, const Correct& correct, double tolerance, double share,
          Eigen::VectorXd& x) {
    constexpr int most = 60;
    constexpr int window = 10;
    const Ranks& ranks = space.spaces().ranks;
    Eigen::VectorXf weights(space.size());
    Eigen::VectorXd values(space.size());
    for (int unknown = 0; unknown < space.size(); ++unknown) {
      weights[unknown] = space.is_inside(unknown) && space.owns(unknown) ? 1 : 0;
      values[unknown] = space.is_active(unknown) && !std::isnan(x[unknown]) ? x[unknown] : 0;
    }
    Eigen::VectorXd correction(space.size());
    std::vector<double> sizes;
    double enough = 0;
    anderson_.restart();
    while (count(sizes) < most) {
      correct(values, correction);
      sizes.push_back(ranks.max(largest(weights, [&](int i) { return std::abs(correction[i]); })));
      if (count(sizes) == 1) {
        const double high = ranks.max(largest(weights, [&](int i) { return values[i] + correction[i]; }));
        const double low = -ranks.max(largest(weights, [&](int i) { return -values[i] - correction[i]; }));
        const double span = high - low;
        // The last is round-off.
        enough = std::max({tolerance * span, std::min(share * sizes[0], 1e-4 * span),
                           1e-12 * std::max({high, -low, sizes[0]})});
        weights /= static_cast<float>(std::max(sizes[0], 1e-30));
      }
      if (!std::isfinite(sizes.back()) ||
          (count(sizes) > window && sizes.back() > sizes[count(sizes) - 1 - window] / 3)) {
        return 0;
      }
      anderson_.update(values, correction, weights, ranks);
      space.share(values);
      if (sizes.back() <= enough) {
        for (int unknown = 0; unknown < space.size(); ++unknown) {
          x[unknown] = space.is_active(unknown) ? values[unknown] : NAN;
        }
        space.share(x);
        return count(sizes);
      }
    }
    return 0;
  }

  /// With a factor of the whole matrix. residual(x, r) must agree with the system and `more` together.
  void solve_directly(const ScalarSystem<D>& system, const LocalSystems& more, const Correct& residual,
                      double tolerance, Eigen::VectorXd& x) {
    const ScalarSpace<D>& space = system.space();
    const Selection all(space.size(), [&](int unknown) { return space.is_active(unknown); });
    Eigen::VectorXd rest;
    for (const FactorUse use : {FactorUse::passing, FactorUse::exact}) {
      SchwarzBlock whole = scalar_block(system, all, more, Role::whole, use);
      const auto correct = [&](const Eigen::VectorXd& values, Eigen::VectorXd& correction) {
        residual(values, rest);
        correction.setZero();
        whole.copy(rest.data());
        whole.solve(correction.data());
      };
      if (run(space, correct, std::max(tolerance, 1e-10), 0, x) > 0) {
        return;
      }
    }
    fail<ConvergenceError>(
        "At t = {:g} the equations of a scalar have no single solution. Check that a given value, an "
        "exchange or a time derivative fixes its level in each part of the fluid.",
        system.level().time());
  }

 private:
  /// Over the unknowns that have a weight.
  template <class Value>
  static double largest(const Eigen::VectorXf& weights, const Value& value) {
    constexpr double unweighted = -1e200;  // below any value, and finite in a sum
    return parallel_largest(count(weights),
                            [&](int i) { return value(i) + (weights[i] > 0 ? 0 : unweighted); });
  }

  Anderson anderson_;
};

}  // namespace ghostflow::detail
