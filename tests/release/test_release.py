"""What users wrote or stored with a release still works.

The releases are 0.1.0 (2cc5e75), 0.2.0 (23d6599), 0.3.0 (5839629) and 0.4.0 (a31850b).
The files beside this one are from those releases: their `params.yaml`, the first one's `dvc.yaml`
and examples, their modules, the names that they offered with signatures, and their tables' columns.
"""

import json
import re
import shutil
import subprocess
import sys
from functools import partial
from inspect import ismodule, signature
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
from helpers import ROOT

import drbf
from drbf.cli import main, reproduce
from drbf.notebook import runner, settings

HERE = Path(__file__).parent


def lines(name):
    return (HERE / name).read_text("utf-8").splitlines()


NAMES = sorted({line for path in HERE.glob("names-*.txt") for line in lines(path.name)})


def breaks(old, new):
    """Why a call that fits the signature ``old`` might not mean the same to ``new``."""
    old, new, reasons = old.parameters, new.parameters, []
    for place, (name, was) in enumerate(old.items()):
        now = new.get(name)
        if now is None:
            reasons.append(f"{name} is gone")
        elif was.kind == was.POSITIONAL_OR_KEYWORD and (
            now.kind != was.kind or list(new).index(name) != place
        ):
            reasons.append(f"{name} has moved")
        elif was.default is not was.empty and was.default is not ... and now.default != was.default:
            reasons.append(f"{name} has another default")
    for name, now in new.items():
        optional = now.default is not now.empty or now.kind in (now.VAR_KEYWORD, now.VAR_POSITIONAL)
        if not optional and (name not in old or old[name].default is not now.empty):
            reasons.append(f"{name} is now required")
    return reasons


def written(parameters):
    return signature(eval(f"lambda {parameters}: None"))


def test_every_released_name_keeps_its_signature():
    found = {}
    for line in NAMES:
        name, bracket, parameters = line.partition("(")
        today = resolve_name(name)
        if bracket and (reasons := breaks(written(parameters[:-1]), signature(today))):
            found[name] = reasons
    assert found == {}


@pytest.mark.parametrize("new", ["a", "b, a=1", "a, *, b=1", "a, b=2", "a, b", "a, b=1, *, c"])
def test_a_changed_signature_is_seen(new):
    assert breaks(written("a, b=1"), written(new))
    assert not breaks(written("a, b=1"), written("a, b=1, c=2"))


def test_every_released_module_imports_in_a_new_python():
    modules = {re.sub(r"\(.*", "", line) for line in NAMES}
    modules = sorted(name for name in modules if ismodule(resolve_name(name)))
    code = "\n".join(f"import {name}" for name in modules)
    code += "\nassert drbf.auto.steps is drbf.extras.auto.steps"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)


def test_the_released_spectra_still_carry_the_authors_four_errors():
    from drbf.paper.beamformers import reconstruction
    from drbf.paper.spectra import capon

    from drbf.paper.signal_model import distortionless

    batch = drbf.Scene().draw([25], [30], range(4))
    rebuilt = reconstruction(partial(capon, batch.data.eigen), batch.manifold, 0.01)
    sinr = batch.sinr_db(distortionless(rebuilt, batch.manifold.look_vector))[:, 0]
    assert sinr == pytest.approx(drbf.trial_sinr(drbf.Scene(), 25, trials=4).ipn.to_numpy())


def test_the_released_examples():
    exec("\n".join(lines("examples.txt")), space := {})
    assert space["best"].k > 0


@pytest.mark.parametrize("line", lines("columns.txt"), ids=lambda line: line.split()[0])
def test_a_table_keeps_its_columns(line):
    name, columns = line.split(maxsplit=1)
    assert set(columns.split(",")) <= set(pd.read_csv(ROOT / "figures" / name))


@pytest.fixture(params=sorted(path.name for path in HERE.glob("params*.yaml")))
def project(tmp_path, monkeypatch, request):
    """Today's project with a user's released `params.yaml`: another δ₁, and further sections."""
    reproduce.lay_out(tmp_path)
    old = (HERE / request.param).read_text("utf-8").replace("  delta1: 10 ", "  delta1: 77 ")
    own = "my_method:\n  trials: 5\n  seed: 1\nmine: {snr_db: 3}\nnote: text\n7: [1]\n"
    (tmp_path / "params.yaml").write_text(old + own, "utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def values(project):
    return {
        path.name: runner.declared(path) | runner.changed_settings(path, settings.from_params(path))
        for path in project.glob("notebooks/*.ipynb")
    }


@pytest.mark.parametrize("stages", [ROOT / "dvc.yaml", HERE / "stages.yaml"], ids=["new", "old"])
@pytest.mark.parametrize("project", ["params.yaml"], indirect=True)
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


@pytest.mark.parametrize("project", ["params.yaml"], indirect=True)
def test_upgrade_divides_the_settings_between_a_shared_section_and_a_stages_own(project):
    params = settings.parse((ROOT / "params.yaml").read_bytes(), "")
    kept = {name: params[name] for name in params if name not in ("blend", "fig1", "fig2", "prior")}
    (project / "params.yaml").write_text("".join(f"{k}: {json.dumps(kept[k])}\n" for k in kept))
    assert main(["upgrade"]) == 0
    for name in "11_fig1", "12_fig2":
        path = project / f"notebooks/{name}.ipynb"
        assert settings.from_params(path) == runner.declared(path)
