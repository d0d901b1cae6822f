"""The command ghostflow: its words, parameters and overrides, and its installed and packaged copies."""

import json
import os
import re
import subprocess
from pathlib import Path

from case_runs import CASE, WithCase
from source_tree import ROOT

WITH_PARAMETERS = """
[parameters]
mu = "peak/re"
re = 10
peak = 1
spare = 0
unused = "2*spare"
""" + CASE.replace("viscosity = 0.1", 'viscosity = "mu"').replace('"4*y', '"4*peak*y')


class Command(WithCase):
    def setUp(self):
        super().setUp()
        self.write(("end = 0.2", "end = 0.03"), text=WITH_PARAMETERS)

    def call(self, *words, status=0, program=None):
        command = [program or self.program.with_name("ghostflow"), *words]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=300)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result.stdout + result.stderr

    def test_help_and_version(self):
        version = re.search(r"ghostflow VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
        self.assertEqual(self.call("--version"), f"ghostflow {version}\n")
        self.assertRegex(self.call("--help"), r"(?s)run .*check ")
        self.assertRegex(self.call("run", "--help"), r"(?s)--out.*--set.*--resume.*--overwrite")
        self.assertIn("ghostflow run CASE.toml", self.call(status=1))
        self.assertIn("ghostflow run CASE.toml", self.call(self.case, status=1))
        self.assertIn("--resume", self.call("check", self.case, "--resume", status=1))

    def test_run_gives_what_simulate_does_with_the_numbers_written_out(self):
        self.call("run", "--set", "re=20", self.case, "--set", "peak = 2", "--out", "set")
        self.write(("end = 0.2", "end = 0.03"), ('"4*y', '"8*y'))
        self.simulate()
        self.assertEqual(self.rows(folder=self.folder / "set"), self.rows())
        options = json.loads((self.folder / "set/summary.json").read_text())["options"]
        self.assertEqual(options["parameters"], {"mu": 0.1, "peak": 2, "re": 20, "spare": 0, "unused": 0})
        self.assertEqual(options["set"], ["re=20", "peak = 2"])

    def test_a_run_goes_on_to_a_later_end(self):
        self.call("run", self.case)
        self.assertIn("--overwrite", self.call("run", self.case, status=1))
        self.call("run", self.case, "--resume", "--set", "time.end=0.05")
        self.assertEqual(len(self.rows()), 5)

    def test_a_resumed_run_keeps_its_overrides_and_a_new_run_drops_them(self):
        self.call("run", self.case, "--set", "re=20", "--set", "time.end=0.05", "--out", "unbroken")
        for flags in [[], ["--out", self.out]]:
            self.call("run", self.case, "--set", "re=20", "--set", "time.end=0.02", "--overwrite")
            self.assertIn(
                "earlier --set re=20",
                self.call("run", self.case, "--resume", "--set", "time.end=0.05", *flags),
            )
            ours, theirs = self.rows()[-1], self.rows(folder=self.folder / "unbroken")[-1]
            self.assertAlmostEqual(float(ours["fx"]), float(theirs["fx"]), delta=1e-8)
        self.call("run", self.case, "--overwrite")
        self.assertNotIn("earlier", self.call("run", self.case, "--resume", "--set", "time.end=0.04"))

    def test_files_that_the_user_has_changed_or_made_are_not_replaced(self):
        self.call("run", self.case)
        forces = self.out / "forces.csv"
        forces.write_text(forces.read_text().replace("omega", "omega,drag"))
        self.assertIn("not as a run wrote it", self.call("run", self.case, "--overwrite", status=1))
        (self.out / "check.pvd").write_text("mine")
        self.assertIn("check.pvd", self.call("check", self.case, status=1))
        self.assertIn("hardly meant", self.call("run", self.case, "--out", "--overwrite", status=1))

    def test_a_series_that_was_cut_short_is_reported(self):
        self.call("run", self.case)
        series = self.out / "flow.pvd"
        series.write_text("".join(series.read_text().splitlines(keepends=True)[:5]))
        self.assertIn("cut short", self.call("run", self.case, "--resume", "--set", "time.end=0.04"))

    def test_check_describes_the_solver_and_solves_nothing(self):
        said = self.call("check", self.case, "--set", "re=50")
        for pattern in ["mu is 0.02", r"\d+ unknowns", r"band has [\d.]+%", "are weak", "wall zone", "GB"]:
            self.assertRegex(said, pattern)
        self.assertFalse((self.out / "forces.csv").exists())

    def test_any_key_can_be_set(self):
        for override, shown in [
            ("body.disc.shape.ball.centre=[0.7, 0.5]", "centre at (0.7"),
            ("body[0].shape.ball.centre[0]=0.6+peak/5", "centre at (0.8"),
            ("body.0.name=wheel", '"wheel" has'),
            ("method.newton=true", "whole system"),
            ("method.facets=global", "band has 100%"),
            ("mesh.box={ lower = [0, 0], upper = [2, 1], size = 0.1, lattice = 'squares' }", "400 cells"),
            ("mesh.refine.size=9", "valid"),
            ("parameters.re=1e3", "mu is 0.001"),
            ("spare=1", "no formula uses it"),
            ("output.vtk_every=0.3/0.1", "valid"),
        ]:
            with self.subTest(override):
                self.assertIn(shown, self.call("check", self.case, "--set", override))

    def test_a_bad_override_is_named_with_its_cause(self):
        for override, cause in [
            ("re", "KEY=VALUE"),
            ("re=", "KEY=VALUE"),
            ("Re=5", 'Did you mean "re"'),
            ("end=5", "Did you mean time.end"),
            ("time.ende=5", 'Did you mean "end"'),
            ("tiem.end=5", 'Did you mean "time"'),
            ("time.end.x=5", "single value"),
            ("time..end=5", "dots"),
            ("time.end=soon", '"soon"'),
            ("time.end=0,5", "decimal point"),
            ("body.disk.name=a", 'Did you mean "disc"'),
            ("body.1.name=a", "no item"),
            ("mesh.box.lower=[0,", "not TOML"),
        ]:
            with self.subTest(override):
                said = self.call("check", self.case, "--set", override, status=1)
                self.assertIn(f"--set {override}: ", said)
                self.assertIn(cause, said)

    def test_a_bad_parameter_is_named_with_its_line(self):
        for line, cause in [
            ("t = 1", "meaning of their own"),
            ("sin = 1", "meaning of their own"),
            ('"2a" = 1', "no digit first"),
            ('a = "a + 1"', "of themselves"),
            ('a = "x"', 'has "x"'),
            ("a = [1, 2]", "wrong kind"),
        ]:
            with self.subTest(line):
                self.write(("spare = 0", line + "\nspare = 0"), text=WITH_PARAMETERS)
                said = self.call("check", self.case, status=1)
                self.assertIn("line 6: parameters.", said)
                self.assertIn(cause, said)

    def test_a_parameter_without_its_quotes_gets_that_advice(self):
        self.write(('"mu"', "mu"), text=WITH_PARAMETERS)
        self.assertIn('as in size = "h"', self.call("check", self.case, status=1))

    def test_it_runs_from_a_moved_prefix_and_from_the_package(self):
        build = Path(os.environ["GHOSTFLOW_BUILD"])
        self.call("--install", build, "--prefix", "prefix", program="cmake")
        moved = (self.folder / "prefix").rename(self.folder / "moved")
        self.call("--config", build / "CPackConfig.cmake", "-B", self.folder / "package", program="cpack")
        [archive] = (self.folder / "package").glob("*.tar.gz")
        self.call("-E", "tar", "xf", archive, program="cmake")
        for prefix in [moved, self.folder / archive.name.removesuffix(".tar.gz")]:
            self.call("run", self.case, "--overwrite", program=prefix / "bin/ghostflow")
            self.assertEqual(len(self.rows()), 3)
