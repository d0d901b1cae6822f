// Example 1 of Olshanskii and von Wahl: a known flow inside a disc that moves through the mesh.

#include <algorithm>
#include <cmath>
#include <ghostflow/ghostflow.hpp>
#include <numbers>
#include <optional>

#include "driver/job.hpp"

namespace {

namespace gf = ghostflow;
using Point = gf::Vec<2>;
using std::numbers::pi;

constexpr double radius = std::numbers::sqrt2 / 2;
constexpr double paper_gamma = 1;

// With the arm r = x - (t, 0) and s = |r|², the velocity is a(s) J r, where a = 2π cos(πs) and J r = (r_y,
// -r_x).
namespace exact {

Point arm(const Point& x, double t) { return x - Point(t, 0); }
Point turned(const Point& r) { return {r.y(), -r.x()}; }
double a(double s) { return 2 * pi * std::cos(pi * s); }
double a_slope(double s) { return -2 * pi * pi * std::sin(pi * s); }

Point velocity(const Point& x, double t) {
  const Point r = arm(x, t);
  return a(r.squaredNorm()) * turned(r);
}

gf::Mat<2> velocity_gradient(const Point& x, double t) {
  const Point r = arm(x, t);
  const double s = r.squaredNorm();
  return a(s) * gf::Mat<2>{{0, 1}, {-1, 0}} + 2 * a_slope(s) * turned(r) * r.transpose();
}

Point acceleration(const Point& x, double t) { return -velocity_gradient(x, t).col(0); }

Point velocity_laplacian(const Point& x, double t) {
  const Point r = arm(x, t);
  const double s = r.squaredNorm();
  return (8 * a_slope(s) - 4 * s * pi * pi * a(s)) * turned(r);
}

double pressure(const Point& x, double t) { return std::sin(pi * arm(x, t).squaredNorm()) - 2 / pi; }

Point pressure_gradient(const Point& x, double t) {
  const Point r = arm(x, t);
  return a(r.squaredNorm()) * r;
}

}  // namespace exact

gf::Problem<2> disc_problem(double viscosity) {
  const auto force = [=](const Point& x, double t) -> Point {
    return exact::acceleration(x, t) + exact::velocity_gradient(x, t) * exact::velocity(x, t) -
           viscosity * exact::velocity_laplacian(x, t) + exact::pressure_gradient(x, t);
  };
  // The exact velocity vanishes on the wall, although the wall moves.
  return {.fluid = {.density = 1, .viscosity = viscosity},
          .bodies = {{.name = "disc",
                      .shape = ~gf::ball<2>({0, 0}, radius),
                      .motion = gf::translation<2>({1, 0}),
                      .wall_velocity = gf::VectorField<2>(0, 0)}},
          .body_force = gf::VectorField<2>(force),
          .start = gf::VectorField<2>([](const Point& x) { return exact::velocity(x, 0); })};
}

/// The L2 and the maximum norm in time of an error's norm in space.
class NormsInTime {
 public:
  void add(const gf::Solver<2>& solver, double error) {
    integral_ += solver.time_step() * error * error;
    // The start is not discretely free of divergence, so the first steps have a spike that no moving cut
    // causes.
    if (solver.time() >= 0.1 - 1e-6 * solver.time_step()) {
      largest_ = std::max(largest_.value_or(0), error);
    }
  }
  [[nodiscard]] command::Json l2() const { return std::sqrt(integral_); }
  [[nodiscard]] command::Json linf() const { return command::or_null(largest_); }

 private:
  double integral_ = 0;
  std::optional<double> largest_;
};

class ErrorHistory {
 public:
  void operator()(const gf::Solver<2>& solver) {
    velocity_l2_.add(solver, gf::velocity_l2_error(solver, exact::velocity));
    velocity_h1_.add(solver, gf::velocity_h1_error(solver, exact::velocity_gradient));
    pressure_l2_.add(solver,
                     gf::pressure_l2_error(solver, exact::pressure, gf::PressureLevel::up_to_a_constant));
    pressure_h1_.add(solver, gf::pressure_h1_error(solver, exact::pressure_gradient));
    acceleration_l2_.add(solver, gf::acceleration_l2_error(solver, exact::acceleration));
  }

  [[nodiscard]] command::Json figures() const {
    return {{"velocity_l2_l2", velocity_l2_.l2()},
            {"velocity_l2_h1", velocity_h1_.l2()},
            {"pressure_l2_l2", pressure_l2_.l2()},
            {"pressure_linf_l2", pressure_l2_.linf()},
            {"pressure_linf_h1", pressure_h1_.linf()},
            {"velocity_linf_h1", velocity_h1_.linf()},
            {"acceleration_linf_l2", acceleration_l2_.linf()}};
  }

 private:
  NormsInTime velocity_l2_;
  NormsInTime velocity_h1_;
  NormsInTime pressure_l2_;
  NormsInTime pressure_h1_;
  NormsInTime acceleration_l2_;
};

void simulate(driver::Options options, int level, int time_level) {
  const Point lower(-1, -1);
  const Point upper(2, 1);
  options.mesh.size = std::ldexp(options.mesh.size, -level);
  options.time_step = std::ldexp(options.time_step, -time_level);
  gf::Case<2> job = driver::make_case(options, disc_problem(options.viscosity), lower, upper, paper_gamma);
  // The known flow is at rest on a wall that moves, so fluid is meant to pass through it.
  job.on_warning = [](const std::string& message) {
    if (message.find("wall_velocity") == std::string::npos) {
      fmt::print(stderr, "ghostflow warning: {}\n", message);
    }
  };
  if (const double limit = job.mesh.upper().x() - radius; options.end_time >= limit) {
    throw gf::InputError(fmt::format("The disc leaves the mesh at t = {:.4g}, before --t-end {}. End sooner.",
                                     limit, options.end_time));
  }
  auto solver = gf::make_solver(job);

  const auto lock = driver::take_over_folder(options.output.folder);
  command::Results results(job);
  driver::write_mesh(options, job.mesh);
  ErrorHistory errors;
  gf::run(solver, options.end_time, results, errors, gf::Progress{});
  results.finish(solver, errors.figures(),
                 driver::with_mesh_flags(options.mesh, {{"level", level}, {"time_level", time_level}}));
}

}  // namespace

int main(int argc, char** argv) {
  return command::report_failure([&] {
    driver::Options options{
        .time_step = 0.1, .end_time = 1, .mesh = {.size = 0.2}, .output = {.folder = "out/moving_disc"}};
    int level = 0;
    int time_level = 0;

    CLI::App app("A known flow inside a moving disc: the errors of velocity and pressure.");
    driver::add_flags(app, options);
    app.add_option("--level", level, "The mesh size is 0.2 / 2^level")
        ->check(CLI::Range(0, 8))
        ->excludes("--h", "--mesh");
    app.add_option("--time-level", time_level, "The time step is 0.1 / 2^level")
        ->check(CLI::Range(0, 24))
        ->excludes("--dt");
    if (command::parse(app, argc, argv)) {
      simulate(options, level, time_level);
    }
  });
}
