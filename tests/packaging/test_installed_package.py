import os
import shutil
from pathlib import Path

from source_tree import ROOT
from user_project import UserProjectTest


class InstalledPackage(UserProjectTest):
    def test_serves_a_user_after_the_prefix_has_moved(self) -> None:
        moved = self.install_library().rename(self.folder / "moved")
        shutil.rmtree(self.folder / "library")
        for file in moved.rglob("*.cmake"):
            self.assertNotIn(f"{ROOT}/include", file.read_text(), f"{file.name} points into the source tree")
        # This user shares a compiled copy of the solver, as the manual describes. The archive's compiles it.
        compiled = Path(os.environ["GHOSTFLOW_PROGRAMS"]).parent / "libghostflow_2d.a"
        sharing = self.folder / "sharing.cmake"
        sharing.write_text(
            f'add_compile_options(-include "{ROOT}/cmake/precompiled/declarations_2d.hpp")\n'
            f'link_libraries("{compiled}")\n'
        )
        self.assert_user_job_runs(moved, f"-DCMAKE_PREFIX_PATH={moved}", f"-DCMAKE_PROJECT_INCLUDE={sharing}")
