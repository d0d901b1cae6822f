"""The benchmark suites: their measures on known signals, their cache and report, and short real runs."""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import meshio
import numpy as np

from source_tree import ROOT

sys.path.insert(0, str(ROOT))

from benchmarks.forces import force_difference
from benchmarks.paper import default, disc, fields, noise_tables, oscillation, report
from benchmarks.paper.oscillation import BAND, DEFAULT, GLOBAL, MEDIUM, SHORT, entry
from benchmarks.paper.results import Entry, Results
from benchmarks.paper.runs import Cache, Run, execute
from benchmarks.peer import openfoam
from benchmarks.process import BenchmarkError, failure_message, measure, measure_case
from benchmarks.speed import crowds

DRAG_PER_FORCE = 2 / (8 * 0.2237**2)


class WithCache(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.cache = Cache(self.folder / "runs")
        self.results = Results(self.cache)

    def store(self, run, error="", **summary):
        self.cache.folder(run).mkdir(parents=True)
        (self.cache.folder(run) / "summary.json").write_text(json.dumps(summary))
        self.cache.record(run, error, 0)

    def store_history(self, run, ripple=0.0, scale=1.0):
        """A smooth force, and on it a drag that alternates by the ripple from step to step."""
        self.store(run)
        steps = np.arange(1, int(run.number("t_end") / run.number("dt")) + 1)
        times = steps * run.number("dt")
        force = scale * np.sin(times) + ripple / DRAG_PER_FORCE * (-1.0) ** steps
        for file, header in [("forces.csv", "t,fx,fy,pressure_fy"), ("wall_pressure.csv", "t,wall_pressure")]:
            rows = np.column_stack([times, *[force] * header.count(",")])
            np.savetxt(self.cache.folder(run) / file, rows, delimiter=",", header=header, comments="")

    def execute(self, *runs):
        with contextlib.redirect_stdout(io.StringIO()):
            execute(runs, self.cache, jobs=1)

    def suite(self, *arguments):
        command = [sys.executable, "-m", f"benchmarks.{arguments[0]}", *arguments[1:], "--out", self.folder]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


class Measures(WithCache):
    def test_noise_is_the_ripple_alone(self):
        both = entry(BAND, MEDIUM)
        self.store_history(both.full, ripple=0.3)
        self.assertAlmostEqual(oscillation.noise_max(self.results.best(both)), 0.3, delta=0.003)
        self.assertAlmostEqual(oscillation.noise_mean(self.results.best(both)), 0.3, delta=0.003)

    def test_force_error_compares_equal_times(self):
        coarse, fine = entry(DEFAULT, MEDIUM), entry(DEFAULT, SHORT)
        self.store_history(coarse.full, scale=1.05)
        self.store_history(fine.full)
        self.assertAlmostEqual(oscillation.force_error(*self.results.alike([coarse, fine])), 0.05, places=5)

    def test_fields_are_sampled_exactly_and_only_in_the_fluid(self):
        nodes = np.array([[0, 0, 0], [2, 0, 0], [0, 1, 0], [1, 0, 0], [1, 0.5, 0], [0, 0.5, 0]])
        nodes = np.vstack([nodes, nodes + np.array([3, 0, 0])])
        values = nodes[:, 0] ** 2 + 3 * nodes[:, 0] * nodes[:, 1]
        cells = [("triangle6", np.arange(12).reshape(2, 6))]
        mesh = meshio.Mesh(nodes, cells, dict.fromkeys(fields.FIELDS, values))
        sampled = fields.sample(mesh, np.array([[0.5, 0.2], [3.5, 0.1], [2, 0.9]]))
        np.testing.assert_allclose(sampled["pressure"], [0.55, 13.3, np.nan])

    def test_force_histories_are_compared_over_the_largest_force(self):
        def history(name, last_row):
            (self.folder / name).write_text(f"t,fx,fy,pressure_fx,pressure_fy\n0.1,1,-4,1,1\n{last_row}\n")
            return self.folder / name

        peer = history("peer", "0.2,1,1,1,1")
        self.assertAlmostEqual(force_difference(history("ours", "0.2,1,1,1,1.2"), peer), 0.05)
        self.assertEqual(force_difference(history("ours", "0.2,1,nan,1,1"), peer), np.inf)
        with self.assertRaisesRegex(BenchmarkError, "different times"):
            force_difference(history("ours", ""), peer)

    def test_a_peers_error_leaves_out_the_start(self):
        reference = np.array([[0, 9, 0], [1, 1, -2], [3, 1, -4]])
        history = np.array([[0.5, 0, 0], [2, 1.1, -3.2], [4, 7, 7]])
        self.assertAlmostEqual(openfoam.force_error(history, reference), 0.05)

    def test_a_step_is_timed_without_the_start(self):
        solver = """if True:
            import pathlib, sys, time
            folder = pathlib.Path(sys.argv[-1])
            with (folder / "forces.csv").open("w") as rows:
                for pause in [0, 1.5, 0, 0.2, 0.2, 0.2]:
                    time.sleep(pause)
                    print("row", file=rows, flush=True)
            (folder / "summary.json").write_text("{}")"""
        run = measure([sys.executable, "-c", solver], self.folder, threads=1)
        self.assertEqual(len(run.row_seconds), 5)
        self.assertAlmostEqual(run.seconds_per_step(), 0.2, delta=0.1)


class Report(WithCache):
    def table(self, name):
        section = noise_tables.paper_table(name, self.results)
        return section.blocks[0], {check.claim: check.met for check in section.checks}

    def test_the_full_size_is_preferred_and_a_smaller_run_is_marked_and_not_judged(self):
        claim = "ν = 0.01, Δt = 0.014: mean within a factor of 1.5 of the paper's"
        self.assertIn("not run (0.275)", self.table("viscosity")[0])
        self.store_history(entry(BAND, MEDIUM).small, ripple=2)
        text, checks = self.table("viscosity")
        self.assertIn("2† (0.275)", text)
        self.assertIsNone(checks[claim])
        self.store_history(entry(BAND, MEDIUM).full, ripple=0.5)
        text, checks = self.table("viscosity")
        self.assertRegex(text, r"\| 0\.50?\d? \(0\.275\)")
        self.assertIs(checks[claim], False)
        self.assertIs(checks["ν = 0.01, Δt = 0.014: max within a factor of 3 of the paper's"], True)

    def test_runs_of_different_sizes_are_never_compared(self):
        self.store_history(entry(DEFAULT, MEDIUM).full)
        self.store_history(entry(GLOBAL, MEDIUM).small)
        self.assertEqual(self.results.alike([entry(DEFAULT, MEDIUM), entry(GLOBAL, MEDIUM)]), [])

    def test_growth_is_expected_of_the_narrow_band_only(self):
        for scheme in (BAND, GLOBAL):
            for level in range(4):
                run = disc.halving_entry(scheme | {"level": 0}, level).full
                self.store(run, **dict.fromkeys(disc.NORM_LABELS, 2.0**level))
        section = disc.time_steps(disc.SCHEMES, self.results)
        self.assertIn("| 0.025 | 4 | 4 | not run |", section.blocks[1])
        self.assertIn("8 [-1.0]", section.details[2])
        self.assertEqual([check.met for check in section.checks[:3]], [True, False, None])

    def test_one_full_run_does_not_break_a_series_of_smaller_ones(self):
        scheme = BAND | {"level": 0}
        for level in range(3):
            self.store(disc.halving_entry(scheme, level).small)
        self.store(disc.halving_entry(scheme, 1).full)
        self.assertFalse(self.results.best(disc.halvings(self.results, scheme)[1]).is_full)
        self.assertIn(disc.halving_entry(scheme, 2), self.results.entries, "the full run is still planned")

    def test_a_failure_is_quoted_without_the_progress_before_it(self):
        progress = "  6%  step 6/100  t = 0.6  9 s left\n 70%  step 70/100  t = 7  3 s left\n"
        (self.folder / "errors.log").write_text(progress + "The step did not converge.\n")
        self.assertEqual(failure_message(self.folder, 1), "The step did not converge. (exit status 1)")

    def test_the_report_shows_failures_misses_and_pictures(self):
        self.store_history(entry(BAND, SHORT).full, ripple=10)
        self.store_history(entry(DEFAULT, SHORT).small)
        self.store(entry(DEFAULT, SHORT).full, error="The iteration diverged.")
        self.store_history(entry(oscillation.SQUARE, SHORT).small)
        finished = self.suite("paper", "--report-only")
        self.assertEqual(finished.returncode, 0)
        pages = self.folder / "report"
        paper, ours, details = (
            (pages / f"{name}.md").read_text() for name in ("paper", "default", "details")
        )
        self.assertIn("| 0.0014 | max | not run (0.0179) | not run (0.0678) | 10 (1.18) |", paper)
        self.assertRegex(ours, r"\| 0\.0014 \| max \| failed \| \S+† \|")
        self.assertIn("(default_spikes.png)", ours)
        self.assertIn("The iteration diverged.", ours)
        self.assertNotRegex(paper, r"(?i)default|diverged")
        self.assertNotRegex(paper + ours, r"Expectation|\bmet\b|missed")
        self.assertIn("viscosity: ν = 0.01, Δt = 0.0014: max within a factor of 3", finished.stdout)
        self.assertRegex(details, r"0\.0014: max within .*\*\*missed")
        self.assertIn("(paper_spikes.png)", paper)
        self.assertGreater((pages / "paper_spikes.png").stat().st_size, 5000)

    def test_the_defaults_forces_are_interpolated_in_time(self):
        self.store_history(entry(DEFAULT, MEDIUM).full)
        self.assertIn("| 2 | 0.9093 | 1.7396 | 0.9093 | -4.5541 |", default.forces(self.results).blocks[1])


class Planning(WithCache):
    def listed(self, *arguments):
        return self.suite("paper", "--list", *arguments).stdout.splitlines()[:-1]

    def test_tables_share_runs_and_finished_runs_are_not_repeated(self):
        self.store_history(entry(GLOBAL, SHORT).full)
        self.assertEqual(len(self.listed("--full", "--only", "spikes")), 3)
        # The viscosity's table has nine runs, and one of them is among the spikes' too.
        self.assertEqual(len(self.listed("--full", "--only", "spikes", "viscosity")), 11)

    def test_the_default_and_the_papers_schemes_are_renewed_apart(self):
        for names, has_papers_weights in [(report.PAPER, True), (["default"], False)]:
            runs = self.listed("--full", "--only", *names)
            self.assertEqual({"--weights paper" in line for line in runs}, {has_papers_weights})

    def test_a_smaller_run_stands_in_for_one_over_the_limit(self):
        runs = self.listed("--full", "--only", "viscosity", "--limit-minutes", "6")
        minutes = [float(line.split()[0]) for line in runs]
        self.assertEqual(minutes, sorted(minutes))
        self.assertLessEqual(minutes[-1], 6)
        self.assertEqual(["--h 0.1 " in line for line in runs].count(False), 3)

    def test_an_interrupted_run_is_not_done_but_a_crashed_one_is(self):
        driver = self.folder / "oscillating_body"
        run = entry(DEFAULT, MEDIUM).small
        for signal, is_done in [("TERM", False), ("KILL", True)]:
            driver.write_text(f"#!/bin/sh\nkill -{signal} $$\n")
            driver.chmod(0o755)
            with mock.patch.dict(os.environ, GHOSTFLOW_PROGRAMS=str(self.folder)):
                self.execute(run)
            self.assertEqual(self.cache.is_done(run), is_done)
        self.assertIn("signal 9", self.cache.error(run))


class Drivers(WithCache):
    def test_the_drivers_know_every_flag_that_the_suite_passes(self):
        for name in report.SECTIONS:
            report.build(name, self.results)
        runs = {run for both in self.results.entries for run in (both.full, both.small) if run}
        for driver in ("oscillating_body", "moving_disc"):
            program = Path(os.environ["GHOSTFLOW_PROGRAMS"]) / driver
            known = subprocess.check_output([program, "--help"], text=True).split()
            flags = {word for run in runs if run.driver == driver for word in run.arguments if word[0] == "-"}
            self.assertEqual(flags - set(known), set())

    def test_the_noise_is_the_drivers_own(self):
        run = entry({"h": 0.8}, 0.1).full
        self.execute(run)
        self.assertEqual(self.cache.error(run), "")
        outcome = self.results.best(Entry(run, None))
        for norm, value in oscillation.NORMS.items():
            self.assertAlmostEqual(value(outcome) / outcome.figure(f"noise_{norm}"), 1, places=4)

    def test_the_discs_summary_holds_every_norm(self):
        both = disc.halving_entry(DEFAULT | {"level": 0}, 0)
        self.execute(both.small)
        for norm in disc.NORM_LABELS:
            self.assertGreater(self.results.best(both).figure(norm), 0)

    def test_a_refusal_is_kept_with_its_message(self):
        run = Run.of("oscillating_body", h=1, dt=1, t_end=0.5)
        self.execute(run)
        self.assertIn("--t-end", self.cache.error(run))

    def test_the_validation_suite_reports_figures_and_marks_those_that_miss(self):
        finished = self.suite("validation", "--only", "couette", "steady", "--coarsening", "4")
        self.assertEqual(finished.returncode, 0, finished.stdout + finished.stderr)
        page = (self.folder / "report" / "README.md").read_text(encoding="utf-8")
        self.assertRegex(page, r"inner cylinder \| -0\.883\d+ \| -0\.883573 \| \S+ \| 0\.001 ")
        self.assertRegex(page, r"c_D \| 5\.5\d+ \| 5\.5795352 \| \S+ \*\*missed\*\* ")
        self.assertIn("**Order**", page)

    def test_the_speed_suite_compares_threads(self):
        finished = self.suite("speed", "--only", "threads", "--h", "0.5", "--steps", "12")
        self.assertEqual(finished.returncode, 0, finished.stdout + finished.stderr)
        self.assertIn("same `forces.csv` |  | met |", (self.folder / "report.md").read_text())

    def test_the_speed_suite_runs_a_job_against_another_program(self):
        simulate = Path(os.environ["GHOSTFLOW_PROGRAMS"]) / "simulate"
        finished = self.suite(
            "speed", "--only", "jobs", "--jobs", "graded", "--turns", "1", "--against", simulate
        )
        self.assertEqual(finished.returncode, 0, finished.stdout + finished.stderr)
        self.assertRegex(finished.stdout, r"`graded` \| 39,\d+ \| \d\.\d \| \d+ ms")
        self.assertIn("Speed-up of `graded`", finished.stdout)

    def test_a_crowd_settles(self):
        case = self.folder / "crowd.toml"
        case.write_text(crowds.case_text((2, 2), 0.03, 2))
        run = measure_case(case, self.folder / "crowd", 1)
        rows = np.genfromtxt(run.folder / "forces.csv", delimiter=",", names=True)
        self.assertEqual(len(rows), 8)
        self.assertTrue((rows["fy"] > 0).all())

    def test_the_case_against_openfoam_is_right_to_a_percent(self):
        run = measure_case(openfoam.FOLDER / "cylinder_1_percent.toml", self.folder, 1)
        forces = np.genfromtxt(run.folder / "forces.csv", delimiter=",", skip_header=1, usecols=(0, 2, 3))
        self.assertLess(
            openfoam.force_error(forces, np.loadtxt(openfoam.FOLDER / "cylinder_forces.txt")), 0.01
        )


if __name__ == "__main__":
    unittest.main()
