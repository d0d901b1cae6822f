import re
import shutil

from source_tree import ROOT
from user_project import UserProjectTest


class InstalledPackage(UserProjectTest):
    def test_serves_a_user_after_the_prefix_has_moved(self) -> None:
        moved = self.install_library().rename(self.folder / "moved")
        shutil.rmtree(self.folder / "library")
        for file in moved.rglob("*.cmake"):
            self.assertNotIn(f"{ROOT}/include", file.read_text(), f"{file.name} points into the source tree")
        options = [f"-DCMAKE_PREFIX_PATH={moved}", "-DCMAKE_CXX_COMPILER=clang++-19", "-DCOMPILE_ONCE=ON"]
        self.assert_user_gets_headers(moved, *options)
        # The archive's test runs the solver from an installed copy, and the examples run the compiled one.
        main = "CMakeFiles/disc_drag.dir/main.cpp.o"
        self.call("cmake", "--build", self.user_build, "--target", main)
        left_to_the_library = self.call("nm", "--demangle", "--undefined-only", self.user_build / main)
        self.assertIn("ghostflow::Solver<2>::step()", left_to_the_library)

        # A file that links only the 2D solver keeps the definitions, and so makes a 3D one of its own.
        empty = self.folder / "empty.cpp"
        empty.touch()
        flags = self.user_flags()
        seen = self.call(*flags[: flags.index("-o")], "-E", "-P", empty)
        self.assertRegex(seen, r"void Solver<D>::step\(")
        declared = re.findall(r"extern template class [\w:]*\bSolver<(\d)>", seen)
        self.assertEqual(declared, ["2"])
