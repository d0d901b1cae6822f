"""How time and memory grow with the number of free bodies, at the same spacing and resolution."""

import math
from itertools import product

from benchmarks.markdown import at_most, check_table, megabytes, table
from benchmarks.process import measure_case
from benchmarks.speed.settings import Settings

RADIUS, SPACING, TIME_STEP = 0.08, 0.3, 0.005
SIDES = ["left", "right", "bottom", "top", "back", "front"]
# The lattices of each kind, the size of its cells, and its steps.
CROWDS: dict[str, tuple[list[tuple[int, ...]], float, int]] = {
    "discs": ([(6, 6), (12, 12), (18, 18), (32, 32)], 0.02, 4),
    "spheres": ([(2, 2, 3), (3, 3, 4), (5, 5, 4)], 0.04, 2),
}


def case_text(lattice: tuple[int, ...], size: float, steps: int) -> str:
    """Balls that start to settle in a closed box. The rows are shifted, so that they are cut unalike."""
    dimension = len(lattice)
    upper = [round(SPACING * (count + 0.5), 6) for count in lattice]
    lines = [
        f"[mesh]\nbox = {{ lower = {[0] * dimension}, upper = {upper}, size = {size} }}",
        '[fluid]\nviscosity = 0.01\nstart = "rest"',
        f"[time]\nstep = {TIME_STEP}\nend = {steps * TIME_STEP}",
        "[output]\nvtk_every = 0\ncheckpoint_every = 0",
        "[boundary]",
        *(f'{side} = "wall"' for side in SIDES[: 2 * dimension]),
    ]
    for number, place in enumerate(product(*map(range, lattice))):
        centre = [
            round(SPACING * (index + 0.75) + 0.013 * (place[axis - 1] % 3 - 1), 6)
            for axis, index in enumerate(place)
        ]
        lines += [
            f'[[body]]\nname = "ball{number}"',
            f"shape = {{ ball = {{ centre = {centre}, radius = {RADIUS} }} }}",
            f"dynamics = {{ density = 1.5, gravity = {[0, -10, 0][:dimension]} }}",
        ]
    return "\n".join(lines) + "\n"


def crowds(settings: Settings) -> list[str]:
    settings.folder.mkdir(parents=True, exist_ok=True)
    rows = []
    checks = []
    for kind, (lattices, size, steps) in CROWDS.items():
        costs = []
        for lattice in lattices:
            if (bodies := math.prod(lattice)) > settings.most_bodies:
                continue
            case = settings.folder / f"{bodies}_{kind}.toml"
            case.write_text(case_text(lattice, size, steps))
            run = measure_case(case, case.with_suffix(""), 1)
            unknowns, seconds = run.summary["unknowns"], run.summary["seconds_per_step"]
            costs.append((seconds / bodies, run.peak_memory_bytes / bodies))
            rows.append(
                [
                    f"{bodies:,} {kind}",
                    f"{unknowns:,}",
                    f"{run.summary['setup_seconds']:.3g} s",
                    f"{run.summary['iterations_per_step']:.1f}",
                    f"{seconds:.3g} s",
                    f"{1e3 * seconds / bodies:.0f} ms",
                    megabytes(run.peak_memory_bytes),
                ]
            )
        for index, what in enumerate(["Time", "Memory"] if len(costs) > 1 else []):
            checks.append(
                at_most(
                    f"{what} for each body, the most {kind} over the fewest",
                    costs[-1][index] / costs[0][index],
                    1.3,
                )
            )
    header = ["", "Unknowns", "Set-up", "Iterations", "A step", "For each body", "Peak memory"]
    return [
        "## Many free bodies",
        "On one thread. The runs are short, so the first step's sub-steps weigh much in the mean.",
        table(header, rows),
        check_table(checks),
    ]
