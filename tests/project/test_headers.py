"""Each header compiles with nothing included before it.

Parsing takes most of the time, so headers share it: a file is a chain of headers, each of which includes all
before it anyway, and the first gets a much-used one of its own includes precompiled. So the short cut hides
no missing include. The compiler is clang, which is the quicker at this, and does not build the other tests.
"""

import os
import subprocess
import tempfile
import unittest
from collections import defaultdict
from pathlib import Path

from source_tree import COMPONENTS, ROOT, folder_of, reachable_from, read_include_graph

WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror"]
GRAPH = read_include_graph()
REACHED = {header: reachable_from(header, GRAPH) | {header} for header in GRAPH}
# A header gets the first of these that it includes.
HUB_NAMES = (
    "cgal/read_shape ghostflow cgal/kernel flow/equations/system flow/level/placement flow/run"
    " flow/problem/scheme geometry/body_level_sets flow/problem/physics linear/backend"
    " mesh/mesh core/error core/vec"
)
HUBS = [f"ghostflow/{name}.hpp" for name in HUB_NAMES.split()]


def chains_by_hub() -> dict[str | None, list[list[str]]]:
    absent = COMPONENTS.keys() - os.environ["GHOSTFLOW_COMPONENTS"].split(":")
    groups = defaultdict(list)
    for header in sorted(GRAPH, key=lambda name: len(REACHED[name])):
        if folder_of(header) not in absent:
            chains = groups[next((hub for hub in HUBS if hub in REACHED[header]), None)]
            if fitting := [chain for chain in chains if chain[-1] in REACHED[header]]:
                max(fitting, key=lambda chain: len(REACHED[chain[-1]])).append(header)
            else:
                chains.append([header])
    return groups


class Headers(unittest.TestCase):
    def assert_compiles(self, headers: list[str], file: Path, *options: str) -> None:
        file.write_text("".join(f"#include <{name}>\n" for name in headers))
        folders = set(os.environ["GHOSTFLOW_INCLUDE_PATH"].split(":")) - {
            str(ROOT / "include"),
            "/usr/include",
            "",
        }
        search_path = [f"-I{ROOT / 'include'}", *(f"-isystem{folder}" for folder in sorted(folders))]
        command = ["clang++-19", "-std=c++20", *WARNINGS, *search_path, *options, str(file)]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_each_header_compiles_alone(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            precompiled = f"{folder}/hub.pch"
            for hub, chains in chains_by_hub().items():
                self.assert_compiles([hub] if hub else [], Path(folder, "hub.hpp"), "-o", precompiled)
                for chain in chains:
                    with self.subTest(chain=chain):
                        options = ["-include-pch", precompiled, "-o", f"{folder}/chain.pch"]
                        self.assert_compiles(chain, Path(folder, "chain.hpp"), *options)
