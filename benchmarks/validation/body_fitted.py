"""The oscillating cylinder in a closed channel, by NGSolve on a mesh that fits the body and moves with it.

It shares nothing with ghostflow's method: curved P3-P2 elements, strong boundary conditions, and the force
from the residual. So it shows which side a difference from the published history lies on.
"""

import argparse
import json
import math
import time
from pathlib import Path
from typing import Any

import ngsolve as ng
from netgen.geom2d import SplineGeometry

VISCOSITY = 1e-3
DIAMETER = 0.1
AMPLITUDE = 0.25
OMEGA = math.pi / 2
DEGREE = 3


def make_mesh(size: float) -> Any:
    geometry = SplineGeometry()
    geometry.AddRectangle((0, 0), (2.2, 0.41), bc="wall")
    geometry.AddCircle((1.1, 0.2), DIAMETER / 2, leftdomain=0, rightdomain=1, bc="cylinder", maxh=size / 5)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=size, grading=0.2))
    mesh.Curve(DEGREE)
    return mesh


def carried_share(mesh: Any) -> Any:
    """The middle of the channel moves with the cylinder, and the ends stretch."""
    share = ng.GridFunction(ng.H1(mesh, order=1))
    for vertex in mesh.vertices:
        share.vec[vertex.nr] = min(1, (1.1 - abs(vertex.point[0] - 1.1)) / 0.85)
    return share.vec


def solve(size: float, steps: int) -> dict[str, Any]:
    mesh = make_mesh(size)
    share = carried_share(mesh)
    velocities = ng.VectorH1(mesh, order=DEGREE, dirichlet="wall|cylinder")
    space = velocities * ng.H1(mesh, order=DEGREE - 1)
    displacement, mesh_velocity = (ng.GridFunction(ng.VectorH1(mesh, order=1)) for _ in range(2))
    newer, older, past, extrapolated = (ng.GridFunction(velocities) for _ in range(4))
    state, along_x, residual = (ng.GridFunction(space) for _ in range(3))
    along_x.components[0].Set((1, 0), definedon=mesh.Boundaries("cylinder"))

    (u, p), (v, q) = space.TnT()
    mass = ng.Parameter(1)
    momentum = (mass * u + ng.Grad(u) * (extrapolated - mesh_velocity)) * v
    stokes = VISCOSITY * ng.InnerProduct(ng.Grad(u), ng.Grad(v)) - p * ng.div(v) - q * ng.div(u)
    matrix = ng.BilinearForm((momentum + stokes - 1e-9 * p * q).Compile() * ng.dx)
    load = ng.LinearForm(space)
    load += past * v * ng.dx

    dt = 4 / steps
    history: dict[str, list[float]] = {"t": [], "drag": []}
    for step in range(1, steps + 1):
        speed = AMPLITUDE * OMEGA * math.cos(OMEGA * step * dt)
        displacement.components[0].vec.data = AMPLITUDE * math.sin(OMEGA * step * dt) * share
        mesh_velocity.components[0].vec.data = speed * share
        mesh.SetDeformation(displacement)
        # The start is impulsive, so BDF2 must not read the state at rest.
        second_order = 0.5 if step > 2 else 0.0
        mass.Set((1 + second_order) / dt)
        past.vec.data = (1 + 2 * second_order) / dt * newer.vec - second_order / dt * older.vec
        extrapolated.vec.data = (1 + 2 * second_order) * newer.vec - 2 * second_order * older.vec
        matrix.Assemble()
        load.Assemble()
        if step == 1:
            inverse = matrix.mat.Inverse(space.FreeDofs(), inverse="pardiso")
        else:
            inverse.Update()
        state.vec.data = speed * along_x.vec
        residual.vec.data = load.vec - matrix.mat * state.vec
        state.vec.data += inverse * residual.vec
        residual.vec.data = load.vec - matrix.mat * state.vec
        older.vec.data = newer.vec
        newer.vec.data = state.components[0].vec
        force = ng.InnerProduct(residual.vec, along_x.vec)
        history["t"].append(step * dt)
        history["drag"].append(2 * force / ((AMPLITUDE * OMEGA) ** 2 * DIAMETER))
    return {"unknowns": space.ndof, "history": history}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coarsening", type=float, default=1)
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    began = time.perf_counter()
    summary = solve(0.04 * options.coarsening, round(800 / options.coarsening))
    summary["seconds"] = time.perf_counter() - began
    (options.out / "summary.json").write_text(json.dumps(summary))


if __name__ == "__main__":
    main()
