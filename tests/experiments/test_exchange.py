"""Weights that are computed from a file of trials score as they do in a sweep."""

import json
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from scipy.io import loadmat, savemat

import drbf
from drbf import checks
from drbf.experiments.journal import redraw
from drbf.simulation.scenes import MISMATCHES

JOB = {"snr_db": [20, -5], "snapshots": 12, "trials": 3, "seed": 7}
SCENES = {name: drbf.Scene.standard(name) for name in MISMATCHES}
SCENES |= {"Fig. 4": drbf.Scene(), "own": drbf.Scene(powers=(4, 9, 9), model="text", jitter=1)}
GOOD = np.ones((2, 3, 10))


def loaded_capon(saved):
    x, a = saved["x"], saved["look_vector"]
    return np.linalg.solve(x @ x.conj().mT / 12 + 0.1 * np.eye(10), a[..., None])[..., 0]


def assert_is_the_sweep(table, scene):
    expected = drbf.sweep(scene, **JOB, methods={"weights": "capon-dl"})
    pd.testing.assert_frame_equal(table, expected, rtol=0, atol=1e-6)


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    drbf.save_trials(path := tmp_path_factory.mktemp("trials") / "t.mat", SCENES["own"], **JOB)
    return path


@pytest.mark.parametrize("name", SCENES)
def test_the_score_is_that_of_the_sweep(name, tmp_path):
    drbf.save_trials(path := tmp_path / "t.npz", SCENES[name], **JOB)
    with np.load(path) as saved:
        assert saved["x"].shape == (2, 3, 10, 12) and saved["look_vector"].shape == (2, 3, 10)
        assert saved["signal_covariance"].shape == saved["ipn_covariance"].shape == (2, 3, 10, 10)
        assert json.loads(saved["settings"].item()).items() >= JOB.items()
        assert_is_the_sweep(drbf.score_trials(path, loaded_capon(saved)), SCENES[name])


@pytest.mark.parametrize("name", ["w.mat", "w.npz", "w.npy"])
def test_weights_can_come_in_a_file(trials, tmp_path, name):
    w, path = 1e200 * loaded_capon(loadmat(trials)), tmp_path / name
    {
        "w.mat": lambda: savemat(path, {"other": GOOD, "weights": w}),
        "w.npz": lambda: np.savez(path, w),
        "w.npy": lambda: np.save(path, w),
    }[name]()
    assert_is_the_sweep(drbf.score_trials(trials, path), SCENES["own"])


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs GNU Octave")
def test_the_manuals_recipe_runs_in_octave(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    manual = (ROOT / "docs/your_method.md").read_text("utf-8").split("## A method in MATLAB")[1]
    write, matlab, score = re.findall(r"```\w+\n(.*?)```", manual, re.S)
    exec(write.replace("trials=100", "trials=10"), space := {"redraw": redraw})
    subprocess.run(["octave-cli", "--norc", "--no-history", "--eval", matlab], check=True)
    exec(score.replace(', "meps"', ""), space)
    sinr = drbf.trial_sinr(space["scene"], [0, 10, 20], 30, 10, methods=["capon-dl"])
    mine, tuned = (space["table"].set_index("method").loc[m] for m in ("Mine", "capon-dl"))
    np.testing.assert_allclose(mine.sinr_db, sinr["capon-dl"].groupby("snr_db").mean())
    np.testing.assert_allclose(mine.gain_db, mine.sinr_db.to_numpy() - tuned.sinr_db)
    assert (tmp_path / "matlab.pdf").exists()
    exec(write.replace("trials=100, seed=0", "trials=10, seed=1"), space)
    with pytest.raises(ValueError, match="weights.mat was computed from another file"):
        exec(score, space)


def test_published_baselines_see_the_files_trials(trials):
    saved = loadmat(trials)
    loading = 40 / 10 ** (np.array(JOB["snr_db"]) / 10)  # ten times the noise power
    r = saved["x"] @ saved["x"].conj().mT / 12 + loading[:, None, None, None] * np.eye(10)
    w = np.linalg.solve(r, saved["look_vector"][..., None])[..., 0]
    table = drbf.score_trials(trials, w, baselines=["capon-dl"], tuning=False)
    np.testing.assert_allclose(table.query("method == 'weights'").gain_db, 0, atol=1e-8)


@pytest.mark.parametrize("look", [0, 20])
@pytest.mark.filterwarnings("error")
def test_doubtful_weights_get_a_warning(tmp_path, look):
    scene = drbf.Scene(angles=(look, -45, 60), model="none", phase_std=2)
    for seed in 0, 1:
        drbf.save_trials(tmp_path / f"{seed}.mat", scene, 10, 12, 20, seed)
    w = loaded_capon(saved := loadmat(path := tmp_path / "0.mat"))
    pd.testing.assert_frame_equal(drbf.score_trials(path, w), drbf.score_trials(path, w[0]))
    other_sign = loaded_capon(saved | {"look_vector": saved["look_vector"].conj()})
    for wrong in [w.conj(), other_sign][: 1 + bool(look)]:
        with pytest.warns(UserWarning, match="conjugated"):
            drbf.score_trials(path, wrong)
    with pytest.warns(UserWarning, match="another file"):
        drbf.score_trials(tmp_path / "1.mat", w)


@pytest.mark.parametrize("kind", ["cell array", "struct"])
def test_a_cell_array_or_a_struct_is_named(trials, tmp_path, kind):
    content = {"w": GOOD} if kind == "struct" else np.array([GOOD, "x"], object)
    savemat(tmp_path / "w.mat", {"weights": content})
    with pytest.raises(ValueError, match=f"w.mat must be numbers, not a {kind}.*; save one"):
        drbf.score_trials(trials, tmp_path / "w.mat")


@pytest.mark.parametrize(
    "weights, message",
    [
        (GOOD[0], r"\(2, 3, 10\), not \(3, 10\)"),
        (GOOD * [[1], [np.nan], [1]], "point 0, trial 1 .* NaN"),
        (GOOD * [[[1]], [[0]]], "point 1, trial 0 .* zeros"),
        ("nowhere.mat", "no file"),
        ("weights.csv", "choose from .mat"),
    ],
)
def test_bad_weights_are_refused(trials, weights, message):
    with pytest.raises(ValueError, match=message):
        drbf.score_trials(trials, weights)


def test_a_wrong_or_oversized_file_is_refused(trials, tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="too large"):
        drbf.save_trials(tmp_path / "t.mat", drbf.Scene(), trials=10**6)
    assert not [*tmp_path.iterdir()]
    (text := tmp_path / "w.mat").write_text("# Created by Octave\n" * 20, encoding="utf-8")
    with pytest.raises(ValueError, match="-v7"):
        drbf.score_trials(trials, text)
    savemat(text, {"w": GOOD})
    with pytest.raises(ValueError, match="not written by"):
        drbf.score_trials(text, GOOD)
    monkeypatch.setattr(checks, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="too large"):
        drbf.score_trials(trials, GOOD)
