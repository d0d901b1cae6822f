#pragma once

#include <Eigen/Core>
#include <ghostflow/flow/equations/system.hpp>
#include <ghostflow/flow/precondition/phase_clock.hpp>
#include <ghostflow/linear/backend.hpp>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// An approximate inverse of a System's Jacobian. A solve calls prepare() once, apply() in each iteration,
/// and judge() at its end.
template <int D>
class Preconditioner {
 public:
  Preconditioner() = default;
  Preconditioner(const Preconditioner&) = delete;
  Preconditioner& operator=(const Preconditioner&) = delete;
  virtual ~Preconditioner() = default;

  /// Renews the factors that no longer fit. `use` says whether factors that are
  /// made now will serve many steps.
  virtual void prepare(const System<D>& system, FactorUse use, const Eigen::VectorXd& state,
                       PhaseClock& clock) = 0;

  /// Turns a residual, which it may overwrite, into a correction.
  virtual void apply(const System<D>& system, Eigen::VectorXd& residual, Eigen::VectorXd& correction,
                     PhaseClock& clock) = 0;

  /// Learns how many iterations the solve took.
  virtual void judge(int iterations) = 0;

  /// Makes the next prepare() start with new factors.
  virtual void forget() = 0;

  /// The same after a stall: with fuller ones, if it has a choice.
  virtual void distrust() { forget(); }

  /// A line for each kind of factor.
  [[nodiscard]] virtual std::vector<std::string> describe() const = 0;
};

}  // namespace ghostflow::detail
