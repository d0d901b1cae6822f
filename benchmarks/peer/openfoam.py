"""Compares the processor time of our defaults and of a tuned OpenFOAM, at equal error in the forces."""

import argparse
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.markdown import Check, at_least, at_most, check_table, hardware, table
from benchmarks.peer import foam_case, foam_cylinder, foam_sphere
from benchmarks.peer.foam_case import Array, Resolution
from benchmarks.process import measure_case

FOLDER = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Contest:
    title: str
    case: str
    reference: str
    prepare: Callable[[Path, Resolution], None]
    resolution: Resolution
    error: float  # that ghostflow must keep to
    speed_up: float | None = None


CONTESTS = [
    Contest(
        "Cylinder, 1%", "cylinder_1_percent", "cylinder", foam_cylinder.prepare, Resolution(64, 220), 0.01, 2
    ),
    Contest(
        "Cylinder, 0.3%",
        "cylinder_0.3_percent",
        "cylinder",
        foam_cylinder.prepare,
        Resolution(112, 400, pressure_tolerance=2e-4, velocity_tolerance=1e-5),
        0.003,
        3,
    ),
    Contest("Sphere, 2%", "sphere_2_percent", "sphere", foam_sphere.prepare, Resolution(48, 60), 0.02),
]


def force_error(history: Array, reference: Array) -> float:
    """The largest difference in Fx or Fy from t = 1 on, over the reference's peak. Rows are t, Fx and Fy."""
    late = history[(history[:, 0] >= 1) & (history[:, 0] <= reference[-1, 0])]
    gaps = [late[:, k] - np.interp(late[:, 0], reference[:, 0], reference[:, k]) for k in (1, 2)]
    return float(np.abs(gaps).max() / np.abs(reference[reference[:, 0] >= 1, 1:]).max())


def hold(contest: Contest, out: Path, turns: int) -> tuple[list[list[str]], list[Check]]:
    reference = np.loadtxt(FOLDER / f"{contest.reference}_forces.txt")
    case = out / f"openfoam_{contest.case}"
    shutil.rmtree(case, ignore_errors=True)
    print(f"Running OpenFOAM: {contest.title} ...", flush=True)
    contest.prepare(case, contest.resolution)
    # A shared machine's speed wanders, so the codes take turns.
    runs = [
        (
            foam_case.run(case, "pimpleFoam"),
            measure_case(FOLDER / f"{contest.case}.toml", out / contest.case, 1),
        )
        for _ in range(turns)
    ]
    theirs = min(seconds for seconds, _ in runs)
    ours = min((run for _, run in runs), key=lambda run: run.processor_seconds)
    their_error = force_error(foam_case.forces(case), reference)
    forces = np.genfromtxt(ours.folder / "forces.csv", delimiter=",", names=True)
    our_error = force_error(np.column_stack([forces[name] for name in ("t", "fx", "fy")]), reference)

    def row(code: str, size: str, steps: int, error: float, seconds: float) -> list[str]:
        return [contest.title, code, size, str(steps), f"{error:.3%}", f"{seconds:.3g} s"]

    rows = [
        row(
            "OpenFOAM",
            f"{foam_case.count_cells(case):,} cells",
            contest.resolution.steps,
            their_error,
            theirs,
        ),
        row(
            "ghostflow",
            f"{ours.summary['unknowns']:,} unknowns",
            ours.summary["steps"],
            our_error,
            ours.processor_seconds,
        ),
    ]
    gain = theirs / ours.processor_seconds
    claim = f"{contest.title}: OpenFOAM's time over ours"
    return rows, [
        at_most(f"{contest.title}: our error", our_error, contest.error),
        at_least(claim, gain, contest.speed_up) if contest.speed_up else Check(claim, None, f"{gain:.3g}"),
    ]


def compare(options: argparse.Namespace) -> list[str]:
    results = [hold(contest, options.out, options.turns) for contest in CONTESTS]
    return [
        "# ghostflow against OpenFOAM",
        f"Processor time on one thread, the least of {options.turns} turns. Ours is the whole program's, "
        "with its mesh and its start. OpenFOAM's is the user time of pimpleFoam alone. The error is the "
        f"largest in Fx or Fy from t = 1 on, over the peak of a fine run. Hardware: {hardware()}.",
        table(
            ["Case", "Code", "Size", "Steps", "Error", "Time"], [row for rows, _ in results for row in rows]
        ),
        check_table(check for _, checks in results for check in checks),
    ]
