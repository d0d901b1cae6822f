"""The steps by which a user gets ghostflow and builds the project in downstream/ against it."""

import json
import math
import os
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

from source_tree import ROOT

DOWNSTREAM = Path(__file__).resolve().parent / "downstream"
LIBRARY_ONLY = ["-DGHOSTFLOW_BUILD_EXAMPLES=OFF", "-DGHOSTFLOW_BUILD_TESTS=OFF"]


def without(*packages: str) -> list[str]:
    """The options that make CMake act as if these packages were not installed."""
    return [f"-DCMAKE_DISABLE_FIND_PACKAGE_{package}=ON" for package in packages]


class UserProjectTest(unittest.TestCase):
    def setUp(self) -> None:
        # The space finds any path that is not quoted.
        scratch = tempfile.TemporaryDirectory(prefix="ghostflow user ")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.user_build = self.folder / "user"

    def call(self, *command: str | Path, succeeds: bool = True) -> str:
        """Returns all that the command printed."""
        environment = {
            name: value
            for name, value in os.environ.items()
            if name not in {"CXXFLAGS", "CMAKE_BUILD_TYPE"} and not name.startswith("GIT_")
        }
        result = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)
        output = result.stdout + result.stderr
        self.assertEqual(result.returncode == 0, succeeds, output)
        return output

    def configure(self, source: Path, build: Path, *options: str, succeeds: bool = True) -> str:
        return self.call("cmake", "-G", "Ninja", "-S", source, "-B", build, *options, succeeds=succeeds)

    def configure_library(self) -> Path:
        build = self.folder / "library"
        self.configure(ROOT, build, *LIBRARY_ONLY)
        return build

    def install_library(self) -> Path:
        prefix = self.folder / "prefix"
        self.call("cmake", "--install", self.configure_library(), "--prefix", prefix)
        return prefix

    def configure_user(self, *options: str, succeeds: bool = True) -> str:
        return self.configure(
            DOWNSTREAM, self.user_build, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *options, succeeds=succeeds
        )

    def user_flags(self) -> list[str]:
        entries = json.loads((self.user_build / "compile_commands.json").read_text())
        own = [entry for entry in entries if Path(entry["file"]).parent.name != "precompiled"]
        files = {Path(entry["file"]).name: entry for entry in own}
        self.assertEqual(files.keys(), {"main.cpp", "problem.cpp"})
        return shlex.split(files["main.cpp"]["command"])

    def assert_user_gets_headers(self, headers_under: Path, *options: str) -> None:
        self.configure_user(*options)
        flags = self.user_flags()
        self.assertEqual([flag for flag in flags if flag.startswith(("-W", "-m", "-O", "-fsanitize"))], [])
        self.assertIn(str(headers_under / "include"), flags)
        self.assertTrue(any(flag.startswith("-fopenmp") for flag in flags), flags)

    def assert_user_job_runs(self, headers_under: Path, *options: str) -> None:
        self.assert_user_gets_headers(headers_under, *options)
        self.call("cmake", "--build", self.user_build, "--parallel", "1")
        drag = float(self.call(self.user_build / "disc_drag"))
        self.assertTrue(0 < drag < math.inf, drag)
