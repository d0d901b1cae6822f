"""A ball that oscillates in a stream, on any number of ranks."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.process import BenchmarkError, Measurement, measure, mpirun, program

# In 2D it is the paper's cylinder.
CASE = """
[mesh]
box = {{ lower = {lower}, upper = {upper}, size = {size} }}

[fluid]
viscosity = 0.01

[boundary]
left = {{ velocity = {stream} }}
right = "outflow"
{slip_walls}

[[body]]
name = "ball"
shape = {{ ball = {{ centre = {centre}, radius = 1 }} }}
motion = {{ oscillation = {{ amplitude = {amplitude}, frequency = 0.2237 }} }}

[method]
tolerance = {tolerance}

[time]
step = {step}
end = {end}

[output]
vtk_every = 0
checkpoint_every = 0
"""
CORNERS = {2: [10.0, 5.0], 3: [6.8, 3.4, 3.4]}


@dataclass(frozen=True)
class Run:
    dimension: int
    size: float
    steps: int
    ranks: int  # 0 is the serial solver, on one thread
    tolerance: float = 1e-6

    def case_text(self) -> str:
        corner = CORNERS[self.dimension]
        step = 0.14 * self.size
        return CASE.format(
            lower=[-x for x in corner],
            upper=corner,
            size=self.size,
            stream=[1, 0, 0][: self.dimension],
            slip_walls="\n".join(
                f'{side} = "slip"' for side in ["bottom", "top", "back", "front"][: 2 * self.dimension - 2]
            ),
            centre=[-corner[0] / 2, 0, 0][: self.dimension],
            amplitude=[0, 0.5, 0][: self.dimension],
            tolerance=self.tolerance,
            step=step,
            end=self.steps * step,
        )


@dataclass(frozen=True)
class Traffic:
    """What the busiest rank sends in a step."""

    messages: float
    bytes: float


class Runner:
    """Makes each run once."""

    def __init__(self, out: Path) -> None:
        self.out = out
        self.done: dict[Run, Measurement] = {}

    def __call__(self, run: Run) -> Measurement:
        if run not in self.done:
            self.done[run] = self.measure(run, {})
        return self.done[run]

    def folder_of(self, run: Run) -> Path:
        return (
            self.out
            / f"{run.dimension}d_h{run.size:.3g}_{run.steps}_steps_{run.tolerance:g}_{run.ranks}_ranks"
        )

    def measure(self, run: Run, variables: dict[str, str]) -> Measurement:
        folder = self.folder_of(run)
        folder.mkdir(parents=True, exist_ok=True)
        print(f"Running {folder.name} ...", flush=True)
        (folder / "case.toml").write_text(run.case_text(), encoding="utf-8")
        start = (
            [*mpirun(run.ranks, variables), str(program("simulate_petsc"))]
            if run.ranks
            else [str(program("simulate"))]
        )
        return measure([*start, str(folder / "case.toml"), "--overwrite"], folder, threads=1)

    def traffic(self, run: Run) -> Traffic:
        """Open MPI counts all messages, hypre's and MUMPS's too. Two runs differ by their later steps."""
        short, long = (self.sent(replace(run, steps=steps)) for steps in (2, run.steps))
        per_step = [
            Traffic(
                (more.messages - less.messages) / (run.steps - 2), (more.bytes - less.bytes) / (run.steps - 2)
            )
            for less, more in zip(short, long, strict=True)
        ]
        return max(per_step, key=lambda rank: rank.bytes)

    def sent(self, run: Run) -> list[Traffic]:
        prefix = self.folder_of(run).absolute() / "sent"
        monitoring = {"enable": "1", "enable_output": "3", "filename": str(prefix)}
        self.done[run] = self.measure(
            run, {f"OMPI_MCA_pml_monitoring_{name}": value for name, value in monitoring.items()}
        )
        ranks = []
        for rank in range(run.ranks):
            text = Path(f"{prefix}.{rank}.prof").read_text(encoding="utf-8")
            rows = re.findall(r"^[EI]\s+\d+\s+\d+\s+(\d+) bytes\s+(\d+) msgs", text, re.MULTILINE)
            if not rows:
                raise BenchmarkError(
                    f"{prefix}.{rank}.prof counts no message: this needs Open MPI's monitoring"
                )
            ranks.append(Traffic(sum(int(row[1]) for row in rows), sum(int(row[0]) for row in rows)))
        return ranks
