"""Each header compiles with nothing included before it.

Parsing Eigen, fmt and a few much-used headers takes most of the time, so they are precompiled. A header gets
only what it includes anyway, so the short cut hides no missing include. The compiler is clang, which is the
quicker at this, and is not the one that builds the other tests.
"""

import os
import subprocess
import tempfile
import unittest
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from source_tree import COMPONENTS, ROOT, folder_of, reachable_from, read_include_graph

WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror"]
# A header gets the first of these that it includes.
HUBS = [
    f"ghostflow/{name}.hpp"
    for name in [
        "flow/solver",
        "flow/system",
        "flow/model",
        "geometry/level_sets",
        "mesh/simplex",
        "cgal/kernel",
        "linear/backend",
        "core/error",
    ]
]


def group_by_heavy_includes() -> dict[tuple[str, ...], list[str]]:
    graph = read_include_graph()
    groups = defaultdict(list)
    absent = COMPONENTS.keys() - os.environ["GHOSTFLOW_COMPONENTS"].split(":")
    for header in graph:
        if folder_of(header) not in absent:
            reached = reachable_from(header, graph)
            libraries = sorted(name for name in reached if name.startswith(("Eigen/", "fmt/")))
            groups[tuple([hub for hub in HUBS if hub in reached][:1] or libraries)].append(header)
    return groups


class Headers(unittest.TestCase):
    def assert_compiles(self, includes: tuple[str, ...], file: Path, *options: str) -> None:
        file.write_text("".join(f"#include <{name}>\n" for name in includes))
        folders = set(os.environ["GHOSTFLOW_INCLUDE_PATH"].split(":")) - {
            str(ROOT / "include"),
            "/usr/include",
            "",
        }
        search_path = [f"-I{ROOT / 'include'}", *(f"-isystem{folder}" for folder in sorted(folders))]
        command = ["clang++-19", "-std=c++20", *WARNINGS, *search_path, *options, str(file)]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)

    def assert_group_compiles(self, heavy: tuple[str, ...], headers: list[str], folder: Path) -> None:
        precompiled = str(folder / "heavy.pch")
        self.assert_compiles(heavy, folder / "heavy.hpp", "-fpch-instantiate-templates", "-o", precompiled)

        def check(header: str) -> None:
            source = folder / f"{header.replace('/', '_')}.cpp"
            self.assert_compiles((header,), source, "-fsyntax-only", "-include-pch", precompiled)

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            for header, outcome in [(header, pool.submit(check, header)) for header in headers]:
                with self.subTest(header=header):
                    outcome.result()

    def test_each_header_compiles_alone(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            for heavy, headers in group_by_heavy_includes().items():
                self.assert_group_compiles(heavy, headers, Path(folder))
