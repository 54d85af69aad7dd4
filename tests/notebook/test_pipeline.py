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


@pytest.mark.parametrize("path", runner.notebooks(ROOT), ids=lambda p: p.stem)
def test_every_number_among_the_settings_has_stated_bounds(path):
    def numeric(value):
        return any(map(numeric, value)) if isinstance(value, list) else type(value) in (int, float)

    declared = runner.declared(path).items()
    assert [name for name, value in declared if numeric(value) and name not in bounds.RULES] == []
