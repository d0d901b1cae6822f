"""The two drivers, run as a user runs them, on tiny cases."""

import json
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
from scipy import signal

FREQUENCY = 0.2237
TINY = "--h 0.6 --dt 0.05 --t-end 0.15"


def read_csv(path: Path) -> Any:
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def read_series(index: Path) -> dict[float, Any]:
    entries = ElementTree.parse(index).iter("DataSet")
    return {
        round(float(entry.attrib["timestep"]), 9): meshio.read(index.parent / entry.attrib["file"])
        for entry in entries
    }


def triangle_areas(points: Any, cells: Any) -> Any:
    a, b, c = (points[cells[:, i], :2] for i in range(3))
    return np.abs((b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]) / 2


class DriverCase(unittest.TestCase):
    program = ""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.out = self.folder / "out" / self.program

    def call(self, flags: str) -> subprocess.CompletedProcess[str]:
        program = Path(os.environ["GHOSTFLOW_PROGRAMS"]).resolve() / self.program
        return subprocess.run(
            [program, *flags.split()],
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=600,
            check=False,
        )

    def summary(self, flags: str) -> Any:
        result = self.call(flags)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn(str(self.out.resolve()), result.stdout)
        return json.loads((self.out / "summary.json").read_text(encoding="utf-8"))

    def assert_refused(self, cases: dict[str, str]) -> None:
        self.out.mkdir(parents=True)
        old_files = [self.out / name for name in ("forces.csv", "summary.json", "flow.pvd")]
        for file in old_files:
            file.write_text("old")
        for flags, message in cases.items():
            with self.subTest(flags):
                result = self.call(flags)
                self.assertEqual((result.returncode, result.stdout), (1, ""))
                self.assertIn(message, result.stderr)
                self.assertLessEqual(len(result.stderr.splitlines()), 2)
                self.assertEqual([file.read_text() for file in old_files], ["old"] * 3)


class OscillatingBody(DriverCase):
    program = "oscillating_body"

    def forces(self, flags: str) -> Any:
        self.summary(f"{flags} --vtk-every 0")
        history = read_csv(self.out / "forces.csv")
        return np.array([history["fx"], history["fy"]])

    def test_it_says_when_it_replaces_results(self) -> None:
        command = [Path(os.environ["GHOSTFLOW_PROGRAMS"], self.program), *TINY.split(), "--out", self.out]
        for replaces in [False, True]:
            result = subprocess.run(command, capture_output=True, text=True, check=True)
            self.assertEqual("Replacing the results of an earlier run" in result.stderr, replaces)

    def test_a_short_run_leaves_its_history_and_summary(self) -> None:
        summary = self.summary(f"{TINY} --wall-pressure --vtk-every 0")
        self.assertEqual((summary["steps"], summary["noise_max"], summary["noise_mean"]), (3, None, None))
        for figure in (
            "unknowns",
            "setup_seconds",
            "seconds_per_step",
            "iterations_per_step",
            "divergence_l2",
        ):
            self.assertGreater(summary[figure], 0, figure)
        self.assertGreater(summary["peak_memory_bytes"], 1e6)
        history = read_csv(self.out / "forces.csv")
        omega = 2 * math.pi * FREQUENCY
        np.testing.assert_allclose(history["t"], [0.05, 0.1, 0.15])
        np.testing.assert_allclose(history["y"], 0.5 * np.cos(omega * history["t"]))
        np.testing.assert_allclose(history["vy"], -0.5 * omega * np.sin(omega * history["t"]))
        np.testing.assert_array_equal(read_csv(self.out / "wall_pressure.csv")["t"], history["t"])
        self.assertFalse((self.out / "flow.pvd").exists())

    def test_the_fields_are_cut_to_the_fluid(self) -> None:
        self.summary(f"{TINY} --shape square --vtk-every 2")
        frames = read_series(self.out / "flow.pvd")
        self.assertEqual(list(frames), [0, 0.1, 0.15])
        fluid = frames[0.15]
        self.assertAlmostEqual(triangle_areas(fluid.points, fluid.cells_dict["triangle6"]).sum(), 200 - 4)
        inflow = fluid.point_data["velocity"][np.isclose(fluid.points[:, 0], -10)]
        np.testing.assert_allclose(inflow.mean(axis=0), [1, 0, 0], atol=1e-2)
        wall = read_series(self.out / "flow_wall.pvd")[0.15]
        ends = wall.points[wall.cells_dict["line"]]
        self.assertAlmostEqual(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum(), 8)

    def test_the_noise_is_that_of_the_logged_pressure_force(self) -> None:
        summary = self.summary("--h 0.8 --dt 0.14 --vtk-every 0")
        history = read_csv(self.out / "forces.csv")
        high_pass = signal.butter(2, 2, "highpass", fs=1 / 0.14 + 1, output="sos")
        noise = np.abs(signal.sosfiltfilt(high_pass, 2 * history["pressure_fy"] / (8 * FREQUENCY**2)))
        noise = noise[(history["t"] > 1) & (history["t"] < 9)]
        np.testing.assert_allclose([summary["noise_max"], summary["noise_mean"]], [noise.max(), noise.mean()])

    def test_a_written_mesh_gives_the_same_forces(self) -> None:
        times = "--dt 0.05 --t-end 0.1"
        expected = self.forces(f"{times} --h 1 --refine 0.4 --write-mesh used.msh")
        mesh = meshio.read(self.folder / "used.msh", file_format="gmsh")
        areas = triangle_areas(mesh.points, mesh.cells_dict["triangle"])
        self.assertAlmostEqual(areas.sum(), 200)
        self.assertLess(np.median(areas), 0.1)
        self.assertEqual(set(mesh.field_data), {"left", "right", "bottom", "top", "fluid"})
        np.testing.assert_allclose(self.forces(f"{times} --mesh used.msh"), expected, rtol=1e-6)
        self.assertIn("would overwrite", self.call("--mesh used.msh --write-mesh ./used.msh").stderr)

        (self.folder / "misspelt.msh").write_text(
            (self.folder / "used.msh").read_text().replace("top", "tpo")
        )
        self.assertIn("tpo", self.call("--mesh misspelt.msh").stderr)

    def test_each_flag_of_the_scheme_changes_the_forces(self) -> None:
        choices = [
            "",
            *(f"--element {name}" for name in ("th3", "p1p1", "sv", "sv-mixed")),
            *(f"--geometry {name}" for name in ("linear", "subdivided1", "subdivided2")),
            *(f"--facets {name}" for name in ("global", "band", "patch")),
            *(f"--shape square {flag}" for flag in ("", "--no-corners", "--corner-u 5", "--corner-p 5")),
            *("--bdf 1", "--weights paper", "--gamma-u 1", "--gamma-p 1", "--grad-div 1", "--nu 0.1"),
        ]
        seen: dict[str, Any] = {}
        for flags in choices:
            with self.subTest(flags):
                forces = self.forces(f"--h 0.7 --dt 0.05 --t-end 0.1 {flags}")
                self.assertTrue(np.isfinite(forces).all())
                self.assertEqual([other for other in seen if np.allclose(seen[other], forces, rtol=1e-6)], [])
                seen[flags] = forces

    def test_defaults_follow_the_element_and_the_weights(self) -> None:
        options = self.summary("--h 1 --dt 0.05 --t-end 0.05 --element sv-mixed --weights paper")["options"]
        self.assertEqual(
            [options[name] for name in ("geometry", "facets", "gamma_u", "gamma_p")],
            ["linear", "band", 0.1, 1],
        )

    def test_help_lists_the_choices(self) -> None:
        result = self.call("--help")
        self.assertEqual(result.returncode, 0)
        self.assertIn("sv-mixed", result.stdout)
        self.assertFalse(self.out.exists())

    def test_bad_input_is_refused_before_old_results_are_touched(self) -> None:
        self.assert_refused(
            {
                "--shape oval": "circle,square",
                "--dt nan": '--dt: "nan" is not a finite number',
                "--nu 0": "--nu",
                "--h 0,1": '"0,1"',
                "--h 1e-6": "limit",
                "--t-end 0.001": "first step",
                "--t-end 1e300": "limit",
                "--vtk-every -1": "--vtk-every",
                "--vtk-from 11": "after the last step",
                "--facet global": "--facet",
                "--mesh absent.msh": "absent.msh",
                "--mesh any.msh --h 0.2": "excludes",
                "--element sv --geometry isoparametric": "Use --geometry linear",
                "--element sv-mixed --facets smooth": "band or global",
                "--weights paper --corner-u 3": "no corner term",
                f"{TINY} --out out/{self.program}/forces.csv/below": "Cannot write",
                f"{TINY} --write-mesh out": "Cannot write",
            }
        )


class MovingDisc(DriverCase):
    program = "moving_disc"

    def test_every_error_falls_with_the_level(self) -> None:
        coarse, fine = (
            self.summary(f"--level {level} --time-level {level + 2} --t-end 0.2 --vtk-every 0")
            for level in (0, 1)
        )
        self.assertEqual((fine["options"]["h"], fine["options"]["dt"], fine["steps"]), (0.1, 0.0125, 16))
        errors = [name for name in fine if "_l2_" in name or "_linf_" in name]
        self.assertEqual(len(errors), 7)
        for name in errors:
            self.assertLess(fine[name], coarse[name] / 1.5, name)

    def test_the_fields_are_near_the_exact_flow(self) -> None:
        summary = self.summary("--level 2 --time-level 3 --t-end 0.05 --vtk-from 0.05")
        self.assertIsNone(summary["pressure_linf_l2"])
        ((time, fluid),) = read_series(self.out / "flow.pvd").items()
        x, y = fluid.points[:, 0] - time, fluid.points[:, 1]
        phase = math.pi * (x**2 + y**2)
        exact = {
            "velocity": 2 * math.pi * np.cos(phase)[:, None] * np.stack([y, -x, 0 * x], axis=1),
            "pressure": np.sin(phase) - 2 / math.pi,
            "vorticity": 4 * math.pi * (phase * np.sin(phase) - np.cos(phase)),
        }
        for name, values in exact.items():
            self.assertLess(np.abs(fluid.point_data[name] - values).mean(), 0.2 * np.abs(values).mean(), name)
        self.assertLess(
            np.abs(fluid.point_data["divergence"]).mean(), 0.05 * np.abs(exact["vorticity"]).mean()
        )

    def test_bad_input_is_refused_before_old_results_are_touched(self) -> None:
        self.assert_refused(
            {"--level -1": "--level", "--time-level 1 --dt 0.1": "excludes", "--t-end 2": "leaves the mesh"}
        )
