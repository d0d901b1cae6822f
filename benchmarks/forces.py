"""Compares two force histories."""

import csv
import math
from pathlib import Path

from benchmarks.process import BenchmarkError

FORCE_COLUMNS = ["fx", "fy", "fz", "pressure_fx", "pressure_fy", "pressure_fz"]


def force_difference(first: Path, second: Path) -> float:
    """The largest difference in any force column, over the largest force in the second history."""
    ours, theirs = (list(csv.DictReader(path.read_text().splitlines())) for path in (first, second))
    if [round(float(row["t"]), 9) for row in ours] != [round(float(row["t"]), 9) for row in theirs]:
        raise BenchmarkError(f"{first} and {second} hold different times")
    differences = [
        abs(float(our[column]) - float(their[column]))
        for our, their in zip(ours, theirs, strict=True)
        for column in FORCE_COLUMNS
        if column in their
    ]
    if not all(map(math.isfinite, differences)):
        return math.inf
    return max(differences) / max(abs(float(row[column])) for row in theirs for column in ("fx", "fy"))
