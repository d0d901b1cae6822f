"""Solves flows whose answers are published, and measures the method's limits."""

import argparse
import json
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.process import PEER_PYTHON, BenchmarkError, add_jobs_flag, failure_message, program, start
from benchmarks.validation import report

CASES = (*report.PUBLISHED, *report.LIMITS)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/run validation", description=__doc__)
    parser.add_argument(
        "--only",
        nargs="*",
        choices=CASES,
        default=CASES,
        metavar="CASE",
        help="among %(choices)s; the report keeps the others' last figures",
    )
    parser.add_argument(
        "--coarsening", type=float, default=1, help="the factor on all cell sizes and time steps (default: 1)"
    )
    parser.add_argument(
        "--body-fitted", action="store_true", help="also solve the oscillating cylinder with NGSolve"
    )
    add_jobs_flag(parser)
    parser.add_argument(
        "--out", type=Path, default=Path("out/benchmarks/validation"), help="default: %(default)s"
    )
    options = parser.parse_args()
    if not 0 < options.coarsening < math.inf:
        parser.error(f"--coarsening is {options.coarsening}: give a finite number above zero")
    return options


def coarsenings(case: str, main: float) -> list[float]:
    return sorted({main, *(size for size in report.SERIES.get(case, ()) if size >= main / 2)})


def folder_of(out: Path, case: str, coarsening: float) -> Path:
    return out / "runs" / f"{case}_{coarsening:g}"


def solve(out: Path, case: str, coarsening: float) -> str:
    """Gives the message of a failure, or nothing."""
    folder = folder_of(out, case, coarsening)
    (folder / "summary.json").unlink(missing_ok=True)
    command = [str(program("validation_case")), case]
    if case == report.BODY_FITTED:
        command = [str(PEER_PYTHON), "-m", "benchmarks.validation.body_fitted"]
    status = start([*command, "--coarsening", str(coarsening)], folder, threads=1).wait()
    print(f"{folder.name}: {'failed' if status else 'done'}", flush=True)
    return f"{folder.name}: {failure_message(folder, status)}" if status else ""


def finished(out: Path, main: float) -> dict[str, dict[float, report.Summary]]:
    runs: dict[str, dict[float, report.Summary]] = {}
    for case in (*CASES, report.BODY_FITTED):
        for size in coarsenings(case, main):
            if (file := folder_of(out, case, size) / "summary.json").exists():
                runs.setdefault(case, {})[size] = json.loads(file.read_text(encoding="utf-8"))
    return runs


def main() -> None:
    options = parse_options()
    cases = [*dict.fromkeys(options.only), *([report.BODY_FITTED] if options.body_fitted else [])]
    cases.sort(key=lambda case: case not in report.HISTORIES)  # the long ones first
    pool = ThreadPoolExecutor(options.jobs)
    try:
        jobs = [
            pool.submit(solve, options.out, case, size)
            for case in cases
            for size in coarsenings(case, options.coarsening)
        ]
        failures = [message for job in jobs if (message := job.result())]
    finally:
        pool.shutdown(cancel_futures=True)
    page = report.write(finished(options.out, options.coarsening), options.coarsening, options.out / "report")
    print(f"\n{page.read_text(encoding='utf-8')}\nThe report is {page}")
    if failures:
        raise BenchmarkError("\n".join(failures))


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped. The finished runs are kept: give the others to --only.")
    except (BenchmarkError, OSError) as error:
        sys.exit(f"The benchmark failed: {error}")
