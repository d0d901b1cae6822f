"""What the cylinder and the sphere share in OpenFOAM: pimpleFoam on a morphing mesh, of second order."""

import math
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from benchmarks.process import BenchmarkError

Array: TypeAlias = NDArray[np.float64]
AMPLITUDE, FREQUENCY = 0.5, 0.2237


@dataclass(frozen=True)
class Resolution:
    around: int  # cells round the body
    steps: int
    pressure_tolerance: float = 1e-3
    velocity_tolerance: float = 1e-4
    multigrid: bool = False


def write(case: Path, name: str, body: str, kind: str = "dictionary") -> None:
    path = case / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}\n{body}\n")


def run(case: Path, *command: str) -> float:
    """Runs one of OpenFOAM's programs, and gives its user time."""
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ}
    environment |= {"OMP_NUM_THREADS": "1", "PWD": str(case.resolve())}
    log = case / f"log.{command[0]}"
    with (
        log.open("w") as out,
        subprocess.Popen(command, cwd=case, env=environment, stdout=out, stderr=out) as child,
    ):
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise BenchmarkError(f"{command[0]} failed: see {log}")
    return usage.ru_utime


def graded(length: float, first: float, growth: float) -> tuple[int, float]:
    """The number of cells, and the last one's size over the first's."""
    count = max(2, round(math.log1p(length * (growth - 1) / first) / math.log(growth)))
    return count, growth ** (count - 1)


def write_settings(case: Path, resolution: Resolution, viscosity: float, end: float) -> None:
    """With one outer corrector the error would be of first order. Without `consistent`, it would be 8%."""
    write(
        case,
        "system/controlDict",
        f"""application pimpleFoam; startFrom startTime; startTime 0; stopAt endTime; endTime {end};
deltaT {end / resolution.steps!r}; writeControl timeStep; writeInterval 1000000;
writeFormat ascii; writePrecision 14; timePrecision 10; runTimeModifiable no;
functions {{ forces {{ type forces; libs ("libforces.so"); patches (body); rho rhoInf; rhoInf 1;
CofR (0 0 0); log no; }} }}""",
    )
    write(
        case,
        "system/fvSchemes",
        """ddtSchemes { default backward; }
gradSchemes { default Gauss linear; }
divSchemes { default none; div(phi,U) Gauss linearUpwind grad(U);
div((nuEff*dev2(T(grad(U))))) Gauss linear; }
laplacianSchemes { default Gauss linear corrected; }
interpolationSchemes { default linear; }
snGradSchemes { default corrected; }""",
    )
    multigrid = "solver GAMG; smoother DICGaussSeidel; nCellsInCoarsestLevel 20;"
    pressure = multigrid if resolution.multigrid else "solver PCG; preconditioner DIC;"
    write(
        case,
        "system/fvSolution",
        f"""solvers {{
p {{ {pressure} tolerance {resolution.pressure_tolerance}; relTol 0.05; }}
pFinal {{ $p; relTol 0; }}
"U.*" {{ solver smoothSolver; smoother symGaussSeidel; tolerance {resolution.velocity_tolerance}; relTol 0; }}
}}
PIMPLE {{ nOuterCorrectors 2; nCorrectors 1; nNonOrthogonalCorrectors 0; consistent yes; correctPhi no; }}""",
    )
    write(case, "constant/transportProperties", f"transportModel Newtonian; nu {viscosity};")
    write(case, "constant/turbulenceProperties", "simulationType laminar;")


def as_lists(lists: dict[str, list[str]]) -> str:
    return "\n".join("\n".join([f"{name} (", *entries, ");"]) for name, entries in lists.items())


def make_mesh(case: Path, blocks: str) -> None:
    write(case, "system/blockMeshDict", blocks)
    run(case, "blockMesh")
    run(case, "renumberMesh", "-overwrite")


def write_motion(case: Path, rigid_faces: str, steps: int, end: float) -> None:
    """The rows that hold the faces in a box move rigidly, and the others stretch. That needs no equation."""
    write(
        case,
        "system/topoSetDict",
        f"""actions (
{{ name rigidFaces; type faceSet; action new; source boxToFace; box {rigid_faces}; }}
{{ name rigid; type faceZoneSet; action new; source setToFaceZone; faceSet rigidFaces; }} );""",
    )
    run(case, "topoSet")
    times = np.arange(steps + 2) * end / steps
    rows = (f"({t:.14g} (0 {AMPLITUDE * (math.cos(2 * math.pi * FREQUENCY * t) - 1):.14g} 0))" for t in times)
    write(case, "constant/tables/path", "(\n" + "\n".join(rows) + "\n)", "scalarVectorTable")
    write(
        case,
        "constant/dynamicMeshDict",
        """dynamicFvMesh dynamicMotionSolverFvMesh;
motionSolverLibs ("libfvMotionSolvers.so"); motionSolver displacementInterpolation;
interpolationTables ((rigid path));""",
    )


def write_fields(case: Path, velocity: str) -> None:
    """`velocity` is the start's. Only a plane case has the patch `planes`."""
    write(
        case,
        "0/pointDisplacement",
        """dimensions [0 1 0 0 0 0 0]; internalField uniform (0 0 0);
boundaryField { "(inlet|outlet|sides|body)" { type calculated; } planes { type empty; } }""",
        "pointVectorField",
    )
    write(
        case,
        "0/U",
        f"""dimensions [0 1 -1 0 0 0 0]; internalField {velocity};
boundaryField {{ inlet {{ type fixedValue; value uniform (1 0 0); }} outlet {{ type zeroGradient; }}
sides {{ type slip; }} body {{ type movingWallVelocity; value uniform (0 0 0); }}
planes {{ type empty; }} }}""",
        "volVectorField",
    )
    write(
        case,
        "0/p",
        """dimensions [0 2 -2 0 0 0 0]; internalField uniform 0;
boundaryField { "(inlet|sides|body)" { type zeroGradient; } outlet { type fixedValue; value uniform 0; }
planes { type empty; } }""",
        "volScalarField",
    )


def count_cells(case: Path) -> int:
    found = re.search(r"nCells:\s*(\d+)", (case / "log.blockMesh").read_text())
    return int(found[1]) if found else 0


def forces(case: Path) -> Array:
    """Rows of t, Fx and Fy, from the last run. A repeated run writes to a file of another name."""
    latest = max((case / "postProcessing/forces/0").glob("force*.dat"), key=lambda path: path.stat().st_mtime)
    return np.loadtxt(re.sub(r"[()]", " ", latest.read_text()).splitlines())[:, :3]
