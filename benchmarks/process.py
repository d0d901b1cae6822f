"""Starts a solver, and measures it from outside so that every code is measured alike."""

import argparse
import json
import os
import re
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

ROOT = Path(__file__).resolve().parent.parent
RELEASE_BUILD = ROOT / ".build" / "release"
PEER_PYTHON = ROOT / ".build" / "peer" / "bin" / "python"
POLL_SECONDS = 0.005
# The first step is made of BDF1 sub-steps, and the second prepares the factors for BDF2.
STARTING_STEPS = 2
PROGRESS_LINE = re.compile(r" *\d+%  step ")

Flags = Mapping[str, str | float | bool | Path]


class BenchmarkError(Exception):
    """A measurement could not be made, or is not valid."""


def program(name: str) -> Path:
    return Path(os.environ.get("GHOSTFLOW_PROGRAMS") or RELEASE_BUILD / "bin") / name


def mpirun(ranks: int, variables: Mapping[str, str] | None = None) -> list[str]:
    """The start of a command. Open MPI would refuse root, and more ranks than cores."""
    allowed = ["ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM", "MCA_rmaps_base_oversubscribe"]
    settings = {f"OMPI_{name}": "1" for name in allowed} | dict(variables or {})
    return ["env", *(f"{name}={value}" for name, value in settings.items()), "mpirun", "-n", str(ranks)]


def as_arguments(flags: Flags) -> list[str]:
    """Turns {"t_end": 2, "newton": True} into --newton --t-end 2."""
    arguments = []
    for name, value in sorted(flags.items()):
        arguments.append("--" + name.replace("_", "-"))
        if value is not True:
            arguments.append(f"{value:.12g}" if isinstance(value, float) else str(value))
    return arguments


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text} is not a positive whole number")
    return int(text)


def add_jobs_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs",
        type=positive_integer,
        default=os.cpu_count() or 1,
        help="runs at a time (default: %(default)s)",
    )


def start(command: Sequence[str], folder: Path, threads: int) -> "subprocess.Popen[bytes]":
    """Starts a command that takes --out, with its messages kept in the same folder."""
    folder.mkdir(parents=True, exist_ok=True)
    # Idle BLAS threads spin, and would take time from the solver's own.
    environment = os.environ | {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    with (folder / "output.log").open("w") as output, (folder / "errors.log").open("w") as errors:
        try:
            return subprocess.Popen(
                [*command, "--out", str(folder)], stdout=output, stderr=errors, env=environment
            )
        except OSError as error:
            raise BenchmarkError(f"cannot start {command[0]}: {error.strerror}") from error


def failure_message(folder: Path, status: int) -> str:
    lines = (folder / "errors.log").read_text(errors="replace").strip().splitlines()
    last_lines = [line for line in lines if not PROGRESS_LINE.match(line)][-3:]
    cause = f"ended by signal {-status}" if status < 0 else f"exit status {status}"
    return " ".join([*last_lines, f"({cause})"])


@dataclass(frozen=True)
class Measurement:
    folder: Path
    summary: dict[str, Any]
    # For each step: the time from the program's start, and its resident memory, when the step's row appeared.
    row_seconds: list[float]
    row_memory_bytes: list[int]
    peak_memory_bytes: int
    processor_seconds: float

    def seconds_per_step(self, after: int = STARTING_STEPS, until: int | None = None) -> float:
        """The mean over the steps after one, up to and including another."""
        times = self.row_seconds[after - 1 : until]
        if len(times) < 2 or times[-1] == times[0]:
            raise BenchmarkError(f"the run in {self.folder} is too short to time: give it more steps")
        return (times[-1] - times[0]) / (len(times) - 1)


def resident_bytes(process_id: int) -> int:
    """Zero once the process has ended, and where there is no /proc."""
    try:
        return int(Path(f"/proc/{process_id}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0


def measure(command: Sequence[str], folder: Path, threads: int) -> Measurement:
    """Runs a solver that flushes one row of forces.csv for each step."""
    folder.mkdir(parents=True, exist_ok=True)
    forces = folder / "forces.csv"
    forces.unlink(missing_ok=True)
    line_seconds: list[float] = []
    line_memory: list[int] = []
    began = time.perf_counter()
    with start(command, folder, threads) as process, ExitStack() as files:
        growing: BinaryIO | None = None
        try:
            while process.returncode is None:
                time.sleep(POLL_SECONDS)
                ended, status, usage = os.wait4(process.pid, os.WNOHANG)
                if ended:
                    process.returncode = os.waitstatus_to_exitcode(status)
                if growing is None and forces.exists():
                    growing = files.enter_context(forces.open("rb"))
                if growing and (new_lines := growing.read().count(b"\n")):
                    line_seconds += [time.perf_counter() - began] * new_lines
                    line_memory += [0 if ended else resident_bytes(process.pid)] * new_lines
        finally:
            process.kill()
    if process.returncode != 0:
        raise BenchmarkError(f"the run in {folder} failed: {failure_message(folder, process.returncode)}")
    summary = json.loads((folder / "summary.json").read_text())
    seconds = usage.ru_utime + usage.ru_stime
    return Measurement(folder, summary, line_seconds[1:], line_memory[1:], usage.ru_maxrss * 1024, seconds)


def measure_case(case: Path, folder: Path, threads: int, simulate: Path | None = None) -> Measurement:
    print(f"Running ghostflow: {folder.name} ...", flush=True)
    return measure([str(simulate or program("simulate")), str(case), "--overwrite"], folder, threads)


def measure_driver(flags: Flags, folder: Path, threads: int) -> Measurement:
    """Runs oscillating_body, with no fields written."""
    print(f"Running ghostflow: {folder.name} ...", flush=True)
    arguments = as_arguments({**flags, "vtk_every": 0})
    return measure([str(program("oscillating_body")), *arguments], folder, threads)
