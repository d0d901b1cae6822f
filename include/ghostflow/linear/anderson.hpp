#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/ranks.hpp>
#include <ghostflow/core/simd.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/linear/dense.hpp>

namespace ghostflow::detail {

/// Anderson's acceleration of the iteration x ← x + z(x). On a linear problem it is GMRES. It stores only
/// differences, so single precision is enough: the next correction mends their round-off.
class Anderson {
 public:
  /// Forgets the earlier iterates, as it must when z becomes another function.
  void restart() { iterates_ = 0; }

  /// Moves x on, given its correction z. The weights make the entries of z comparable; 0 leaves one out.
  void update(Eigen::VectorXd& x, const Eigen::VectorXd& z, const Eigen::VectorXf& weights,
              const Ranks& ranks) {
    const int size = static_cast<int>(x.size());
    const int used = std::min(iterates_, depth);
    const int newest = (iterates_ + depth - 1) % depth;
    last_.resize(size);
    pending_.resize(size);
    if (used > 0) {
      corrections_[newest].resize(size);
      steps_[newest].resize(size);
    }
    const auto partials = parallel_partials(size, grain, [&](int begin, int end) {
      [[maybe_unused]] const FlushSubnormals flush;
      const auto part = [&](auto& vector) { return vector.segment(begin, end - begin); };
      float* last = last_.data();
      const auto single = [values = z.data()](int i) { return static_cast<float>(values[i]); };
      if (used > 0) {
        simd_for(begin, end,
                 [=, step = steps_[newest].data(), change = corrections_[newest].data(),
                  pending = pending_.data(), weight = weights.data()](int i) {
                   step[i] = pending[i] + single(i);
                   change[i] = weight[i] * single(i) - last[i];
                 });
      }
      simd_for(begin, end, [=, weight = weights.data()](int i) { last[i] = weight[i] * single(i); });
      Products products = Products::Zero();
      for (int j = 0; j < used; ++j) {
        products(j, 0) = part(corrections_[j]).dot(part(corrections_[newest]));
        products(j, 1) = part(corrections_[j]).dot(part(last_));
      }
      return products;
    });
    Products products = Products::Zero();
    for (const Products& partial : partials) {
      products += partial;
    }
    ranks.add_up(products);
    const Eigen::VectorXd mix = used > 0 ? least_squares(products, used, newest) : Eigen::VectorXd();
    parallel_chunks(size, grain, [&](int begin, int end) {
      [[maybe_unused]] const FlushSubnormals flush;
      const auto part = [&](auto& vector) { return vector.segment(begin, end - begin); };
      part(pending_).setZero();
      for (int j = 0; j < used; ++j) {
        part(pending_) -= static_cast<float>(mix[j]) * part(steps_[j]);
      }
      simd_for(begin, end, [to = x.data(), plain = z.data(), pending = pending_.data()](int i) {
        to[i] += plain[i] + pending[i];
      });
    });
    ++iterates_;
  }

  /// What the last update() added to x beyond z.
  [[nodiscard]] const Eigen::VectorXf& extrapolation() const { return pending_; }

 private:
  static constexpr int depth = inversion_block;
  static constexpr int grain = 2048;  // a chunk of each vector stays in the first-level cache
  using Products = Eigen::Matrix<double, depth, 2>;

  Eigen::VectorXd least_squares(const Products& products, int used, int newest) {
    Eigen::MatrixXd normal(used, used);
    Eigen::VectorXd scale(used);
    for (int j = 0; j < used; ++j) {
      gram_(j, newest) = gram_(newest, j) = products(j, 0);
    }
    for (int j = 0; j < used; ++j) {
      scale[j] = gram_(j, j) > 0 ? 1 / std::sqrt(gram_(j, j)) : 0;
    }
    for (int j = 0; j < used; ++j) {
      for (int i = 0; i < used; ++i) {
        normal(i, j) =
            gram_(i, j) * scale[i] * scale[j] + (i == j ? 1e-6 : 0);  // the round-off of the products
      }
    }
    invert(view_of(normal));
    Eigen::VectorXd mix = Eigen::VectorXd::Zero(used);
    for (int j = 0; j < used; ++j) {
      mix += normal.col(j) * (scale[j] * products(j, 1));
    }
    return mix.cwiseProduct(scale);
  }

  int iterates_ = 0;
  std::array<Eigen::VectorXf, depth> corrections_;  ///< differences of the weighted z
  std::array<Eigen::VectorXf, depth> steps_;        ///< differences of x + z
  Eigen::VectorXf last_;                            ///< the last weighted z
  Eigen::VectorXf pending_;                         ///< the last x less the x + z before it
  Mat<depth> gram_ = Mat<depth>::Zero();
};

}  // namespace ghostflow::detail
