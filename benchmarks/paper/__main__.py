"""Reproduces the tables and figures of Olshanskii and von Wahl, and measures our default scheme.

Each run is done once and kept, so the suite can be stopped and started again. The report always
shows all that has been run so far. Only the tables "default" and "corners" depend on the default's weights.
"""

import argparse
import math
import signal
import sys
from pathlib import Path

from benchmarks.paper import report
from benchmarks.paper.results import Results
from benchmarks.paper.runs import Cache, Run, execute
from benchmarks.process import BenchmarkError, add_jobs_flag


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/run paper", description=__doc__)
    parser.add_argument("--full", action="store_true", help="run the paper's own sizes")
    parser.add_argument(
        "--only",
        nargs="+",
        action="extend",
        choices=report.SECTIONS,
        metavar="TABLE",
        help="among %(choices)s",
    )
    add_jobs_flag(parser)
    parser.add_argument(
        "--limit-minutes",
        type=float,
        default=math.inf,
        metavar="M",
        help="leave out each run estimated to take longer; its smaller version stands in",
    )
    parser.add_argument(
        "--redo", choices=["failed", "all"], help="repeat these runs, as after a change to the code"
    )
    parser.add_argument("--out", type=Path, default=Path("out/benchmarks/paper"), help="default: %(default)s")
    without_runs = parser.add_mutually_exclusive_group()
    without_runs.add_argument("--list", action="store_true", help="only list the runs to do, with estimates")
    without_runs.add_argument("--report-only", action="store_true", help="only write the report again")
    options = parser.parse_args()
    if not options.limit_minutes > 0:
        parser.error("--limit-minutes must be positive")
    return options


def runs_to_do(options: argparse.Namespace, cache: Cache) -> set[Run]:
    results = Results(cache)
    for name in options.only or report.SECTIONS:
        report.build(name, results)
    runs = set()
    for entry in set(results.entries):
        sizes = [entry.full, entry.small] if options.full else [entry.small]
        affordable = [run for run in sizes if run and run.estimated_seconds <= 60 * options.limit_minutes]
        runs.update(affordable[:1])
    return {
        run
        for run in runs
        if not cache.is_done(run) or options.redo == "all" or (options.redo == "failed" and cache.error(run))
    }


def estimate(runs: set[Run]) -> str:
    minutes = sum(run.estimated_seconds for run in runs) / 60
    return f"{len(runs)} runs to do: about {minutes:.0f} minutes of one core."


def main() -> None:
    options = parse_options()
    cache = Cache(options.out / "runs")
    if options.list:
        runs = runs_to_do(options, cache)
        for run in sorted(runs, key=lambda run: (run.estimated_seconds, run.name)):
            print(f"{run.estimated_seconds / 60:8.2f} min  {run.driver}", *run.arguments)
        print(estimate(runs))
        return

    tried: set[Run] = set()
    # Some runs are known only once others have ended.
    while not options.report_only and (runs := runs_to_do(options, cache) - tried):
        print(estimate(runs), flush=True)
        execute(runs, cache, options.jobs)
        tried |= runs
    report.write(cache, options.out / "report")


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped. The finished runs are kept, and the same command carries on from them.")
    except (BenchmarkError, OSError) as error:
        sys.exit(f"The benchmark failed: {error}")
