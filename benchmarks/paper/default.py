"""Our default scheme on the cylinder and the square. None of this needs a run of the paper's schemes."""

import math
from functools import partial

import numpy as np

from benchmarks.markdown import Check, table
from benchmarks.paper.noise_tables import noise_table, published
from benchmarks.paper.oscillation import (
    DEFAULT,
    LONG,
    MEDIUM,
    NORMS,
    SHORT,
    SQUARE,
    TIME_STEPS,
    entry,
    full_only,
    noise_max,
    noise_ratio,
)
from benchmarks.paper.published import Column, plain_global
from benchmarks.paper.results import Outcome, Results, Section

SCHEMES = {"Our default": DEFAULT}
SHAPES = {"Cylinder": {"our default": DEFAULT}, "Square": {"our default": SQUARE}}

# The cylinder's force at some times, by a separate implementation with cells of 0.035 near the body.
CONVERGED = {2: (1.7396, -4.5541), 4: (2.3176, 3.2491), 6: (1.9368, -1.3965), 8: (2.1765, 0.8251)}
# The largest noise on the square with global facets, as the table "square" has measured it on our mesh.
SQUARE_GLOBAL_NOISE = {LONG: 0.105, MEDIUM: 0.162, SHORT: 0.174}


def force_at(time: float, column: str, outcome: Outcome) -> float:
    return float(np.interp(time, *outcome.history(column)))


def forces(results: Results) -> Section:
    run = full_only(entry(DEFAULT, MEDIUM))
    rows = []
    for time, converged in CONVERGED.items():
        row = [f"{time:g}"]
        for column, value in zip(("fx", "fy"), converged, strict=True):
            row += [results.cell(run, partial(force_at, time, column), ".4f"), f"{value:.4f}"]
        rows.append(row)
    return Section(
        "Forces on the cylinder",
        [f"Δt = {MEDIUM}.", table(["t", "F_x", "Converged", "F_y", "Converged"], rows)],
    )


def largest_within(results: Results, claim: str, column: Column, dt: float, limit: float) -> Check:
    return results.expect(
        f"{column.label}, Δt = {dt:g}: {claim}", [full_only(entry(column.scheme, dt))], noise_max, (0, limit)
    )


def below_global(results: Results, norm: str, dt: float) -> Check:
    limit = published(plain_global(""), norm, dt) or math.nan
    claim = f"Cylinder, Δt = {dt:g}: {norm} below the paper's {limit:.3g} for global facets"
    return results.expect(claim, [full_only(entry(DEFAULT, dt))], NORMS[norm], (0, limit))


def noise(results: Results) -> Section:
    cylinder, square = Column("Cylinder", DEFAULT), Column("Square", SQUARE)
    viscous = [Column(f"Cylinder, ν = {nu:g}", {"nu": nu}) for nu in (1, 0.1)]
    checks = [
        results.expect(
            f"{column.label}, Δt = {dt:g}: a result", [entry(column.scheme, dt)], noise_max, (0, math.inf)
        )
        for column in (cylinder, square)
        for dt in TIME_STEPS
    ]
    checks += [below_global(results, norm, dt) for norm in NORMS for dt in (MEDIUM, SHORT)]
    checks += [
        largest_within(results, "max at most 0.018", cylinder, MEDIUM, 0.018),
        results.expect(
            f"Cylinder: max at Δt = {SHORT} at most 1.3 times that at {MEDIUM}",
            [entry(DEFAULT, SHORT), entry(DEFAULT, MEDIUM)],
            noise_ratio,
            (0, 1.3),
        ),
    ]
    checks += [
        largest_within(results, f"max below the {limit:g} of global facets on our mesh", square, dt, limit)
        for dt, limit in SQUARE_GLOBAL_NOISE.items()
    ]
    tables = [noise_table(results, [cylinder, square]), noise_table(results, viscous, [LONG, MEDIUM])]
    return Section("Noise", tables, checks)
