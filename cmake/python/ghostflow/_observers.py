"""Observers, which run() calls after each step. Any function of the solver is one too."""

import io
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field
from types import FrameType
from typing import Any

import numpy as np
from tqdm import tqdm

from ._errors import InputError
from ._native import checked
from ._problem import Reference, Section
from ._solver import Solver
from ._types import Array, Path, Vector


@dataclass(slots=True)
class Probe:
    """A fixed point at which to record the flow."""

    name: str
    position: Vector


@dataclass(slots=True)
class Line:
    """A straight line along which to record the flow, at so many points."""

    name: str
    from_: Vector
    to: Vector
    points: int = 101


@dataclass(slots=True)
class Marker:
    """A point of a body's shape as given, which the body carries along."""

    name: str
    body: str
    point: Vector


@dataclass
class _Writer:
    """One of the library's observers. It is made at its first use, when the dimension is known."""

    path: Path
    _made: dict[int, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def _native_for(self, solver: Solver) -> Any:
        if solver.dimension not in self._made:
            self._made[solver.dimension] = solver._module.observer(self, type(self).__name__)
        return self._made[solver.dimension]

    def start(self, solver: Solver, end_time: float) -> None:
        """Tries the file, and learns when the run ends."""
        self._native_for(solver).start(solver._native, end_time)

    def next_time(self, solver: Solver) -> float:
        """When its next frame is due, if frames go by time; otherwise infinity."""
        return float(self._native_for(solver).next_time(solver._native))

    def __call__(self, solver: Solver) -> None:
        """Writes the solver's present state, if that is due."""
        self._native_for(solver).call(solver._native)


@dataclass
class _Frames(_Writer):
    _: KW_ONLY
    every: int = 1
    from_: float = 0
    interval: float | None = None


@dataclass
class ForceLog(_Writer):
    """Writes each body's load, motion and power to a CSV file, in each step."""


@dataclass
class HeatLog(_Writer):
    """Writes the heat that each wall conducts and carries into the fluid to a CSV file, in each step."""


@dataclass
class JointLog(_Writer):
    """Writes each joint's coordinate, rate and load to a CSV file, in each step."""


@dataclass
class MarkerLog(_Writer):
    """Writes the places and the velocities of some markers to a CSV file, in each step."""

    markers: Sequence[Marker]


@dataclass
class BoundaryLog(_Writer):
    """Writes the force, the flux and the mean pressure of some boundaries to a CSV file, in each step."""

    names: Sequence[str]


@dataclass
class SectionLog(_Writer):
    """Writes the flux, the mean pressure and the area of some sections to a CSV file, in each step."""

    sections: Sequence[Section]


@dataclass
class CoefficientLog(_Writer):
    """Writes the coefficients() of each body, and of some boundaries, to a CSV file, in each step."""

    reference: Reference
    boundaries: Sequence[str] = ()


@dataclass
class ProbeLog(_Writer):
    """Writes the velocity and the pressure at some points to a CSV file, in each step."""

    probes: Sequence[Probe]


@dataclass
class VtkSeries(_Frames):
    """Writes PATH.pvd and PATH_wall.pvd for ParaView: a frame `every` so many steps, or each `interval`."""


@dataclass
class SurfaceLog(_Frames):
    """Writes the surface() of some bodies or boundaries to a CSV file, in frames as VtkSeries does."""

    names: Sequence[str]


@dataclass
class LineLog(_Frames):
    """Writes the velocity and the pressure along some lines to a CSV file, in frames as VtkSeries does."""

    lines: Sequence[Line]


class _Lines(io.StringIO):
    """Turns a bar's redrawings into lines."""

    def write(self, text: str) -> int:
        if text.strip():
            print(text.strip(), file=sys.stderr, flush=True)
        return len(text)


class Progress:
    """Shows a bar with the time that is left, in a terminal or in a notebook. A log gets a line a minute."""

    def __init__(self) -> None:
        self._bar: Any = None

    def start(self, solver: Solver, end_time: float) -> None:
        """Opens the bar."""
        layout = "t = {n:.4g} of {total:.4g} |{bar}| {elapsed} gone, {remaining} left"
        if not solver.is_steady and end_time > solver.time:
            is_log = not sys.stderr.isatty() and "ipykernel" not in sys.modules
            self._bar = tqdm(
                total=end_time,
                initial=solver.time,
                bar_format=layout.replace("|{bar}| ", " ") if is_log else layout,
                mininterval=60 if is_log else 0.5,
                maxinterval=math.inf,
                file=_Lines() if is_log else None,
            )

    def __call__(self, solver: Solver) -> None:
        """Moves the bar on."""
        if self._bar is not None:
            self._bar.update(min(solver.time, self._bar.total * (1 - 1e-12)) - self._bar.n)

    def close(self) -> None:
        """Ends the bar's line. run() does that."""
        if self._bar is not None:
            self._bar.close()
        self._bar = None


@dataclass(frozen=True)
class BodyHistory:
    """One body's Load, Kinematics and power, with a row for each step."""

    time: Array
    force: Array
    torque: Array
    pressure_force: Array
    position: Array
    velocity: Array
    angle: Array
    angular_velocity: Array
    power: Array


class History:
    """Keeps each body's load and motion in memory. history["name"] gives them as arrays.

    After Solver.restore() it drops the steps that were taken back.
    """

    def __init__(self) -> None:
        self._times: list[float] = []
        self._rows: dict[str, list[tuple[Any, ...]]] = {}

    def __call__(self, solver: Solver) -> None:
        """Adds the solver's present state."""
        now, native = solver.time, solver._native
        while self._times and self._times[-1] >= now:
            self._times.pop()
        for name in solver.bodies:
            rows = self._rows.setdefault(name, [])
            rows[len(self._times) :] = [
                (now, *native.load(name), *native.kinematics(name), native.power(name))
            ]
        self._times.append(now)

    @property
    def time(self) -> Array:
        """That of each step."""
        return np.array(self._times)

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __getitem__(self, body: str) -> BodyHistory:
        if body not in self._rows:
            raise KeyError(f"The history has no step of a body {body!r}. It has {list(self._rows)}.")
        return BodyHistory(*map(np.array, zip(*self._rows[body], strict=True)))


@dataclass
class _Together:
    solver: Solver
    observers: Sequence[Any]
    is_interrupted: bool = False

    def having(self, method: str) -> list[Any]:
        return [getattr(one, method) for one in self.observers if hasattr(one, method)]

    def start(self, end_time: float) -> None:
        for start in self.having("start"):
            start(self.solver, end_time)

    def next_time(self) -> float:
        return min((float(time(self.solver)) for time in self.having("next_time")), default=math.inf)

    def __call__(self) -> None:
        for observer in self.observers:
            observer(self.solver)
        if self.is_interrupted:
            raise KeyboardInterrupt

    def on_interrupt(self, _number: int, frame: FrameType | None) -> None:
        """Python acts on a signal in the first line that it runs after a step, which is an observer's."""
        while frame is not None and frame.f_code is not _Together.__call__.__code__:
            frame = frame.f_back
        if frame is None or self.is_interrupted:
            raise KeyboardInterrupt
        self.is_interrupted = True

    @contextmanager
    def uninterrupted(self) -> Iterator[None]:
        """Ctrl-C waits until all have seen the step. A program's own handler is left alone."""
        is_ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if is_ours:
            signal.signal(signal.SIGINT, self.on_interrupt)
        try:
            yield
        finally:
            if is_ours and signal.getsignal(signal.SIGINT) == self.on_interrupt:
                signal.signal(signal.SIGINT, signal.default_int_handler)


def run(solver: Solver, end_time: float | None = None, *observers: Callable[[Solver], object]) -> History:
    """Takes every whole step up to `end_time`, or the one step of steady flow, and gives their History.

    Left out, the end time is the case file's. After each step the observers are called with the solver. One
    may also have start(solver, end_time) and next_time(solver), as in C++.
    """
    end_time = checked(solver, Solver, "solver").end_time if end_time is None else end_time
    if callable(end_time) or (end_time is None and not solver.is_steady):
        raise InputError("run() has no end time. Give one before the observers, or None for a case file's.")
    for observer in observers:
        if not callable(observer) or isinstance(observer, type):
            raise InputError(
                f"{observer!r} is no observer. Give one such as Progress(), or a function of the solver."
            )
    history = History()
    together = _Together(solver, [history, *observers])
    try:
        with together.uninterrupted():
            solver._native.run(end_time or 0, together)
    finally:
        for observer in observers:
            if isinstance(observer, Progress):
                observer.close()
    return history
