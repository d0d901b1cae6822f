"""Examples 2 and 3: their runs at both sizes, and the noise in their pressure drag."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.signal import butter, sosfiltfilt

from benchmarks.paper.results import Entry, Outcome
from benchmarks.paper.runs import Run, Value

Scheme = dict[str, Value]

DIAMETER = 2
CENTRE_X = -5
AMPLITUDE = 0.5
FREQUENCY = 0.2237
CUT_OFF = 2
# The filter's transients at both ends of a history are left out.
MARGIN = 1

LONG, MEDIUM, SHORT = TIME_STEPS = (0.14, 0.014, 0.0014)
COARSENING = 5
SMALL_END = 3
# It saves a third of the time. At the long step, or a higher viscosity, it would move the noise by up to 9%.
LOOSE_TOLERANCE = 1e-4

DEFAULT: Scheme = {}
BAND: Scheme = {"facets": "band", "weights": "paper"}
GLOBAL: Scheme = {"facets": "global", "weights": "paper"}
SQUARE: Scheme = {"shape": "square"}
# The square's sides are straight, so the paper has no cell map there.
SQUARE_BAND = SQUARE | BAND | {"geometry": "linear"}
SQUARE_GLOBAL = SQUARE | GLOBAL | {"geometry": "linear"}


def entry(scheme: Scheme, dt: float) -> Entry:
    """The small run keeps the CFL number, as far as the filter allows: it needs Δt well under 1/4."""
    full = Run.of("oscillating_body", h=0.1, dt=dt, t_end=10, vtk_every=0).changed(**scheme)
    if dt == SHORT and scheme in (BAND, GLOBAL, DEFAULT):
        full = full.changed(wall_pressure=True)
    small = full.changed(h=COARSENING * full.number("h"), dt=min(COARSENING * dt, LONG), t_end=SMALL_END)
    is_dear = scheme not in (DEFAULT, SQUARE) and full.number("h") <= 0.1
    may_be_loose = is_dear and dt < LONG and "nu" not in scheme
    return Entry(full.changed(tolerance=LOOSE_TOLERANCE) if may_be_loose else full, small)


def full_only(both: Entry) -> Entry:
    """For comparisons with the paper's figures, which say nothing about a coarser mesh."""
    return Entry(both.full, None)


def in_window(outcome: Outcome, times: Any) -> Any:
    return (times > MARGIN) & (times < outcome.run.number("t_end") - MARGIN)


def high_pass(values: Any, dt: float) -> Any:
    return sosfiltfilt(butter(2, CUT_OFF, "highpass", fs=1 / dt + 1, output="sos"), values)


def drag(outcome: Outcome) -> tuple[Any, Any, Any]:
    """The times, the pressure drag coefficient, and its noise."""
    times, force = outcome.history("pressure_fy")
    coefficient = 2 * force / (DIAMETER**3 * FREQUENCY**2)
    return times, coefficient, high_pass(coefficient, outcome.run.number("dt"))


def noise_max(outcome: Outcome) -> float:
    times, _, noise = drag(outcome)
    return float(np.abs(noise[in_window(outcome, times)]).max())


def noise_mean(outcome: Outcome) -> float:
    times, _, noise = drag(outcome)
    return float(np.abs(noise[in_window(outcome, times)]).mean())


def noise_ratio(first: Outcome, second: Outcome) -> float:
    return noise_max(first) / noise_max(second)


def force_error(outcome: Outcome, reference: Outcome) -> float:
    """The root mean square of the force's difference from the reference, relative to the reference."""
    difference = size = 0.0
    for column in ("fx", "fy"):
        times, values = outcome.history(column)
        window = (times > MARGIN) & (times < reference.run.number("t_end"))
        exact = np.interp(times[window], *reference.history(column))
        difference += np.sum((values[window] - exact) ** 2)
        size += np.sum(exact**2)
    return math.sqrt(difference / size)


NORMS: dict[str, Callable[[Outcome], float]] = {"max": noise_max, "mean": noise_mean}
