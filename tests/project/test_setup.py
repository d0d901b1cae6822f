"""require_packages in cmake/setup.sh, against imitations of Debian's tools that install nothing."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from source_tree import ROOT

IMITATIONS = {
    "dpkg-query": 'case "$3" in present) echo installed ;; removed) echo config-files ;; *) exit 1 ;; esac',
    "apt-get": """
        shift 3
        echo "$*" | sed 's/ -y --no-install-recommends//' >>calls
        case "$*" in update) touch lists ;; *unknown) exit 100 ;; *) test -e lists ;; esac""",
    "sudo": 'echo sudo >>calls; exec "$@"',
    "id": 'echo "$USER_ID"',
}


class RequirePackages(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        (self.folder / "calls").touch()
        for name, script in IMITATIONS.items():
            (self.folder / name).write_text(f"#!/bin/sh\n{script}\n")
            (self.folder / name).chmod(0o755)

    def require(self, packages: str, debian: bool = True, user_id: int = 0) -> tuple[int, list[str], str]:
        """Returns the exit status, the calls to sudo and apt-get, and the messages."""
        script = f'set -euo pipefail; source "$0"; is_debian_12() {{ {str(debian).lower()}; }}; '
        result = subprocess.run(
            ["bash", "-c", f"{script} require_packages {packages}", ROOT / "cmake/setup.sh"],
            cwd=self.folder,
            env=os.environ | {"PATH": f"{self.folder}:{os.environ['PATH']}", "USER_ID": str(user_id)},
            capture_output=True,
            text=True,
        )
        return result.returncode, (self.folder / "calls").read_text().splitlines(), result.stderr

    def test_does_nothing_if_all_is_installed(self) -> None:
        self.assertEqual(self.require("present"), (0, [], ""))

    def test_installs_only_what_is_missing_and_keeps_lists_that_serve(self) -> None:
        (self.folder / "lists").touch()
        self.assertEqual(self.require("absent present removed")[:2], (0, ["install absent removed"]))

    def test_fetches_the_lists_on_a_fresh_machine(self) -> None:
        self.assertEqual(self.require("absent")[:2], (0, ["install absent", "update", "install absent"]))

    def test_uses_sudo_if_not_root(self) -> None:
        (self.folder / "lists").touch()
        self.assertEqual(self.require("absent", user_id=1000)[:2], (0, ["sudo", "install absent"]))

    def test_gives_the_command_if_installing_fails(self) -> None:
        status, _, messages = self.require("present unknown")
        self.assertEqual(status, 1)
        self.assertIn("apt-get install unknown\n", messages)

    def test_on_another_system_names_the_packages_and_installs_none(self) -> None:
        status, calls, messages = self.require("cmake libfmt-dev no-such-tool python3-absent", debian=False)
        self.assertEqual((status, calls), (1, []))
        self.assertIn("Missing: no-such-tool python3-absent\n", messages)
        self.assertIn("libfmt-dev", messages)

    def test_on_another_system_goes_on_if_all_is_there(self) -> None:
        self.assertEqual(self.require("g++ cmake libfmt-dev python3 python3-json", debian=False), (0, [], ""))
