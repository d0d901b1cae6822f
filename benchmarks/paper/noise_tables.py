"""The noise tables of Examples 2 and 3, and what is expected of them."""

import math
from collections.abc import Iterator, Sequence

from benchmarks.markdown import Check, table
from benchmarks.paper.oscillation import NORMS, TIME_STEPS, entry, full_only, noise_max
from benchmarks.paper.published import TABLES, Column
from benchmarks.paper.results import Results, Section


def published(column: Column, norm: str, dt: float) -> float | None:
    figures = column.max if norm == "max" else column.mean
    return figures[TIME_STEPS.index(dt)] if figures else None


def cell(results: Results, column: Column, norm: str, dt: float) -> str:
    if column.max and published(column, "max", dt) is None:
        return "n/a"
    ours = results.cell(entry(column.scheme, dt), NORMS[norm])
    theirs = published(column, norm, dt)
    return ours if theirs is None else f"{ours} ({theirs:.3g})"


def noise_table(results: Results, columns: Sequence[Column], time_steps: Sequence[float] = TIME_STEPS) -> str:
    rows = [
        [f"{dt:g}", norm, *(cell(results, column, norm, dt) for column in columns)]
        for norm in NORMS
        for dt in time_steps
    ]
    return table(["Δt", "Noise", *(column.label for column in columns)], rows)


def against_paper(results: Results, column: Column, norm: str, dt: float) -> Iterator[Check]:
    theirs = published(column, norm, dt)
    if theirs is None or not column.is_reliable:
        return
    both = entry(column.scheme, dt)
    if math.isnan(theirs):
        if outcomes := results.outcomes(full_only(both)):
            # A crash leaves no more than a signal's number, which explains nothing.
            error = outcomes[0].error
            explained = "exit status" in error and not error.startswith("(")
            met = explained if error else math.isfinite(noise_max(outcomes[0]))
        else:
            met = None
        yield Check(f"{column.label}, Δt = {dt:g}: a result, or an error that says why not", met)
        return
    # The narrow band's largest spike depends on how the wall happens to cut the mesh.
    factor = 3 if norm == "max" and column.scheme["facets"] != "global" else 1.5
    claim = f"{column.label}, Δt = {dt:g}: {norm} within a factor of {factor:g} of the paper's"
    yield results.expect(
        claim, [full_only(both)], lambda run: NORMS[norm](run) / theirs, (1 / factor, factor)
    )


def paper_table(name: str, results: Results) -> Section:
    source = TABLES[name]
    checks = [
        check
        for column in source.columns
        for norm in NORMS
        for dt in TIME_STEPS
        for check in against_paper(results, column, norm, dt)
    ]
    return Section(source.title, [noise_table(results, source.columns), source.remark], checks)
