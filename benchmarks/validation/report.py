"""The tables and the picture of the validation suite, from the summaries of its runs."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from benchmarks.markdown import hardware, table, write_report
from benchmarks.pictures import save_picture

Summary = dict[str, Any]
# By case, and then by coarsening.
Runs = Mapping[str, Mapping[float, Summary]]

PUBLISHED = {
    "steady": "Schäfer–Turek 2D-1",
    "steady-cubic": "The same, `TaylorHood<3>`",
    "shedding": "Schäfer–Turek 2D-2",
    "pulse": "Schäfer–Turek 2D-3",
    "oscillating": "Oscillating in a closed channel",
    "walls": "Between walls",
    "couette": "Couette",
    "wannier": "Wannier's bearing",
    "small-oscillation": "Small oscillation",
    "array": "Periodic array",
    "moving-ball": "A swirl in a moving ball",
    "flow-m": "A quadratic flow in 3D, `Linear`",
    "spheres": "Sphere in a sphere",
    "duct": "Schäfer–Turek 3D-1Z",
    "rotating": "Freely rotating cylinder",
    "settling-disc": "Settling disc",
    "settling-e2": "Settling sphere, E2",
    "settling-e4": "Settling sphere, E4",
    "spring": "Cylinder on a spring",
}
SOURCES = (
    "The published values are those of Nabh (1998) for 2D-1, FeatFlow for 2D-2, John (2004) for 2D-3, and "
    "Braack and Richter (2006) for 3D-1Z; of a solids4foam run of Wan and Turek's case, good to about 0.8%, "
    "for the oscillating cylinder; of Sangani and Acrivos (1982) for the array; of von Wahl, Richter, "
    "Lehrenfeld, Heiland and Minakowski (2019) for the rotating cylinder; of Glowinski et al. (2001) and "
    "Wan and Turek (2006) for the settling disc; and of ten Cate et al. (2002) for the sphere. The rest are "
    "closed forms or series."
)
LIMITS = ("thin-wall", "high-reynolds", "acceleration")
BODY_FITTED = "body-fitted"
# The further coarsenings that show the order.
SERIES = {"steady": (0.5, 2, 4, 8), "steady-cubic": (2, 4, 8)}
HISTORIES = {
    "shedding": ("Schäfer–Turek 2D-2", "lift", "c_L"),
    "pulse": ("Schäfer–Turek 2D-3", "lift", "c_L"),
    "oscillating": ("Oscillating in a closed channel", "drag", "c_D"),
    "settling-disc": ("Settling disc", "speed", "Speed, cm/s"),
    "settling-e2": ("Settling sphere, E2", "speed", "Speed, m/s"),
    "settling-e4": ("Settling sphere, E4", "speed", "Speed, m/s"),
    "high-reynolds": ("Re = 2,000, stabilised", "speed", "Top speed"),
}


def number(value: float | None) -> float:
    """JSON holds null for a value that is not finite."""
    return math.nan if value is None else value


def is_missed(figure: Summary) -> bool:
    if "allowed" not in figure or (figure.get("may_be_larger") and number(figure["difference"]) > 0):
        return False
    return not abs(number(figure["difference"])) <= figure["allowed"]


def published_table(runs: Mapping[str, Summary]) -> str:
    rows = []
    for case, summary in runs.items():
        first = [PUBLISHED[case], f"{summary['unknowns']:,}", f"{summary['seconds']:.3g}"]
        for figure in summary["figures"]:
            allowed = f"{figure['allowed']:g}" if "allowed" in figure else ""
            values = [f"{number(figure['ours']):.8g}", f"{figure['published']:.8g}"]
            difference = f"{number(figure['difference']):.1e}" + (" **missed**" if is_missed(figure) else "")
            rows.append([first[0], figure["name"], *values, difference, allowed, *first[1:]])
            first = ["", "", ""]
    return table(
        ["Case", "Figure", "Ours", "Published", "Difference", "Allowed", "Unknowns", "Seconds"], rows
    )


def observed_order(coarsenings: list[float], errors: list[float]) -> float:
    """The slope of a line through all the errors, since each depends on how the wall cuts the mesh."""
    return float(np.polyfit(np.log(coarsenings), np.log(np.abs(errors)), 1)[0])


def order_table(runs: Runs) -> str:
    rows = []
    for case in SERIES.keys() & runs.keys():
        coarsenings = sorted(runs[case], reverse=True)
        degree = "3" if case.endswith("cubic") else "2"
        errors = [[figure["difference"] for figure in runs[case][size]["figures"]] for size in coarsenings]
        for size, row in zip(coarsenings, errors, strict=True):
            unknowns = f"{runs[case][size]['unknowns']:,}"
            rows.append([degree, f"{size:g}", unknowns, *(f"{error:.1e}" for error in row)])
        orders = [observed_order(coarsenings, list(column)) for column in zip(*errors, strict=True)]
        rows.append([degree, "**Order**", "", *(f"**{order:.1f}**" for order in orders)])
    return table(["K", "Coarsening", "Unknowns", "c_D", "c_L", "Δp"], sorted(rows, key=lambda row: row[0]))


def published_times(oscillating: Summary) -> list[float]:
    return [float(figure["name"].split("=")[1]) for figure in oscillating["figures"]]


def body_fitted_blocks(ours: Summary, theirs: Summary) -> list[str]:
    times = published_times(ours)
    fitted = np.interp(times, theirs["history"]["t"], theirs["history"]["drag"])
    own, published = (np.array([figure[key] for figure in ours["figures"]]) for key in ("ours", "published"))
    peak = np.abs(published).max()
    rows = [
        [label, *(f"{value:.4f}" for value in values), f"{np.abs(values - fitted).max() / peak:.2%}"]
        for label, values in [("Body-fitted", fitted), ("Ours", own), ("Published", published)]
    ]
    return [
        "## The oscillating cylinder, by a body-fitted code",
        f"c_D by NGSolve on a moving mesh, with curved P3–P2 elements and {theirs['unknowns']:,} unknowns.",
        table(["t", *(f"{t:g}" for t in times), "From the first row, over the peak"], rows),
    ]


def draw_histories(runs: Mapping[str, Summary]) -> Figure:
    cases = [case for case in HISTORIES if case in runs]
    picture = Figure(figsize=(9, 2.2 * len(cases)), layout="constrained")
    for case, panel in zip(cases, picture.subplots(len(cases), squeeze=False)[:, 0], strict=True):
        title, column, label = HISTORIES[case]
        history, figures = runs[case]["history"], runs[case]["figures"]
        panel.plot(history["t"], history[column], lw=1, label="Ours")
        if case == "oscillating":
            published = [figure["published"] for figure in figures]
            panel.plot(published_times(runs[case]), published, "k.", label="Published")
            panel.set_ylim(-4, 4)  # the impulsive start is off the scale
        for figure in figures:
            if figure["name"] in (f"max {label}", "Peak speed"):
                panel.axhline(figure["published"], color="k", lw=0.7, ls="--", label="Published maximum")
        panel.set(xlabel="t", ylabel=label)
        panel.set_title(title, loc="left")
        panel.grid(alpha=0.3)
        panel.legend(loc="lower left", fontsize="small")
    return picture


def acceleration_blocks(summary: Summary, folder: Path) -> list[str]:
    picture = Figure(figsize=(9, 3.2), layout="constrained")
    panels = dict(zip(("SmoothBand", "NarrowBand"), picture.subplots(1, 2, sharey=True), strict=True))
    rows = []
    for figure in summary["figures"]:
        policy, step = figure["name"].split(", ")
        times, values = (np.array(summary["history"][prefix + figure["name"]]) for prefix in ("t ", ""))
        spikes = np.abs(values - np.polyval(np.polyfit(times, values, 3), times)).max()
        rows.append([f"`{policy}`", step, f"{figure['ours']:.4g}", f"{spikes:.2g}"])
        panels[policy].plot(times, values, lw=1, label=step, zorder=3 - 0.1 * len(rows))
    for policy, panel in panels.items():
        panel.set(title=policy, xlabel="t, s")
        panel.grid(alpha=0.3)
    panels["SmoothBand"].set_ylabel("Acceleration, cm/s²")
    panels["SmoothBand"].legend(fontsize="small")
    save_picture(picture, folder / "acceleration.png")
    return [
        "## A settling disc's acceleration",
        "In cm/s², from one step to the next over 0.02 ≤ t ≤ 0.06, on a coarse mesh.",
        table(["Facets", "Step", "The largest", "The farthest from a cubic in t"], rows),
        "![The acceleration](acceleration.png)",
    ]


def write(runs: Runs, coarsening: float, folder: Path) -> Path:
    main = {case: sizes[coarsening] for case, sizes in runs.items() if coarsening in sizes}
    folder.mkdir(parents=True, exist_ok=True)
    blocks = [
        "# Published benchmarks",
        "`benchmarks/run validation`, with the default policies unless stated, and each run on one thread. "
        f"Hardware: {hardware()}. Coarsening: {coarsening:g}.",
        "A difference is relative to the published value, or for the oscillating cylinder to its peak. "
        "Where that value is 0 it is absolute. An order may exceed its value.",
        published_table({case: main[case] for case in PUBLISHED if case in main}),
        SOURCES,
    ]
    if series := {case: sizes for case, sizes in runs.items() if len(sizes) > 1}:
        blocks += [
            "## The order on Schäfer–Turek 2D-1",
            "Relative differences as all cells grow by the coarsening, and the slope of a line through them.",
            order_table(series),
        ]
    if "oscillating" in main and BODY_FITTED in main:
        blocks += body_fitted_blocks(main["oscillating"], main[BODY_FITTED])
    if "acceleration" in main:
        blocks += acceleration_blocks(main["acceleration"], folder)
    if "thin-wall" in main:
        leaks = main["thin-wall"]["figures"]
        blocks += [
            "## The leak through a thin wall",
            "The mean speed of Stokes flow through a wall that closes a channel, in units of Δp h/μ.",
            table(
                ["Thickness, in cells", *(leak["name"] for leak in leaks)],
                [["Leak", *(f"{leak['ours']:.2g}" for leak in leaks)]],
            ),
        ]
    if "high-reynolds" in main:
        blocks += [
            "## Flow that the mesh does not resolve",
            f"The paper's oscillating cylinder at Re = 2,000 on h = {0.1 * coarsening:g}, with "
            "`SmoothBand{.far_field = 1}` and `Outflow{.damp_backflow = true}`. Up to t = 40 the speed stays "
            f"under {main['high-reynolds']['figures'][0]['ours']:.2f} times the stream's.",
        ]
    if main.keys() & HISTORIES.keys():
        save_picture(draw_histories(main), folder / "histories.png")
        blocks += ["## Histories", "![Histories](histories.png)"]
    return write_report(folder, blocks, "README.md")
