"""Forces on bodies that move through an incompressible fluid, on a mesh that need not fit them.

The names are those of the C++ library. Begin with Solver and run().
"""

from ._errors import ConvergenceError, Error, GhostflowWarning, InputError, MemoryError, WriteError
from ._figures import (
    coefficients,
    converge,
    cycles,
    divergence_l2,
    extrapolate,
    flux,
    mean_pressure,
    noise,
    strouhal,
    surface,
    write_mean_flow,
    write_surface,
)
from ._freedoms import Elastic, Joint, Mode, Modes, Stroke, WallMesh, read_modes
from ._materials import Heat, HeatCondition, _Carreau, _PowerLaw, carreau, power_law  # noqa: F401
from ._meshes import Corner, Mesh, box_mesh, polygon_mesh, read_gmsh, refine, refine_evenly, refine_near
from ._motions import Motion, oscillation, read_motion, rotation, translation, turning
from ._native import core as _compiled
from ._observers import (
    BodyHistory,
    BoundaryLog,
    CoefficientLog,
    ForceLog,
    HeatLog,
    History,
    JointLog,
    Line,
    LineLog,
    Marker,
    MarkerLog,
    Probe,
    ProbeLog,
    Progress,
    SectionLog,
    SurfaceLog,
    VtkSeries,
    run,
)
from ._policies import (
    Adapt,
    AutoStep,
    Bdf,
    EigenDirect,
    EqualOrder,
    Global,
    Isoparametric,
    Linear,
    NarrowBand,
    PaperWeights,
    Patchwise,
    ScaledWeights,
    ScottVogelius,
    ScottVogeliusMixed,
    Settings,
    SmoothBand,
    Steady,
    Subdivided,
    TaylorHood,
)
from ._problem import (
    Body,
    Dynamics,
    Fixed,
    Fluid,
    Free,
    Outflow,
    Periodic,
    Prescribed,
    Problem,
    Reference,
    Rest,
    Section,
    Slip,
    Spring,
    StokesStart,
    Traction,
    Velocity,
)
from ._results import (
    Coefficients,
    Cycles,
    Estimate,
    JointState,
    Kinematics,
    Load,
    LoadEstimate,
    Noise,
    Sample,
    Statistics,
    Surface,
    Throughflow,
)
from ._shapes import (
    Shape,
    airfoil,
    ball,
    box,
    capsule,
    cylinder,
    ellipsoid,
    half_space,
    polygon,
    polyhedron,
    read_points,
    read_shape,
    read_sheet,
    sheet,
    transformed,
)
from ._solver import Snapshot, Solver, load_checkpoint, save_checkpoint
from ._step import read_step_mesh, read_step_shape

__version__: str = _compiled.version

__all__ = [
    "Adapt", "AutoStep", "Bdf", "Body", "BodyHistory", "BoundaryLog", "CoefficientLog", "Coefficients",
    "ConvergenceError", "Corner", "Cycles", "Dynamics", "EigenDirect", "Elastic", "EqualOrder", "Error",
    "Estimate", "Fixed", "Fluid", "ForceLog", "Free", "GhostflowWarning", "Global", "Heat", "HeatCondition",
    "HeatLog", "History", "InputError", "Isoparametric", "Joint", "JointLog", "JointState", "Kinematics",
    "Line", "LineLog", "Linear", "Load", "LoadEstimate", "Marker", "MarkerLog", "MemoryError", "Mesh", "Mode",
    "Modes", "Motion", "NarrowBand", "Noise", "Outflow", "PaperWeights", "Patchwise", "Periodic",
    "Prescribed", "Probe", "ProbeLog", "Problem", "Progress", "Reference", "Rest", "Sample", "ScaledWeights",
    "ScottVogelius", "ScottVogeliusMixed", "Section", "SectionLog", "Settings", "Shape", "Slip", "SmoothBand",
    "Snapshot", "Solver", "Spring", "Statistics", "Steady", "StokesStart", "Stroke", "Subdivided", "Surface",
    "SurfaceLog", "TaylorHood", "Throughflow", "Traction", "Velocity", "VtkSeries", "WallMesh", "WriteError",
    "airfoil", "ball", "box", "box_mesh", "capsule", "carreau", "coefficients", "converge", "cycles",
    "cylinder", "divergence_l2", "ellipsoid", "extrapolate", "flux", "half_space", "load_checkpoint",
    "mean_pressure", "noise", "oscillation", "polygon", "polygon_mesh", "polyhedron", "power_law",
    "read_gmsh", "read_modes", "read_motion", "read_points", "read_shape", "read_sheet", "read_step_mesh",
    "read_step_shape", "refine", "refine_evenly", "refine_near", "rotation", "run", "save_checkpoint",
    "sheet", "strouhal", "surface", "transformed", "translation", "turning", "write_mean_flow",
    "write_surface",
]  # fmt: skip
