"""Solves the oscillating cylinder with ghostflow and with ngsxfem, and compares time and memory."""

import argparse
import os
from pathlib import Path

from benchmarks.forces import force_difference
from benchmarks.markdown import (
    Check,
    at_least,
    at_most,
    check_table,
    hardware,
    megabytes,
    table,
)
from benchmarks.process import (
    PEER_PYTHON,
    STARTING_STEPS,
    BenchmarkError,
    Flags,
    Measurement,
    as_arguments,
    measure,
    measure_driver,
)

TIME_STEP = 0.014
SCHEMES = {"global": "global", "band": "narrow band"}
# The codes project the level set and the isoparametric shift differently, so they do not agree to round-off.
AGREEMENT = {"global": 1e-3, "band": 2e-3}


def figures(run: Measurement) -> list[float]:
    """Set-up, the time until the start is over, a step, and memory."""
    return [
        run.summary["setup_seconds"],
        run.row_seconds[STARTING_STEPS - 1],
        run.seconds_per_step(),
        run.peak_memory_bytes,
    ]


def comparison(title: str, ours: Measurement, peer: Measurement) -> str:
    def row(code: str, run: Measurement) -> list[str]:
        *seconds, memory = figures(run)
        return [code, *(f"{value:.3g} s" for value in seconds), megabytes(memory)]

    ratios = [f"{theirs / our:.3g}" for our, theirs in zip(figures(ours), figures(peer), strict=True)]
    header = ["", "Set-up", f"To the end of step {STARTING_STEPS}", "Each later step", "Peak memory"]
    rows = [row("ngsxfem", peer), row("ghostflow", ours), ["ngsxfem / ghostflow", *ratios]]
    return f"## {title}\n\n{table(header, rows)}"


def targets(ours: dict[str, Measurement], peer: dict[str, Measurement], faster: str) -> list[Check]:
    checks = [
        at_least(
            f"Speed-up of a step, {SCHEMES.get(our, our)} against the peer's {SCHEMES[their]}",
            peer[their].seconds_per_step() / ours[our].seconds_per_step(),
            target,
        )
        for our, their, target in [("global", "global", 25), ("default", faster, 50)]
    ]
    for our, their in [("global", "global"), ("default", "band")]:
        pair = f"{our} over the peer's {SCHEMES[their]}"
        setup = ours[our].summary["setup_seconds"] / peer[their].summary["setup_seconds"]
        memory = ours[our].peak_memory_bytes / peer[their].peak_memory_bytes
        checks += [at_most(f"Set-up, {pair}", setup, 1), at_most(f"Peak memory, {pair}", memory, 1)]
    return checks


def compare(options: argparse.Namespace) -> list[str]:
    out: Path = options.out
    load = os.getloadavg()[0]
    mesh = out / "mesh.msh"
    shared: Flags = {"dt": TIME_STEP, "t_end": options.steps * TIME_STEP, "tolerance": options.tolerance}
    default: Flags = {**shared, "h": options.h}
    # Writing the mesh is no part of a solve, so it has a run of its own.
    measure_driver({**default, "t_end": TIME_STEP, "write_mesh": mesh}, out / "mesh", options.threads)

    ours = {"default": measure_driver(default, out / "ghostflow_default", options.threads)}
    peer = {}
    agreements = []
    for facets, name in SCHEMES.items():
        scheme: Flags = {**shared, "mesh": mesh, "facets": facets}
        ours[facets] = measure_driver(
            {**scheme, "weights": "paper", "geometry": "isoparametric"},
            out / f"ghostflow_{facets}",
            options.threads,
        )
        print(f"Running ngsxfem: {name} ...", flush=True)
        flags = as_arguments({**scheme, "threads": options.threads, "linear_solver": options.linear_solver})
        command = [str(PEER_PYTHON), "-m", "benchmarks.peer.ngsxfem_solver", *flags]
        peer[facets] = measure(command, out / f"ngsxfem_{facets}", options.threads)
        difference = force_difference(ours[facets].folder / "forces.csv", peer[facets].folder / "forces.csv")
        agreement = at_most(f"Relative difference of the forces, {name}", difference, AGREEMENT[facets])
        if not agreement.met:
            raise BenchmarkError(f"the two codes disagree. {agreement.claim}, but it is {agreement.found}")
        agreements.append(agreement)

    faster = min(peer, key=lambda facets: peer[facets].seconds_per_step())
    factors = " and ".join(f"{peer[facets].summary['factorisations']} ({SCHEMES[facets]})" for facets in peer)
    return [
        "# ghostflow against ngsxfem",
        f"The oscillating cylinder, isoparametric P2–P1 and BDF2: h = {options.h:g}, "
        f"{peer['global'].summary['unknowns']:,} unknowns, Δt = {TIME_STEP}, {options.steps} steps, "
        f"tolerance {options.tolerance:g}, {options.threads} threads. Hardware: {hardware()}. "
        f"Load average before the runs: {load:.1f} (on a busy machine the figures mean little).",
        "Set-up includes the Stokes start, and each code reports its own. The other figures are taken from "
        "outside: times from when the rows of `forces.csv` appear, and memory from the operating system. "
        f"The peer uses {options.linear_solver}. Its factorisations, with those of the start: {factors}. "
        "The cylinder starts from rest, so a short run keeps its factors longer than a long one.",
        *(comparison(name.capitalize(), ours[facets], peer[facets]) for facets, name in SCHEMES.items()),
        comparison(
            f"Our default against the peer's faster scheme ({SCHEMES[faster]})", ours["default"], peer[faster]
        ),
        "## Expectations",
        check_table(agreements + targets(ours, peer, faster)),
    ]
