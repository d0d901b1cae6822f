from source_tree import ROOT
from user_project import LIBRARY_ONLY, UserProjectTest, without


class MissingDependencies(UserProjectTest):
    def assert_one_error(self, output: str, *phrases: str) -> None:
        self.assertEqual(output.count("CMake Error"), 1, output)
        self.assertNotIn("CMake Warning", output)
        for phrase in phrases:
            self.assertIn(phrase, " ".join(output.split()))

    def test_the_project_names_them_all_in_one_message(self) -> None:
        output = self.configure(
            ROOT,
            self.folder / "library",
            "-DGHOSTFLOW_BUILD_TESTS=ON",
            *without("Eigen3", "Catch2"),
            succeeds=False,
        )
        self.assert_one_error(output, "Eigen3 3.4, Catch2 2.13", "apt-get install libeigen3-dev catch2")

    def test_with_eigen_and_fmt_alone_it_installs_and_says_what_it_left_out(self) -> None:
        build = self.folder / "library"
        output = self.configure(ROOT, build, *without("CLI11", "nlohmann_json", "Catch2", "Python3", "ZLIB"))
        for phrase in ["examples are left out, for want of CLI11", "tests are left out", "Catch2", "gzipped"]:
            self.assertIn(phrase, output)
        self.call("cmake", "--build", build)
        self.call("cmake", "--install", build, "--prefix", self.folder / "prefix")
        self.configure_user(f"-DCMAKE_PREFIX_PATH={self.folder / 'prefix'}")

    def test_build_testing_is_honoured(self) -> None:
        build = self.folder / "library"
        for value, has_tests in [("OFF", False), ("ON", True)]:
            self.configure(ROOT, build, f"-DBUILD_TESTING={value}")
            self.assertEqual("ghostflow_tests" in (build / "build.ninja").read_text(), has_tests)

    def test_a_later_major_version_of_eigen_is_taken_and_an_earlier_one_named(self) -> None:
        for version, is_taken in [("5.0.1", True), ("3.3.9", False)]:
            package = self.folder / version / "share/eigen3/cmake"
            package.mkdir(parents=True)
            (package / "Eigen3Config.cmake").write_text("add_library(Eigen3::Eigen INTERFACE IMPORTED)")
            (package / "Eigen3ConfigVersion.cmake").write_text(f"set(PACKAGE_VERSION {version})")
            output = self.configure(
                ROOT,
                self.folder / f"build {version}",
                *LIBRARY_ONLY,
                f"-DCMAKE_PREFIX_PATH={self.folder / version}",
                "-DCMAKE_IGNORE_PATH=/usr/share/eigen3/cmake;/usr/lib/cmake/eigen3;/share/eigen3/cmake",
                succeeds=is_taken,
            )
            self.assertEqual("(3.3.9 is too old)" in " ".join(output.split()), not is_taken)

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
