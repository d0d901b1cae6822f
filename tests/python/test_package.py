"""The Python package, against closed forms and against the command."""

import inspect
import math
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import ghostflow as gf
from case_runs import WithCase
from ghostflow.plot import read_table


def channel(inflow=("4*y*(1 - y)", 0), bodies=(), **members):
    sides = {
        "left": gf.Velocity(inflow),
        "right": gf.Outflow(),
        "top": gf.Velocity(),
        "bottom": gf.Velocity(),
    }
    return gf.box_mesh((0, 0), (2, 1), 0.1), gf.Problem(gf.Fluid(viscosity=0.1), sides, bodies, **members)


def disc(**members):
    return [gf.Body("disc", gf.ball((0.6, 0.5), 0.2), **members)]


def forces_of(mesh, problem, end=0.05):
    return gf.run(gf.Solver(mesh, problem, time_step=0.01, tolerance=1e-10), end)["disc"].force


class Package(WithCase):
    def test_every_element_gives_poiseuille_flow_as_arrays(self):
        points = np.random.default_rng(1).uniform(0, 1, (4, 5, 2))
        for policies in [
            [],
            [gf.TaylorHood(3), gf.Global()],
            [gf.ScottVogelius()],
            [gf.PaperWeights(), gf.Linear()],
        ]:
            solver = gf.Solver(*channel(), gf.Steady(), *policies, tolerance=1e-10)
            solver.step()
            x, y = points[..., 0], points[..., 1]
            sample = solver.sample(points)
            assert_allclose(sample.velocity[..., 0], 4 * y * (1 - y), atol=1e-8)
            assert_allclose(sample.velocity_gradient[..., 0, 1], 4 - 8 * y, atol=1e-7)
            assert_allclose(sample.pressure, 0.8 * (2 - x), atol=1e-8)
        self.assertAlmostEqual(gf.flux(solver, "right"), 2 / 3)
        self.assertAlmostEqual(solver.throughflow(gf.Section(corners=[(1, 0), (1, 0.5)])).flux, 1 / 3)
        assert_allclose(gf.surface(solver, "top").shear[:, 0], 0.4, atol=1e-7)

    def test_objects_and_a_case_file_give_the_commands_numbers(self):
        self.write(("[mesh]", "[parameters]\nmu = 1\n[mesh]"), ("viscosity = 0.1", 'viscosity = "mu"'))
        self.simulate("--set", "mu=0.1")
        theirs = read_table(self.out / "forces.csv")["disc"]
        dynamics = gf.Dynamics(
            density=3, translation=[gf.Spring(50), gf.Free()], force=lambda t: (0, math.sin(10 * t))
        )
        built = gf.Solver(*channel(bodies=disc(dynamics=dynamics)), time_step=0.01, tolerance=1e-11)
        for solver in [built, gf.Solver.from_case(self.case, {"time.end": 0.2}, mu=np.float64(0.1))]:
            ours = gf.run(solver, solver.end_time or 0.2)["disc"]
            assert_allclose(ours.force[:, 0], theirs["fx"], atol=1e-8)
            assert_allclose(ours.power, theirs["power"], atol=1e-8)
        resumed = gf.Solver.from_case(self.case, mu=0.1)
        gf.load_checkpoint(self.out / "checkpoint.bin", resumed)
        assert_allclose(resumed.load("disc").force, ours.force[-1], atol=1e-8)
        self.assertTrue(np.isnan(resumed.velocity([resumed.kinematics("disc").position, (3, 0)])).all())

    def test_functions_agree_with_formulas_and_are_called_on_arrays(self):
        calls = []

        def inflow(x, t):
            calls.append(t)
            return 4 * x[1] * (1 - x[1]) * np.cos(t), 0

        circle = "0.04 - (x - 0.6)^2 - (y - 0.5)^2"
        by_formula = gf.Body("disc", gf.Shape(circle, dimension=2), gf.Motion([0, "t^2"]))
        shape = gf.Shape(lambda x: 0.04 - (x[0] - 0.6) ** 2 - (x[1] - 0.5) ** 2, dimension=2)
        by_function = gf.Body("disc", shape, gf.Motion(lambda t: (0, t * t)))
        assert_allclose(
            forces_of(*channel(inflow, [by_function], body_force=lambda x: (x[1], 0))),
            forces_of(*channel(["4*y*(1 - y)*cos(t)", 0], [by_formula], body_force=["y", 0])),
            atol=1e-6,
        )
        self.assertLess(sum(t > 0.035 for t in calls), 8)

    def test_control(self):
        def on_spring(force):
            return forces_of(*channel(bodies=disc(dynamics=gf.Dynamics(density=2, force=force))))

        assert_allclose(
            on_spring(lambda body, t: (-1e6 * (body.position[0] - 0.6) ** 3 - body.velocity[0], t)),
            on_spring(["-1e6*(x - 0.6)^3 - vx", "t"]),
            atol=1e-7,
        )
        solver = gf.Solver(*channel(bodies=disc()), time_step=0.01, tolerance=1e-10)
        saved, history = solver.snapshot(), gf.History()
        for velocity in [(0.3, 0), (0, 0.2)]:
            solver.restore(saved)
            solver.drive("disc", velocity=velocity)
            gf.run(solver, 0.05, history)
        assert_allclose(history["disc"].position, [(0.6, 0.5 + 0.002 * step) for step in range(1, 6)])
        self.assertEqual(list(history), ["disc"])

    def test_joints_and_beams_agree_with_a_case_file(self):
        bodies = """
[[body]]
name = "arm"
shape = { capsule = { from = [0.6, 0.5], to = [1, 0.5], radius = 0.08 } }
stroke = { slip = ["0.1*(y - 0.5)", 0] }
joint = { to = "disc", hinge = [0.6, 0.5], law = "t^2" }

[[body]]
name = "fin"
shape = { sheet = [[1, 0.5], [1.5, 0.5]] }
joint = { to = "arm" }
elastic = { density = 0.1, bending = 0.01, clamped = "start", terms = 4 }

[method]"""
        self.write(
            ("[method]", bodies), ("vtk_every = 1", 'markers.tip = { body = "fin", point = [1.5, 0.5] }')
        )
        self.simulate()
        dynamics = gf.Dynamics(density=3, translation=[gf.Spring(50), gf.Free()], force=[0, "sin(10*t)"])
        arm = gf.Body(
            "arm", gf.capsule((0.6, 0.5), (1, 0.5), 0.08), stroke=gf.Stroke(slip=["0.1*(y - 0.5)", 0])
        )
        arm.joint = gf.Joint("disc", hinge=(0.6, 0.5), law=lambda t: t * t)
        fin = gf.Body("fin", gf.sheet([(1, 0.5), (1.5, 0.5)]), joint=gf.Joint("arm"))
        fin.elastic = gf.Elastic(density=0.1, bending=0.01, clamped="start", terms=4)
        solver = gf.Solver(
            *channel(bodies=[*disc(dynamics=dynamics), arm, fin]), time_step=0.01, tolerance=1e-11
        )
        gf.run(
            solver,
            0.2,
            gf.JointLog(self.folder / "j.csv"),
            gf.MarkerLog(self.folder / "m.csv", [gf.Marker("tip", "fin", (1.5, 0.5))]),
        )
        for ours, theirs, name, column in [("j", "joints", "arm", "torque"), ("m", "markers", "tip", "y")]:
            assert_allclose(
                read_table(self.folder / f"{ours}.csv")[name][column],
                read_table(self.out / f"{theirs}.csv")[name][column],
                atol=1e-6,
            )
        self.assertAlmostEqual(solver.joint("arm").coordinate, 0.04)
        self.assertGreater(np.abs(solver.wall_fields()["curvature"]).max(), 0.01)

    def test_space_with_pyvista(self):
        mesh = gf.box_mesh((-1, -1, -1), (1, 1, 1), 0.25)
        cube = gf.transformed(gf.box((-1, -1, -1), (1, 1, 1)), scale=0.45, angle=(0.1, 0.2, 0.3))
        sides = {name: gf.Velocity((1, 0, 0)) for name in mesh.boundary_names}
        problem = gf.Problem(gf.Fluid(viscosity=1), sides, [gf.Body("cube", cube, gf.translation((1, 0, 0)))])
        solver = gf.Solver(mesh, problem, time_step=0.01, mean_from=0, on_warning=lambda message: None)
        solver.step()
        self.assertAlmostEqual(solver.fields().volume, 8 - 0.9**3, places=6)
        self.assertAlmostEqual(solver.wall_fields().area, 6 * 0.81, places=6)
        assert_allclose(solver.fields()["velocity"][:, 0], 1, atol=1e-4)
        self.assertAlmostEqual(solver.mean_fields()["velocity"].max(), 1, places=4)

    def test_observers_write_their_files(self):
        solver = gf.Solver(*channel(bodies=disc()), auto_step=gf.AutoStep(), adapt=gf.Adapt(wall=0.06))
        logs = [
            gf.ForceLog(self.out / "disc.csv"),
            gf.BoundaryLog(self.out / "left.csv", ["left"]),
            gf.SectionLog(self.out / "cut.csv", [gf.Section("cut", point=(1, 0), normal=(1, 0))]),
            gf.ProbeLog(self.out / "wake.csv", [gf.Probe("wake", (1, 0.5))]),
            gf.LineLog(self.out / "axis.csv", [gf.Line("axis", (0, 0.5), (2, 0.5), 3)], interval=0.04),
            gf.SurfaceLog(self.out / "top.csv", ["top"]),
        ]
        gf.run(solver, 0.1, *logs, gf.CoefficientLog(self.out / "c.csv", gf.Reference(1, 0.4)), gf.Progress())
        for log in logs:
            self.assertEqual(list(read_table(log.path)), [log.path.stem])
        assert_allclose(np.unique(read_table(self.out / "axis.csv")["axis"]["t"]), [0.04, 0.08, 0.1])
        self.assertAlmostEqual(
            read_table(self.out / "c.csv")["disc"]["cx"][-1], 5 * solver.load("disc").force[0]
        )

    def test_an_error_bar_covers_couettes_torque(self):
        bodies = [
            gf.Body("rotor", gf.ball((0, 0), 0.5), gf.rotation((0, 0), 1)),
            gf.Body("case", ~gf.ball((0, 0), 1)),
        ]
        problem = gf.Problem(gf.Fluid(viscosity=1), bodies=bodies)
        loads = gf.converge(
            lambda scale: gf.Solver(gf.box_mesh((-1.2, -1.2), (1.2, 1.2), 0.12 * scale), problem, gf.Steady())
        )
        torque = loads["rotor"].torque[0]
        self.assertLess(abs(torque.value + 4 * math.pi / 3), min(0.01, torque.error))
        self.assertAlmostEqual(gf.extrapolate([1 + 1, 1 + 1 / 4, 1 + 1 / 16], ratio=2).value, 1)

    def test_errors_and_warnings_are_pythons(self):
        mesh, problem = channel(bodies=disc())
        for call, cause in [
            (lambda: gf.ball((0, 0), -1), "radius"),
            (lambda: gf.ball((0, 0), 1) | gf.ball((0, 0, 0), 1), "same dimension"),
            (lambda: gf.Solver(mesh, problem), "time step is 0"),
            (lambda: gf.Solver(mesh, problem, gf.Global(), gf.NarrowBand()), "same family"),
            (
                lambda: gf.Solver(*channel((1, 0, 0)), time_step=1),
                r'boundaries\["left"\].value is \(1, 0, 0\)',
            ),
            (lambda: gf.Solver(*channel(("q", 0)), time_step=1), 'has "q".*into the formula'),
            (lambda: gf.Solver(*channel(lambda x: x[0]), time_step=1), "2 components"),
            (lambda: gf.Solver(mesh, problem, time_step=1).load("dsic"), 'no body "dsic"'),
            (lambda: gf.Solver.from_case(self.case), "case.toml"),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(gf.InputError, cause):
                call()
        solver = gf.Solver(*channel(lambda x, t: (1 / (t < 0.015), 0), disc()), time_step=0.01)
        with self.assertRaises(ZeroDivisionError):
            gf.run(solver, 1)
        self.assertEqual(solver.time, 0.01)
        with self.assertRaises(gf.WriteError):
            gf.save_checkpoint("/proc/checkpoint", solver)
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            gf.Solver(*channel(bodies=disc(wall_velocity=(1, 0))), time_step=0.01)
        self.assertEqual((said[0].category, said[0].filename), (gf.GhostflowWarning, __file__))

    def test_other_threads_run_and_ctrl_c_stops(self):
        solver = gf.Solver(*channel(bodies=disc()), time_step=1e-3)
        refusals = []

        def interrupt():
            time.sleep(0.5)
            try:
                solver.step()
            except gf.InputError as error:
                refusals.append(str(error))
            os.kill(os.getpid(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt).start()
        with self.assertRaises(KeyboardInterrupt):
            gf.run(solver, 1e3)
        self.assertIn("busy on another thread", refusals[0])
        steps = solver.statistics.steps
        solver.step()
        self.assertAlmostEqual(solver.time, 1e-3 * (steps + 1))

    def test_heat_and_a_power_law_have_their_closed_forms(self):
        solid = gf.HeatCondition(conductivity=5, capacity=1, source=8)
        bodies = [
            gf.Body("inner", gf.ball((0, 0), 0.5), gf.rotation((0, 0), 1), heat=solid),
            gf.Body("outer", ~gf.ball((0, 0), 1), heat=gf.HeatCondition(temperature=lambda x: 0 * x[0])),
        ]
        fluid = gf.Fluid(viscosity=gf.power_law(1, 0.5))
        problem = gf.Problem(fluid, bodies=bodies, heat=gf.Heat(conductivity=1, buoyancy=[0, "0*T"]))
        solver = gf.Solver(gf.box_mesh((-1.1, -1.1), (1.1, 1.1), 0.08), problem, gf.Steady())
        gf.run(solver, None, gf.HeatLog(self.folder / "heat.csv"))
        self.assertAlmostEqual(solver.load("inner").torque, -3.2446229, delta=0.01)
        self.assertAlmostEqual(read_table(self.folder / "heat.csv")["outer"]["heat_flow"][0], -2 * math.pi, 2)
        known = [math.log(2) + 0.1, -math.log(0.8), math.nan]
        assert_allclose(solver.temperature([(0, 0), (0.8, 0), (1.05, 1.05)]), known, atol=1e-3)

    def test_ctrl_c_lets_all_observers_see_the_step(self):
        signal.signal(signal.SIGINT, signal.default_int_handler)
        solver, history = gf.Solver(*channel(), time_step=0.01), gf.History()
        with self.assertRaises(KeyboardInterrupt):
            gf.run(solver, 1, lambda _: os.kill(os.getpid(), signal.SIGINT), history)
        assert_allclose(history.time, [0.01])
        self.assertIs(signal.getsignal(signal.SIGINT), signal.default_int_handler)

    def test_functions_that_would_give_wrong_data_are_refused(self):
        for inflow, cause in [
            (lambda x: (np.linalg.norm(x), 0), "axis=0"),
            (lambda x, y: (y * (1 - y), 0), "would get the time"),
        ]:
            with self.assertRaisesRegex(gf.InputError, cause):
                gf.run(gf.Solver(*channel(inflow), time_step=0.01), 0.03)

    def test_step_files_become_shapes_and_meshes(self):
        import gmsh

        gmsh.initialize(interruptible=False)
        gmsh.option.setNumber("General.Terminal", 0)
        for name, add in [
            ("pipe", lambda: gmsh.model.occ.addCylinder(0, 0, 0, 1000, 0, 0, 500)),
            ("block", lambda: gmsh.model.occ.addBox(300, -200, -200, 400, 400, 400)),
        ]:
            gmsh.clear()
            add()
            gmsh.model.occ.synchronize()
            gmsh.write(str(self.folder / f"{name}.step"))
        gmsh.finalize()
        mesh = gf.read_step_mesh(self.folder / "pipe.step", 0.1, boundaries={"inlet": lambda x: x[0] < 1e-6})
        block = gf.Body("block", gf.read_step_shape(self.folder / "block.step"))
        problem = gf.Problem(
            gf.Fluid(viscosity=1), {"inlet": gf.Outflow(), "wall": gf.Slip()}, [block], start=gf.Rest()
        )
        solver = gf.Solver(mesh, problem, time_step=1, on_warning=lambda message: None)
        self.assertAlmostEqual(solver.throughflow("inlet").area, math.pi / 4, delta=0.01)
        self.assertAlmostEqual(solver.throughflow("block").area, 0.96, places=4)
        self.case.write_text("no STEP")
        with self.assertRaisesRegex(gf.InputError, "case.toml"):
            gf.read_step_shape(self.case)

    def test_it_brings_the_command(self):
        self.write()
        result = subprocess.run(
            [sys.executable, "-m", "ghostflow", "run", self.case], capture_output=True, text=True
        )
        self.assertEqual((result.returncode, len(self.rows())), (0, 20), result.stderr)

    def test_each_public_name_has_a_docstring_and_stands_in_the_manual(self):
        manual = (Path(__file__).parents[2] / "docs/reference/python.md").read_text()
        for name in gf.__all__:
            self.assertTrue(getattr(gf, name).__doc__, name)
            self.assertRegex(manual, rf"`{name}\b")
        for name, member in inspect.getmembers(
            gf.Solver, lambda one: callable(one) or isinstance(one, property)
        ):
            self.assertTrue(name.startswith("_") or member.__doc__, name)
