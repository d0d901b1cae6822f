import shutil

from source_tree import ROOT
from user_project import UserProjectTest, without


class FetchContent(UserProjectTest):
    def test_serves_a_user_from_a_git_url_without_the_tools_of_the_examples_and_tests(self) -> None:
        # A new repository, so that the work tree is tested and not the last commit.
        repository = self.folder / "repository"
        for name in ["cmake", "include", "examples", "tests"]:
            shutil.copytree(ROOT / name, repository / name, ignore=shutil.ignore_patterns("out"))
        shutil.copy(ROOT / "CMakeLists.txt", repository)
        git = ["git", "-C", str(repository), "-c", "user.name=Test", "-c", "user.email=test@example.org"]
        self.call(*git, "init", "--initial-branch=main")
        self.call(*git, "add", ".")
        self.call(*git, "commit", "--no-gpg-sign", "--message=Add ghostflow")

        self.assert_user_gets_headers(
            self.user_build / "_deps/ghostflow-src",
            f"-DGHOSTFLOW_URL={repository.as_uri()}",
            "-DCMAKE_CXX_COMPILER=clang++-19",
            *without("Catch2", "CLI11", "nlohmann_json", "Python3"),
        )
        # The archive's test runs the solver, from the same headers.
        self.call("cmake", "--build", self.user_build, "--target", "CMakeFiles/disc_drag.dir/problem.cpp.o")
