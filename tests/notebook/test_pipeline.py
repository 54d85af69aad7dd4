"""A stage depends on the package, its notebook, its settings and the tables that it reads."""

import re

import nbformat
import pytest
from helpers import ROOT

from drbf.notebook import bounds, runner, settings

STAGES = settings.stages(ROOT)


@pytest.mark.parametrize("name", STAGES)
def test_a_stage_depends_on_the_package_and_on_the_tables_that_it_reads(name):
    deps = STAGES[name]["deps"]
    assert [dep for dep in deps if dep.startswith("drbf")] == ["drbf"]
    cells = nbformat.read(ROOT / settings.notebook_of(STAGES[name]), 4).cells
    read = re.findall(r'page\.read\("(\w+)"\)', "".join(cell.source for cell in cells))
    assert {f"figures/{table}.csv" for table in read} <= set(deps)


def test_the_bounds_are_for_the_projects_notebooks():
    assert [path.stem for path in runner.notebooks(ROOT) if path.name < "36"] == bounds.NOTEBOOKS
