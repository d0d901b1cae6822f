"""What the report's sections ask for, and what the cache holds of it."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from benchmarks.markdown import Check
from benchmarks.paper.runs import Cache, Run

SMALL_MARK = "†"


@dataclass(frozen=True)
class Entry:
    """A figure in the report: the run at the paper's size, and the one that the quick form does for it."""

    full: Run | None
    small: Run | None


@dataclass(frozen=True)
class Outcome:
    run: Run
    folder: Path
    is_full: bool
    error: str

    @property
    def mark(self) -> str:
        return "" if self.is_full else SMALL_MARK

    def figure(self, key: str) -> float:
        """NaN where the summary holds null, as JSON does for a value that is not finite."""
        value = json.loads((self.folder / "summary.json").read_text())[key]
        return float("nan" if value is None else value)

    def history(self, column: str, file: str = "forces.csv") -> tuple[Any, Any]:
        """The times, and one column."""
        with (self.folder / file).open() as rows:
            names = rows.readline().strip().split(",")
            columns = (names.index("t"), names.index(column))
            times, values = np.loadtxt(rows, delimiter=",", usecols=columns, ndmin=2).T
        return times, values


@dataclass
class Section:
    title: str
    blocks: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    # Drawn only for the report, since sections are also built to learn which runs they need.
    pictures: dict[str, Callable[[], Figure]] = field(default_factory=dict)
    # Tables that are too long for the manual.
    details: list[str] = field(default_factory=list)


class Results:
    """Looks entries up for one section, and remembers them: they are the runs that the section needs."""

    def __init__(self, cache: Cache) -> None:
        self.cache = cache
        self.entries: list[Entry] = []

    def outcomes(self, entry: Entry) -> list[Outcome]:
        """The entry's finished runs, failed ones too, the full size first."""
        self.entries.append(entry)
        return [
            Outcome(run, self.cache.folder(run), run == entry.full, self.cache.error(run))
            for run in dict.fromkeys([entry.full, entry.small])
            if run and self.cache.is_done(run)
        ]

    def best(self, entry: Entry) -> Outcome | None:
        """The largest finished run, if it succeeded. A smaller run never hides a failure."""
        outcomes = self.outcomes(entry)
        return outcomes[0] if outcomes and not outcomes[0].error else None

    def alike(self, entries: Sequence[Entry]) -> list[Outcome]:
        """Successful runs that can be compared: all at full size, or else all small, or else none."""
        finished = [self.outcomes(entry) for entry in entries]
        for is_full in (True, False):
            same_size = [
                outcome
                for outcomes in finished
                for outcome in outcomes
                if outcome.is_full == is_full and not outcome.error
            ]
            if len(same_size) == len(entries):
                return same_size
        return []

    def cell(self, entry: Entry, value: Callable[[Outcome], float], form: str = ".3g") -> str:
        if outcome := self.best(entry):
            return f"{value(outcome):{form}}{outcome.mark}"
        failed = self.outcomes(entry)
        return f"failed{failed[0].mark}" if failed else "not run"

    def failures(self) -> list[Outcome]:
        outcomes = (outcome for entry in list(self.entries) for outcome in self.outcomes(entry))
        return list(dict.fromkeys(outcome for outcome in outcomes if outcome.error))

    def expect(
        self, claim: str, entries: Sequence[Entry], value: Callable[..., float], within: tuple[float, float]
    ) -> Check:
        """Checks a value made from comparable outcomes. A failed run misses the expectation."""
        outcomes = self.alike(entries)
        failed = [first for entry in entries for first in self.outcomes(entry)[:1] if first.error]
        if failed:
            return Check(claim, False, f"failed{failed[0].mark}")
        if not outcomes:
            return Check(claim, None)
        found = value(*outcomes)
        return Check(claim, bool(within[0] <= found <= within[1]), f"{found:.3g}{outcomes[0].mark}")
