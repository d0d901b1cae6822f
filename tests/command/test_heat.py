"""Heat and viscosities that vary, from case files."""

import json
import math

import meshio

from case_runs import CASE, WithCase

RING = """
[mesh]
box = { lower = [-1.1, -1.1], upper = [1.1, 1.1], size = 0.08 }

[fluid]
viscosity = "4^(-T)"

[heat]
conductivity = 2

[[body]]
name = "inner"
shape = { ball = { centre = [0, 0], radius = 0.5 } }
motion = { angular_velocity = 1 }
heat = { temperature = 1 }

[[body]]
name = "outer"
shape = { complement = { ball = { centre = [0, 0], radius = 1 } } }
heat = { temperature = 0 }

[time]
steady = true

[output]
folder = "out"
probes = { middle = [0, 0.75] }
"""
HOT = [
    ("[method]", "heat = { conductivity = 1, capacity = 2, start = 1 }\n[method]"),
    (
        "[boundary]",
        '[heat]\nconductivity = 0.05\nbuoyancy = [0, "T"]\nboundary.left.temperature = 0\n[boundary]',
    ),
    ("viscosity = 0.1", "viscosity = { carreau = { at_rest = 0.1, time = 1, index = 0.6 } }"),
]


class Heat(WithCase):
    def test_couette_flow_that_thins_with_warmth_has_its_closed_form_in_all_files(self):
        self.write(text=RING)
        self.assertNotIn("warning", self.simulate())
        self.assertAlmostEqual(float(self.rows()[0]["torque"]), -2 * math.pi / 3.75, delta=4e-3)
        self.assertAlmostEqual(
            float(self.rows("heat.csv")[0]["heat_flow"]), 4 * math.pi / math.log(2), delta=0.02
        )
        probe = self.rows("probes.csv")[0]
        self.assertAlmostEqual(float(probe["temperature"]), -math.log2(0.75), delta=1e-3)
        self.assertAlmostEqual(float(probe["viscosity"]), 0.75**2, delta=1e-3)
        frame = meshio.read(next((self.out / "flow").glob("fluid*.vtu")))
        self.assertAlmostEqual(frame.point_data["temperature"].max(), 1, delta=5e-3)
        self.assertAlmostEqual(frame.point_data["viscosity"].min(), 0.25, delta=5e-3)

    def test_a_free_body_that_conducts_resumes_as_if_unbroken(self):
        self.write(*HOT, text=CASE + "mean_from = 0.1\n")
        self.simulate("--set", "time.end=0.1")
        self.simulate("--resume", "--set", "time.end=0.2")
        self.assert_same_as_unbroken()
        ours, theirs = self.rows("heat.csv"), self.rows("heat.csv", self.folder / "unbroken")
        self.assertEqual(len(ours), len(theirs))
        self.assertAlmostEqual(float(ours[-3]["heat_flow"]), float(theirs[-3]["heat_flow"]), delta=1e-7)
        summary = json.loads((self.out / "summary.json").read_text())
        self.assertGreater(summary["heat"]["disc"]["heat_flow"]["mean"], 0)

    def test_steady_flow_with_still_points_converges_and_may_be_run_again(self):
        text = (
            CASE.split("dynamics")[0]
            + '[time]\nsteady = true\n[output]\nfolder = "out"\nprobes.a = [1.5, 0.5]'
        )
        for index in [0.3, 0.5]:
            self.write(
                ("viscosity = 0.1", f"viscosity.power_law = {{ consistency = 0.1, index = {index} }}"),
                ("0.6, 0.5", "0.7, 0.5"),
                text=text,
            )
            self.simulate("--overwrite")
            # The middle of a developed channel flow with this flux.
            middle = 2 / 3 * (2 * index + 1) / (index + 1)
            self.assertAlmostEqual(float(self.rows("probes.csv")[0]["ux"]), middle, delta=0.1 * middle)

    def test_what_is_wrong_is_refused_with_its_key(self):
        for change, cause in [
            (("[heat]\nconductivity = 2", ""), "has no [heat]"),
            (("[mesh]", "[parameters]\nT = 1\n[mesh]"), "both the temperature and a parameter"),
            (("conductivity = 2", "conductivity = 2\nboundary.lfet.flux = 1"), 'Did you mean "left"'),
            (("[heat]", "[boundary]\nleft.temperature = 1\n[heat]"), "stand under [heat]"),
            (('"4^(-T)"', "{ power_law = { consistency = 1 } }"), "power_law.index"),
            (('"4^(-T)"', '"0.5 - T"'), "The viscosity is"),
        ]:
            with self.subTest(cause):
                self.write(change, text=RING)
                self.assertIn(cause, self.simulate(status=1))
