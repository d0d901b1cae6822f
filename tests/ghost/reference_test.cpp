#include <cstdlib>
#include <fstream>

#include "support/flows.hpp"

namespace reference_test {
namespace {

using namespace flows;

using Row = gf::Vec<4>;  // fx, fy, and the same of the pressure

std::string reference_file(const std::string& name) {
  const char* folder = std::getenv("GHOSTFLOW_SHARED");
  REQUIRE(folder != nullptr);
  return std::string(folder) + "/reference/" + name;
}

std::vector<Row> read_history(const std::string& name) {
  std::ifstream file(reference_file(name + ".csv"));
  std::vector<Row> rows;
  std::string line;
  std::getline(file, line);
  char comma = 0;
  Row row;
  for (double t = 0; file >> t >> comma >> row[0] >> comma >> row[1] >> comma >> row[2] >> comma >> row[3];) {
    rows.push_back(row);
  }
  REQUIRE(rows.size() == 80);
  return rows;
}

/// Our history beside the one that ngsxfem gave with the paper's scripts.
struct Comparison {
  template <class... Policies>
  Comparison(const std::string& name, int steps, const Policies&... policies) : theirs(read_history(name)) {
    theirs.resize(steps);
    gf::Solver solver(gf::read_gmsh<2>(reference_file("channel.msh")),
                      Channel{.square = name.starts_with("square")}.problem(), {.time_step = 0.028},
                      policies...);
    gf::run(solver, steps * 0.028, [&](const gf::Solver<2>& now) {
      const auto load = now.load("body");
      ours.emplace_back(load.force.x(), load.force.y(), load.pressure_force.x(), load.pressure_force.y());
    });
    REQUIRE(ours.size() == theirs.size());
  }

  /// In any column, over the largest force.
  [[nodiscard]] double largest_difference() const {
    double worst = 0;
    double scale = 0;
    for (std::size_t i = 0; i < ours.size(); ++i) {
      worst = std::max(worst, (ours[i] - theirs[i]).cwiseAbs().maxCoeff());
      scale = std::max({scale, std::abs(theirs[i][0]), std::abs(theirs[i][1])});
    }
    return worst / scale;
  }

  /// Our largest second difference over theirs, past the start.
  [[nodiscard]] double spike_ratio() const {
    const auto spike = [](const std::vector<Row>& rows) {
      double worst = 0;
      for (std::size_t i = 6; i < rows.size(); ++i) {
        worst = std::max(worst, (rows[i] - 2 * rows[i - 1] + rows[i - 2]).norm());
      }
      return worst;
    };
    return spike(ours) / spike(theirs);
  }

  std::vector<Row> theirs;
  std::vector<Row> ours;
};

template <class... Policies>
double departure(const std::string& name, const Policies&... policies) {
  return Comparison(name, 80, policies...).largest_difference();
}

constexpr gf::PaperWeights paper{};
constexpr gf::Isoparametric lehrenfeld{.fade = 0};

TEST_CASE("the global penalty reproduces the reference histories", "[shared]") {
  CHECK(departure("circle_global_linear", paper, gf::Global{}, gf::Linear{}) < 1e-5);
  CHECK(departure("circle_global_isoparametric", paper, gf::Global{}, lehrenfeld) < 1e-3);
  CHECK(departure("square_global", paper, gf::Global{}, gf::Linear{}) < 1e-5);
  CHECK(departure("circle_global_th3", paper, gf::Global{}, gf::Linear{}, gf::TaylorHood<3>{}) < 1e-5);
}

TEST_CASE("the narrow band reproduces the reference histories", "[shared]") {
  CHECK(departure("circle_band_linear", paper, gf::NarrowBand{}, gf::Linear{}) < 1e-5);
  CHECK(departure("circle_band_isoparametric", paper, gf::NarrowBand{}, lehrenfeld) < 2e-3);
  CHECK(departure("square_band", paper, gf::NarrowBand{}, gf::Linear{}) < 1e-5);
  CHECK(departure("circle_band_grad_div", gf::PaperWeights{.grad_div = 0.1}, gf::NarrowBand{}, gf::Linear{}) <
        1e-5);
  CHECK(departure("circle_band_p1p1", paper, gf::NarrowBand{}, gf::Linear{}, gf::EqualOrder<1>{}) < 1e-5);
}

// These depend on choices that the method leaves free, so only the trend and the spikes' size must agree.
TEST_CASE("the other variants follow their reference histories", "[shared]") {
  for (const Comparison& guide :
       {Comparison("circle_patch", 80, paper, gf::Patchwise{}, gf::Linear{}),
        Comparison("circle_band_subdivided2", 80, paper, gf::NarrowBand{}, gf::Subdivided<2>{}),
        Comparison("circle_sv_mixed", 20, gf::PaperWeights{.gamma_p = 1}, gf::ScottVogeliusMixed<2>{})}) {
    CHECK(guide.largest_difference() < 0.06);
    CHECK(std::abs(std::log2(guide.spike_ratio())) < 1);
  }
}

}  // namespace
}  // namespace reference_test
