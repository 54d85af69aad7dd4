"""`docs/paper.md` lists the whole paper, and nothing outdated is offered or imported."""

import ast
import re
from importlib import import_module
from inspect import ismodule
from pkgutil import resolve_name

import nbformat
import pytest
from helpers import ROOT, sections

INDEX = (ROOT / "docs/paper.md").read_text("utf-8")
ROWS = [line.split(" | ") for line in INDEX.splitlines() if "](../drbf" in line]
COUNTS = {"Definition": 2, "Theorem": 3, "Corollary": 2, "Example": 6, "Insight": 4, "Remark": 2}
COUNTS |= {"Method": 1, "Algorithm": 1, "Fig.": 6}


def source(name, kind):
    cells = nbformat.read(ROOT / "notebooks" / name, 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == kind)


def test_every_numbered_item_is_listed_once():
    expected = [f"({n})" for n in range(1, 54)]
    expected += [f"{kind} {n + 1}" for kind, count in COUNTS.items() for n in range(count)]
    expected += [*(f"1{letter}" for letter in "abcdefgh"), "2a", "2b", "3a", "3b"]
    assert sorted(item for row in ROWS for item in row[0][2:].split(", ")) == sorted(expected)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0][2:])
def test_a_row_leads_to_its_function_and_its_section(row):
    functions = re.findall(r"\[`(\w+)`\]\(\.\./(drbf/[\w/]+)\.py\)", row[2])
    assert functions
    for name, path in functions:
        module = path.replace("/", ".")
        assert getattr(import_module(module), name).__module__ == module
    notebook, anchor = re.search(r"notebooks/(\S+)#([^)]+)", row[3]).groups()
    text = sections(ROOT / "notebooks" / notebook)[anchor]
    for number in re.findall(r"\((\d+)\)", row[0]):
        assert f"\\tag{{{number}}}" in text or f"({number})" in text


def is_only_for_releases(path):
    found = resolve_name(path)
    return "_released" in (found.__name__ if ismodule(found) else getattr(found, "__module__", ""))


@pytest.mark.parametrize("name", sorted(path.name for path in ROOT.glob("notebooks/*.ipynb")))
def test_a_notebook_imports_nothing_private_and_nothing_that_is_kept_for_releases(name):
    nodes = [n for n in ast.walk(ast.parse(source(name, "code"))) if isinstance(n, ast.ImportFrom)]
    paths = [f"{n.module}.{a.name}" for n in nodes for a in n.names if n.module.startswith("drbf")]
    assert paths and [path for path in paths if "._" in path or is_only_for_releases(path)] == []


def test_the_reference_offers_only_names_of_this_release():
    page = (ROOT / "docs/reference.md").read_text("utf-8").split("## For a notebook of your own")[1]
    rows = [re.findall(r"`([\w.]+)`", line) for line in page.splitlines() if line.startswith("| `")]
    paths = [f"{row[0]}.{item}" for row in rows for item in row[1:]]
    assert paths and [path for path in paths if is_only_for_releases(path)] == []
    assert is_only_for_releases("drbf.paper.spectra.capon")
