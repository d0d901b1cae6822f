"""What a measurement of the speed suite is told."""

from dataclasses import dataclass
from pathlib import Path

from benchmarks.process import Measurement, measure_driver

# With this time step for each unit of mesh size, the cylinder crosses at most a tenth of a cell in a step.
STEP_PER_SIZE = 0.14


@dataclass(frozen=True)
class Settings:
    folder: Path
    size: float
    steps: int
    long_steps: int
    long_threads: int
    turns: int
    jobs: list[str]
    against: str | None
    most_bodies: int

    def flags(self, **flags: float) -> dict[str, float]:
        """The default scheme on the cylinder, at the same CFL number whatever the mesh."""
        flags.setdefault("h", self.size)
        flags.setdefault("dt", STEP_PER_SIZE * flags.get("refine", flags["h"]))
        flags.setdefault("t_end", self.steps * flags["dt"])
        return flags

    def run(self, name: str, threads: int = 2, **flags: float) -> Measurement:
        return measure_driver(self.flags(**flags), self.folder / name, threads)
