"""The solver."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ._errors import InputError, warn
from ._meshes import Mesh
from ._native import Wrapper, checked, core, for_dimension
from ._policies import Policy, Settings, method_of
from ._problem import Problem, Section
from ._results import JointState, Kinematics, Load, Sample, Statistics, Throughflow
from ._types import Array, Path, Points, Spin, Vector


class Snapshot(Wrapper):
    """A solver's state at one time, in memory. Solver.snapshot() gives it."""


def _as_toml(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_as_toml(key)} = {_as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_as_toml, value)) + "]"
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if not isinstance(value, int | float):
        raise InputError(f"A case cannot be given {value!r}. Give a number, a string, a list or a dict.")
    return repr(value).lower()


def _grid_of(points: Array, cells: Any, fields: dict[str, Array]) -> Any:
    try:
        import pyvista
    except ImportError as error:
        raise ImportError("Fields come as a PyVista mesh. Install that with: pip install pyvista") from error
    kinds = pyvista.CellType
    kind = {2: kinds.LINE, 3: kinds.TRIANGLE, 6: kinds.QUADRATIC_TRIANGLE, 10: kinds.QUADRATIC_TETRA}
    grid = (
        pyvista.UnstructuredGrid({kind[cells.shape[1]]: cells}, points)
        if len(cells)
        else pyvista.UnstructuredGrid()
    )
    for name, values in fields.items() if len(cells) else ():
        grid.point_data[name] = values
    return grid


class Solver(Wrapper):
    """Solves a Problem on a Mesh, one step at a time.

        solver = Solver(mesh, problem, time_step=0.01)
        solver = Solver(mesh, problem, TaylorHood(3), Steady())

    Policies may come in any order. The keywords are those of Settings. Other threads run while it solves, and
    Ctrl-C leaves it at its last whole step.
    """

    end_time: float | None = None
    """That of the case file, if it is from one."""

    parameters: Mapping[str, float] = {}
    """The values of the case file's parameters."""

    def __init__(self, mesh: Mesh, problem: Problem, *policies: Policy | Settings, **settings: Any) -> None:
        given = next((one for one in policies if isinstance(one, Settings)), Settings())
        chosen = replace(given, **settings)
        method = method_of([one for one in policies if one is not given])  # type: ignore[misc]
        module = checked(mesh, Mesh, "mesh")._module
        self._native = module.solver(mesh, problem, chosen, method, chosen.on_warning or warn)

    @classmethod
    def from_case(
        cls,
        path: Path,
        overrides: Mapping[str, Any] | None = None,
        coarsening: float = 1,
        /,
        **parameters: Any,
    ) -> "Solver":
        """The solver of a case file. It writes nothing: give run() the observers that you want.

        Keywords set its parameters, and `overrides` any key, as in {"time.end": 5}. `coarsening` multiplies
        its cell sizes and its step, as converge() needs.
        """
        texts = [f"{key}={_as_toml(value)}" for key, value in {**(overrides or {}), **parameters}.items()]
        module = for_dimension(core.case_dimension(path, texts))
        native, end_time, values = module.from_case(path, texts, coarsening, warn)
        solver = cls._of(native)
        solver.end_time, solver.parameters = end_time, values
        return solver

    def step(self) -> None:
        """Takes one time step, or solves for steady flow. If it raises, the solver stays at its last step."""
        self._native.step_towards(math.inf)

    def step_towards(self, limit: float) -> None:
        """The same, but automatic steps are fitted so that one of them ends exactly at `limit`."""
        self._native.step_towards(limit)

    def set_time_step(self, time_step: float) -> None:
        """Changes Δt for the steps to come."""
        self._native.set_time_step(time_step)

    def drive(self, name: str, velocity: Vector | None = None, angular_velocity: Spin | None = None) -> None:
        """Gives the velocity that a body has at the end of the next step, and keeps until the next call.

        The solver integrates it, and the body's own motion no longer acts. What is left out is zero. A free
        body follows it along its Prescribed freedoms.
        """
        self._native.drive(name, velocity, angular_velocity)

    def push(self, name: str, force: Vector | None = None, torque: Spin | None = None) -> None:
        """Adds a force and a torque from outside to a free body, until the next call."""
        self._native.push(name, force, torque)

    def snapshot(self) -> Snapshot:
        """The present state, to come back to."""
        return Snapshot._of(self._native.snapshot())

    def restore(self, snapshot: Snapshot, *, exactly: bool = False) -> None:
        """Goes back, or forward, to a snapshot of this solver. The same steps then repeat to the tolerance.

        With `exactly` it also drops its factors, which costs some steps' time, so that all runs from such a
        restore repeat each other to the last bit.
        """
        self._native.restore(snapshot, exactly)

    @property
    def time(self) -> float:
        """That of the last step."""
        return float(self._native.time())

    @property
    def time_step(self) -> float:
        """Δt, which with automatic steps is the last one's; 0 for steady flow."""
        return float(self._native.time_step())

    @property
    def is_steady(self) -> bool:
        """Whether the time scheme is Steady."""
        return bool(self._native.is_steady())

    @property
    def unknowns(self) -> int:
        """How many are active now."""
        return int(self._native.unknowns())

    @property
    def mesh(self) -> Mesh:
        """A copy of the present mesh."""
        return Mesh._of(self._native.mesh())

    @property
    def bodies(self) -> list[str]:
        """The bodies' names."""
        return list(self._native.bodies())

    @property
    def statistics(self) -> Statistics:
        """The work done so far."""
        return Statistics(*self._native.statistics())

    def describe(self) -> str:
        """What the solver has built: its sizes, its factors and its memory."""
        return str(self._native.describe())

    def load(self, name: str) -> Load:
        """What the fluid exerts on a body or a boundary. A boundary's torque is about the origin."""
        return Load(*self._native.load(name))

    def power(self, name: str) -> float:
        """The work that the fluid does on a body or a boundary in a unit of time. A stirrer's is negative."""
        return float(self._native.power(name))

    def heat_flow(self, name: str) -> float:
        """The heat that is conducted into the fluid through a wall or a boundary, in a unit of time."""
        return float(self._native.heat_flow(name))

    def carried_heat(self, name: str) -> float:
        """The heat that the flow carries in there."""
        return float(self._native.carried_heat(name))

    def kinematics(self, name: str, point: Vector | None = None) -> Kinematics:
        """Where a body's centre is and how it moves, or the same for a point of its shape as given."""
        native = self._native
        return Kinematics(
            *(native.kinematics(name) if point is None else native.point_kinematics(name, point))
        )

    def joint(self, name: str) -> JointState:
        """The joint on which a body hangs."""
        return JointState(*self._native.joint(name))

    def point_loads(self, name: str) -> Array:
        """The fluid's force on each point of a body's wall_mesh."""
        return self._native.point_loads(name)

    def move_points(self, name: str, places: Points) -> None:
        """Gives the places that the points of a body's wall_mesh have at the end of the next step."""
        self._native.move_points(name, places)

    def throughflow(self, where: str | Section) -> Throughflow:
        """What leaves the fluid through a boundary or a wall, or passes through a Section."""
        return Throughflow(
            *(self._native.throughflow(where) if isinstance(where, str) else self._native.section(where))
        )

    def sample(self, points: Points | Vector) -> Sample:
        """The flow at a point, or at an array of them whose last axis has the coordinates."""
        size = self.dimension
        position = np.array(points, dtype=np.float64)
        if position.shape[-1:] != (size,):
            raise InputError(
                f"The points have the shape {position.shape}: give {size} coordinates on the last axis."
            )
        shape = position.shape[:-1]
        rows = self._native.samples(np.ascontiguousarray(position.reshape(-1, size)))
        velocity, gradient, rate, pressure, slope, temperature, warming, viscosity = np.split(
            rows, np.cumsum([size, size**2, size, 1, size, 1, size]), axis=1
        )
        return Sample(
            position,
            velocity.reshape(*shape, size),
            gradient.reshape(*shape, size, size),
            rate.reshape(*shape, size),
            pressure.reshape(shape)[()],
            slope.reshape(*shape, size),
            temperature.reshape(shape)[()],
            warming.reshape(*shape, size),
            viscosity.reshape(shape)[()],
        )

    def velocity(self, points: Points | Vector) -> Array:
        """The velocity of sample(): NaN in a solid or outside the mesh."""
        return self.sample(points).velocity

    def pressure(self, points: Points | Vector) -> Array:
        """The pressure of sample(): NaN in a solid or outside the mesh."""
        return self.sample(points).pressure

    def temperature(self, points: Points | Vector) -> Array:
        """The temperature of sample(), or that within a body that conducts. It is NaN in other solids."""
        sample = self.sample(points)
        values = np.array(sample.temperature)
        # The first call refuses a problem with no heat.
        self._native.solid_temperature(np.zeros(self.dimension))
        values[np.isnan(values)] = [
            self._native.solid_temperature(x) for x in sample.position[np.isnan(values)]
        ]
        return values[()]

    def fields(self) -> Any:
        """The fluid as a PyVista mesh, with velocity, pressure, vorticity and divergence."""
        return _grid_of(*self._native.fluid_fields())

    def wall_fields(self) -> Any:
        """The bodies' walls as a PyVista mesh, with the shear too."""
        return _grid_of(*self._native.wall_fields())

    def mean_fields(self) -> Any:
        """The mean flow since `mean_from`, and its fluctuations, as a PyVista mesh."""
        return _grid_of(*self._native.mean_fields())

    def __repr__(self) -> str:
        return f"<Solver in {self.dimension}D at t = {self.time:g}, with {self.unknowns} unknowns>"


def save_checkpoint(path: Path, solver: Solver) -> None:
    """Writes all that the solver needs to go on. C++ and the command read the same format."""
    checked(solver, Solver, "solver")._native.save_checkpoint(path)


def load_checkpoint(path: Path, solver: Solver) -> None:
    """Takes a solver with the same mesh, bodies and policies to a checkpoint's time."""
    checked(solver, Solver, "solver")._native.load_checkpoint(path)
