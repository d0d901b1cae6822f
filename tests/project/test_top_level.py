"""The top level of the repository stays short."""

import subprocess
import unittest

from source_tree import ROOT

EXPECTED = {"CMakeLists.txt", "README.md", "benchmarks", "cmake", "docs", "examples", "include", "tests"}


class TopLevel(unittest.TestCase):
    @unittest.skipUnless((ROOT / ".git").exists(), "only git can tell the project's files from the user's")
    def test_holds_only_the_expected_entries_and_dot_files(self) -> None:
        tracked = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
        self.assertEqual({path.split("/")[0] for path in tracked if not path.startswith(".")}, EXPECTED)
