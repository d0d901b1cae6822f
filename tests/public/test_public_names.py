"""The reference builds with every public name described, the tests use each, and the manual uses no other."""

import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from source_tree import COMPONENTS, ROOT

GUARDS = [
    *ROOT.glob("tests/public/public_*_test.cpp"),
    *(file for component in COMPONENTS for file in ROOT.glob(f"tests/{component}/*.cpp")),
]


def read_public_names(folder: Path) -> tuple[set[str], set[str]]:
    """Those in the namespace, and the members of its classes and enumerations."""
    outer, inner = set(), set()
    for file in folder.glob("*ghostflow*.xml"):
        compound = ElementTree.parse(file).find("compounddef")
        if compound.get("kind") == "file" or compound.get("prot") == "private":
            continue
        is_namespace = compound.get("kind") == "namespace"
        if not is_namespace:
            outer.add(compound.findtext("compoundname").removeprefix("ghostflow::"))
        for member in compound.iterfind(".//memberdef[@prot='public']"):
            if member.get("kind") != "friend":
                (outer if is_namespace else inner).add(member.findtext("name"))
                inner |= {value.findtext("name") for value in member.iterfind("enumvalue")}
    return outer, {name for name in inner if name.isidentifier()}


class PublicNames(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([ROOT / "docs/reference/run", folder], check=True)
            cls.outer, cls.inner = read_public_names(Path(folder, "xml"))

    def test_the_guards_use_each(self) -> None:
        self.assertLessEqual({"Solver", "FacetPolicy", "read_shape"}, self.outer)
        code = re.sub(r"//.*", "", "".join(file.read_text(encoding="utf-8") for file in GUARDS))
        self.assertEqual(self.outer - set(re.findall(r"gf::(\w+)", code)), set())
        self.assertEqual(self.inner - set(re.findall(r"\w+", code)), set())

    def test_the_manual_and_the_short_examples_use_no_other(self) -> None:
        short = [
            file for file in ROOT.glob("examples/*.cpp") if "int main()" in file.read_text(encoding="utf-8")
        ]
        for file in [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *short]:
            with self.subTest(file=file.name):
                used = set(re.findall(r"gf::(\w+)", file.read_text(encoding="utf-8")))
                self.assertEqual(used - self.outer, set())
