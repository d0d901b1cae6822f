// Takes two steps of a case, and times the largest of each kind of factor with other libraries. Prints JSON.

#include <cholmod.h>
#include <dmumps_c.h>
#include <fmt/core.h>
#include <umfpack.h>

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <ghostflow/casefile/case.hpp>
#include <ghostflow/ghostflow.hpp>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "command/flags.hpp"
#include "command/summary.hpp"

namespace {

namespace gf = ghostflow;

struct Sample {
  gf::LinearSystem system;
  gf::FactorUse use = gf::FactorUse::passing;
};

/// Keeps the largest matrix of each kind.
struct RecordingBackend {
  std::map<std::string, Sample>* samples;

  [[nodiscard]] gf::Factor factorise(gf::LinearSystem&& system, gf::FactorUse use) const {
    const std::string field = system.columns > 1 ? "velocity" : "pressure";
    Sample& sample = (*samples)[field + (use == gf::FactorUse::kept ? ", kept" : ", wall zone")];
    if (system.held.empty() && system.matrix.rows() > sample.system.matrix.rows()) {
      sample = {system, use};
    }
    return gf::EigenDirect{}.factorise(std::move(system), use);
  }
};

/// Each library solves for right-hand sides in the columns of a matrix, in place.
using Solve = std::function<void(Eigen::MatrixXd&)>;

Solve with_ghostflow(const Sample& sample) {
  return [factor =
              gf::EigenDirect{}.factorise(gf::LinearSystem(sample.system), sample.use)](Eigen::MatrixXd& x) {
    Eigen::MatrixXd interleaved = x.transpose();
    factor(interleaved.data());
    x = interleaved.transpose();
  };
}

Solve with_simplicial(const Sample& sample) {
  const auto factor =
      std::make_shared<Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>>(sample.system.matrix);
  return [factor](Eigen::MatrixXd& x) { x = factor->solve(x).eval(); };
}

Solve with_cholmod(const Sample& sample) {
  gf::SparseRows matrix = sample.system.matrix;
  const auto common = std::make_shared<cholmod_common>();
  cholmod_start(common.get());
  common->print = 0;
  cholmod_sparse view{};
  view.nrow = view.ncol = matrix.rows();
  view.nzmax = matrix.nonZeros();
  view.p = matrix.outerIndexPtr();
  view.i = matrix.innerIndexPtr();
  view.x = matrix.valuePtr();
  view.stype = view.sorted = view.packed = 1;
  view.xtype = CHOLMOD_REAL;
  const std::shared_ptr<cholmod_factor> factor(cholmod_analyze(&view, common.get()),
                                               [common](cholmod_factor* held) {
                                                 cholmod_free_factor(&held, common.get());
                                                 cholmod_finish(common.get());
                                               });
  cholmod_factorize(&view, factor.get(), common.get());
  return [factor, common](Eigen::MatrixXd& x) {
    cholmod_dense sides{};
    sides.nrow = sides.d = x.rows();
    sides.ncol = x.cols();
    sides.nzmax = x.size();
    sides.x = x.data();
    sides.xtype = CHOLMOD_REAL;
    if (cholmod_dense* solution = cholmod_solve(CHOLMOD_A, factor.get(), &sides, common.get())) {
      std::copy_n(static_cast<const double*>(solution->x), x.size(), x.data());
      cholmod_free_dense(&solution, common.get());
    }
  };
}

Solve with_umfpack(const Sample& sample) {
  const gf::SparseRows& matrix = sample.system.matrix;
  const auto rows = static_cast<int>(matrix.rows());
  std::vector<double> control(UMFPACK_CONTROL);
  umfpack_di_defaults(control.data());
  control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
  control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;  // minimum degree, or METIS where that fills much
  control[UMFPACK_IRSTEP] = 0;
  void* symbolic = nullptr;
  void* numeric = nullptr;
  umfpack_di_symbolic(rows, rows, matrix.outerIndexPtr(), matrix.innerIndexPtr(), matrix.valuePtr(),
                      &symbolic, control.data(), nullptr);
  umfpack_di_numeric(matrix.outerIndexPtr(), matrix.innerIndexPtr(), matrix.valuePtr(), symbolic, &numeric,
                     control.data(), nullptr);
  umfpack_di_free_symbolic(&symbolic);
  const std::shared_ptr<void> factor(numeric, [](void* held) { umfpack_di_free_numeric(&held); });
  return [factor, control](Eigen::MatrixXd& x) {
    for (int column = 0; column < x.cols(); ++column) {
      const Eigen::VectorXd side = x.col(column);
      umfpack_di_solve(UMFPACK_At, nullptr, nullptr, nullptr, x.col(column).data(), side.data(), factor.get(),
                       control.data(), nullptr);
    }
  };
}

Solve with_mumps(const Sample& sample) {
  constexpr int start = -1;
  constexpr int finish = -2;
  constexpr int solve = 3;
  constexpr int analyse_and_factorise = 4;
  constexpr int world = -987654;
  const auto call = [](DMUMPS_STRUC_C* solver, int job) {
    solver->job = job;
    dmumps_c(solver);
  };
  const std::shared_ptr<DMUMPS_STRUC_C> mumps(new DMUMPS_STRUC_C{}, [call](DMUMPS_STRUC_C* held) {
    call(held, finish);
    delete held;
  });
  mumps->par = 1;
  mumps->sym = sample.system.symmetric ? 1 : 0;  // with no pivoting, as ours
  mumps->comm_fortran = world;
  call(mumps.get(), start);
  std::fill_n(std::begin(mumps->icntl), 4, 0);  // no messages
  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;
  for (int row = 0; row < sample.system.matrix.rows(); ++row) {
    for (gf::SparseRows::InnerIterator entry(sample.system.matrix, row); entry; ++entry) {
      if (!sample.system.symmetric || entry.col() <= row) {
        rows.push_back(row + 1);
        columns.push_back(static_cast<int>(entry.col()) + 1);
        values.push_back(entry.value());
      }
    }
  }
  mumps->n = static_cast<int>(sample.system.matrix.rows());
  mumps->nnz = std::ssize(values);
  mumps->irn = rows.data();
  mumps->jcn = columns.data();
  mumps->a = values.data();
  call(mumps.get(), analyse_and_factorise);
  return [mumps, call](Eigen::MatrixXd& x) {
    mumps->rhs = x.data();
    mumps->nrhs = static_cast<int>(x.cols());
    mumps->lrhs = mumps->n;
    call(mumps.get(), solve);
  };
}

template <class Work>
double quickest_seconds(const Work& work) {
  double least = HUGE_VAL;
  for (int turn = 0; turn < 3; ++turn) {
    const auto start = std::chrono::steady_clock::now();
    work();
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least;
}

/// The seconds to factorise and to solve. A library that cannot solve the system gets no entry.
void time_library(const std::string& name, Solve (*factorise)(const Sample&), const Sample& sample,
                  command::Json& times) {
  Solve solve;
  const double making = quickest_seconds([&] {
    solve = nullptr;
    solve = factorise(sample);
  });
  const Eigen::MatrixXd sides =
      sample.system.matrix * Eigen::MatrixXd::Random(sample.system.matrix.rows(), sample.system.columns);
  Eigen::MatrixXd x;
  const double solving = quickest_seconds([&] { solve(x = sides); });
  if ((sample.system.matrix * x - sides).norm() < 1e-3 * sides.norm()) {
    times[name] = {making, solving};
  }
}

template <int D>
command::Json compare(const std::string& path) {
  std::map<std::string, Sample> samples;
  gf::Case<D> job = gf::read_case<D>(path);
  job.on_warning = [](const std::string&) {};
  gf::Solver<D> solver = gf::make_solver(job, RecordingBackend{&samples});
  solver.step();
  samples.clear();  // the start and the sub-steps are not typical
  solver.step();
  command::Json times = command::Json::object();
  for (const auto& [kind, sample] : samples) {
    if (sample.system.matrix.rows() == 0) {
      continue;
    }
    time_library("ghostflow", with_ghostflow, sample, times[kind]);
    if (sample.system.symmetric) {
      time_library("SimplicialLDLT", with_simplicial, sample, times[kind]);
      time_library("CHOLMOD", with_cholmod, sample, times[kind]);
    }
    time_library("UMFPACK", with_umfpack, sample, times[kind]);
    time_library("MUMPS", with_mumps, sample, times[kind]);
  }
  return times;
}

}  // namespace

int main(int argc, char** argv) {
  return command::report_failure([&] {
    std::string path;
    int dimension = 2;
    CLI::App app("Times a case's factors with ghostflow's own elimination and with libraries.");
    app.add_option("case", path)->required();
    app.add_option("dimension", dimension)->check(CLI::IsMember({2, 3}));
    if (command::parse(app, argc, argv)) {
      fmt::print("{}\n", (dimension == 2 ? compare<2>(path) : compare<3>(path)).dump());
    }
  });
}
