#pragma once

#include <algorithm>
#include <tuple>

#include "flows.hpp"

/// Linear systems with known solutions, and what every backend must do with them.
namespace linear_systems {

using namespace flows;

/// Convection and diffusion on an n by n grid: definite, and symmetric if there is no drift.
inline gf::LinearSystem grid_system(int n, double drift, double mass = 0.1) {
  gf::detail::RowChunk rows;
  gf::LinearSystem system{.points = Eigen::MatrixXd(2, n * n), .symmetric = drift == 0};
  for (int row = 0; row < n * n; ++row) {
    const int i = row % n;
    const int j = row / n;
    system.points(0, row) = i;
    system.points(1, row) = j;
    for (const auto& [exists, offset, value] :
         std::vector<std::tuple<bool, int, double>>{{j > 0, -n, -1},
                                                    {i > 0, -1, -1 - drift},
                                                    {true, 0, 4 + mass},
                                                    {i < n - 1, 1, -1 + drift},
                                                    {j < n - 1, n, -1}}) {
      if (exists) {
        rows.add(row + offset, 1e9 * value);
      }
    }
    rows.end_row();
  }
  system.matrix = gf::detail::join_rows({rows}, n * n, n * n);
  return system;
}

/// Draws a solution, with zeros at the held rows, and gives the largest error with which it comes back.
inline double error_of_solve(const gf::LinearSystem& system, const gf::Factor& factor) {
  REQUIRE(factor);
  const int rows = static_cast<int>(system.matrix.rows());
  const int columns = system.columns;
  Random random(3);
  std::vector<double> exact(static_cast<std::size_t>(rows) * columns);
  std::ranges::generate(exact, [&] { return random(-1, 1); });
  std::vector<double> values(exact.size());
  for (int c = 0; c < std::ssize(system.held); ++c) {
    for (const int row : system.held[c]) {
      exact[row * columns + c] = 0;
      values[row * columns + c] = 1e9;  // a held row's right-hand side must not matter
    }
  }
  for (int i = 0; i < std::ssize(values); ++i) {
    gf::detail::for_each_in_row(system.matrix, i / columns, [&](int column, double entry) {
      values[i] += entry * exact[column * columns + i % columns];
    });
  }
  factor(values.data());
  double worst = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    REQUIRE(std::isfinite(values[i]));
    worst = std::max(worst, std::abs(values[i] - exact[i]));
  }
  return worst;
}

template <class Backend>
void check_backend() {
  const auto error = [](const gf::LinearSystem& system, gf::FactorUse use) {
    return error_of_solve(system, Backend{}.factorise(gf::LinearSystem(system), use));
  };
  SECTION("each kind of factor returns a known solution to its precision") {
    for (const int n : {1, 3, 11, 70, 150}) {
      for (const double drift : {0.0, 0.8}) {
        CAPTURE(n, drift);
        CHECK(error(grid_system(n, drift), gf::FactorUse::exact) < 1e-12);
        CHECK(error(grid_system(n, drift), gf::FactorUse::kept) < 1e-5);
        CHECK(error(grid_system(n, drift), gf::FactorUse::passing) < 1e-5);
      }
    }
  }
  SECTION("one factor serves right-hand sides that hold different rows") {
    for (const double drift : {0.0, 0.8}) {
      gf::LinearSystem system = grid_system(40, drift);
      system.columns = 3;
      system.held.resize(3);
      for (int i = 0; i < 40; ++i) {
        system.held[0].push_back(i);
        system.held[2].push_back(40 * i);
      }
      CHECK(error(system, gf::FactorUse::kept) < 1e-5);
    }
  }
  SECTION("a singular matrix is refused") {
    for (const auto use : {gf::FactorUse::exact, gf::FactorUse::kept}) {
      gf::LinearSystem system = grid_system(5, 0);
      system.matrix.coeffs().setZero();
      CHECK_THROWS_WITH(Backend{}.factorise(std::move(system), use),
                        Catch::Contains("25 unknowns") && Catch::Contains("singular"));
    }
  }
  SECTION("a factor that would not fit in memory is refused") {
    CHECK_THROWS_WITH(Backend{.memory_limit = 1e5}.factorise(grid_system(70, 0), gf::FactorUse::exact),
                      Catch::Contains("4900 unknowns") && Catch::Contains("memory_limit"));
  }
}

}  // namespace linear_systems
