#pragma once

#include <cholmod.h>
#include <umfpack.h>

#include <algorithm>
#include <array>
#include <ghostflow/core/error.hpp>
#include <ghostflow/ghostflow.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/linear/direct/direct_factor.hpp>
#include <memory>
#include <new>
#include <optional>
#include <vector>

namespace ghostflow {
namespace detail {

/// A matrix's pattern and an order in 64-bit indices: with 32 bits UMFPACK is limited to 2 GB. SuiteSparse
/// reads compressed rows as the columns of the transpose.
struct LongIndices {
  LongIndices(const SparseRows& matrix, const Dissection& tree)
      : starts(matrix.outerIndexPtr(), matrix.outerIndexPtr() + matrix.rows() + 1),
        columns(matrix.innerIndexPtr(), matrix.innerIndexPtr() + matrix.nonZeros()),
        order(tree.order.begin(), tree.order.end()) {}

  std::vector<SuiteSparse_long> starts;
  std::vector<SuiteSparse_long> columns;
  std::vector<SuiteSparse_long> order;
};

class Umfpack {
 public:
  Umfpack(const SparseRows& matrix, const Dissection& tree) : solution_(matrix.rows()) {
    umfpack_dl_defaults(control_.data());
    control_[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;  // the only one that keeps a given order
    control_[UMFPACK_SYM_PIVOT_TOLERANCE] = smallest_diagonal_pivot;
    control_[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;  // it comes equilibrated
    control_[UMFPACK_IRSTEP] = 0;                  // so that a solve needs no matrix
    const LongIndices indices(matrix, tree);
    void* symbolic = nullptr;
    void* numeric = nullptr;
    auto status =
        umfpack_dl_qsymbolic(matrix.rows(), matrix.rows(), indices.starts.data(), indices.columns.data(),
                             matrix.valuePtr(), indices.order.data(), &symbolic, control_.data(), nullptr);
    if (status == UMFPACK_OK) {
      status = umfpack_dl_numeric(indices.starts.data(), indices.columns.data(), matrix.valuePtr(), symbolic,
                                  &numeric, control_.data(), nullptr);
    }
    umfpack_dl_free_symbolic(&symbolic);
    numeric_.reset(numeric, [](void* held) { umfpack_dl_free_numeric(&held); });
    if (status == UMFPACK_WARNING_singular_matrix) {
      fail_as_singular(matrix);
    }
    require_success(status);
  }

  void operator()(double* values) {
    require_success(umfpack_dl_solve(UMFPACK_At, nullptr, nullptr, nullptr, solution_.data(), values,
                                     numeric_.get(), control_.data(), nullptr));
    std::copy(solution_.begin(), solution_.end(), values);
  }

 private:
  void require_success(SuiteSparse_long status) const {
    if (status == UMFPACK_ERROR_out_of_memory) {
      throw std::bad_alloc();
    }
    if (status != UMFPACK_OK) {
      fail<ConvergenceError>(
          "UMFPACK gave the status {} for a system of {} unknowns. See umfpack.h, or use EigenDirect.",
          status, solution_.size());
    }
  }

  std::array<double, UMFPACK_CONTROL> control_{};
  std::shared_ptr<void> numeric_;
  std::vector<double> solution_;
};

class Cholmod {
 public:
  Cholmod() {
    cholmod_l_start(&common_);
    common_.print = 0;
    common_.nmethods = 1;
    common_.method[0].ordering = CHOLMOD_GIVEN;
    common_.postorder = 0;  // it would move columns out of their fronts
  }
  ~Cholmod() {
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_l_finish(&common_);
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;

  /// To L D Lᵀ in compressed columns, each of which starts with its entry of D.
  void factorise(SparseRows& matrix, const Dissection& tree) {
    LongIndices indices(matrix, tree);
    cholmod_sparse view{};
    view.nrow = view.ncol = indices.order.size();
    view.nzmax = indices.columns.size();
    view.p = indices.starts.data();
    view.i = indices.columns.data();
    view.x = matrix.valuePtr();
    view.stype = view.sorted = view.packed = 1;
    view.itype = CHOLMOD_LONG;
    view.xtype = CHOLMOD_REAL;
    view.dtype = CHOLMOD_DOUBLE;
    factor_ = cholmod_l_analyze_p(&view, indices.order.data(), nullptr, 0, &common_);
    require_success(matrix);
    cholmod_l_factorize(&view, factor_, &common_);
    require_success(matrix);
    cholmod_l_change_factor(CHOLMOD_REAL, /*to_ll=*/0, /*to_super=*/0, /*to_packed=*/1, /*to_monotonic=*/1,
                            factor_, &common_);
    require_success(matrix);
  }

  void store(PanelFactor<float>& panels) const {
    const auto* starts = static_cast<const SuiteSparse_long*>(factor_->p);
    const auto* sizes = static_cast<const SuiteSparse_long*>(factor_->nz);
    const auto* rows = static_cast<const SuiteSparse_long*>(factor_->i);
    const auto* values = static_cast<const double*>(factor_->x);
    Eigen::VectorXd diagonal(count(panels.tree().order));
    for (int place = 0; place < count(diagonal); ++place) {
      diagonal[place] = values[starts[place]];
    }
    const auto below = [&](int place, const auto& take) {
      for (auto k = starts[place] + 1; k < starts[place] + sizes[place]; ++k) {
        if (values[k] != 0) {  // merged supernodes hold zeros outside the fronts
          take(rows[k], values[k]);
        }
      }
    };
    store_ldlt(below, diagonal, panels);
  }

 private:
  void require_success(const SparseRows& matrix) const {
    if (common_.status == CHOLMOD_NOT_POSDEF) {
      fail_as_not_definite(matrix);
    }
    if (common_.status == CHOLMOD_OUT_OF_MEMORY) {
      throw std::bad_alloc();
    }
    if (common_.status < CHOLMOD_OK) {
      fail<ConvergenceError>(
          "CHOLMOD gave the status {} for a matrix of {} unknowns. See cholmod.h, or use EigenDirect.",
          common_.status, matrix.rows());
    }
  }

  cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
};

struct SuiteSparseSolvers {
  static void definite(LinearSystem& system, PanelFactor<float>& panels) {
    Cholmod cholmod;
    cholmod.factorise(system.matrix, panels.tree());
    cholmod.store(panels);
  }
  static Factor pivoted(const SparseRows& matrix, const Dissection& tree) { return Umfpack(matrix, tree); }
};

}  // namespace detail

/// EigenDirect with UMFPACK for the exact solves, and CHOLMOD for the symmetric factors that are kept. It
/// needs the CMake component `suitesparse`, and a tuned BLAS to be quick.
struct SuiteSparse {
  /// A factor estimated at more bytes than this is refused. Left out, it is 80% of the machine's memory.
  std::optional<double> memory_limit{};

  /// See LinearBackend.
  [[nodiscard]] Factor factorise(LinearSystem&& system, FactorUse use) const {
    return detail::direct_factor<detail::SuiteSparseSolvers>(system, use, memory_limit);
  }
};

}  // namespace ghostflow
