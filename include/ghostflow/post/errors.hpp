#pragma once

#include <cmath>
#include <cstdint>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/core/vector_field.hpp>
#include <ghostflow/flow/solver.hpp>

namespace ghostflow {
namespace detail {

/// The L2 norm over the fluid, from the square of a quantity at a sample.
template <int D, class Square>
double fluid_norm(const Solver<D>& solver, const Square& square) {
  double integral = 0;
  solver.for_each_fluid_point(
      [&](const Sample<D>& sample, double weight) { integral += weight * square(sample); });
  return std::sqrt(solver.sum(integral));
}

template <int D, class Quantity>
double fluid_mean(const Solver<D>& solver, const Quantity& quantity) {
  double integral = 0;
  double volume = 0;
  solver.for_each_fluid_point([&](const Sample<D>& sample, double weight) {
    integral += weight * quantity(sample);
    volume += weight;
  });
  volume = solver.sum(volume);
  return solver.sum(integral) / volume;
}

/// A user's function of x, or of x and t.
template <class Result, int D, class F>
Result exact_value(const F& exact, const Vec<D>& x, double t) {
  if constexpr (FunctionOfPlaceAndTime<F, D, Result>) {
    return exact(x, t);
  } else {
    static_assert(FunctionOfPlace<F, D, Result>, "An exact field must be a function of x, or of x and t.");
    return exact(x);
  }
}

template <int D, class Value, class F>
double field_error(const Solver<D>& solver, Value Sample<D>::* field, const F& exact) {
  const double t = solver.time();
  return fluid_norm(solver, [&](const Sample<D>& sample) {
    return (sample.*field - exact_value<Value>(exact, sample.position, t)).squaredNorm();
  });
}

}  // namespace detail

// The errors are over the discrete fluid domain at the solver's time. Exact fields are functions of x, or of
// x and t.

/// The L2 norm of the velocity's error.
template <int D, class F>
double velocity_l2_error(const Solver<D>& solver, const F& velocity) {
  return detail::field_error(solver, &Sample<D>::velocity, velocity);
}

/// The H1 seminorm of the velocity's error. The exact gradient's entry (i, j) is du_i/dx_j.
template <int D, class F>
double velocity_h1_error(const Solver<D>& solver, const F& velocity_gradient) {
  return detail::field_error(solver, &Sample<D>::velocity_gradient, velocity_gradient);
}

/// The L2 norm of the error in du/dt at a fixed point, as the time scheme gives it.
template <int D, class F>
double acceleration_l2_error(const Solver<D>& solver, const F& acceleration) {
  return detail::field_error(solver, &Sample<D>::acceleration, acceleration);
}

/// How pressure_l2_error() treats a difference in level.
enum class PressureLevel : std::uint8_t {
  absolute,          ///< It counts.
  up_to_a_constant,  ///< The error's mean is taken off, as suits a flow with no outflow.
};

/// The L2 norm of the pressure's error.
template <int D, class F>
double pressure_l2_error(const Solver<D>& solver, const F& pressure,
                         PressureLevel level = PressureLevel::absolute) {
  const double t = solver.time();
  const auto error = [&](const Sample<D>& sample) {
    return sample.pressure - detail::exact_value<double>(pressure, sample.position, t);
  };
  const double offset = level == PressureLevel::absolute ? 0 : detail::fluid_mean(solver, error);
  return detail::fluid_norm(solver,
                            [&](const Sample<D>& sample) { return std::pow(error(sample) - offset, 2); });
}

/// The H1 seminorm of the pressure's error, cell by cell.
template <int D, class F>
double pressure_h1_error(const Solver<D>& solver, const F& pressure_gradient) {
  return detail::field_error(solver, &Sample<D>::pressure_gradient, pressure_gradient);
}

/// The pressure's mean over the fluid.
template <int D>
double mean_pressure(const Solver<D>& solver) {
  return detail::internals_of(solver).mean_pressure();
}

/// The L2 norm of div u.
template <int D>
double divergence_l2(const Solver<D>& solver) {
  return detail::fluid_norm(
      solver, [](const Sample<D>& sample) { return std::pow(sample.velocity_gradient.trace(), 2); });
}

}  // namespace ghostflow
