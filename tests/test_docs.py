"""The examples in the README, the docs and the docstrings run, and their links lead somewhere."""

import ast
import doctest
import re
from pathlib import Path

import pytest

import twoecb

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def relative(path):
    return str(path.relative_to(ROOT))


def run_doctest(text, names, where):
    test = doctest.DocTestParser().get_doctest(text, names, where, where, 0)
    result = doctest.DocTestRunner().run(test, clear_globs=False)
    assert result.attempted > 0
    assert result.failed == 0
    return test.globs


@pytest.mark.parametrize("page", [page for page in PAGES if "```py" in page.read_text()], ids=relative)
def test_the_python_of_a_page_runs(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {"__name__": "example"}
    for language, code in FENCE.findall(page.read_text()):
        if language == "pycon":
            names = run_doctest(code, names, relative(page))
        elif language == "python":
            exec(compile(code, relative(page), "exec"), names)


@pytest.mark.parametrize(
    "source", [path for path in ROOT.glob("engine/**/*.py") if ">>> " in path.read_text()], ids=relative
)
def test_the_examples_in_docstrings_run(source):
    # Read from the source, since a compiled module may have lost them.
    for node in ast.walk(ast.parse(source.read_text())):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ">>> " in (ast.get_docstring(node) or ""):
            run_doctest(ast.get_docstring(node), dict(vars(twoecb)), relative(source))


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", FENCE.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=relative)
def test_links_lead_to_files_and_headings_that_exist(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", FENCE.sub("", page.read_text())):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"({relative(page)})" not in readme] == []
