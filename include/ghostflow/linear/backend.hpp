#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <functional>
#include <ghostflow/core/access.hpp>
#include <ghostflow/core/ranks.hpp>
#include <ghostflow/core/sparse.hpp>
#include <optional>
#include <utility>
#include <vector>

namespace ghostflow {

/// What a factor is for.
enum class FactorUse : std::uint8_t {
  kept,     ///< A preconditioner for many steps, of a matrix whose symmetric part is positive definite.
  passing,  ///< A preconditioner for a solve or a few, of a matrix that may be an ill-conditioned saddle
            ///< point with its velocities first. Making it must be quick.
  exact     ///< A solution to round-off, of any regular matrix.
};

namespace detail {

/// What a matrix is to the step: one of the preconditioner's blocks, the wall zone's, or one to solve in
/// full. `inertia` is the velocity's where the mass term dominates it.
enum class Role : std::uint8_t { inertia, velocity, pressure, zone, whole };

/// How a rank's rows lie in a matrix that all ranks share.
struct Distribution {
  [[nodiscard]] bool owns(int row) const { return numbers[row] >= first && numbers[row] < first + owned; }

  Role role = Role::whole;
  int first = 0;  ///< the number of its first own row
  int owned = 0;
  std::vector<int> numbers{};  ///< for each row; -1 for one that no own row reads
};

}  // namespace detail

/// A square matrix to factorise, with a symmetric pattern that holds the diagonal.
struct LinearSystem {
  SparseRows matrix{};       ///< The matrix.
  Eigen::MatrixXd points{};  ///< A column for each row: where its unknown lies in space.
  bool symmetric = true;     ///< Whether the values are symmetric too.
  int columns = 1;           ///< How many right-hand sides each solve takes: 1, 2 or 3.
  /// For each right-hand side, the rows at which its solution is held at zero; or empty. Never for `exact`.
  std::vector<std::vector<int>> held{};
  /// @private
  std::optional<detail::Distribution> distribution{};
};

/// Solves in place. The right-hand sides are interleaved: row i of column c is at i × columns + c.
using Factor = std::function<void(double* values)>;

/// Makes factorisations. It throws an Error if the matrix is singular, or the factor would not fit in memory.
template <class B>
concept LinearBackend = requires(const B& backend, LinearSystem system, FactorUse use) {
  { backend.factorise(std::move(system), use) } -> std::same_as<Factor>;
};

/// Any linear backend, chosen at run time.
class AnyBackend {
 public:
  /// Holds a copy of the backend.
  template <class B>
    requires(!std::same_as<B, AnyBackend> && LinearBackend<B>)
  AnyBackend(const B& backend)
      : factorise_([backend](LinearSystem&& system, FactorUse use) {
          return backend.factorise(std::move(system), use);
        }) {
    if constexpr (requires { detail::Ranks(backend.ranks()); }) {
      internals_ = backend.ranks();
    }
  }

  /// See LinearBackend.
  [[nodiscard]] Factor factorise(LinearSystem&& system, FactorUse use) const {
    return factorise_(std::move(system), use);
  }

 private:
  friend struct detail::Access;
  std::function<Factor(LinearSystem&&, FactorUse)> factorise_;
  detail::Ranks internals_;
};

namespace detail {

/// The processes that share a run with this backend.
inline const Ranks& ranks_of(const AnyBackend& backend) { return Access::internals(backend); }

}  // namespace detail
}  // namespace ghostflow
