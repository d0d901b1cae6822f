#pragma once

#include <petscksp.h>

#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/ranks.hpp>
#include <ghostflow/linear/backend.hpp>
#include <ghostflow/petsc/mpi_network.hpp>
#include <ghostflow/petsc/options.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// PETSc's solvers for a matrix whose rows lie on several ranks: one for all right-hand sides, and one more
/// for each that holds some rows at zero.
class PetscFactor {
 public:
  /// It takes the system's matrix.
  explicit PetscFactor(LinearSystem& system)
      : rows_(std::move(system.distribution.value())),
        held_(std::move(system.held)),
        of_column_(system.columns) {
    const Ranks ranks(network());
    held_.resize(system.columns);
    std::vector<bool> holds;
    for (std::vector<int>& rows : held_) {
      std::erase_if(rows, [&](int row) { return !rows_.owns(row); });
      holds.push_back(ranks.any(!rows.empty()));
    }
    const int size = static_cast<int>(ranks.sum(rows_.owned));
    CompressedRows own = own_rows(system.matrix);
    SparseRows().swap(system.matrix);

    network().enter_petsc();
    network().destroy_retired();
    objects_.serial = network().next_serial();
    make_vectors();
    const int block =
        rows_.role == Role::velocity && system.columns == 1 ? static_cast<int>(system.points.rows()) : 1;
    Mat matrix = make_matrix(std::move(own), block, system.symmetric);
    KSP shared = nullptr;
    for (int column = 0; column < system.columns; ++column) {
      if (!holds[column] && shared == nullptr) {
        shared = make_solver(matrix, system.symmetric);
      }
      of_column_[column] =
          holds[column] ? make_holding_solver(matrix, held_[column], system.symmetric) : shared;
    }
    petsc_call(MatDestroy(&matrix));
    if (ranks.any(has_failed_) && is_direct(rows_.role)) {
      throw SharedError<ConvergenceError>(
          fmt::format("MUMPS could not factorise a matrix of {} unknowns: it is singular, or needs more "
                      "memory. Check that the boundary conditions fix the flow, or use more machines.",
                      size));
    }
  }

  /// In place. It reads the own rows, and sets all.
  void solve(double* values) const {
    network().enter_petsc();
    const int columns = count(of_column_);
    for (int column = 0; column < columns; ++column) {
      double* right = nullptr;
      petsc_call(VecGetArrayWrite(objects_.right, &right));
      for (int i = 0; i < rows_.owned; ++i) {
        right[i] = values[row_of_[i] * columns + column];
      }
      for (const int row : held_[column]) {
        right[rows_.numbers[row] - rows_.first] = 0;
      }
      petsc_call(VecRestoreArrayWrite(objects_.right, &right));
      petsc_call(KSPSolve(of_column_[column], objects_.right, objects_.solution));
      copy_solution(values + column, columns);
    }
  }

 private:
  using Mat = ::Mat;
  using Vec = ::Vec;

  struct CompressedRows {
    std::vector<PetscInt> starts{0};
    std::vector<PetscInt> columns{};
    std::vector<double> values{};
  };

  struct Objects {
    Objects() = default;
    Objects(const Objects&) = delete;
    Objects& operator=(const Objects&) = delete;
    ~Objects() {
      if (right != nullptr) {
        network().retire(serial, [vectors = std::vector{right, solution}, all = solvers]() mutable {
          std::ranges::for_each(all, [](KSP& solver) { KSPDestroy(&solver); });
          std::ranges::for_each(vectors, [](Vec& vector) { VecDestroy(&vector); });
        });
      }
    }

    int serial = 0;
    Vec right = nullptr;
    Vec solution = nullptr;
    std::vector<KSP> solvers;
  };

  static MpiNetwork& network() { return MpiNetwork::instance(); }

  [[nodiscard]] CompressedRows own_rows(const SparseRows& matrix) const {
    CompressedRows own;
    own.columns.reserve(matrix.nonZeros());
    own.values.reserve(matrix.nonZeros());
    std::vector<std::pair<int, double>> entries;
    for (int row = 0; row < count(rows_.numbers); ++row) {
      if (!rows_.owns(row)) {
        continue;
      }
      entries.clear();
      for_each_in_row(matrix, row, [&](int column, double value) {
        if (rows_.numbers[column] >= 0) {
          entries.emplace_back(rows_.numbers[column], value);
        }
      });
      std::ranges::sort(entries);
      for (const auto& [column, value] : entries) {
        own.columns.push_back(column);
        own.values.push_back(value);
      }
      own.starts.push_back(count(own.columns));
    }
    return own;
  }

  void make_vectors() {
    std::vector<PetscInt> ghosts;
    row_of_.resize(rows_.owned);
    for (int row = 0; row < count(rows_.numbers); ++row) {
      if (rows_.owns(row)) {
        row_of_[rows_.numbers[row] - rows_.first] = row;
      } else if (rows_.numbers[row] >= 0) {
        row_of_.push_back(row);
        ghosts.push_back(rows_.numbers[row]);
      } else {
        absent_.push_back(row);
      }
    }
    petsc_call(VecCreateMPI(PETSC_COMM_WORLD, rows_.owned, PETSC_DETERMINE, &objects_.right));
    petsc_call(VecCreateGhost(PETSC_COMM_WORLD, rows_.owned, PETSC_DETERMINE, count(ghosts), ghosts.data(),
                              &objects_.solution));
  }

  /// `block` rows in a row are the components at a node.
  [[nodiscard]] Mat make_matrix(CompressedRows own, int block, bool symmetric) const {
    Mat matrix = nullptr;
    petsc_call(MatCreate(PETSC_COMM_WORLD, &matrix));
    petsc_call(MatSetSizes(matrix, rows_.owned, rows_.owned, PETSC_DETERMINE, PETSC_DETERMINE));
    petsc_call(MatSetBlockSize(matrix, block));
    petsc_call(MatSetType(matrix, MATMPIAIJ));
    petsc_call(
        MatMPIAIJSetPreallocationCSR(matrix, own.starts.data(), own.columns.data(), own.values.data()));
    petsc_call(MatSetOption(matrix, MAT_SYMMETRIC, symmetric ? PETSC_TRUE : PETSC_FALSE));
    return matrix;
  }

  KSP make_solver(Mat matrix, bool symmetric) {
    KSP& solver = objects_.solvers.emplace_back();
    PC preconditioner = nullptr;
    petsc_call(KSPCreate(PETSC_COMM_WORLD, &solver));
    petsc_call(KSPSetOptionsPrefix(solver, option_prefix(rows_.role).c_str()));
    petsc_call(KSPSetOperators(solver, matrix, matrix));
    petsc_call(KSPGetPC(solver, &preconditioner));
    petsc_call(PCSetType(preconditioner, default_preconditioner(rows_.role, symmetric)));
    petsc_call(KSPSetFromOptions(solver));
    petsc_call(KSPSetUp(solver));
    PCFailedReason reason = PC_NOERROR;
    petsc_call(PCGetFailedReason(preconditioner, &reason));
    has_failed_ = has_failed_ || reason != PC_NOERROR;
    return solver;
  }

  KSP make_holding_solver(Mat matrix, const std::vector<int>& held, bool symmetric) {
    std::vector<PetscInt> numbers(held.size());
    std::ranges::transform(held, numbers.begin(), [&](int row) { return rows_.numbers[row]; });
    Mat copy = nullptr;
    petsc_call(MatDuplicate(matrix, MAT_COPY_VALUES, &copy));
    petsc_call(MatZeroRowsColumns(copy, count(numbers), numbers.data(), 1, nullptr, nullptr));
    KSP solver = make_solver(copy, symmetric);
    petsc_call(MatDestroy(&copy));
    return solver;
  }

  void copy_solution(double* values, int stride) const {
    petsc_call(VecGhostUpdateBegin(objects_.solution, INSERT_VALUES, SCATTER_FORWARD));
    petsc_call(VecGhostUpdateEnd(objects_.solution, INSERT_VALUES, SCATTER_FORWARD));
    Vec local = nullptr;
    const double* solution = nullptr;
    petsc_call(VecGhostGetLocalForm(objects_.solution, &local));
    petsc_call(VecGetArrayRead(local, &solution));
    for (int i = 0; i < count(row_of_); ++i) {
      values[row_of_[i] * stride] = solution[i];
    }
    for (const int row : absent_) {
      values[row * stride] = 0;
    }
    petsc_call(VecRestoreArrayRead(local, &solution));
    petsc_call(VecGhostRestoreLocalForm(objects_.solution, &local));
  }

  Distribution rows_;
  std::vector<std::vector<int>> held_;  ///< own rows, for each column
  std::vector<KSP> of_column_;
  std::vector<int> row_of_;  ///< for each entry of the solution, its ghosts last
  std::vector<int> absent_;  ///< rows that have no entry there
  Objects objects_;
  bool has_failed_ = false;
};

}  // namespace ghostflow::detail
