"""A stage depends on all that it runs, and on little else."""

import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from helpers import ROOT

from drbf.cli import figures
from drbf.notebook import bounds, runner, settings

STAGES = settings.stages(ROOT)
NOTEBOOKS = {name: ROOT / stage["cmd"].split()[4] for name, stage in STAGES.items()}
FIGURES = {f"fig{n}" for n in range(1, 7)}


def stale_after(edited):
    """The stages that an edit reaches, directly or through another stage's table."""
    direct = {n for n, s in STAGES.items() if any(map(Path(edited).is_relative_to, s["deps"]))}
    return {name for name in STAGES if direct & figures.graph(STAGES, [name]).keys()}


@pytest.mark.parametrize("name", STAGES)
def test_no_stage_runs_code_outside_its_dependencies(name):
    """The runner records each file of the package that the notebook's kernel imported."""
    imported = nbformat.read(NOTEBOOKS[name], 4).metadata["imported"]
    assert "drbf/notebook/page.py" in imported
    assert runner.undeclared(NOTEBOOKS[name], imported) == []


def test_nor_does_the_runner_itself():
    code = (
        "import sys, drbf.cli\n"
        "assert drbf.cli.main(['run', '14', '--set', 'trials=0']) == 1\n"
        "print(*(m.__file__ for n, m in sys.modules.items() if n[:4] == 'drbf'), sep='\\n')"
    )
    paths = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).splitlines()
    files = [Path(path).resolve().relative_to(ROOT).as_posix() for path in paths]
    assert "drbf/notebook/runner.py" in files
    assert {name: runner.undeclared(path, files) for name, path in NOTEBOOKS.items()} == {
        name: [] for name in STAGES
    }


def test_an_edit_reaches_only_the_stages_that_use_it():
    assert 1 <= len(stale_after("drbf/extras/recordings/loading.py")) <= 3
    assert stale_after("drbf/experiments/explorer.py") == {"explorer"}
    assert not FIGURES & stale_after("drbf/experiments/solvers.py")
    assert "auto" in stale_after("drbf/extras/auto/weights.py")
    assert not FIGURES & stale_after("drbf/extras/auto/weights.py")
    assert stale_after("drbf/paper/loadings.py") >= FIGURES


@pytest.mark.parametrize("path", runner.notebooks(ROOT), ids=lambda p: p.stem)
def test_every_number_among_the_settings_has_stated_bounds(path):
    def numeric(value):
        return any(map(numeric, value)) if isinstance(value, list) else type(value) in (int, float)

    declared = runner.declared(path).items()
    assert [name for name, value in declared if numeric(value) and name not in bounds.RULES] == []
