"""`docs/paper.md` lists the whole paper, and the reference lists all that notebooks import."""

import ast
import re
from importlib import import_module

import nbformat
import pytest
from helpers import ROOT, sections

import drbf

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


@pytest.mark.parametrize("name", sorted(path.name for path in ROOT.glob("notebooks/*.ipynb")))
def test_a_notebook_imports_only_what_the_reference_lists(name):
    page = (ROOT / "docs/reference.md").read_text("utf-8").split("## What a notebook may import")[1]
    rows = [re.findall(r"`([\w.]+)`", line) for line in page.splitlines() if line.startswith("| `")]
    listed = {f"{row[0]}.{item}" for row in rows for item in row[1:]} | {row[0] for row in rows}
    listed |= {"drbf", *(f"drbf.{item}" for item in drbf.__all__)}
    nodes, names = list(ast.walk(ast.parse(source(name, "code")))), {}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names |= {alias.asname or alias.name: prefix + alias.name for alias in node.names}
    modules = {"drbf", *(row[0] for row in rows)}
    used = {*names.values()} | {
        f"{names[node.value.id]}.{node.attr}"
        for node in nodes
        if isinstance(node, ast.Attribute) and names.get(getattr(node.value, "id", "")) in modules
    }
    assert {item for item in used if item.split(".")[0] == "drbf"} <= listed
