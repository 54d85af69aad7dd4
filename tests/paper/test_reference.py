"""Agreement with the authors' program, with a separate implementation and with other libraries."""

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, ROOT, capture, reference
from plain import plain_sinr

import drbf
from drbf.methods import SPECTRA
from drbf.methods.inputs import Data
from drbf.paper.signal_model import sinr_db
from drbf.simulation.statistics import agreement
from drbf.simulation.sweep import FIGURE_4

POINTS = pd.concat(pd.read_csv(REFERENCE / f"{n}_sinr.csv") for n in ["authors", "independent"])


def replicate(figure, panel, points, **changes):
    """A panel, from the paper's settings and not from the notebooks."""
    scene, methods = {}, {name: name for name in points.method.unique()}
    if figure < 3:
        sectors = [[-24, -20], [28, 32]] if figure == 2 else []
        options = {"beta": "abcdef".index(panel) / 5, "prior_sectors": sectors}
        scene, methods["capon-bayesian"] = {"model": "per-trial"}, ("capon-bayesian", options)
    elif figure == 5:
        methods["ipn-udl"] = "ipn-udl", {"sources": {"a": 5, "b": 7}[panel]}
    elif figure == 6:
        scene = {"angles": (-30, 0, 30), "powers": (1, 1, 1)}
        methods["ipn-udl"] = "ipn-udl", {"epsilon": 0}
    axes = points.snr_db.unique(), points.snapshots.unique()
    return agreement(drbf.sweep(drbf.Scene(**scene | changes), *axes, methods=methods), points)


@pytest.mark.parametrize("figure, panel", POINTS.groupby(["figure", "panel"]).groups)
def test_every_reference_point_agrees(figure, panel):
    points = POINTS.query("figure == @figure and panel == @panel")
    both = replicate(figure, panel, points)
    assert len(both) == len(points)
    assert both[~both.agrees].empty


def test_the_wrong_error_model_disagrees():
    both = replicate(4, "a", POINTS.query("figure == 4 and panel == 'a'"), model="per-trial")
    assert (~both.agrees).sum() > 10


def test_the_committed_tables_agree():
    tables = [pd.read_csv(ROOT / f"figures/fig{n}.csv").assign(figure=n) for n in (1, 2, 4, 5, 6)]
    both = agreement(pd.concat(tables), POINTS)
    assert len(both) == 3573
    assert both[~both.agrees].empty


@pytest.mark.parametrize("trial", reference("exact_trials.json"))
def test_single_trials(trial):
    array = drbf.ula(trial["sensors"])
    a, powers = array.steering(trial["angles_deg"]), np.array(trial["powers"])
    ipn = a[1:].T * powers[1:] @ a[1:].conj() + trial["noise_power"] * np.eye(array.sensors)
    udl = {"sources": trial["k_prime"], "epsilon": trial["udl_epsilon"]}
    for name in FIGURE_4[1:]:
        options = udl if name == "ipn-udl" else {}
        w = drbf.beamform(
            trial["snapshots"], array, trial["angles_deg"][0], name, **options
        ).weights
        assert sinr_db(w, a[0], ipn, powers[0]) == pytest.approx(trial["sinr_db"][name], abs=1e-6)
        np.testing.assert_allclose(w, trial["weights"][name], rtol=1e-5)


@pytest.mark.parametrize("name", ["capon", "capon-dl", "capon-udl", "maxent", "music"])
def test_single_spectra(name):
    run = reference("exact_spectra.json")
    assumed = drbf.ula(10).steering(run["angles_deg"]) + run["steering_error"]
    power = SPECTRA[name](Data(run["snapshots"]), assumed)  # the defaults are the script's
    np.testing.assert_allclose(power, run["spectra"][name], rtol=1e-6)


def test_capon_agrees_with_pyargus():
    from pyargus.directionEstimation import DOA_Capon, corr_matrix_estimate

    x, angles = capture(), np.arange(-90.0, 91)
    scan = np.exp(-1j * np.pi * np.outer(range(8), np.sin(np.radians(angles))))
    theirs = DOA_Capon(corr_matrix_estimate(x.T, imp="fast"), scan)
    np.testing.assert_allclose(drbf.spectrum(x, drbf.ula(8), angles), abs(theirs), rtol=1e-8)


def test_music_agrees_with_doa_py():
    from doa_py.algorithm import music
    from doa_py.arrays import UniformLinearArray

    x, angles = capture(), np.arange(-90.0, 91)
    x -= x.mean(axis=1, keepdims=True)  # as doa-py does
    theirs = music(x, 3, UniformLinearArray(m=8, dd=0.5), 3e8, angles)
    ours = drbf.spectrum(x, drbf.ula(8), angles, "music", sources=3)
    np.testing.assert_allclose(ours / ours.max(), theirs / theirs.max(), rtol=1e-6)


def test_the_benchmarks_plain_loop_does_the_same_job():
    sinr = plain_sinr([25], 200)[:, 0]
    table = pd.DataFrame({"snr_db": 25, "method": FIGURE_4, "sinr_db": sinr.mean(axis=0)})
    table["stderr_db"] = sinr.std(axis=0) / 200**0.5
    both = agreement(table, POINTS.query("figure == 4 and panel == 'a'"))
    assert len(both) == 7 and both.agrees.all()
