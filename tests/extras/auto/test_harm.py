"""`auto` is not much worse than delay and sum, and takes a burst for what it is."""

from itertools import islice

import numpy as np
import pytest
from drbf.simulation.random_scenes import random_case
from extras.auto import harm
from helpers import needs_measured

import drbf
from drbf.extras.auto import auto, explain, list_sources, plane_wave_misfit
from drbf.methods.inputs import Data, Manifold
from drbf.simulation.scenes import complex_normal


def test_a_steady_tone_in_a_room_keeps_its_level():
    levels = [harm.level_db(*case) for case in harm.tones("development", 40)]
    assert np.abs(levels).max() < 3


def test_a_steady_tone_is_passed_anywhere_in_a_wide_sector():
    for x, array, angle in map(harm.tone, range(300, 330)):
        w = auto(Data(x), Manifold(array, angle + 15, 40))
        assert 0.5 < np.mean(abs(w.conj() @ x) ** 2) / np.mean(abs(x) ** 2) < 2


def test_a_steady_tones_echoes_are_not_listed():
    cases = harm.tones("development", 20)
    counts = [len(list_sources(Data(x), Manifold(*rest))[0]) for x, *rest in cases]
    assert np.mean(np.equal(counts, 1)) > 0.85


def test_rounding_is_not_magnified_where_the_signal_has_several_waves():
    scene, snapshots, *_ = random_case("test", 9)
    batch = scene.draw([-5], [snapshots], range(16))
    x = batch.data.x
    nudged = Data(x * (1 + 1e-15 * np.random.default_rng(0).standard_normal(x.shape)))
    first, second = (auto(data, batch.manifold) for data in (batch.data, nudged))
    np.testing.assert_allclose(first, second, atol=1e-6)


@needs_measured
def test_in_the_office_a_strong_signal_is_seldom_cancelled():
    cases = (case for case in harm.office("development", 2) if case[0][1] == -20)
    gains = [
        harm.gain_db(batch, auto(batch.data, batch.manifold))
        for _, _, batch in islice(cases, 0, None, 8)
    ]
    assert np.mean(np.less(gains, -3)) < 0.15


def test_a_close_interferer_is_not_taken_for_a_signal_that_is_under_the_noise():
    scene = drbf.Scene(angles=(5, 15, -20), inr_db=10, wavefront_std=20, model="none")
    batch = scene.draw([-10], [30], range(40))
    assert harm.gain_db(batch, auto(batch.data, batch.manifold)) > 3


def test_the_report_says_when_the_data_could_not_decide():
    reports = [
        explain(Data(x), Manifold(*rest))[1][()] for x, *rest in harm.tones("development", 9)
    ]
    assert any(report.undecided and "unsure" in str(report) for report in reports)
    batch = drbf.Scene.standard("gain and phase").draw([0, 25], [30, 30], range(10))
    assert not any(report.undecided for report in explain(batch.data, batch.manifold)[1].flat)


@pytest.mark.parametrize("elevation", [0, 35])
def test_a_talker_with_some_bandwidth_is_passed_by_a_ring(elevation):
    rng, ring = np.random.default_rng(0), 0.4 * np.exp(2j * np.pi * np.arange(6) / 6)
    places = np.c_[ring.real, ring.imag]
    tunings = 1 + 0.02 * rng.standard_normal(400)
    x = np.array([drbf.Array(places * f, elevation=elevation).steering(40) for f in tunings]).T
    x = x * complex_normal(rng, 400) + 0.005 * complex_normal(rng, 6, 400)
    assert abs(harm.level_db(x, drbf.Array(places), 40)) < 1
    if elevation == 0:
        report = explain(Data(x), Manifold(drbf.Array(places), 40))[1][()]
        assert report.calibration_error < 0.05
        assert not report.fallback


@pytest.mark.parametrize(("sensors", "length"), [(4, 1), (8, 2), (16, 3)])
def test_a_burst_from_one_direction_is_listed_and_nulled(sensors, length):
    array, rng = drbf.ula(sensors), np.random.default_rng(0)
    x = 0.1 * complex_normal(rng, sensors, 300)
    x += 0.3 * np.outer(array.steering(-10), complex_normal(rng, 300))
    x[:, 100 : 100 + length] += 30 * array.steering(35)[:, None]
    assert drbf.find_sources(x, array).angles == pytest.approx([35, -10], abs=1)
    assert abs(np.vdot(drbf.beamform(x, array, -10).weights, array.steering(35))) < 0.02


def test_a_longer_recording_in_the_batch_changes_nothing():
    scene = drbf.Scene.standard("impulsive noise")
    alone, padded = (scene.draw([10] * len(n), n, range(4)) for n in ([30], [30, 1001]))
    first, second = (auto(batch.data, batch.manifold)[:, 0] for batch in (alone, padded))
    np.testing.assert_allclose(first, second, atol=1e-7)


@pytest.mark.parametrize("sensors", [4, 10])
def test_a_covariance_serves_without_its_snapshots(sensors):
    scene = drbf.Scene(array=drbf.ula(sensors), angles=[-30, 25], powers=[4, 1], model="none")
    whole, manifold = Data(scene.simulate(20, 100)), Manifold(scene.array, -30)
    bare = Data(np.empty((sensors, 0), complex), 100, whole.covariance)
    np.testing.assert_allclose(explain(bare, manifold)[0], auto(whole, manifold))
    assert list_sources(bare, manifold)[0] == pytest.approx([-30, 25], abs=0.3)
    assert plane_wave_misfit(bare, manifold) == pytest.approx(plane_wave_misfit(whole, manifold))
