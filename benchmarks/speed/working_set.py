"""How much memory a step touches, from the "referenced" marks that Linux keeps on a process's pages."""

import re
import statistics
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.process import STARTING_STEPS, BenchmarkError, start

SAMPLES = 11


def bytes_touched_in_a_step(command: Sequence[str], folder: Path) -> float:
    """The median over some steps of a solver that flushes one row of forces.csv for each."""
    folder.mkdir(parents=True, exist_ok=True)
    forces = folder / "forces.csv"
    forces.write_text("")
    samples = []
    with start(command, folder, threads=1) as process:
        proc = Path("/proc", str(process.pid))

        def wait_for_step(step: int) -> None:
            while forces.read_bytes().count(b"\n") <= step:
                if process.poll() is not None:
                    raise BenchmarkError(f"the run in {folder} ended before step {step}: give it more steps")
                time.sleep(0.001)

        try:
            # Every other step, since reading the marks takes a part of the next.
            for step in range(2 * STARTING_STEPS, 2 * (STARTING_STEPS + SAMPLES), 2):
                wait_for_step(step)
                (proc / "clear_refs").write_text("1")
                wait_for_step(step + 1)
                kilobytes = re.findall(r"Referenced:\s+(\d+)", (proc / "smaps_rollup").read_text())
                samples.append(1024 * sum(map(int, kilobytes)))
        finally:
            process.kill()
    return statistics.median(samples)
