"""The case files in jobs/, which stand for real work: their cost, their threads, and their factors."""

import json
import os
import statistics
import subprocess
from collections.abc import Sequence
from pathlib import Path

from benchmarks.markdown import at_least, at_most, check_table, megabytes, table
from benchmarks.process import ROOT, BenchmarkError, Measurement, measure_case, program
from benchmarks.speed.settings import Settings

FOLDER = Path(__file__).resolve().parent / "cases"
# Each job's wanted speed-up over the first release.
JOBS = {
    "cylinder": 1,
    "formula": 1,
    "long_step": 2,
    "graded": 3,
    "wing": 3,
    "discs": 4,
    "mixer": 5,
    "sphere": 2,
    "tank": 5,
}
SPATIAL = {"sphere", "tank"}
LIBRARIES = ["ghostflow", "SimplicialLDLT", "CHOLMOD", "UMFPACK", "MUMPS"]


def earlier_program(against: str) -> Path:
    """`simulate` as it was at a commit, built once. A path is taken for such a program."""
    if Path(against).is_file():
        return Path(against).resolve()
    found = subprocess.run(
        ["git", "rev-parse", "--verify", "--quiet", "--short", f"{against}^{{commit}}"],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=False,
    )
    if found.returncode != 0:
        raise BenchmarkError(f"{against} is neither a program nor a commit of this repository")
    source = ROOT / ".build" / f"commit_{found.stdout.strip()}"
    built = source / ".build" / "release" / "bin" / "simulate"
    if not built.exists():
        source.mkdir(parents=True, exist_ok=True)
        files = subprocess.check_output(["git", "archive", found.stdout.strip()], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=files, cwd=source, check=True)
        build = "source cmake/setup.sh && GHOSTFLOW_WITH=cgal build_programs simulate"
        subprocess.run(["bash", "-c", build], cwd=source, check=True)
    return built


def step_seconds(run: Measurement) -> float:
    """With the first step's sub-steps and the kept factors, which a short job pays for too."""
    return float(run.summary["seconds_per_step"])


def in_turns(settings: Settings, job: str, rivals: Sequence[tuple[Path, int]]) -> list[list[Measurement]]:
    """Each turn runs every program with its threads, since a shared machine's speed wanders."""
    return [
        [
            measure_case(FOLDER / f"{job}.toml", settings.folder / f"{job}_{index}", threads, simulate)
            for index, (simulate, threads) in enumerate(rivals)
        ]
        for _ in range(settings.turns)
    ]


def quickest(turns: list[list[Measurement]], rival: int) -> Measurement:
    return min((turn[rival] for turn in turns), key=step_seconds)


def jobs(settings: Settings) -> list[str]:
    rivals = [(program("simulate"), 1)] + (
        [(earlier_program(settings.against), 1)] if settings.against else []
    )
    header = [
        "Job",
        "Unknowns",
        "Iterations",
        "A step",
        "µs for each unknown",
        "Zone's factors",
        "Peak memory",
    ]
    rows = []
    checks = []
    seconds = {}
    for job in settings.jobs:
        turns = in_turns(settings, job, rivals)
        run = quickest(turns, 0)
        summary = run.summary
        seconds[job] = step_seconds(run)
        rows.append(
            [
                f"`{job}`",
                f"{summary['unknowns']:,}",
                f"{summary['iterations_per_step']:.1f}",
                f"{1e3 * seconds[job]:.0f} ms",
                f"{1e6 * seconds[job] / summary['unknowns']:.2f}",
                f"{summary['phase_seconds']['band_factor'] / summary['steps'] / seconds[job]:.0%}",
                megabytes(run.peak_memory_bytes),
            ]
        )
        if settings.against:
            earlier = quickest(turns, 1)
            rows[-1] += [f"{1e3 * step_seconds(earlier):.0f} ms", megabytes(earlier.peak_memory_bytes)]
            checks.append(at_least(f"Speed-up of `{job}`", step_seconds(earlier) / seconds[job], JOBS[job]))
    if {"formula", "cylinder"} <= seconds.keys():
        checks.append(at_most("`formula` over `cylinder`", seconds["formula"] / seconds["cylinder"], 1.05))
    return [
        "## Jobs",
        f"On one thread, the quickest of {settings.turns} turns. Every step counts.",
        table(header + ([f"A step of {settings.against}", "Its memory"] if settings.against else []), rows),
        check_table(checks),
    ]


def job_threads(settings: Settings) -> list[str]:
    checks = []
    for job in sorted({"mixer", "tank"} & set(settings.jobs)) or settings.jobs:
        turns = in_turns(settings, job, [(program("simulate"), threads) for threads in (1, 2)])
        gains = [step_seconds(one) / step_seconds(two) for one, two in turns]
        claim = f"Speed-up of `{job}`, which ranged from {min(gains):.2f} to {max(gains):.2f}"
        checks.append(at_least(claim, statistics.median(gains), 1.6))
    return ["## Jobs on two threads", f"The median of {settings.turns} turns.", check_table(checks)]


def factors(settings: Settings) -> list[str]:
    rows = []
    for job in settings.jobs:
        print(f"Factorising the matrices of {job} ...", flush=True)
        command = [str(program("factors")), str(FOLDER / f"{job}.toml"), "3" if job in SPATIAL else "2"]
        times = json.loads(subprocess.check_output(command, env=os.environ | {"OMP_NUM_THREADS": "1"}))
        for kind, libraries in times.items():
            cells = [
                "{:.3g} + {:.3g}".format(*(1e3 * value for value in libraries[name]))
                if name in libraries
                else ""
                for name in LIBRARIES
            ]
            rows.append([f"`{job}`", kind, *cells])
    return [
        "## The factors against libraries'",
        "Milliseconds on one thread, to make the largest factor of each kind and to solve once with it. Each "
        "code orders the unknowns in its own way, and that counts, since the pattern changes in every step.",
        table(["Job", "Matrix", *LIBRARIES], rows),
    ]
