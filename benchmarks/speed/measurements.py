"""The measurements on the drivers' own flows, and the list of all. Each returns its part of the report."""

import json
import math
import os
import shlex
import subprocess
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

from benchmarks.forces import force_difference
from benchmarks.markdown import Check, at_least, at_most, check_table, megabytes, table
from benchmarks.process import (
    RELEASE_BUILD,
    ROOT,
    STARTING_STEPS,
    BenchmarkError,
    Flags,
    Measurement,
    as_arguments,
    program,
)
from benchmarks.speed.crowds import crowds
from benchmarks.speed.jobs import factors, job_threads, jobs
from benchmarks.speed.settings import STEP_PER_SIZE, Settings
from benchmarks.speed.working_set import bytes_touched_in_a_step

TURNS = 5


def run_table(runs: dict[str, Measurement]) -> str:
    return table(
        ["", "Unknowns", "Steps", "Set-up", "Each step", "Iterations in a step", "Peak memory"],
        [
            [
                name,
                f"{run.summary['unknowns']:,}",
                str(run.summary["steps"]),
                f"{run.summary['setup_seconds']:.3g} s",
                f"{run.seconds_per_step():.3g} s",
                f"{run.summary['iterations_per_step']:.1f}",
                megabytes(run.peak_memory_bytes),
            ]
            for name, run in runs.items()
        ],
    )


def threads(settings: Settings) -> list[str]:
    # A shared machine's speed wanders within seconds, so the two kinds take turns, and the median counts.
    turns = [(settings.run(f"one_{turn}", 1), settings.run(f"two_{turn}", 2)) for turn in range(TURNS)]
    speed_ups = sorted(one.seconds_per_step() / two.seconds_per_step() for one, two in turns)
    one, two = (
        sorted(runs, key=Measurement.seconds_per_step)[TURNS // 2] for runs in zip(*turns, strict=True)
    )
    repeats = len({(run.folder / "forces.csv").read_bytes() for _, run in turns}) == 1
    difference = force_difference(one.folder / "forces.csv", two.folder / "forces.csv")
    checks = [
        at_least("Speed-up of a step on two threads", speed_ups[TURNS // 2], 1.6),
        Check("Every run on two threads writes the same `forces.csv`", repeats),
        at_most("Difference of the forces on one thread and two", difference, 1e-9),
    ]
    return [
        "## Two threads against one",
        f"The median of {TURNS} turns, with speed-ups from {speed_ups[0]:.2f} to {speed_ups[-1]:.2f}.",
        run_table({"One thread": one, "Two threads": two}),
        check_table(checks),
    ]


def size(settings: Settings) -> list[str]:
    fine_size = 0.32 * settings.size
    coarse, fine = settings.run("coarse"), settings.run("fine", h=fine_size)
    checks = [
        at_most("Growth of the time for a step", fine.seconds_per_step() / coarse.seconds_per_step(), 13),
        at_most("Growth of the peak memory", fine.peak_memory_bytes / coarse.peak_memory_bytes, 12),
    ]
    runs = {f"h = {settings.size:g}": coarse, f"h = {fine_size:g}": fine}
    return ["## Ten times the unknowns, at the same CFL number", run_table(runs), check_table(checks)]


def graded(settings: Settings) -> list[str]:
    # Eight layers of the fine cells round the cylinder hold about a tenth of the unknowns at h = 0.1.
    near_size = settings.size / 4
    uniform, refined = settings.run("uniform"), settings.run("refined", refine=near_size)
    uniform_cost, refined_cost = (
        run.seconds_per_step() / run.summary["unknowns"] for run in (uniform, refined)
    )
    check = at_most("Time for each unknown, refined over uniform", refined_cost / uniform_cost, 2)
    runs = {f"h = {settings.size:g}": uniform, f"Refined to {near_size:g} at the body": refined}
    return ["## A locally refined mesh, at the same CFL number", run_table(runs), check_table([check])]


def long_run(settings: Settings) -> list[str]:
    # The cost of a step follows the wall's speed. A quarter of the default run spans a whole swing.
    dt = STEP_PER_SIZE * settings.size / 10
    run = settings.run("long", settings.long_threads, dt=dt, t_end=settings.long_steps * dt)
    quarters = list(pairwise([STARTING_STEPS, *(settings.long_steps * part // 4 for part in range(1, 5))]))
    seconds = [run.seconds_per_step(after, until) for after, until in quarters]
    memory = [max(run.row_memory_bytes[after:until]) for after, until in quarters]
    if not all(memory):
        raise BenchmarkError("the resident memory could not be read from /proc while the run lasted")
    rows = [
        [f"{after + 1} to {until}", f"{step:.3g} s", megabytes(resident)]
        for (after, until), step, resident in zip(quarters, seconds, memory, strict=True)
    ]
    checks = [
        at_most("Time for a step, last quarter over first", seconds[-1] / seconds[0], 1.15),
        at_most("Resident memory, last quarter over first", memory[-1] / memory[0], 1.05),
    ]
    return [
        f"## {settings.long_steps:,} steps of Δt = {dt:g} at h = {settings.size:g}",
        f"Threads: {settings.long_threads}.",
        table(["Steps", "Each step", "Largest resident memory"], rows),
        check_table(checks),
    ]


def compile_seconds(source: Path, folder: Path, shares_solver: bool = False) -> float:
    """Repeats the release build's own command, but compiles the solver too, as a user's build would."""
    entries = json.loads((RELEASE_BUILD / "compile_commands.json").read_text())
    entry = next((entry for entry in entries if Path(entry["file"]).resolve() == source), None)
    if entry is None:
        raise BenchmarkError(f"the build in {RELEASE_BUILD} does not compile {source}")
    command = shlex.split(entry["command"])
    if "-include" in command and not shares_solver:
        del command[command.index("-include") : command.index("-include") + 2]
    folder.mkdir(parents=True, exist_ok=True)
    command[command.index("-o") + 1] = str(folder.resolve() / f"{source.stem}.o")
    print(f"Compiling {source.name} ...", flush=True)
    began = time.perf_counter()
    # A compiler cache would answer at once.
    subprocess.run(command, cwd=entry["directory"], env=os.environ | {"CCACHE_DISABLE": "1"}, check=True)
    return time.perf_counter() - began


def compile_time(settings: Settings) -> list[str]:
    sources = ["examples/first_program.cpp", "benchmarks/eigen_baseline.cpp"]
    ours, baseline = (compile_seconds(ROOT / source, settings.folder) for source in sources)
    rows = [
        [f"`{source}`", f"{value:.1f} s"] for source, value in zip(sources, (ours, baseline), strict=True)
    ]
    shared = compile_seconds(ROOT / sources[0], settings.folder, shares_solver=True)
    rows.append(["The first program, in a project that compiles the solver once", f"{shared:.1f} s"])
    check = at_most("The first program over the one with Eigen's two sparse solvers", ours / baseline, 3)
    return ["## Compile time", table(["Source", "With the release flags"], rows), check_table([check])]


def bandwidth(settings: Settings) -> list[str]:
    touched = bytes_touched_in_a_step(
        [str(program("oscillating_body")), *as_arguments(settings.flags() | {"vtk_every": 0})],
        settings.folder / "touched",
    )
    rows = []
    for count in (1, 2):
        environment = os.environ | {"OMP_NUM_THREADS": str(count)}
        bytes_per_second = float(subprocess.check_output([program("memory_bandwidth")], env=environment))
        run = settings.run(f"threads_{count}", count)
        once = touched / bytes_per_second
        rows.append(
            [
                str(count),
                f"{bytes_per_second / 1e9:.1f} GB/s",
                f"{run.seconds_per_step():.3g} s",
                f"{once:.3g} s",
                f"{once * run.summary['iterations_per_step']:.3g} s",
            ]
        )
    header = ["Threads", "Bandwidth", "Each step", "Moving those bytes once", "And in each iteration"]
    return [
        "## Memory bandwidth",
        f"A step touches {megabytes(touched)}, counted in pages by the operating system. No step can take "
        "less than moving them once. The iterations read about the same data each, but for the wall zone's "
        "assembly.",
        table(header, rows),
    ]


def backends(settings: Settings) -> list[str]:
    cases: dict[str, Flags] = {
        "The default": {"h": settings.size},
        "`Global`": {"h": settings.size, "facets": "global", "weights": "paper"},
        "`Method::newton`": {"h": settings.size, "newton": True},
        "Scott–Vogelius": {"h": 4 * settings.size, "element": "sv"},
    }
    steps = 3
    rows = []
    for name, flags in cases.items():
        print(f"Running both backends: {name} ...", flush=True)
        dt = STEP_PER_SIZE * settings.size
        command = [
            str(program("backends")),
            *as_arguments({**flags, "dt": dt, "t_end": steps * dt, "tolerance": 1e-6}),
        ]
        environment = os.environ | {"OMP_NUM_THREADS": "2"}
        both = [
            json.loads(subprocess.check_output([*command, "--backend", backend], env=environment))
            for backend in ("eigen", "suitesparse")
        ]
        if not math.isclose(both[0]["lift"], both[1]["lift"], rel_tol=1e-5):
            raise BenchmarkError(
                f"{name}: the backends give the lifts {both[0]['lift']} and {both[1]['lift']}"
            )
        cells = []
        for run in both:
            seconds = run["setup_seconds"] + steps * run["seconds_per_step"]
            cells.append(f"{seconds:.3g} s, {megabytes(run['peak_memory_bytes'])}")
        rows.append([name, f"{both[0]['unknowns']:,}", *cells])
    return [
        "## The linear backends",
        f"The time for the start and {steps} steps, which make every kind of factor, and the peak memory.",
        table(["", "Unknowns", "`EigenDirect`", "`SuiteSparse`"], rows),
    ]


def step_cost(flags: Flags) -> dict[str, Any]:
    print("Running step_cost", *as_arguments(flags), "...", flush=True)
    command = [str(program("step_cost")), *as_arguments(flags)]
    summary: dict[str, Any] = json.loads(
        subprocess.check_output(command, env=os.environ | {"OMP_NUM_THREADS": "2"})
    )
    return summary


def cost_table(runs: dict[str, dict[str, Any]]) -> str:
    rows = [
        [
            name,
            f"{run['unknowns']:,}",
            f"{run['setup_seconds']:.3g} s",
            f"{run['seconds_per_step']:.3g} s",
            f"{run['iterations_per_step']:.1f}",
            megabytes(run["peak_memory_bytes"]),
        ]
        for name, run in runs.items()
    ]
    return table(["", "Unknowns", "Set-up", "Each step", "Iterations in a step", "Peak memory"], rows)


def space(settings: Settings) -> list[str]:
    plane = settings.run("plane")
    moving = step_cost({"h": 2.5 * settings.size, "steps": settings.steps // 2})
    steady = step_cost({"h": 2.5 * settings.size, "steady": True})
    step = moving["seconds_per_step"]
    ratio = step / moving["unknowns"] / (plane.seconds_per_step() / plane.summary["unknowns"])
    checks = [
        at_most("Time for each unknown and step, 3D over 2D", ratio, 5),
        at_most("Peak memory in GB", max(run["peak_memory_bytes"] for run in (moving, steady)) / 1e9, 8),
        at_most("Set-up with the Stokes start, in steps", moving["setup_seconds"] / step, 50),
        at_most("Steady flow, in steps", (steady["setup_seconds"] + steady["seconds_per_step"]) / step, 50),
    ]
    phases = {
        name: f"{1e3 * seconds / moving['steps']:.0f}" for name, seconds in moving["phase_seconds"].items()
    }
    return [
        "## Three dimensions",
        cost_table({"An oscillating sphere": moving, "Steady flow past it at Re = 20": steady}),
        table(["Phase", *phases], [["ms", *phases.values()]]),
        check_table(checks),
    ]


def free_bodies(settings: Settings) -> list[str]:
    sizes: dict[str, Flags] = {
        "2D": {"dimension": 2, "h": settings.size, "half_width": 5, "steps": 4 * settings.steps},
        "3D": {"h": 2.5 * settings.size, "half_width": 2.5, "steps": settings.steps // 3},
    }
    runs = {}
    checks = []
    for name, flags in sizes.items():
        given = runs[f"{name}, a given motion"] = step_cost(flags)
        for density in (1, 0.01):
            label = f"{name}, free at a density ratio of {density}"
            runs[label] = step_cost({**flags, "density": density})
            checks.append(
                at_most(
                    f"{label}, over given", runs[label]["seconds_per_step"] / given["seconds_per_step"], 2
                )
            )
            if name == "3D":
                memory = runs[label]["peak_memory_bytes"] / given["peak_memory_bytes"]
                checks.append(at_most(f"{label}, memory over given", memory, 1.2))
    return ["## Free bodies", cost_table(runs), check_table(checks)]


def surface(settings: Settings) -> list[str]:
    flags: Flags = {"h": 2.5 * settings.size, "half_width": 2.5, "steps": settings.steps // 3}
    ball, faceted = step_cost(flags), step_cost({**flags, "triangles": 100_000})
    check = at_most(
        "A step with the surface, over one with the ball",
        faceted["seconds_per_step"] / ball["seconds_per_step"],
        1.3,
    )
    return [
        "## A surface of triangles",
        cost_table({"The built-in ball": ball, "100,000 triangles": faceted}),
        check_table([check]),
    ]


MEASUREMENTS: dict[str, Callable[[Settings], list[str]]] = {
    "jobs": jobs,
    "job-threads": job_threads,
    "crowds": crowds,
    "factors": factors,
    "threads": threads,
    "size": size,
    "graded": graded,
    "space": space,
    "free": free_bodies,
    "surface": surface,
    "long": long_run,
    "compile": compile_time,
    "bandwidth": bandwidth,
    "backends": backends,
}
