"""The library's folders form layers, and a header includes only from its own folder or the rows above."""

import re
import unittest
from collections import Counter

from source_tree import COMPONENTS, ROOT, UMBRELLA, folder_of, reachable_from, read_include_graph

FLOW_PARTS = "problem model level state equations rigid precondition scalar solve adapt restart checks"
LAYERS = [
    ["core"],
    ["material"],
    ["mesh", "shape"],
    ["fem"],
    ["sampling"],
    ["element", "geometry", "time", "linear"],
    ["cover", "structure", "linear/direct", "linear/incomplete"],
    ["ghost"],
    ["forms"],
    *([f"flow/{part}"] for part in FLOW_PARTS.split()),
    ["flow"],
    ["post"],
    ["io/file"],
    ["io/read", "io/write"],
    ["io"],
    [""],  # the umbrella
    ["cgal", "suitesparse", "petsc"],
    ["casefile"],
]
ROW = {folder: row for row, folders in enumerate(LAYERS) for folder in folders}

# Eigen, fmt, the C++ standard library and compiler intrinsics; then the system's, and zlib.
ALWAYS_AVAILABLE = (
    r"Eigen/\w+(?<!Support)|fmt/\w+\.h|[a-z_]+|(\w+intrin|omp|zlib|unistd|fcntl|sys/\w+|io|share)\.h"
)

GRAPH = read_include_graph()
INCLUDES = [(header, name) for header, names in GRAPH.items() for name in names]


def is_own(name: str) -> bool:
    return name.startswith("ghostflow/")


def layer_of(header: str) -> str:
    return "/".join(header.split("/")[1:-1])


def code_of(*patterns: str) -> dict[str, str]:
    """The text of the files that match, without comments."""
    files = [file for pattern in patterns for file in ROOT.glob(pattern)]
    return {file.name: re.sub(r"//.*", "", file.read_text(encoding="utf-8")) for file in files}


def may_include(header: str, included: str) -> bool:
    own, other = layer_of(header), layer_of(included)
    return own == other or (own in ROW and other in ROW and ROW[other] < ROW[own])


def may_depend_on(header: str, external: str) -> bool:
    library = COMPONENTS.get(folder_of(header))
    return bool(re.fullmatch(ALWAYS_AVAILABLE, external) or (library and re.match(library, external)))


class Layers(unittest.TestCase):
    maxDiff = None

    def test_every_header_is_in_a_layer(self) -> None:
        self.assertEqual([header for header in GRAPH if layer_of(header) not in ROW], [])

    def test_no_folder_of_the_library_or_the_tests_is_crowded(self) -> None:
        files = Counter(
            path.parent.relative_to(ROOT).as_posix()
            for top in ["include", "tests"]
            for path in (ROOT / top).rglob("*")
            if path.is_file() and path.suffix != ".pyc"
        )
        self.assertEqual({folder: number for folder, number in files.items() if number > 20}, {})

    def test_the_case_reader_and_the_examples_use_only_the_public_interface(self) -> None:
        shared = [f"cmake/command/{name}.hpp" for name in ["flags", "results", "summary"]]
        code = code_of("include/ghostflow/casefile/*", "examples/**/*.?pp", *shared)
        self.assertLessEqual({"read_case.hpp", "moving_disc.cpp", "results.hpp"}, code.keys())
        self.assertEqual([name for name in code if re.search(r"(?<!casefile::)\bdetail\b", code[name])], [])
        public = r"ghostflow/(ghostflow|casefile/\w+|cgal/(polygon_mesh|outline_shape|read_shape))\.hpp"
        included = {name for header, name in INCLUDES if folder_of(header) == "casefile" and is_own(name)}
        self.assertEqual([name for name in included if not re.fullmatch(public, name)], [])

    def test_the_solvers_declaration_reaches_none_of_its_parts(self) -> None:
        reached = {
            layer_of(header)
            for header in reachable_from("ghostflow/flow/solver.hpp", GRAPH)
            - {"ghostflow/flow/solver_internals.hpp"}
        }
        self.assertEqual(
            {name for name in reached if name.startswith("flow")}, {"flow/problem", "flow/restart"}
        )

    def test_the_viscosity_and_the_kind_of_element_are_each_read_in_one_place(self) -> None:
        code = code_of("include/ghostflow/flow/**/*.hpp")
        for pattern, readers in [
            (r"fluid\.viscosity", {"physics.hpp", "validate.hpp"}),
            (r"splits_mesh|terms(\(\))?\.mixed_penalty", {"scheme.hpp"}),
        ]:
            self.assertEqual({name for name in code if re.search(pattern, code[name])}, readers)

    def test_headers_include_only_from_their_own_folder_or_rows_above(self) -> None:
        wrong = [
            (header, name) for header, name in INCLUDES if name in GRAPH and not may_include(header, name)
        ]
        self.assertEqual(wrong, [])

    def test_every_included_header_of_the_library_exists(self) -> None:
        self.assertEqual([pair for pair in INCLUDES if is_own(pair[1]) and pair[1] not in GRAPH], [])

    def test_the_headers_that_released_examples_include_keep_their_paths(self) -> None:
        names = "cgal/outline core/error core/vec geometry/refine_near io/gmsh linear/backend mesh/box_mesh"
        for name in [*names.split(), "mesh/mesh", "shape/shape"]:
            self.assertIn(f"ghostflow/{name}.hpp", GRAPH)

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
