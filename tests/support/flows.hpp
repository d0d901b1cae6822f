#pragma once

#include <ghostflow/ghostflow.hpp>
#include <numbers>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "catch.hpp"

/// Meshes and flows with known answers.
namespace flows {

namespace gf = ghostflow;
using Point = gf::Vec<2>;

inline constexpr double exact = 1e-9;
inline constexpr double pi = std::numbers::pi;

/// The unit square in n by n squares of two triangles.
inline gf::Mesh<2> unit_square(int n) {
  return gf::box_mesh<2>({0, 0}, {1, 1}, 1.0 / n, {.lattice = gf::Lattice::squares});
}

template <int D>
std::vector<gf::Boundary<D>> all_sides(const gf::Mesh<D>& mesh, const gf::VectorField<D>& velocity = {}) {
  std::vector<gf::Boundary<D>> sides;
  for (const std::string& name : mesh.boundary_names()) {
    sides.push_back({name, gf::Velocity<D>{velocity}});
  }
  return sides;
}

/// Flow M: steady Stokes flow u = (x², −2xy, 0), p = x + y, which lies in the P2–P1 space.
template <int D>
gf::Vec<D> m_velocity(const gf::Vec<D>& x) {
  return x[0] * x[0] * gf::Vec<D>::Unit(0) - 2 * x[0] * x[1] * gf::Vec<D>::Unit(1);
}

template <int D>
gf::Problem<D> flow_m(const gf::Mesh<D>& mesh, const gf::Shape<D>& shape) {
  const double nu = 0.3;
  const gf::VectorField<D> velocity(&m_velocity<D>);
  return {.fluid = {.density = 1, .viscosity = nu},
          .boundaries = all_sides(mesh, velocity),
          .bodies = {{.name = "body", .shape = shape, .wall_velocity = velocity}},
          .body_force = gf::VectorField<D>((1 - 2 * nu) * gf::Vec<D>::Unit(0) + gf::Vec<D>::Unit(1)),
          .equations = gf::Equations::stokes};
}

/// The sum of the errors of u and of p in L2.
template <int D>
double error_from_flow_m(const gf::Solver<D>& solver) {
  const auto pressure = [](const gf::Vec<D>& x) { return x[0] + x[1]; };
  return gf::velocity_l2_error(solver, &m_velocity<D>) +
         gf::pressure_l2_error(solver, pressure, gf::PressureLevel::up_to_a_constant);
}

template <int D, class... Policies>
double error_in_flow_m(const gf::Mesh<D>& mesh, const gf::Shape<D>& shape, const Policies&... policies) {
  gf::Solver<D> solver(mesh, flow_m(mesh, shape), {.tolerance = 1e-10}, gf::Steady{}, policies...);
  solver.step();
  return error_from_flow_m(solver);
}

template <int D>
std::vector<std::pair<std::string, gf::AnyFacets<D>>> facet_policies() {
  return {{"SmoothBand", gf::SmoothBand{}},
          {"Global", gf::Global{}},
          {"NarrowBand", gf::NarrowBand{}},
          {"Patchwise", gf::Patchwise{}}};
}

/// The paper's oscillating body in a channel, with lengths and times in other units and the origin moved.
struct Channel {
  double length = 1;
  double time = 1;
  double density = 1;
  Point origin = Point::Zero();
  bool square = false;

  [[nodiscard]] gf::Mesh<2> mesh(double size) const {
    return gf::box_mesh<2>(origin + length * Point(-10, -5), origin + length * Point(10, 5), length * size);
  }

  [[nodiscard]] gf::Problem<2> problem() const {
    const Point centre = origin + length * Point(-5, 0);
    const Point half = Point::Constant(length);
    return {
        .fluid = {.density = density, .viscosity = 0.01 * density * length * length / time},
        .boundaries = {{"left", gf::Velocity<2>{{length / time, 0}}},
                       {"right", gf::Outflow{}},
                       {"top", gf::Slip{}},
                       {"bottom", gf::Slip{}}},
        .bodies = {
            {.name = "body",
             .shape = square ? gf::box<2>(centre - half, centre + half) : gf::ball<2>(centre, length),
             .motion = gf::oscillation<2>({.amplitude = {0, 0.5 * length}, .frequency = 0.2237 / time})}}};
  }
};

/// The force on "body" after each step.
inline std::vector<Point> force_history(gf::Solver<2> solver, int steps) {
  std::vector<Point> forces;
  for (int step = 0; step < steps; ++step) {
    solver.step();
    forces.push_back(solver.load("body").force);
  }
  return forces;
}

/// The largest difference of two histories, over the largest force.
inline double difference(const std::vector<Point>& ours, const std::vector<Point>& theirs,
                         double our_unit = 1) {
  REQUIRE(ours.size() == theirs.size());
  double worst = 0;
  double largest = 0;
  for (std::size_t i = 0; i < ours.size(); ++i) {
    worst = std::max(worst, (ours[i] / our_unit - theirs[i]).norm());
    largest = std::max(largest, theirs[i].norm());
  }
  return worst / largest;
}

template <int D>
struct Measures {
  double fluid = 0;
  double wall = 0;
  gf::Vec<D> normal = gf::Vec<D>::Zero();  ///< its integral over the wall
  double moment = 0;                       ///< the integral of x·n over the wall
};

/// Through a solver at rest, which solves nothing.
template <int D, class... Policies>
Measures<D> measure(const gf::Mesh<D>& mesh, const gf::Shape<D>& shape, const gf::Motion<D>& motion,
                    const Policies&... policies) {
  const gf::Problem<D> problem{.fluid = {.viscosity = 1},
                               .boundaries = all_sides(mesh),
                               .bodies = {{"body", shape, motion, gf::VectorField<D>()}},
                               .start = gf::Rest{}};
  const gf::Solver<D> solver(mesh, problem, {.time_step = 1e-3}, policies...);
  Measures<D> sums;
  solver.for_each_fluid_point([&](const gf::Sample<D>&, double weight) { sums.fluid += weight; });
  solver.for_each_wall_point("body", [&](const gf::Sample<D>& at, double weight, const gf::Vec<D>& normal) {
    sums.wall += weight;
    sums.normal += weight * normal;
    sums.moment += weight * at.position.dot(normal);
  });
  return sums;
}

inline gf::Problem<2> carried(const gf::Mesh<2>& mesh, const gf::Shape<2>& shape) {
  return {.fluid = {.viscosity = 0.01},
          .boundaries = all_sides(mesh, {1, 0}),
          .bodies = {{.name = "body", .shape = shape, .motion = gf::translation<2>({1, 0})}}};
}

inline void check_stays_uniform(gf::Solver<2> solver, double end_time) {
  gf::run(solver, end_time, [](const gf::Solver<2>& now) {
    CAPTURE(now.time());
    CHECK(gf::velocity_l2_error(now, [](const Point&) { return Point(1, 0); }) < exact);
    CHECK(now.load("body").force.norm() < 1e-8);
  });
}

template <class... Policies>
gf::Solver<2> steady(const gf::Mesh<2>& mesh, const gf::Problem<2>& problem, const Policies&... policies) {
  gf::Solver solver(mesh, problem, {.tolerance = 1e-10}, gf::Steady{}, policies...);
  solver.step();
  return solver;
}

/// The same numbers with every standard library.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}
  double operator()(double low, double high) {
    return low + (high - low) * (static_cast<double>(engine_()) / 4294967296.0);
  }

 private:
  std::mt19937 engine_;
};

}  // namespace flows
