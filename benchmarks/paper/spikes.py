"""The shortest time step on both shapes, where the narrow band has spikes and global facets have none."""

from matplotlib.figure import Figure

from benchmarks.paper.oscillation import (
    BAND,
    GLOBAL,
    SHORT,
    SQUARE_BAND,
    SQUARE_GLOBAL,
    Scheme,
    drag,
    entry,
    high_pass,
    in_window,
    noise_max,
)
from benchmarks.paper.results import Outcome, Results, Section

# For each shape, the schemes by their labels.
Shapes = dict[str, dict[str, Scheme]]

SHAPES: Shapes = {
    "Cylinder": {"narrow band": BAND, "global": GLOBAL},
    "Square": {"narrow band": SQUARE_BAND, "global": SQUARE_GLOBAL},
}
COLOURS = {"narrow band": "C3", "global": "C0", "our default": "C2"}

Histories = dict[str, dict[str, Outcome]]


def size_label(outcome: Outcome) -> str:
    return f"h = {outcome.run.number('h'):g}, Δt = {outcome.run.number('dt'):g}"


def draw_spikes(histories: Histories, labels: list[str]) -> Figure:
    heights = [2] + [1] * len(labels)
    figure = Figure(figsize=(5.5 * len(histories), 1.4 * sum(heights)), layout="constrained")
    columns = figure.subplots(len(heights), len(histories), squeeze=False, height_ratios=heights).T
    for (shape, outcomes), (top, *lower) in zip(histories.items(), columns, strict=True):
        limit = 1.1 * max(map(noise_max, outcomes.values()))
        for label, panel in zip(labels, lower, strict=True):
            colour = COLOURS[label]
            panel.sharex(top)
            panel.set(ylabel="noise", ylim=(-limit, limit))
            title = f"{label}: not run"
            if outcome := outcomes.get(label):
                times, coefficient, noise = drag(outcome)
                window = in_window(outcome, times)
                top.plot(times[window], coefficient[window], colour, lw=0.8)
                panel.plot(times[window], noise[window], colour, lw=0.6)
                title = f"{label} ({size_label(outcome)}): max {noise_max(outcome):.3g}"
            panel.set_title(title, loc="left", fontsize="medium", color=colour)
        top.set(title=shape, ylabel="pressure drag coefficient")
        lower[-1].set_xlabel("$t$")
    return figure


def draw_wall_pressure(outcomes: dict[str, Outcome]) -> Figure:
    figure = Figure(figsize=(8, 5), layout="constrained")
    whole, filtered = figure.subplots(2, sharex=True)
    for label, outcome in outcomes.items():
        times, values = outcome.history("wall_pressure", "wall_pressure.csv")
        window = in_window(outcome, times)
        whole.plot(
            times[window], values[window], COLOURS[label], lw=0.7, label=f"{label}, {size_label(outcome)}"
        )
        noise = high_pass(values, outcome.run.number("dt"))
        filtered.plot(times[window], noise[window], COLOURS[label], lw=0.6)
    whole.set(title="Cylinder", ylabel=r"$\int_\Gamma (p - \bar p)$")
    whole.legend(fontsize="small")
    filtered.set(xlabel="$t$", ylabel="its high-pass")
    return figure


def drag_histories(shapes: Shapes, results: Results) -> Section:
    section = Section(f"The pressure drag in time, at Δt = {SHORT}")
    histories: Histories = {}
    for shape, schemes in shapes.items():
        for label, scheme in schemes.items():
            if outcome := results.best(entry(scheme, SHORT)):
                histories.setdefault(shape, {})[label] = outcome
    if histories:
        section.pictures["spikes"] = lambda: draw_spikes(histories, list(shapes["Cylinder"]))
    else:
        section.blocks.append("No run has succeeded yet.")
    if "Cylinder" in histories:
        section.pictures["wall_pressure"] = lambda: draw_wall_pressure(histories["Cylinder"])
    return section
