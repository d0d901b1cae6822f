"""The README's oscillating cylinder in OpenFOAM, on a graded O-grid."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.peer import foam_case
from benchmarks.peer.foam_case import AMPLITUDE, Array, Resolution, graded
from benchmarks.process import BenchmarkError

VISCOSITY, END = 0.01, 10.0
LEFT, RIGHT, TOP = -10.0, 10.0, 5.0
CENTRE = np.array([-5.0, AMPLITUDE])  # at t = 0; the radius is 1
SQUARE = 2.5  # half the side of the O-grid, which moves rigidly
WALL_CELL = 0.2  # its height over its width
FAR_GROWTH, WAKE_GROWTH = 1.15, 1.2  # from cell to cell outside the O-grid, at 64 cells around


def on_circle(radius: float, eighths: int) -> tuple[float, float]:
    angle = eighths * math.pi / 4
    return CENTRE[0] + radius * math.cos(angle), CENTRE[1] + radius * math.sin(angle)


def block_mesh(around: int) -> str:
    """A ring, four blocks that join it to a square, and eight from there to the box."""
    quarter = around // 4
    ring = 1 + 0.45 * (SQUARE - 1)
    width = 2 * math.pi / around
    first, last = WALL_CELL * width, 0.8 * ring * width
    in_ring = graded(ring - 1, first, (ring - 1 - first) / max(ring - 1 - last, 0.2 * (ring - 1)))
    in_joint = max(2, round((1.15 * SQUARE - ring) / (1.1 * ring * width)))
    side = 2 * SQUARE / quarter
    far, wake = (growth ** (64 / around) for growth in (FAR_GROWTH, WAKE_GROWTH))
    xs = [LEFT, CENTRE[0] - SQUARE, CENTRE[0] + SQUARE, RIGHT]
    ys = [-TOP, CENTRE[1] - SQUARE, CENTRE[1] + SQUARE, TOP]
    front, across = graded(xs[1] - LEFT, side, far), graded(TOP - SQUARE, side, far)
    columns = [(front[0], 1 / front[1]), (quarter, 1.0), graded(RIGHT - xs[2], 0.8 * side, wake)]
    rows = [(across[0], 1 / across[1]), (quarter, 1.0), across]
    points = [(x, y) for y in ys for x in xs] + [on_circle(r, 2 * k + 5) for r in (1, ring) for k in range(4)]
    n = len(points)

    def block(corners: list[int], along: tuple[int, float], up: tuple[int, float]) -> str:
        labels = " ".join(str(corner + shift) for shift in (0, n) for corner in corners)
        return f"hex ({labels}) ({along[0]} {up[0]} 1) simpleGrading ({along[1]} {up[1]} 1)"

    blocks = [
        block([4 * j + i, 4 * j + i + 1, 4 * j + i + 5, 4 * j + i + 4], columns[i], rows[j])
        for j in range(3)
        for i in range(3)
        if (i, j) != (1, 1)
    ]
    arcs = []
    square = [5, 6, 10, 9]
    for k in range(4):
        m = (k + 1) % 4
        blocks.append(block([16 + k, 20 + k, 20 + m, 16 + m], in_ring, (quarter, 1)))
        blocks.append(block([20 + k, square[k], square[m], 20 + m], (in_joint, 1.2), (quarter, 1)))
        for base, radius in ((16, 1), (20, ring)):
            x, y = on_circle(radius, 2 * k + 6)
            arcs += [f"arc {base + k + z * n} {base + m + z * n} ({x} {y} {z})" for z in (0, 1)]

    def patch(name: str, kind: str, edges: Iterable[tuple[int, int]]) -> str:
        faces = " ".join(f"({p} {q} {q + n} {p + n})" for p, q in edges)
        return f"{name} {{ type {kind}; faces ({faces}); }}"

    patches = [
        patch("inlet", "patch", [(4 * j, 4 * j + 4) for j in range(3)]),
        patch("outlet", "patch", [(4 * j + 3, 4 * j + 7) for j in range(3)]),
        patch("sides", "patch", [(i, i + 1) for i in (0, 1, 2, 12, 13, 14)]),
        patch("body", "wall", [(16 + k, 16 + (k + 1) % 4) for k in range(4)]),
    ]
    vertices = [f"({x} {y} {z})" for z in (0, 1) for x, y in points]
    lists = {"vertices": vertices, "blocks": blocks, "edges": arcs, "boundary": patches}
    return "defaultPatch { name planes; type empty; }\n" + foam_case.as_lists(lists)


def cell_centres(case: Path) -> Array:
    """The centroids of the cells' faces on the front and back planes."""
    folder = case / "constant/polyMesh"

    def numbers(name: str) -> Array:
        text = (folder / name).read_text()
        return np.array(re.sub(r"4\(|[()]", " ", text[text.index("\n(\n") : text.rindex(")")]).split(), float)

    found = re.search(
        r"planes\s*\{[^}]*nFaces\s+(\d+);\s*startFace\s+(\d+)", (folder / "boundary").read_text()
    )
    if not found:
        raise BenchmarkError(f"the mesh in {folder} has no patch named planes")
    count, start = map(int, found.groups())
    planes = slice(start, start + count)
    p = numbers("points").reshape(-1, 3)[numbers("faces").astype(int).reshape(-1, 4)[planes], :2]
    q = np.roll(p, -1, axis=1)
    cross = p[..., 0] * q[..., 1] - p[..., 1] * q[..., 0]
    centres = np.zeros((count // 2, 2))
    centres[numbers("owner").astype(int)[planes]] = ((p + q) * cross[..., None]).sum(1) / (3 * cross.sum(1))[
        :, None
    ]
    return centres


def stokes_flow(points: Array) -> Array:
    """Steady Stokes flow round the cylinder at rest: a least-squares sum of Stokeslets outside the fluid."""

    def circle(radius: float, count: int) -> Array:
        angles = 2 * np.pi * np.arange(count) / count
        return np.asarray(CENTRE + radius * np.c_[np.cos(angles), np.sin(angles)])

    def sides(margin: float, count: int) -> list[Array]:
        x, y = RIGHT + margin, TOP + margin
        ends = [((-x, -y), (-x, y)), ((x, -y), (x, y)), ((-x, -y), (x, -y)), ((-x, y), (x, y))]
        return [np.linspace(p, q, count) for p, q in ends]

    sources = np.vstack([circle(0.6, 32), *sides(3, 40)])

    def basis(at: Array) -> Array:
        """The two components of the velocity, and the pressure."""
        x, y = (at[:, None] - sources).transpose(2, 0, 1)
        r2 = x * x + y * y
        log = np.log(r2) / 2
        return np.array(
            [
                np.c_[x * x / r2 - log, x * y / r2],
                np.c_[x * y / r2, y * y / r2 - log],
                np.c_[2 * x / r2, 2 * y / r2],
            ]
        )

    def slope(at: Array, axis: int) -> Array:
        step = 1e-4 * np.eye(2)[axis]
        return (basis(at + step) - basis(at - step)) / 2e-4

    left, right, bottom, top = sides(0, 150)
    walls = np.vstack([bottom, top])
    outflow = [slope(right, 0)[0] - basis(right)[2], slope(right, 0)[1]]
    matrix = np.vstack(
        [*basis(left)[:2], *basis(circle(1, 100))[:2], basis(walls)[1], slope(walls, 1)[0], *outflow]
    )
    data = (np.arange(len(matrix)) < len(left)).astype(float)
    strengths = np.linalg.lstsq(matrix, data, rcond=1e-12)[0]
    if (miss := np.abs(matrix @ strengths - data).max()) > 1e-4:
        raise BenchmarkError(f"the Stokes start misses its boundary conditions by {miss:.2g}")
    return np.vstack([(basis(part)[:2] @ strengths).T for part in np.array_split(points, 50)])


def prepare(case: Path, resolution: Resolution) -> None:
    """All that comes before pimpleFoam: the mesh, its motion and the Stokes start."""
    foam_case.write_settings(case, resolution, VISCOSITY, END)
    foam_case.make_mesh(case, block_mesh(resolution.around))
    low, high = CENTRE[1] - SQUARE + 1e-6, CENTRE[1] + SQUARE - 1e-6
    foam_case.write_motion(case, f"(-6 {low} -1) (-4 {high} 0.1)", resolution.steps, END)
    rows = [f"({u:.10g} {v:.10g} 0)" for u, v in stokes_flow(cell_centres(case))]
    foam_case.write_fields(case, f"nonuniform List<vector> {len(rows)} (\n" + "\n".join(rows) + "\n)")
