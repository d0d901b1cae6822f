"""Compares runs on several ranks with each other and with serial ones. Run it on an idle machine."""

import argparse
import math
import os
import sys
from dataclasses import replace
from pathlib import Path

from benchmarks.forces import force_difference
from benchmarks.markdown import (
    Check,
    at_least,
    at_most,
    check_table,
    hardware,
    megabytes,
    table,
    write_report,
)
from benchmarks.parallel.runs import Run, Runner
from benchmarks.process import STARTING_STEPS, BenchmarkError, positive_integer

# The cell sizes that give a tenth of a million unknowns, and a million.
SIZES = {2: (0.145, 0.045), 3: (0.56, 0.25)}
MANY_RANKS = 8
# Two solvers that stop at the default tolerance differ by as much, whatever the ranks.
TIGHT_TOLERANCE = 1e-9


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benchmarks/run parallel",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    parser.add_argument(
        "--dimensions",
        type=int,
        nargs="+",
        choices=SIZES,
        default=list(SIZES),
        help="to run; the report keeps the other's last figures",
    )
    parser.add_argument("--coarsening", type=float, default=1, help="the factor on all cell sizes")
    parser.add_argument("--steps", type=positive_integer, default=8, help="time steps of each run")
    parser.add_argument(
        "--out", type=Path, default=Path("out/benchmarks/parallel"), help="folder for the results"
    )
    options = parser.parse_args()
    if options.steps <= STARTING_STEPS or not 0 < options.coarsening < math.inf:
        parser.error(f"--steps must exceed {STARTING_STEPS}, and --coarsening must be finite and above zero")
    return options


def row_of(run: Run, runner: Runner, serial: Run) -> list[str]:
    result = runner(run)
    difference = force_difference(result.folder / "forces.csv", runner(serial).folder / "forces.csv")
    return [
        f"{result.summary['unknowns']:,}",
        str(run.ranks or "serial"),
        f"{difference:.1e}" if run.ranks else "",
        f"{result.summary['iterations_per_step']:.1f}",
        f"{result.seconds_per_step():.3g}" if run.ranks <= (os.cpu_count() or 1) else "",
        megabytes(result.peak_memory_bytes),
    ]


def checks_of(small: dict[int, Run], large: dict[int, Run], runner: Runner) -> list[Check]:
    def iterations(run: Run) -> float:
        return float(runner(run).summary["iterations_per_step"])

    tight = [replace(small[ranks], steps=4, tolerance=TIGHT_TOLERANCE) for ranks in range(5)]
    serial, *others = (runner(run).folder / "forces.csv" for run in tight)
    difference = max(force_difference(forces, serial) for forces in others)
    return [
        at_most(
            f"Forces on 1 to 4 ranks against serial, with the tolerance {TIGHT_TOLERANCE:g}", difference, 1e-6
        ),
        at_most("Iterations, large mesh over small", iterations(large[1]) / iterations(small[1]), 1.3),
        at_most(
            f"Iterations, {MANY_RANKS} ranks over one",
            iterations(small[MANY_RANKS]) / iterations(small[1]),
            1.3,
        ),
        at_least(
            "Speed, two ranks over one",
            runner(large[1]).seconds_per_step() / runner(large[2]).seconds_per_step(),
            1.5,
        ),
        at_most(
            "Memory, the largest of four ranks over one",
            runner(large[4]).peak_memory_bytes / runner(large[1]).peak_memory_bytes,
            0.4,
        ),
    ]


def measure_dimension(dimension: int, options: argparse.Namespace, runner: Runner) -> list[str]:
    small, large = (
        {ranks: Run(dimension, size * options.coarsening, options.steps, ranks) for ranks in counts}
        for size, counts in zip(SIZES[dimension], [(0, 1, 2, 3, 4, MANY_RANKS), (0, 1, 2, 4)], strict=True)
    )
    traffic = runner.traffic(small[MANY_RANKS])
    rows = [row_of(run, runner, runs[0]) for runs in (small, large) for run in runs.values()]
    return [
        f"## {dimension}D",
        table(
            [
                "Unknowns",
                "Ranks",
                "Forces differ by",
                "Iterations a step",
                "Seconds a step",
                "Peak memory of a rank",
            ],
            rows,
        ),
        check_table(checks_of(small, large, runner)),
        f"On {MANY_RANKS} ranks and the small mesh, the busiest sends {traffic.messages:,.0f} messages and "
        f"{traffic.bytes / 1e6:.2g} MB in a step.",
    ]


def main() -> None:
    options = parse_options()
    runner = Runner(options.out / "runs")
    for dimension in options.dimensions:
        write_report(options.out, measure_dimension(dimension, options, runner), f"{dimension}d.md")
    introduction = (
        "`benchmarks/run parallel`: a ball that oscillates in a stream, with the default policies and one "
        f"thread for each rank, for {options.steps} steps. The iterations include the first step's "
        f"sub-steps, and the times leave out the first {STARTING_STEPS} steps. A run with more ranks than "
        f"processors is not timed. Hardware: {hardware()}."
    )
    parts = [options.out / f"{dimension}d.md" for dimension in SIZES]
    measured = [part.read_text(encoding="utf-8").strip() for part in parts if part.exists()]
    page = write_report(options.out, ["# Figures for several ranks", introduction, *measured])
    print(f"\n{page.read_text(encoding='utf-8')}\nThe report is {page}")


if __name__ == "__main__":
    try:
        main()
    except (BenchmarkError, OSError) as error:
        sys.exit(f"The benchmark failed: {error}")
