"""The C++ in the README and the docs is code that gets compiled, and their links lead somewhere."""

import re
import unittest

from source_tree import ROOT

CPP_BLOCK = r"^[ \t]*```cpp\n(.*?)^[ \t]*```"
FLAGS = re.MULTILINE | re.DOTALL
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def without_indentation(code: str) -> str:
    """Begins and ends with a line break, so that a search for it matches only whole lines."""
    return "\n" + "".join(line.strip() + "\n" for line in code.splitlines())


def heading_anchors(text: str) -> list[str]:
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


class Docs(unittest.TestCase):
    maxDiff = None

    def test_the_readme_shows_the_first_program(self) -> None:
        blocks = re.findall(CPP_BLOCK, (ROOT / "README.md").read_text(encoding="utf-8"), FLAGS)
        self.assertEqual(blocks[:1], [(ROOT / "examples/first_program.cpp").read_text(encoding="utf-8")])

    def test_each_block_of_code_stands_in_an_example_or_a_test(self) -> None:
        files = [*ROOT.glob("examples/*.cpp"), *ROOT.glob("tests/**/*.cpp")]
        sources = [without_indentation(file.read_text(encoding="utf-8")) for file in files]
        for page in PAGES:
            text = page.read_text(encoding="utf-8")
            with self.subTest(page=str(page.relative_to(ROOT))):
                blocks = re.findall(CPP_BLOCK, text, FLAGS)
                lost = [
                    block
                    for block in blocks
                    if not any(without_indentation(block) in code for code in sources)
                ]
                self.assertEqual(lost, [])
                unfenced = re.findall(
                    r"^    [^\n]*(?:gf::|solver\.|#include)", re.sub(CPP_BLOCK, "", text, flags=FLAGS), FLAGS
                )
                self.assertEqual(unfenced, [])

    def test_links_lead_to_files_and_headings(self) -> None:
        for page in PAGES:
            for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
                target = page.parent / file if file else page
                with self.subTest(page=str(page.relative_to(ROOT)), file=file, anchor=anchor):
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, heading_anchors(target.read_text(encoding="utf-8")))

    def test_the_index_lists_every_page(self) -> None:
        index = ROOT / "docs/README.md"
        listed = re.findall(r"\]\(([\w./-]+\.md)\)", index.read_text(encoding="utf-8"))
        self.assertEqual({index.parent / file for file in listed}, set(PAGES) - {index, ROOT / "README.md"})
