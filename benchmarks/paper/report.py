"""The report's sections, and the Markdown pages and pictures that they make."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.markdown import Check, check_table, write_report
from benchmarks.paper.corners import corners
from benchmarks.paper.disc import convergence, time_steps
from benchmarks.paper.fields import fields
from benchmarks.paper.noise_tables import default_table, paper_table
from benchmarks.paper.oscillation import COARSENING, LONG, LOOSE_TOLERANCE, MARGIN, SMALL_END
from benchmarks.paper.published import TABLES
from benchmarks.paper.results import SMALL_MARK, Results, Section
from benchmarks.paper.runs import Cache
from benchmarks.paper.spikes import spikes
from benchmarks.paper.variants import scott_vogelius, variants
from benchmarks.pictures import save_picture

SECTIONS: dict[str, Callable[[Results], Section]] = {
    "spikes": spikes,
    "default": default_table,
    "corners": corners,
    "convergence": convergence,
    "time-steps": time_steps,
    **{name: partial(paper_table, name) for name in TABLES},
    "variants": variants,
    "scott-vogelius": scott_vogelius,
    "fields": fields,
}

INTRODUCTION = f"""\
The examples of Olshanskii and von Wahl, *Stability of instantaneous pressures in an Eulerian finite element
method for moving boundary flow problems*. **The paper's figure is in round brackets after ours.**

Noise is what a high-pass filter leaves of the pressure drag coefficient: its largest and its mean magnitude
over 1 < t < 9. Unless stated, h = 0.1, ν = 0.01, the elements are P2–P1 and the time scheme is BDF2. All but
our default use the paper's weights, with γ_u = γ_p = 0.1 (1 for the moving disc) and no grad-div.
On the cylinder and the square, full-size runs at ν = 0.01 and the two shorter time steps, other than our
default, stop each step's iteration at {LOOSE_TOLERANCE:g}. Tried on our default at Δt = 0.014, that moves the
forces by 5e-5 of their peak, and the largest noise by 0.0005.

{SMALL_MARK} marks a smaller run, which cannot be compared with the paper's figure. For the cylinder and the
square it has {COARSENING} times the mesh size and {COARSENING} times the time step (but no more than {LONG}),
and its noise is taken over {MARGIN} < t < {SMALL_END - MARGIN}."""


def tally(checks: list[Check]) -> str:
    met, missed, open_checks = (sum(check.met is state for check in checks) for state in (True, False, None))
    return f"Expectations: {met} met, {missed} missed, {open_checks} not checked for lack of runs."


def write_section(name: str, results: Results, folder: Path) -> Section:
    """A page holds nothing of the other sections, so that it can be renewed alone."""
    section = SECTIONS[name](results)
    blocks = [
        f"# {section.title}",
        f"`benchmarks/run paper --full --only {name}`. [How to read the tables](README.md).",
        *filter(None, section.blocks),
    ]
    for picture, draw in section.pictures.items():
        save_picture(draw(), folder / f"{picture}.png")
        blocks.append(f"![{picture.replace('_', ' ')}]({picture}.png)")
    for failure in results.failures():
        command = " ".join([failure.run.driver, *failure.run.arguments])
        blocks.append(f"**Failed:** `{command}`: {failure.error}")
    if section.checks:
        blocks += ["## Expectations", check_table(section.checks)]
    write_report(folder, blocks, f"{name}.md")
    return section


def write(cache: Cache, folder: Path) -> None:
    """Writes a page for each section, from all that is cached, and a list of the pages."""
    folder.mkdir(parents=True, exist_ok=True)
    links = []
    checks = []
    failed_runs = set()
    for name in SECTIONS:
        results = Results(cache)
        section = write_section(name, results, folder)
        links.append(f"- [{section.title}]({name}.md)")
        failed_runs |= {failure.run for failure in results.failures()}
        checks += [Check(f"{name}: {check.claim}", check.met, check.found) for check in section.checks]

    index = write_report(folder, ["# The paper's results", INTRODUCTION, "\n".join(links)], "README.md")
    if missed := [check for check in checks if check.met is False]:
        print(check_table(missed))
    print(tally(checks), f"Failed runs: {len(failed_runs)}. The report starts at {index}", sep="\n")
