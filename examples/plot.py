"""Draws forces.png and vorticity.png from the results of a run, in the same folder."""

import argparse
import csv
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from numpy.typing import NDArray

# A column has a panel if the table has it. Those of the motion have one only if they vary.
LOADS = {"fx": "$F_x$", "fy": "$F_y$", "fz": "$F_z$", "torque": "torque", "torque_z": "torque about $z$"}
MOTION = {"vx": "$v_x$", "vy": "$v_y$", "vz": "$v_z$"}

# The linear triangles that tile each kind of cell. VTK lists the corners, then the midpoints of the sides.
TILINGS = {"triangle": [[0, 1, 2]], "triangle6": [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]}

# The eight linear tetrahedra of a quadratic one.
TETRAHEDRA = [
    [0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3],
    [4, 6, 7, 8], [4, 6, 5, 8], [6, 7, 8, 9], [6, 5, 8, 9]
]  # fmt: skip
# For each number of corners below a plane, sorted by height: the section's triangles, by the edges they cut.
SECTIONS = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}

DOTS_PER_INCH = 150


def draw_forces(table: Path) -> Figure:
    with table.open(newline="") as file:
        rows = list(csv.DictReader(file))
    bodies = list(dict.fromkeys(row["body"] for row in rows))

    columns = {name: label for name, label in LOADS.items() if not rows or name in rows[0]}
    spans = {name: np.ptp([float(row.get(name, 0)) for row in rows] or [0]) for name in MOTION}
    columns |= {
        name: label for name, label in MOTION.items() if spans[name] > 0.05 * max(spans.values()) + 1e-14
    }

    figure = Figure(figsize=(9, 7), layout="constrained")
    panels = figure.subplots(len(columns), sharex=True)
    for body in bodies:
        history = [row for row in rows if row["body"] == body]
        times = [float(row["t"]) for row in history]
        marker = "o" if len(history) == 1 else ""
        for panel, column in zip(panels, columns, strict=True):
            panel.plot(times, [float(row[column]) for row in history], marker=marker, lw=1, label=body)
    for panel, label in zip(panels, columns.values(), strict=True):
        panel.set_ylabel(label)
        panel.grid(alpha=0.3)
    panels[-1].set_xlabel("$t$")
    if bodies:
        panels[0].legend()
    return figure


def nearest_frame(series: Path, time: float) -> tuple[float, Path]:
    frames = [
        (float(entry.attrib["timestep"]), series.parent / entry.attrib["file"])
        for entry in ElementTree.parse(series).iter("DataSet")
    ]
    if not frames:
        raise ValueError(f"{series} lists no frame")
    return min(frames, key=lambda frame: abs(frame[0] - min(time, max(frames)[0])))


def middle_section(values: NDArray[np.float64], cells: NDArray[np.int64]) -> NDArray[np.float64]:
    """The rows of `values`, which start with x, y and z, at the corners of the triangles halfway up z."""
    heights = values[:, 2] - (values[:, 2].min() + 0.500001 * np.ptp(values[:, 2]))
    cells = cells[(heights[cells].min(axis=1) < 0) & (heights[cells].max(axis=1) >= 0)]
    cells = cells[:, TETRAHEDRA].reshape(-1, 4)
    cells = np.take_along_axis(cells, np.argsort(heights[cells]), axis=1)
    corners = []
    for below, triangles in SECTIONS.items():
        ends = cells[(heights[cells] < 0).sum(axis=1) == below][:, triangles].reshape(-1, 2)
        share = (heights[ends[:, 0]] / (heights[ends[:, 0]] - heights[ends[:, 1]]))[:, None]
        corners.append((1 - share) * values[ends[:, 0]] + share * values[ends[:, 1]])
    return np.concatenate(corners)


def read_frame(frame: Path) -> tuple[NDArray[np.float64], NDArray[np.int64], str]:
    """Each point's position and vorticity, the cells, and their kind. A .pvtu's pieces are joined."""
    files = [frame]
    if frame.suffix == ".pvtu":
        files = [frame.parent / piece.attrib["Source"] for piece in ElementTree.parse(frame).iter("Piece")]
    # meshio cannot read the empty piece of a rank that has only solid.
    pieces = [meshio.read(file) for file in files if b'NumberOfCells="0"' not in file.read_bytes()[:1000]]
    starts = np.cumsum([0, *(len(piece.points) for piece in pieces[:-1])])
    values = [np.column_stack([piece.points, piece.point_data["vorticity"]]) for piece in pieces]
    cells = [piece.cells[0].data + start for piece, start in zip(pieces, starts, strict=False)]
    return np.concatenate(values), np.concatenate(cells), pieces[0].cells[0].type


def draw_vorticity(series: Path, at: float) -> Figure:
    time, frame = nearest_frame(series, at)
    values, cells, kind = read_frame(frame)
    is_spatial = kind == "tetra10"
    if is_spatial:
        values = middle_section(values, cells)
        triangles = np.arange(len(values)).reshape(-1, 3)
    else:
        triangles = cells[:, TILINGS[kind]].reshape(-1, 3)
    x, y, vorticity = values[:, 0], values[:, 1], values[:, -1]
    # The thin layer on a wall holds the extremes, and a scale that spanned them would hide the wake.
    limit = float(np.percentile(np.abs(vorticity), 99)) or 1.0

    aspect = float(np.clip(np.ptp(y) / np.ptp(x), 0.2, 1))
    figure = Figure(figsize=(11 if aspect < 0.9 else 7, min(9 * aspect + 1, 6.5)), layout="constrained")
    panel = figure.add_subplot(aspect="equal", facecolor="0.35", xlabel="$x$", ylabel="$y$")
    colours = panel.tripcolor(
        Triangulation(x, y, triangles), vorticity, shading="gouraud", cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    panel.margins(0)
    panel.set_title(f"Vorticity{' about $z$, halfway along $z$,' if is_spatial else ''} at $t$ = {time:g}")
    figure.colorbar(colours, extend="both", shrink=0.9)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds forces.csv and flow.pvd")
    parser.add_argument("--time", type=float, default=np.inf, help="of the frame to draw (default: the last)")
    options = parser.parse_args()
    folder = options.folder

    jobs: list[tuple[Callable[[Path], Figure], Path, Path]] = [
        (draw_forces, folder / "forces.csv", folder / "forces.png"),
        (partial(draw_vorticity, at=options.time), folder / "flow.pvd", folder / "vorticity.png"),
    ]
    for draw, source, picture in jobs:
        try:
            draw(source).savefig(picture, dpi=DOTS_PER_INCH)
        except KeyError as name:
            sys.exit(f"Cannot draw {picture}: {source} is not from a run of ghostflow (at {name}).")
        except (OSError, ValueError, ElementTree.ParseError, meshio.ReadError) as error:
            sys.exit(f"Cannot draw {picture}: {error}")
        print(picture)


if __name__ == "__main__":
    main()
