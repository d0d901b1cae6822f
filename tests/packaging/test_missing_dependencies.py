from source_tree import ROOT
from user_project import UserProjectTest, without


class MissingDependencies(UserProjectTest):
    def assert_one_error(self, output: str, *phrases: str) -> None:
        self.assertEqual(output.count("CMake Error"), 1, output)
        self.assertNotIn("CMake Warning", output)
        for phrase in phrases:
            self.assertIn(phrase, " ".join(output.split()))

    def test_the_project_names_them_all_in_one_message(self) -> None:
        output = self.configure(ROOT, self.folder / "library", *without("Eigen3", "Catch2"), succeeds=False)
        self.assert_one_error(output, "Eigen3 3.4, Catch2 2.13", "apt-get install libeigen3-dev catch2")

    def test_the_installed_package_names_them_all_in_one_message(self) -> None:
        output = self.configure_user(
            f"-DCMAKE_PREFIX_PATH={self.install_library()}", *without("Eigen3", "fmt"), succeeds=False
        )
        self.assert_one_error(output, "Eigen3 3.4, fmt 9", "apt-get install libeigen3-dev libfmt-dev")

    def test_an_unknown_component_is_refused(self) -> None:
        output = self.configure_user(
            f"-DCMAKE_PREFIX_PATH={self.install_library()}", "-DWANTED_COMPONENTS=teleport", succeeds=False
        )
        self.assert_one_error(output, "no component named teleport")

    def test_suitesparse_is_needed_only_by_those_who_ask_for_it(self) -> None:
        absent = [f"-DCMAKE_PREFIX_PATH={self.install_library()}", "-DGHOSTFLOW_UMFPACK_LIBRARY=OFF"]
        self.configure_user(*absent)
        self.assertNotIn("umfpack", (self.user_build / "build.ninja").read_text())
        output = self.configure_user(*absent, "-DWANTED_COMPONENTS=suitesparse", succeeds=False)
        self.assert_one_error(output, "apt-get install libsuitesparse-dev")
        self.configure_user("-UGHOSTFLOW_UMFPACK_LIBRARY")
        self.assertIn("umfpack", (self.user_build / "build.ninja").read_text())

    def test_without_openmp_the_build_is_serial_and_says_so(self) -> None:
        output = self.configure_user(f"-DCMAKE_PREFIX_PATH={self.install_library()}", *without("OpenMP"))
        self.assertIn("one thread", output)
        self.assertEqual([flag for flag in self.user_flags() if flag.startswith("-fopenmp")], [])
