"""Draws scenes from seeds, and holds each to a law. It fails if any is silently wrong, or crashes."""

import argparse
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.laws import report
from benchmarks.laws.report import Scene
from benchmarks.markdown import write_report
from benchmarks.process import BenchmarkError, add_jobs_flag, positive_integer, program

# Far beyond the slowest scene, so that only one that hangs meets it.
LIMIT_SECONDS = 1200


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/run laws", description=__doc__)
    parser.add_argument("--first", type=positive_integer, default=1, help="the first seed (default: 1)")
    parser.add_argument("--count", type=positive_integer, default=1000, help="how many seeds (default: 1000)")
    add_jobs_flag(parser)
    parser.add_argument("--out", type=Path, default=Path("out/benchmarks/laws"), help="default: %(default)s")
    return parser.parse_args()


def call_laws(*arguments: str) -> list[Scene]:
    try:
        finished = subprocess.run(
            [str(program("laws")), *arguments],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            timeout=LIMIT_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        raise BenchmarkError(f"no end within {LIMIT_SECONDS} s") from error
    if status := finished.returncode:
        cause = f"ended by signal {-status}" if status < 0 else f"exit status {status}"
        raise BenchmarkError(" ".join([*finished.stderr.splitlines()[-3:], f"({cause})"]))
    return [json.loads(line) for line in finished.stdout.splitlines()]


def judge(heading: Scene) -> Scene:
    """Each scene has a process of its own, so that a crash takes no other with it."""
    began = time.perf_counter()
    try:
        return call_laws("--first", str(heading["seed"]))[0]
    except BenchmarkError as error:
        return heading | {
            "error": str(error),
            "verdict": report.CRASHED,
            "seconds": time.perf_counter() - began,
        }


def judge_all(headings: list[Scene], jobs: int, log: Path) -> list[Scene]:
    scenes = []
    pool = ThreadPoolExecutor(jobs)
    try:
        with log.open("w", encoding="utf-8") as lines:
            for scene in pool.map(judge, headings):
                scenes.append(scene)
                print(json.dumps(scene), file=lines, flush=True)
                if scene["verdict"] != report.RIGHT:
                    print(f"Seed {scene['seed']}, {scene['law']}: {scene['verdict']}", flush=True)
                if len(scenes) % 50 == 0:
                    print(f"{len(scenes)} of {len(headings)} are done.", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    return scenes


def main() -> None:
    options = parse_options()
    headings = call_laws("--first", str(options.first), "--count", str(options.count), "--list")
    options.out.mkdir(parents=True, exist_ok=True)
    scenes = judge_all(headings, options.jobs, options.out / "scenes.jsonl")
    page = write_report(options.out, report.blocks(scenes))
    print(f"\n{report.verdict_table(scenes)}\n\nThe report is {page}")
    if failed := [str(scene["seed"]) for scene in scenes if scene["verdict"] in report.FAILURES]:
        raise BenchmarkError(f"these seeds were silently wrong, or crashed: {', '.join(failed)}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped. The finished scenes are in scenes.jsonl.")
    except (BenchmarkError, OSError) as error:
        sys.exit(f"The benchmark failed: {error}")
