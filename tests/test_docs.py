"""Every example, notebook cell and code block of the manual runs.

A `text` block holds lines that the block before it must have printed. The `make` commands of
the README are run by .ci/run.
"""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def run(*command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PATH": path})
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch, capsys):
    text = page.read_text()
    for target in re.findall(r"\]\(([^):#]+)(?:#[^)]*)?\)", text):
        assert (page.parent / target).exists(), target
    if "\ncc " in text and shutil.which("cc") is None:
        pytest.skip("the page compiles C, and there is no cc")
    monkeypatch.chdir(tmp_path)
    namespace, printed = {}, ""
    for language, code in BLOCK.findall(text):
        assert language in ("python", "sh", "text")
        if language == "python":
            exec(code, namespace)
            printed = capsys.readouterr().out
        elif language == "text":
            assert set(code.splitlines()) - {""} <= set(printed.splitlines())
        elif not code.startswith("make "):
            printed = run("bash", "-ec", code)


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example(script):
    assert len(run(sys.executable, "-W", "error", script).splitlines()) > 1


def test_the_notebook_shows_what_it_computes():
    namespace = {}
    for cell in json.loads((ROOT / "examples/formulas.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            *statements, last = ast.parse("".join(cell["source"])).body
            exec(ast.unparse(statements), namespace)
            value, stored = eval(ast.unparse(last), namespace), cell["outputs"][0]["data"]
            if "text/latex" in stored:
                assert value._repr_latex_() == "".join(stored["text/latex"])
            else:
                assert repr(value) == "".join(stored["text/plain"])
