"""The report's sections, and the Markdown pages and pictures that they make."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.markdown import Check, check_table, write_report
from benchmarks.paper import default, disc, spikes
from benchmarks.paper.corners import corners
from benchmarks.paper.fields import fields
from benchmarks.paper.noise_tables import paper_table
from benchmarks.paper.oscillation import COARSENING, LONG, LOOSE_TOLERANCE, MARGIN, SMALL_END
from benchmarks.paper.published import TABLES
from benchmarks.paper.results import SMALL_MARK, Results, Section
from benchmarks.paper.runs import Cache
from benchmarks.paper.variants import scott_vogelius, variants
from benchmarks.pictures import save_picture

# By the names that --only takes.
Builders = dict[str, list[Callable[[Results], Section]]]

PAPER: Builders = {
    **{name: [partial(paper_table, name)] for name in TABLES},
    "variants": [variants],
    "scott-vogelius": [scott_vogelius],
    "convergence": [partial(disc.convergence, disc.SCHEMES)],
    "time-steps": [partial(disc.time_steps, disc.SCHEMES)],
    "spikes": [partial(spikes.drag_histories, spikes.SHAPES)],
    "fields": [fields],
}
# Every run with the default's weights is here, so that a change to them leaves the paper's page as it is.
DEFAULT: Builders = {
    "default": [
        default.forces,
        default.noise,
        partial(spikes.drag_histories, default.SHAPES),
        partial(disc.convergence, default.SCHEMES),
        partial(disc.time_steps, default.SCHEMES),
    ],
    "corners": [corners],
}
SECTIONS = PAPER | DEFAULT

SETTING = f"""\
The noise is what a high-pass filter leaves of the pressure drag coefficient. The tables give its largest and
its mean magnitude over 1 < t < 9. Unless stated, the cell size h is 0.1, the viscosity ν is 0.01, the
elements are P2–P1 and the time scheme is BDF2.

{SMALL_MARK} marks a smaller run, which cannot be compared with the paper's figure. For the cylinder and the
square it has {COARSENING} times the mesh size and {COARSENING} times the time step (but no more than {LONG}),
and its noise is taken over {MARGIN} < t < {SMALL_END - MARGIN}."""

PAPER_INTRODUCTION = f"""\
These are the examples of Olshanskii and von Wahl, *Stability of instantaneous pressures in an Eulerian finite
element method for moving boundary flow problems*. **The paper's figure is in round brackets after ours.**

All runs use the paper's weights, with γ_u = γ_p = 0.1 (1 for the moving disc) and no grad-div, unless stated.
On the cylinder and the square, full-size runs at ν = 0.01 and the two shorter time steps stop each step's
iteration at {LOOSE_TOLERANCE:g}."""


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    introduction: str
    builders: Builders


PAGES = [
    Page("paper", "The paper's results", PAPER_INTRODUCTION, PAPER),
    Page("default", "The default scheme", "These runs use the default policies, unless stated.", DEFAULT),
]


def build(name: str, results: Results) -> list[Section]:
    return [builder(results) for builder in SECTIONS[name]]


def tally(checks: list[Check]) -> str:
    met, missed, open_checks = (sum(check.met is state for check in checks) for state in (True, False, None))
    return f"Expectations: {met} met, {missed} missed, {open_checks} not checked for lack of runs."


def write_page(page: Page, results: Results, folder: Path) -> dict[str, list[Section]]:
    """Figures and failures, with no verdicts: the manual takes its tables from here."""
    sections = {name: build(name, results) for name in page.builders}
    blocks = [f"# {page.title}", page.introduction, SETTING]
    for name, parts in sections.items():
        for section in parts:
            blocks += [f"## {section.title}", f"`--only {name}`", *filter(None, section.blocks)]
            for picture, draw in section.pictures.items():
                file = f"{page.name}_{picture}.png"
                save_picture(draw(), folder / file)
                blocks.append(f"![{picture.replace('_', ' ')}]({file})")
    if failures := results.failures():
        blocks.append("## Runs that failed")
        blocks += [f"`{' '.join([one.run.driver, *one.run.arguments])}`: {one.error}" for one in failures]
    write_report(folder, blocks, f"{page.name}.md")
    return sections


def write(cache: Cache, folder: Path) -> None:
    """Writes both pages from all that is cached, and a third with the expectations and the long tables."""
    folder.mkdir(parents=True, exist_ok=True)
    details = ["# Expectations and long tables"]
    checks = []
    failed_runs = set()
    for page in PAGES:
        results = Results(cache)
        for name, parts in write_page(page, results, folder).items():
            for section in parts:
                if section.details or section.checks:
                    details += [f"## {page.title}. {section.title}", *section.details]
                if section.checks:
                    details.append(check_table(section.checks))
                checks += [
                    Check(f"{name}: {check.claim}", check.met, check.found) for check in section.checks
                ]
        failed_runs |= {failure.run for failure in results.failures()}

    write_report(folder, details, "details.md")
    if missed := [check for check in checks if check.met is False]:
        print(check_table(missed))
    print(tally(checks))
    print(f"Failed runs: {len(failed_runs)}. The report is paper.md, default.md and details.md in {folder}")
