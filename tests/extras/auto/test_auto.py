"""`auto` against its rivals, on other trials than those of notebook 31."""

from dataclasses import replace

import numpy as np
import pytest
from drbf.simulation.leaderboard import leaderboard, rivals
from helpers import ARRAY, capture
from hypothesis import given
from hypothesis import strategies as st

import drbf
from drbf.methods.counting import count_sources, significant
from drbf.paper.signal_model import decompose, sample_covariance
from drbf.simulation.scenes import complex_normal

MISMATCHES = ["exact", "pointing", "gain and phase", "position", "scattering"]
SCENES = {name: drbf.Scene.standard(name) for name in MISMATCHES}
SCENES |= {model: drbf.Scene(model=model) for model in ["per-trial", "text"]}
SCENES["uneven"] = replace(SCENES["position"], array=drbf.Array([0, 0.4, 1.1, 1.5, 2.4, 2.8, 3.5]))


@pytest.mark.parametrize("name", SCENES)
def test_auto_is_within_half_a_db_of_the_best_rival(name):
    methods = {"auto": "auto"} | rivals()
    board = leaderboard(
        drbf.trial_sinr(SCENES[name], [-10, 0, 10, 30], 30, 100, 7, methods=methods)
    )
    assert board[board.method == "auto"].gain_db.min() > -0.5


@given(st.floats(-15, 15), st.floats(-20, 40), st.integers(3, 100), st.integers(0, 999))
def test_scaling_changes_the_weights_by_rounding_only(exponent, snr, snapshots, seed):
    x = capture(snr, snapshots, seed=seed)
    first, second = (drbf.beamform(y, ARRAY, -28).weights for y in (x, x * 10**exponent))
    np.testing.assert_allclose(first, second, atol=1e-5)


def test_auto_finds_the_signal_within_the_sector():
    w = drbf.beamform(capture(), ARRAY, -26).weights
    assert abs(np.vdot(w, ARRAY.steering(-30))) == pytest.approx(1, abs=0.01)


def test_the_sweep_and_beamform_run_the_same_code():
    def wrapped(x, manifold):
        return drbf.beamform(x, manifold.array, manifold.look).weights

    sinr = drbf.trial_sinr(SCENES["position"], [0, 20], [8, 30], 3, methods=["auto", wrapped])
    np.testing.assert_allclose(sinr["auto"], sinr["wrapped"], atol=1e-6)


@pytest.mark.parametrize("snapshots", [5, 30, 500])
def test_noise_is_seldom_counted_as_a_source(snapshots):
    noise = complex_normal(np.random.default_rng(0), 2000, 10, snapshots)
    assert np.mean(significant(decompose(sample_covariance(noise)).values, snapshots) > 0) < 0.03


def test_many_clear_sources_are_all_counted():
    scene = drbf.Scene(angles=range(-60, 61, 20), powers=[1] * 7)
    assert count_sources(decompose(sample_covariance(scene.simulate(20, 500))).values, 500) == 7


def test_the_leaderboard():
    sinr = drbf.trial_sinr(
        drbf.Scene(), [0, 25], trials=40, methods=["optimal", "auto", "capon", "ipn"]
    )
    row = leaderboard(sinr).set_index(["snr_db", "method"]).loc[25, "auto"]
    top = sinr.loc[25]
    assert row.best_rival == "ipn"
    assert row.gain_db == pytest.approx((top.auto - top.ipn).mean())
    assert row.gain_stderr_db == pytest.approx((top.auto - top.ipn).std() / 40**0.5)
    assert (row.p5_db, row.worst_db) == pytest.approx((np.percentile(top.auto, 5), top.auto.min()))


def test_a_mix_of_two_sources_is_not_taken_for_a_third():
    """On this sparse line, the vector of 38° is a mix of those of −3° and −46°."""
    array = drbf.Array([0, 0.5, 1.5, 2, 3, 3.5])
    scene = drbf.Scene(array=array, angles=[-3, -46, 56], model="none")
    sinr = drbf.trial_sinr(scene, 20, 200, 20, methods=["optimal", "auto"])
    assert (sinr["optimal"] - sinr["auto"]).max() < 1
    found = drbf.find_sources(scene.simulate(20, 200), array).angles
    assert sorted(found) == pytest.approx([-46, -3, 56], abs=0.3)
