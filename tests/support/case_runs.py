"""What the tests of case files share: a small case, and a scratch folder to run it in."""

import csv
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

CASE = """
[mesh]
box = { lower = [0, 0], upper = [2, 1], size = 0.1 }

[fluid]
viscosity = 0.1

[boundary]
left = { velocity = ["4*y*(1 - y)", 0] }
right = "outflow"
top = "wall"
bottom = "wall"

[[body]]
name = "disc"
shape = { ball = { centre = [0.6, 0.5], radius = 0.2 } }
dynamics = { density = 3, translation = [{ stiffness = 50 }, "free"], force = [0, "sin(10*t)"] }

[method]
tolerance = 1e-11

[time]
step = 0.01
end = 0.2

[output]
folder = "out"
vtk_every = 1
checkpoint_every = 4
"""

# VTK lives in an environment of its own. This prints the cells' total size and the largest speed.
READ_WITH_VTK = """
import sys
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader
for name in sys.argv[1:]:
    reader = vtkXMLPUnstructuredGridReader() if name.endswith(".pvtu") else vtkXMLUnstructuredGridReader()
    reader.SetFileName(name)
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.ComputeSumOn()
    sizes.Update()
    sums = sizes.GetOutput().GetFieldData()
    print(sum(sums.GetArray(kind).GetValue(0) for kind in ["Length", "Area", "Volume"]))
    print(reader.GetOutput().GetPointData().GetArray("velocity").GetRange(-1)[1])
"""

# This prints the integral of the pressure times the x of the normal that VTK finds, for a wall's frame.
# A segment counts as a triangle of height 2, which has the segment's length as its area.
PRESSURE_FORCE_WITH_VTK = """
import sys
from vtkmodules.vtkCommonDataModel import vtkTriangle
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
reader.Update()
wall = reader.GetOutput()
force = 0
for index in range(wall.GetNumberOfCells()):
    cell = wall.GetCell(index)
    ids = [cell.GetPointId(i) for i in range(cell.GetNumberOfPoints())]
    corners = [wall.GetPoint(i) for i in ids]
    corners += [(*corners[0][:2], 2)] if len(ids) == 2 else []
    normal = [0, 0, 0]
    vtkTriangle.ComputeNormal(*corners, normal)
    pressure = sum(wall.GetPointData().GetArray("pressure").GetValue(i) for i in ids) / len(ids)
    force += pressure * vtkTriangle.TriangleArea(*corners) * normal[0]
print(force)
"""


class WithCase(unittest.TestCase):
    def setUp(self):
        self.program = Path(os.environ["GHOSTFLOW_PROGRAMS"], "simulate")
        if "cgal" not in os.environ["GHOSTFLOW_COMPONENTS"]:
            self.skipTest("it needs the cgal component")
        scratch = tempfile.TemporaryDirectory(prefix="ghostflow case ")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.case = self.folder / "case.toml"
        self.out = self.folder / "out"

    def write(self, *changes, text=CASE):
        for old, new in changes:
            self.assertIn(old, text)
            text = text.replace(old, new)
        self.case.write_text(text, encoding="utf-8")

    def simulate(self, *flags, status=0, case=None, **options):
        command = [self.program, case or self.case, *flags]
        result = subprocess.run(command, cwd="/", capture_output=True, text=True, timeout=300, **options)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result.stdout + result.stderr

    def rows(self, name="forces.csv", folder=None):
        with ((folder or self.out) / name).open(newline="") as file:
            return list(csv.DictReader(file))

    def assert_same_as_unbroken(self):
        self.simulate("--out", self.folder / "unbroken")
        ours, theirs = self.rows(), self.rows(folder=self.folder / "unbroken")
        self.assertEqual([row["t"] for row in ours], [row["t"] for row in theirs])
        for column in ["fx", "fy", "x", "angle"]:
            self.assertAlmostEqual(float(ours[-1][column]), float(theirs[-1][column]), delta=1e-8)
        self.assertEqual((self.out / "flow.pvd").read_text(), (self.folder / "unbroken/flow.pvd").read_text())
