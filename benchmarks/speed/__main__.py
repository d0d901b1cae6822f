"""Measures how the default scheme's time and memory scale. Run it on an otherwise idle machine."""

import argparse
import subprocess
import sys
from pathlib import Path

from benchmarks.markdown import hardware, write_report
from benchmarks.process import STARTING_STEPS, BenchmarkError, positive_integer
from benchmarks.speed.jobs import JOBS
from benchmarks.speed.measurements import MEASUREMENTS
from benchmarks.speed.settings import Settings


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benchmarks/run speed",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    parser.add_argument(
        "--only",
        nargs="+",
        action="extend",
        choices=MEASUREMENTS,
        help="the report keeps the others' last figures",
    )
    parser.add_argument(
        "--jobs", nargs="+", choices=JOBS, default=list(JOBS), metavar="JOB", help="which to run"
    )
    parser.add_argument(
        "--against", help="a commit, or an earlier build of simulate, to run the jobs with too"
    )
    parser.add_argument("--turns", type=positive_integer, default=3, help="runs of each job")
    parser.add_argument("--most-bodies", type=positive_integer, default=1024, help="in a crowd")
    parser.add_argument("--h", type=float, default=0.1, help="the mesh size that the others are derived from")
    parser.add_argument("--steps", type=positive_integer, default=40, help="time steps of each short run")
    parser.add_argument(
        "--long-steps", type=positive_integer, default=7000, help="time steps of the long run"
    )
    parser.add_argument("--long-threads", type=positive_integer, default=2, help="threads of the long run")
    parser.add_argument(
        "--out", type=Path, default=Path("out/benchmarks/speed"), help="folder for the results"
    )
    options = parser.parse_args()
    if min(options.steps, options.long_steps // 4) <= STARTING_STEPS:
        parser.error(f"--steps and a quarter of --long-steps must exceed the {STARTING_STEPS} starting steps")
    return options


def main() -> None:
    options = parse_options()
    parts: dict[str, Path] = {name: options.out / name / "report.md" for name in MEASUREMENTS}
    failures = []
    for name in options.only or MEASUREMENTS:
        settings = Settings(
            options.out / name,
            options.h,
            options.steps,
            options.long_steps,
            options.long_threads,
            options.turns,
            options.jobs,
            options.against,
            options.most_bodies,
        )
        try:
            blocks = MEASUREMENTS[name](settings)
        except (BenchmarkError, OSError, subprocess.CalledProcessError) as error:
            blocks = [f"## {name}", f"Failed: {error}"]
            failures.append(name)
        print("", *blocks, sep="\n\n", end="\n\n", flush=True)
        write_report(settings.folder, blocks)

    introduction = (
        "Unless stated, the oscillating cylinder with the default scheme, on two threads. A step is timed "
        f"from when the rows of `forces.csv` appear, leaving out the first {STARTING_STEPS}. "
        f"Hardware: {hardware()}."
    )
    measured = [part.read_text(encoding="utf-8").strip() for part in parts.values() if part.exists()]
    print("The report is", write_report(options.out, ["# Speed", introduction, *measured]))
    if failures:
        sys.exit(f"These measurements failed: {', '.join(failures)}")


if __name__ == "__main__":
    try:
        main()
    except OSError as unwritable:
        sys.exit(f"The benchmark failed: {unwritable}")
