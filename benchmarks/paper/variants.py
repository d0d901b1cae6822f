"""The paper's other methods, all with the narrow band. It describes them without giving figures."""

import numpy as np

from benchmarks.markdown import table
from benchmarks.paper.fields import frames
from benchmarks.paper.noise_tables import noise_table
from benchmarks.paper.oscillation import (
    AMPLITUDE,
    BAND,
    CENTRE_X,
    FREQUENCY,
    NORMS,
    SQUARE_BAND,
    TIME_STEPS,
    Scheme,
    entry,
)
from benchmarks.paper.published import Column
from benchmarks.paper.results import Entry, Outcome, Results, Section
from benchmarks.paper.runs import Run

FULL_SIZE = 0.5
QUICK_SIZE = 0.7
ROUND_OFF = 1e-8
VARIANTS: dict[str, Scheme] = {"BDF1": {"bdf": 1}, "P1–P1": {"element": "p1p1", "geometry": "linear"}}
ELEMENTS = {
    "th2": "Taylor–Hood",
    "sv": "Scott–Vogelius, pressure penalty",
    "sv-mixed": "Scott–Vogelius, mixed penalty",
}


def variants(results: Results) -> Section:
    columns = [
        Column(f"{shape}, {label}", scheme | flags)
        for shape, scheme in [("Cylinder", BAND), ("Square", SQUARE_BAND)]
        for label, flags in VARIANTS.items()
    ]
    return Section(
        "Narrow band: BDF1, and equal order",
        ["The paper describes these schemes, but gives no figures for them.", noise_table(results, columns)],
    )


def element_entry(shape: Scheme, element: str, dt: float) -> Entry:
    def with_element(run: Run) -> Run:
        if element == "th2":
            return run
        own_terms = {"grad_div": 10 / run.number("h")} if element == "sv" else {"gamma_p": 1}
        # The first frame and the last are always written. The last is the one needed.
        return run.changed(element=element, vtk_every=10**6, **own_terms)

    both = entry(shape | {"geometry": "linear", "h": FULL_SIZE}, dt)
    has_quick_run = shape == BAND and dt != TIME_STEPS[-1]
    small = both.small.changed(h=QUICK_SIZE) if both.small and has_quick_run else None
    return Entry(both.full and with_element(both.full), small and with_element(small))


def divergence(outcome: Outcome) -> float:
    return outcome.figure("divergence_l2")


def far_divergence(outcome: Outcome) -> float:
    """The largest |div u| in the last frame, over three cells from all that the body's strip sweeps."""
    _, mesh = frames(outcome)[-1]
    x, y = mesh.points[:, 0], mesh.points[:, 1]
    strip_width = 2 * outcome.run.number("dt") * 2 * np.pi * FREQUENCY * AMPLITUDE
    is_far = np.maximum(
        np.abs(x - CENTRE_X), np.abs(y) - AMPLITUDE
    ) > 1 + strip_width + 3 * outcome.run.number("h")
    return float(np.abs(mesh.point_data["divergence"][is_far]).max())


def scott_vogelius(results: Results) -> Section:
    rows = []
    section = Section("Narrow band: Scott–Vogelius")
    for shape, scheme in [("Cylinder", BAND), ("Square", SQUARE_BAND)]:
        for dt in TIME_STEPS:
            for element, label in ELEMENTS.items():
                both = element_entry(scheme, element, dt)
                figures = [results.cell(both, value) for value in (*NORMS.values(), divergence)]
                far = "" if element == "th2" else results.cell(both, far_divergence)
                rows.append([shape, f"{dt:g}", label, *figures, far])
            for element, value, where in [
                ("sv-mixed", divergence, "everywhere"),
                ("sv", far_divergence, "far from the strip"),
            ]:
                claim = f"{shape}, Δt = {dt:g}, {ELEMENTS[element]}: div u below {ROUND_OFF:g} {where}"
                section.checks.append(
                    results.expect(claim, [element_entry(scheme, element, dt)], value, (0, ROUND_OFF))
                )
    header = [
        "Shape",
        "Δt",
        "Element",
        "Noise, max",
        "Noise, mean",
        "‖div u‖",
        "Largest div u far from the strip",
    ]
    section.blocks = [
        "The geometry is linear, and the divergence is that of the last step. The paper gives no figures "
        f"here. Scott–Vogelius factorises the whole system in each step, so **h = {FULL_SIZE}** in this "
        f"table ({QUICK_SIZE} in the smaller runs).",
        table(header, rows),
    ]
    return section
