"""Compares ghostflow with OpenFOAM at equal error, and with ngsxfem on the same mesh."""

import argparse
import sys
from pathlib import Path

from benchmarks.markdown import write_report
from benchmarks.peer import ngsxfem, openfoam
from benchmarks.process import STARTING_STEPS, BenchmarkError, positive_integer

PEERS = {"openfoam": openfoam.compare, "ngsxfem": ngsxfem.compare}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="benchmarks/run peer",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    parser.add_argument("--only", choices=PEERS, help="one peer alone")
    parser.add_argument(
        "--turns", type=positive_integer, default=3, help="runs of each case against OpenFOAM"
    )
    group = parser.add_argument_group("against ngsxfem")
    group.add_argument("--steps", type=positive_integer, default=40, help="time steps of each run")
    group.add_argument("--h", type=float, default=0.1, help="mesh size")
    group.add_argument("--threads", type=positive_integer, default=2, help="for both codes")
    group.add_argument("--tolerance", type=float, default=1e-6, help="of both codes' nonlinear iteration")
    group.add_argument(
        "--linear-solver", choices=["pardiso", "sparsecholesky"], default="pardiso", help="the peer's"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("out/benchmarks/peer"), help="folder for the results"
    )
    options = parser.parse_args()
    if options.steps <= STARTING_STEPS:
        parser.error(f"--steps must exceed {STARTING_STEPS}, since the starting steps are not timed")
    try:
        options.out.mkdir(parents=True, exist_ok=True)
        (options.out / "report.md").unlink(missing_ok=True)
        blocks = []
        for name in [options.only] if options.only else PEERS:
            blocks += PEERS[name](options)
            report = write_report(options.out, blocks)
        print(f"\n{report.read_text(encoding='utf-8')}\nThe report is {report}")
    except (BenchmarkError, OSError) as error:
        sys.exit(f"The benchmark failed: {error}")


if __name__ == "__main__":
    main()
