"""The flow of sphere_2_percent.toml in OpenFOAM: six blocks from the sphere to a cube, and 26 round that."""

import math
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.peer import foam_case
from benchmarks.peer.foam_case import AMPLITUDE, Resolution, graded

VISCOSITY, END = 0.02, 3.0
LOWER, UPPER = (-3.0, -3.0, -3.0), (6.0, 3.0, 3.0)
CENTRE = np.array([0, AMPLITUDE, 0])  # at t = 0; the radius is 1
CUBE = 1.8  # half its side; it moves rigidly
WALL_CELL = 0.2  # its height over its width
GROWTH = 1.2  # from cell to cell outside the cube, at 64 cells around

Index = tuple[int, ...]
# A face of a block, by its corners along the two other axes, anticlockwise about its own.
ROUND_FACE = [(0, 0), (1, 0), (1, 1), (0, 1)]


def face(axis: int, level: int, first: Index) -> list[Index]:
    """The face across an axis whose lowest corner is `first`, but for that axis."""
    corners = []
    for along, up in ROUND_FACE:
        corner = list(first)
        corner[axis] = level
        corner[(axis + 1) % 3] += along
        corner[(axis + 2) % 3] += up
        corners.append(tuple(corner))
    return corners


def block_mesh(around: int) -> str:
    quarter = around // 4
    growth = GROWTH ** (64 / around)
    planes = [[LOWER[a], CENTRE[a] - CUBE, CENTRE[a] + CUBE, UPPER[a]] for a in range(3)]
    divisions = []
    for axis in range(3):
        before, after = (graded(abs(end[axis]) - CUBE, 2 * CUBE / quarter, growth) for end in (LOWER, UPPER))
        divisions.append([(before[0], 1 / before[1]), (quarter, 1.0), after])
    on_grid = {index: number for number, index in enumerate(product(range(4), repeat=3))}
    on_sphere = {index: len(on_grid) + number for number, index in enumerate(product((1, 2), repeat=3))}
    points = [np.array([planes[axis][i] for axis, i in enumerate(index)]) for index in on_grid]
    points += [CENTRE + (2 * np.array(index) - 3) / math.sqrt(3) for index in on_sphere]

    def labels(corners: list[Index], numbers: dict[tuple[int, ...], int]) -> str:
        return " ".join(str(numbers[corner]) for corner in corners)

    blocks = []
    patches: dict[str, list[str]] = {"inlet": [], "outlet": [], "body": []}
    for first in product(range(3), repeat=3):
        if first != (1, 1, 1):
            counts, ratios = zip(*(divisions[axis][i] for axis, i in enumerate(first)), strict=True)
            corners = labels(face(2, first[2], first) + face(2, first[2] + 1, first), on_grid)
            blocks.append(
                f"hex ({corners}) ({' '.join(map(str, counts))}) simpleGrading ({' '.join(map(str, ratios))})"
            )
        if first[0] != 1:
            side = face(0, 3 if first[0] else 0, first)
            patches["outlet" if first[0] else "inlet"].append(f"({labels(side, on_grid)})")

    depth = 1.2 * CUBE - 1
    first_cell, last_cell = WALL_CELL * 2 * math.pi / around, 1.6 * CUBE / quarter
    layers, ratio = graded(depth, first_cell, (depth - first_cell) / (depth - last_cell))
    edges = set()
    for axis, level in product(range(3), (1, 2)):
        corners_of_face = face(axis, level, (1, 1, 1))[:: 1 if level == 2 else -1]  # seen from outside
        inner = labels(corners_of_face, on_sphere)
        outer = labels(corners_of_face, on_grid)
        blocks.append(f"hex ({inner} {outer}) ({quarter} {quarter} {layers}) simpleGrading (1 1 {ratio})")
        patches["body"].append(f"({inner})")
        edges |= {labels(sorted([corners_of_face[i - 1], corners_of_face[i]]), on_sphere) for i in range(4)}

    lists = {
        "vertices": [f"({x} {y} {z})" for x, y, z in points],
        "blocks": blocks,
        "edges": [f"project {edge} (ball)" for edge in sorted(edges)],
        "faces": [f"project {corners} ball" for corners in patches["body"]],
        "boundary": [
            f"{name} {{ type {'wall' if name == 'body' else 'patch'}; faces ({' '.join(faces)}); }}"
            for name, faces in patches.items()
        ],
    }
    return (
        f"geometry {{ ball {{ type searchableSphere; centre (0 {AMPLITUDE} 0); radius 1; }} }}\n"
        "defaultPatch { name sides; type patch; }\n" + foam_case.as_lists(lists)
    )


def prepare(case: Path, resolution: Resolution) -> None:
    foam_case.write_settings(case, resolution, VISCOSITY, END)
    foam_case.make_mesh(case, block_mesh(resolution.around))
    low, high = CENTRE[1] - CUBE + 1e-6, CENTRE[1] + CUBE - 1e-6
    foam_case.write_motion(case, f"(-9 {low} -9) ({LOWER[0] + 1e-6} {high} 9)", resolution.steps, END)
    foam_case.write_fields(case, "uniform (1 0 0)")
