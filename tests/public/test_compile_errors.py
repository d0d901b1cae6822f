"""A combination of policies that cannot work fails to compile, with a sentence."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SENTENCES = {
    "gf::ScottVogelius<2>{}, gf::Isoparametric{}": "Scott-Vogelius elements work only with Linear geometry",
    "gf::Linear{}, gf::Isoparametric{}": "Two policies of one family were given",
    "0.5": "An argument after the settings is no policy",
    "gf::TaylorHood<1>{}": "TaylorHood<K> needs a velocity degree K from 2 to 5",
    "gf::Bdf<3>{}": "Bdf<Order> exists for the orders 1 and 2",
}


class CompileErrors(unittest.TestCase):
    def test_each_bad_choice_has_its_sentence(self) -> None:
        calls = "\n".join(f"  gf::Solver<2>(mesh, {{}}, {{}}, {policies});" for policies in SENTENCES)
        program = f"""
#include <ghostflow/ghostflow.hpp>
namespace gf = ghostflow;
extern template class gf::Solver<2>;
void choose(const gf::Mesh<2>& mesh) {{
{calls}
}}
"""
        search_path = [f"-I{folder}" for folder in os.environ["GHOSTFLOW_INCLUDE_PATH"].split(":")]
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder) / "choices.cpp"
            source.write_text(program)
            command = ["clang++-19", "-std=c++20", "-fsyntax-only", *search_path, str(source)]
            result = subprocess.run(command, capture_output=True, text=True, check=False)
        errors = "\n".join(line for line in result.stderr.splitlines() if "error:" in line)
        for sentence in SENTENCES.values():
            self.assertIn(sentence, errors)
