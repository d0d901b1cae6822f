"""Figures that are made of a solver's state, or of a history."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._errors import InputError
from ._native import checked, core
from ._problem import Reference
from ._results import Coefficients, Cycles, Estimate, LoadEstimate, Noise, Surface
from ._solver import Solver
from ._types import Array, Path, Vector


def _native(solver: Solver) -> Any:
    return checked(solver, Solver, "solver")._native


def _column(values: Vector, name: str) -> Array:
    array = np.ascontiguousarray(values, dtype=np.float64)
    if array.ndim != 1:
        raise InputError(f"The {name} has the shape {array.shape}: give one column, such as force[:, 0].")
    return array


def coefficients(solver: Solver, name: str, reference: Reference) -> Coefficients:
    """The dimensionless load and power of a body or a boundary."""
    return Coefficients(*_native(solver).coefficients(name, reference))


def flux(solver: Solver, name: str) -> float:
    """The volume that leaves the fluid through a boundary or a body's wall in a unit of time."""
    return solver.throughflow(name).flux


def mean_pressure(solver: Solver) -> float:
    """The pressure's mean over the fluid."""
    return float(_native(solver).mean_pressure())


def divergence_l2(solver: Solver) -> float:
    """The L2 norm of div u."""
    return float(_native(solver).divergence_l2())


def surface(solver: Solver, name: str) -> Surface:
    """The pressure and the shear on a wall or a boundary. In 2D the points follow a body clockwise."""
    rows, size = _native(solver).surface(name), solver.dimension
    return Surface(
        rows[:, :size], rows[:, size : 2 * size], rows[:, 2 * size], rows[:, 2 * size + 1], rows[:, -size:]
    )


def write_surface(path: Path, solver: Solver, name: str) -> None:
    """Writes surface() as a CSV file."""
    _native(solver).write_surface(path, name)


def write_mean_flow(path: Path, solver: Solver) -> None:
    """Writes the mean flow since the solver's `mean_from`, and its fluctuations, as a .vtu file."""
    _native(solver).write_mean_flow(path)


def cycles(signal: Vector, times: Vector, *, from_: float = 0, scale: float = 0) -> Cycles:
    """The mean, the amplitude and the frequency of a history, over its whole cycles from the time `from_` on.

    Changes are judged against `scale` if the signal is smaller. Give the drag for a lift that may be zero.
    """
    return Cycles(*core.cycles(_column(signal, "signal"), _column(times, "time"), from_, scale))


def strouhal(signal: Vector, times: Vector, *, length: float, speed: float) -> float | None:
    """f L/U, with f the mean frequency of the settled part of a history; None if that is not regular."""
    return core.strouhal(_column(signal, "signal"), _column(times, "time"), length, speed)


def noise(
    signal: Vector, times: Vector, *, cut_off: float = 2, from_: float = 1, until: float = 9
) -> Noise | None:
    """What a high-pass leaves of a history; None if that does not cover the window or resolve the cut-off."""
    found = core.noise(_column(signal, "signal"), _column(times, "time"), cut_off, from_, until)
    return None if found is None else Noise(*found)


def extrapolate(values: Vector, ratio: float, negligible: float = 0) -> Estimate:
    """An error bar for three results, whose cells and steps shrink by `ratio` from each to the next.

    Changes below `negligible` are not taken for a failure to converge.
    """
    if len(column := _column(values, "values")) != 3:
        raise InputError(f"There are {len(column)} values to extrapolate: give 3, the coarsest first.")
    return Estimate(*core.extrapolate(column[0], column[1], column[2], ratio, negligible))


def converge(
    make_solver: Callable[[float], Solver],
    *,
    end_time: float | None = None,
    mean_from: float | None = None,
    ratio: float | None = None,
) -> dict[str, LoadEstimate]:
    """Runs a problem at three resolutions, and gives each body's mean load with an error bar.

    make_solver(coarsening) gives a new solver whose cell sizes and step are multiplied by that number.
    """
    waiting = [checked(make_solver(1), Solver, "What make_solver gives")]
    module, end_time = waiting[0]._module, end_time or waiting[0].end_time or 0

    def make(coarsening: float) -> Any:
        return _native(waiting.pop() if waiting else make_solver(coarsening))

    return {
        name: LoadEstimate(*([Estimate(*one) for one in part] for part in parts))
        for name, parts in module.converge(make, end_time, mean_from, ratio).items()
    }
