"""What users wrote or stored with release 0.1.0 (commit 2cc5e75) still works.

The files beside this one are from that release: its `params.yaml` and `dvc.yaml`, the names that
its notebooks use, the examples in its docs, and the columns of its tables.
"""

import shutil
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT

from drbf.cli import main, reproduce
from drbf.notebook import runner, settings

HERE = Path(__file__).parent


def lines(name):
    return (HERE / name).read_text("utf-8").splitlines()


@pytest.mark.parametrize("name", lines("names.txt"))
def test_a_name_that_a_released_notebook_uses(name):
    module, _, attribute = name.rpartition(".")
    assert getattr(import_module(module), attribute) is not None


def test_the_released_examples():
    exec("\n".join(lines("examples.txt")), space := {})
    assert space["best"].k > 0


@pytest.mark.parametrize("line", lines("columns.txt"), ids=lambda line: line.split()[0])
def test_a_table_keeps_its_columns(line):
    name, columns = line.split()
    assert set(columns.split(",")) <= set(pd.read_csv(ROOT / "figures" / name))


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Today's project with a user's released `params.yaml`, in which δ₁ is changed."""
    reproduce.lay_out(tmp_path)
    old = (HERE / "params.yaml").read_text("utf-8").replace("  delta1: 10 ", "  delta1: 77 ")
    (tmp_path / "params.yaml").write_text(old, "utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def values(project):
    return {
        path.name: runner.declared(path)
        | settings.validate(settings.from_params(path), runner.declared(path))
        for path in project.glob("notebooks/*.ipynb")
    }


@pytest.mark.parametrize("stages", [ROOT / "dvc.yaml", HERE / "stages.yaml"], ids=["new", "old"])
def test_the_released_params_reach_todays_notebooks(project, stages):
    shutil.copyfile(stages, project / "dvc.yaml")
    assert values(project)["14_fig4.ipynb"]["delta1"] == 77


def test_upgrade_adds_the_sections_that_dvc_needs_and_changes_nothing_else(project):
    before, old = values(project), (project / "params.yaml").read_bytes()
    assert main(["upgrade"]) == 0
    new = (project / "params.yaml").read_bytes()
    assert new.startswith(old) and values(project) == before
    needed = {key.split(".")[0] for s in settings.stages(project).values() for key in s["params"]}
    assert needed <= settings.parse(new, "").keys()
    assert main(["upgrade"]) == 0
    assert (project / "params.yaml").read_bytes() == new
