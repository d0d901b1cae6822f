"""Checkpoints that an earlier release saved, and that every later one must resume."""

import json
import shutil

from case_runs import WithCase
from source_tree import ROOT

DATA = ROOT / "tests/data"


def columns(row, *prefixes):
    return [name for name in row if name.split("_")[0] in prefixes]


class StoredRuns(WithCase):
    def resume(self, name):
        """Resumes a copy of the run, and gives its rows of forces and those of the release."""
        [stored] = DATA.glob(f"release_*/{name}")
        shutil.copytree(stored, self.folder, dirs_exist_ok=True)
        self.out.mkdir()
        shutil.move(self.folder / "checkpoint.bin", self.out)
        self.assertIn("The checkpoint is at t = 0.1.", self.simulate("--resume"))
        ours, theirs = self.rows(), self.rows("expected.csv", self.folder)
        self.assertEqual(
            [(row["t"], row["body"]) for row in ours], [(row["t"], row["body"]) for row in theirs]
        )
        self.assertEqual(
            json.loads((self.out / "summary.json").read_text())["steps"], len({row["t"] for row in theirs})
        )
        self.assertEqual(self.saved_steps(), 10)
        return ours, theirs

    def saved_steps(self):
        """The number of the last step, which names its frame."""
        return max(int(frame.stem.removeprefix("fluid_")) for frame in self.out.glob("flow/fluid_*.vtu"))

    def assert_goes_on_as_it_did(self, name, position_tolerance=1e-9):
        ours, theirs = self.resume(name)
        for our, their in zip(ours, theirs, strict=True):
            for column in columns(their, "x", "y", "z", "angle"):
                self.assertAlmostEqual(
                    float(our[column]), float(their[column]), delta=position_tolerance, msg=column
                )
        # The penalties' weights may change from release to release, and the forces with them.
        forces = columns(theirs[-1], "fx", "fy", "fz")
        largest = max(abs(float(row[column])) for row in theirs for column in forces)
        for column in forces:
            self.assertAlmostEqual(
                float(ours[-1][column]), float(theirs[-1][column]), delta=0.03 * largest, msg=column
            )

    def test_a_refined_mesh(self):
        self.assert_goes_on_as_it_did("refined_mesh")

    def test_a_motion_table(self):
        self.assert_goes_on_as_it_did("motion_table", position_tolerance=1e-5)

    def test_an_stl_surface_in_3d(self):
        self.assert_goes_on_as_it_did("stl_surface")

    def test_a_free_body(self):
        self.assert_goes_on_as_it_did("free_body", position_tolerance=3e-4)

    def test_gravity_as_a_body_force(self):
        self.assert_goes_on_as_it_did("gravity")

    def test_a_formula_motion_between_no_slip_walls(self):
        self.assert_goes_on_as_it_did("formula_motion")

    def test_hinged_sheets_on_a_mesh_that_follows(self):
        self.assert_goes_on_as_it_did("hinged_sheets", position_tolerance=1e-3)

    def test_a_free_swimmer(self):
        self.assert_goes_on_as_it_did("swimmer", position_tolerance=1e-3)

    def test_heat_with_a_beam(self):
        self.assert_goes_on_as_it_did("heated_beam")
        ours, theirs = self.rows("heat.csv"), self.rows("expected_heat.csv", self.folder)
        for our, their in zip(ours, theirs, strict=True):
            self.assertAlmostEqual(float(our["heat_flow"]), float(their["heat_flow"]), delta=0.01)

    # The first release's forces were wrong in the last two.

    def test_a_container_that_ends_on_the_sides_of_the_mesh(self):
        self.resume("flush_container")
        self.assertAlmostEqual(float(self.rows("probes.csv")[-1]["ux"]), 0.0625, delta=0.003)

    def test_an_outline_with_rounded_coordinates(self):
        self.resume("rounded_outline")
