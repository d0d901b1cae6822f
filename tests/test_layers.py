"""The library's folders form layers, and a header includes only from its own folder or the rows above."""

import re
import unittest

from source_tree import COMPONENTS, UMBRELLA, folder_of, reachable_from, read_include_graph

LAYERS = [
    ["core"],
    ["mesh", "shape"],
    ["fem"],
    ["element", "geometry", "time", "linear"],
    ["ghost"],
    ["forms"],
    ["flow"],
    ["post"],
    ["io"],
    list(COMPONENTS),
]
ROW = {folder: row for row, folders in enumerate(LAYERS) for folder in folders}

# Eigen, fmt, the C++ standard library and compiler intrinsics; then the system's, and zlib.
ALWAYS_AVAILABLE = (
    r"Eigen/\w+(?<!Support)|fmt/\w+\.h|[a-z_]+|(\w+intrin|omp|zlib|unistd|fcntl|sys/\w+|io|share)\.h"
)

GRAPH = read_include_graph()
INCLUDES = [(header, name) for header, names in GRAPH.items() if header != UMBRELLA for name in names]


def is_own(name: str) -> bool:
    return name.startswith("ghostflow/")


def may_include(header: str, included: str) -> bool:
    own, other = folder_of(header), folder_of(included)
    return own == other or (own in ROW and other in ROW and ROW[other] < ROW[own])


def may_depend_on(header: str, external: str) -> bool:
    library = COMPONENTS.get(folder_of(header))
    return bool(re.fullmatch(ALWAYS_AVAILABLE, external) or (library and re.match(library, external)))


class Layers(unittest.TestCase):
    maxDiff = None

    def test_every_header_but_the_umbrella_is_in_a_layer(self) -> None:
        self.assertEqual([header for header in GRAPH if folder_of(header) not in ROW], [UMBRELLA])

    def test_headers_include_only_from_their_own_folder_or_rows_above(self) -> None:
        wrong = [
            (header, name) for header, name in INCLUDES if name in GRAPH and not may_include(header, name)
        ]
        self.assertEqual(wrong, [])

    def test_every_included_header_of_the_library_exists(self) -> None:
        self.assertEqual([pair for pair in INCLUDES if is_own(pair[1]) and pair[1] not in GRAPH], [])

    def test_optional_libraries_stay_in_their_components(self) -> None:
        """This also refuses a relative include, which would slip past the check of the layers."""
        wrong = [
            (header, name)
            for header, names in GRAPH.items()
            for name in names
            if not is_own(name) and not may_depend_on(header, name)
        ]
        self.assertEqual(wrong, [])

    def test_the_umbrella_includes_no_component(self) -> None:
        reached = reachable_from(UMBRELLA, GRAPH) & GRAPH.keys()
        self.assertEqual([header for header in reached if folder_of(header) in COMPONENTS], [])

    def test_no_header_includes_itself_through_others(self) -> None:
        self.assertEqual([header for header in GRAPH if header in reachable_from(header, GRAPH)], [])
