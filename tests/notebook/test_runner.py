"""`drbf run` and `drbf reproduce`, on a copy of the project."""

import json
import os
import re

import nbformat
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, capture

from drbf.cli import main, reproduce
from drbf.notebook import settings


@pytest.fixture
def copy(tmp_path, monkeypatch):
    reproduce.lay_out(tmp_path / "copy")
    monkeypatch.chdir(tmp_path / "copy")
    params = tmp_path / "copy/params.yaml"
    params.write_text(params.read_text("utf-8").replace("trials: 500", "trials: 4"), "utf-8")
    return tmp_path / "copy"


def contents(folder):
    paths = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    return {path: path.read_bytes() for path in paths}


def test_other_settings_leave_the_project_alone(copy, tmp_path, monkeypatch, capsys):
    rogue = tmp_path / "jupyter/kernels/python3/kernel.json"  # a user's own kernel is not used
    rogue.parent.mkdir(parents=True)
    rogue.write_text(json.dumps({"argv": ["false"], "display_name": "x", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    before = contents(copy)
    changes = ["--set", "model=text", "--set", "snr_range=[0, 20, 10]", "--set", "delta2=1e-1"]
    assert main(["run", "16", *changes, "--out", str(tmp_path / "out")]) == 0
    assert contents(copy) == before
    assert pd.read_csv(tmp_path / "out/fig6.csv").snr_db.unique().tolist() == [0, 10, 20]
    text = (tmp_path / "out/16_fig6.ipynb").read_text("utf-8")
    assert "delta2 = 0.1" in text and "✗ Not so at these settings" in text
    notice = nbformat.reads(text, 4).cells[0].source
    assert '`model = "text"` (committed: `"authors"`)' in notice and "No longer true" in notice
    assert re.search(r"[1-9] of \d+ checked statements no longer hold", capsys.readouterr().out)
    metrics = json.loads((tmp_path / "out/fig6.json").read_text("utf-8"))
    assert metrics["ipn_gap_db"] is None  # it is defined at 30 dB, which was not run


def test_two_runs_give_the_same_bytes(copy):
    assert main(["run", "fig3", "--in-place"]) == 0
    first = contents(copy)
    assert main(["run", "notebooks/13_fig3.ipynb", "--in-place"]) == 0
    assert contents(copy) == first
    outs = settings.outputs(settings.stages(copy)["fig3"])
    assert {f"figures/{name}" for name in os.listdir("figures")} == outs.keys()


def test_a_false_claim_stops_the_notebook_and_changes_nothing(copy, capsys):
    path = copy / "notebooks/32_recording.ipynb"
    notebook = nbformat.read(path, 4)
    end = next(
        n for n, c in enumerate(notebook.cells) if "parameters" in c.metadata.get("tags", [])
    )
    notebook.cells[end + 1 :] = [nbformat.v4.new_code_cell('page.claim("pigs fly", False)')]
    nbformat.write(notebook, path)
    before = contents(copy)
    assert main(["run", "32", "--in-place"]) == 1
    assert "pigs fly" in capsys.readouterr().err
    assert contents(copy) == before


def test_a_users_file_reaches_notebook_32(copy):
    np.save("my '$x$'.npy", capture())
    assert main(["run", "32", "--set", "file=my '$x$'.npy"]) == 0
    found = pd.read_csv("runs/32_recording-1/recording.csv").angle_deg
    assert found.tolist() == pytest.approx([0, 40, -30], abs=0.1)


@pytest.mark.parametrize(
    "notebook, setting, message",
    [
        ("14", "trails=5", "unknown setting 'trails'; choose from seed, trials"),
        ("14", "k_prime=10", "between 0 and 9"),
        ("14", "sensors=3", "k_prime: sources (K′, with 3 sensors)"),
        ("15", "k_primes=[5, 12]", "between 0 and 9"),
        ("11", "betas=[0.5, 1.5]", "between 0 and 1"),
        ("14", "delta2=-0.1", "at least 0"),
        ("14", "trials=0", "trials must be between 2 and 100000"),
        ("16", "far_powers=1,2,1", "list in square brackets"),
        ("26", "snr_range=[-10, 10, 5]", "high_snr_band [20, 30] holds no SNR"),
        ("14", "sensors=12", "snapshot_range must be at least sensors (12)"),
        ("14", "trials=2.5", "whole number"),
        ("14", "trials=many", "real number"),
        ("14", "angles=[-95, 0, 30]", "between -90 and 90"),
        ("14", "angles=[0, 30]", "one power for each angle"),
        ("14", "model=paper", "authors, per-trial, text"),
        ("14", "snr_range=[30, 0, 1]", "[first, last, step]"),
        ("14", "snr_range=[0,", "not valid YAML"),
        ("12", "prior_sectors=[[5, 1]]", "pairs [low, high]"),
        ("99", "trials=5", "no notebook '99'"),
    ],
)
def test_a_bad_setting_stops_before_the_kernel(
    tmp_path, capsys, monkeypatch, notebook, setting, message
):
    monkeypatch.chdir(ROOT)
    monkeypatch.delattr("drbf.notebook.kernel.execute")
    assert main(["run", notebook, "--set", setting, "--out", str(tmp_path)]) == 1
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1


@pytest.mark.parametrize("old, new", [("delta1:", "delta_1:"), ("udl:", "ulb:")])
def test_a_misspelling_in_params_is_refused(copy, capsys, old, new):
    params = copy / "params.yaml"
    params.write_text(params.read_text("utf-8").replace(old, new), "utf-8")
    assert main(["run", "14", "--in-place"]) == 1
    assert old[:-1] in capsys.readouterr().err


def test_reproduce_runs_the_pipeline(tmp_path):
    assert main(["reproduce", str(tmp_path / "a folder"), "fig3"]) == 0
    made, committed = (pd.read_csv(f / "figures/fig3.csv") for f in (tmp_path / "a folder", ROOT))
    pd.testing.assert_frame_equal(made, committed, rtol=1e-3)
    assert "fig3" in (tmp_path / "a folder/dvc.lock").read_text("utf-8")


def test_reproduce_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "params.yaml").write_text("mine")
    assert main(["reproduce", str(tmp_path)]) == 1
    assert "params.yaml already exists" in capsys.readouterr().err
    assert contents(tmp_path) == {tmp_path / "params.yaml": b"mine"}
