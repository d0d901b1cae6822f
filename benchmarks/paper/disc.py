"""Example 1, the moving disc: orders of convergence, and the errors as the time step alone shrinks."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise

from matplotlib.figure import Figure

from benchmarks.markdown import Check, table
from benchmarks.paper.oscillation import BAND, GLOBAL, Scheme
from benchmarks.paper.results import Entry, Outcome, Results, Section
from benchmarks.paper.runs import Run

SCHEMES = {"Narrow band": BAND, "Global": GLOBAL}
COLOURS = {"Narrow band": "C3", "Global": "C0", "Our default": "C2"}
NORM_LABELS = {
    "velocity_l2_l2": "u in L²(L²)",
    "velocity_l2_h1": "u in L²(H¹)",
    "pressure_l2_l2": "p in L²(L²)",
    "pressure_linf_l2": "p in L∞(L²)",
    "pressure_linf_h1": "p in L∞(H¹)",
    "velocity_linf_h1": "u in L∞(H¹)",
    "acceleration_linf_l2": "∂u/∂t in L∞(L²)",
}
FINEST_LEVEL = 5
ORDER_SLACK = 0.3
HALVINGS = 10
QUICK_END = 0.2
SPACES: dict[str, Scheme] = {
    "h = 0.2, P2–P1": {"level": 0},
    "h = 0.1, P2–P1": {"level": 1},
    "h = 0.2, P3–P2": {"level": 0, "element": "th3"},
}

# For each scheme, the entries of a refinement. Each halves the last one's mesh size, time step or both.
Series = Mapping[str, Sequence[Entry]]


def disc_run(scheme: Scheme, **flags: int) -> Run:
    return Run.of("moving_disc", t_end=1, vtk_every=0, **(scheme | flags))


def order(norm: str, coarse: Outcome, fine: Outcome) -> float:
    return math.log2(coarse.figure(norm) / fine.figure(norm))


def error_table(
    results: Results, series: Series, norms: Sequence[str], heading: str, sizes: Sequence[float]
) -> str:
    rows = []
    for label, entries in series.items():
        for index, entry in enumerate(entries):
            pair = results.alike(entries[index - 1 : index + 1]) if index else []
            cells = [
                results.cell(entry, partial(Outcome.figure, key=norm))
                + (f" [{order(norm, *pair):.1f}{pair[0].mark}]" if pair else "")
                for norm in norms
            ]
            rows.append([label, f"{sizes[index]:.3g}", *cells])
    return table(["Scheme", heading, *(NORM_LABELS[norm] for norm in norms)], rows)


def last_pair(results: Results, entries: Sequence[Entry]) -> Sequence[Entry]:
    """The finest two neighbours that have finished."""
    finished = [pair for pair in pairwise(entries) if all(results.outcomes(entry) for entry in pair)]
    return finished[-1] if finished else entries[-2:]


def error_or_gap(results: Results, entry: Entry, norm: str, is_full: bool) -> float:
    """NaN, which leaves a gap in a curve, unless the entry's best run is of this size."""
    outcome = results.best(entry)
    return outcome.figure(norm) if outcome and outcome.is_full == is_full else math.nan


def draw_errors(
    results: Results, rows: Mapping[str, Series], norms: Sequence[str], heading: str, sizes: Sequence[float]
) -> Figure:
    figure = Figure(figsize=(3.3 * len(norms), 2.9 * len(rows)))
    for (title, series), panels in zip(
        rows.items(), figure.subplots(len(rows), len(norms), squeeze=False), strict=True
    ):
        for norm, panel in zip(norms, panels, strict=True):
            for label, entries in series.items():
                for is_full, style, name in [
                    (True, "o-", label),
                    (False, "x--", f"{label}, t ≤ {QUICK_END}"),
                ]:
                    errors = [error_or_gap(results, entry, norm, is_full) for entry in entries]
                    if any(map(math.isfinite, errors)):
                        panel.loglog(sizes, errors, style, color=COLOURS[label], ms=4, label=name)
            panel.set(xlabel=heading, ylabel=NORM_LABELS[norm])
            panel.tick_params(axis="x", which="minor", labelbottom=False)
            panel.grid(alpha=0.3)
        panels[0].set_title(title, loc="left")
    curves = {line.get_label(): line for panel in figure.axes for line in panel.lines}
    figure.set_layout_engine("constrained", rect=(0, 0.05, 1, 0.95))
    if curves:
        figure.legend(handles=list(curves.values()), loc="lower center", ncols=len(curves), frameon=False)
    return figure


def convergence(schemes: Mapping[str, Scheme], results: Results) -> Section:
    remark = (
        "These are errors, with the observed order in square brackets. Where only the mesh is refined, an "
        "error stops falling once it reaches that of the time step."
    )
    section = Section("Moving disc: convergence", [remark])
    norms = list(NORM_LABELS)[:3]
    levels = range(FINEST_LEVEL + 1)
    sizes = [0.2 / 2**level for level in levels]
    rows: dict[str, Series] = {}
    for title, time_levels, finest_quick, orders in [
        ("Mesh and time step, Δt = h/2", levels, 3, (2, 2, 2)),
        (f"Mesh alone, Δt = 0.1/{2**FINEST_LEVEL}", [FINEST_LEVEL] * len(levels), 2, (3, 2, 2)),
    ]:
        series = {}
        for label, scheme in schemes.items():
            runs = [disc_run(scheme, level=level, time_level=time_levels[level]) for level in levels]
            # Global facets put the whole solid in the wall zone, and here that is most of the mesh.
            finest = finest_quick - 1 if scheme == GLOBAL else finest_quick
            series[label] = [Entry(run, run if level <= finest else None) for level, run in enumerate(runs)]
            pair = last_pair(results, series[label])
            reached = sizes[series[label].index(pair[1])]
            for norm, optimal in zip(norms, orders, strict=True):
                least = optimal - ORDER_SLACK
                claim = f"{title}; {label}, h = {reached:g}: order of {NORM_LABELS[norm]} at least {least:g}"
                section.checks.append(results.expect(claim, pair, partial(order, norm), (least, math.inf)))
        rows[title] = series
        section.blocks += [f"{title}:", error_table(results, series, norms, "h", sizes)]
    section.pictures["convergence"] = partial(draw_errors, results, rows, norms, "h", sizes)
    return section


def halving_entry(scheme: Scheme, time_level: int) -> Entry:
    run = disc_run(scheme, time_level=time_level)
    is_cheap = scheme.get("facets") == "band" or (scheme["level"] == 0 and "element" not in scheme)
    quick_halvings = HALVINGS if is_cheap else HALVINGS - 2
    return Entry(run, run.changed(t_end=QUICK_END) if time_level <= quick_halvings else None)


def halvings(results: Results, scheme: Scheme) -> list[Entry]:
    """The smaller runs alone while they outnumber the full ones, which would be stray points among them."""
    entries = [halving_entry(scheme, level) for level in range(HALVINGS + 1)]
    sizes = [outcome.is_full for entry in entries for outcome in results.outcomes(entry)]
    return entries if 2 * sum(sizes) >= len(sizes) else [Entry(None, entry.small) for entry in entries]


def growth_check(results: Results, space: str, label: str, entries: Sequence[Entry]) -> Check:
    """Takes the last two halvings together, since the largest spike depends on where the steps fall."""
    last = entries.index(last_pair(results, entries)[1])
    first = max(last - 2, 0)
    trend, within = (
        ("grows with order −1 ± 0.3", (-1.3, -0.7))
        if label == "Narrow band"
        else ("has an order above −0.15", (-0.15, math.inf))
    )
    return results.expect(
        f"{space}; {label}, Δt = {0.1 / 2**last:.2g}: {NORM_LABELS['pressure_linf_l2']} {trend}",
        [entries[first], entries[last]],
        lambda coarse, fine: order("pressure_linf_l2", coarse, fine) / (last - first),
        within,
    )


def pressure_table(results: Results, rows: Mapping[str, Series], steps: Sequence[float]) -> str:
    """The norm that shows the spikes, at every second halving."""
    columns = {
        f"{label}, {space}": entries for space, series in rows.items() for label, entries in series.items()
    }
    error = partial(Outcome.figure, key="pressure_linf_l2")
    lines = [
        [f"{steps[level]:.3g}", *(results.cell(entries[level], error) for entries in columns.values())]
        for level in range(0, len(steps), 2)
    ]
    return table(["Δt", *columns], lines)


def time_steps(schemes: Mapping[str, Scheme], results: Results) -> Section:
    section = Section(
        "Moving disc: the time step alone",
        [f"This is the error of p in L∞(L²), over t ≥ 0.1. Smaller runs end at t = {QUICK_END}."],
        details=["The observed order in Δt is in square brackets: −1 is growth like 1/Δt."],
    )
    norms = list(NORM_LABELS)[2:]
    steps = [0.1 / 2**level for level in range(HALVINGS + 1)]
    rows: dict[str, Series] = {}
    for space, flags in SPACES.items():
        rows[space] = {label: halvings(results, scheme | flags) for label, scheme in schemes.items()}
        section.details += [f"{space}:", error_table(results, rows[space], norms, "Δt", steps)]
        section.checks += [
            growth_check(results, space, label, entries) for label, entries in rows[space].items()
        ]
    section.blocks.append(pressure_table(results, rows, steps))
    drawn = ["pressure_linf_l2", "pressure_linf_h1", "pressure_l2_l2", "acceleration_linf_l2"]
    section.pictures["time_steps"] = partial(draw_errors, results, rows, drawn, "Δt", steps)
    return section
