"""Each step of `auto` recovers what the scene put in, and the report says so."""

from dataclasses import replace

import numpy as np
import pytest

import drbf
from drbf.extras.auto import auto, explain, sensor_errors, steps
from drbf.extras.auto.noise import fit_noise
from drbf.extras.auto.subspace import Subspace
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import decompose
from drbf.simulation.scenes import complex_normal

standard = drbf.Scene.standard


def run(scene, snr_db=25, snapshots=30, trials=30):
    """The gaps to the optimum, and the reports."""
    batch = scene.draw([snr_db], [snapshots], range(trials), 5)
    w, reports = explain(batch.data, batch.manifold)
    return (batch.sinr_db(batch.optimal()) - batch.sinr_db(w)).ravel(), reports.ravel()


def share(reports, field, value):
    return np.mean([getattr(report, field) == value for report in reports])


@pytest.mark.parametrize(
    "name",
    [
        *("exact", "gain and phase", "position", "coupling", "coherent interferer"),
        *("incoherent scattering", "diffuse noise", "unequal noise", "impulsive noise"),
    ],
)
def test_a_fault_in_the_model_costs_little_and_draws_no_fallback(name):
    gaps, reports = run(standard(name))
    assert gaps.mean() < 1.5
    assert share(reports, "fallback", "") == 1


@pytest.mark.parametrize(
    ("name", "noise"),
    [("exact", "white"), ("diffuse noise", "diffuse"), ("unequal noise", "unequal")],
)
def test_the_noise_is_named_and_the_sources_counted(name, noise):
    reports = run(standard(name), 10, 200)[1]
    assert share(reports, "noise", noise) > 0.9
    assert share(reports, "sources", 3) > 0.9


def test_the_calibration_error_is_measured():
    reports = run(replace(standard("exact"), gain_std=0.1))[1]
    assert np.median([r.calibration_error for r in reports]) == pytest.approx(0.1, rel=0.25)
    assert share(reports, "calibrated", True) > 0.9
    assert share(run(standard("exact"))[1], "calibrated", True) < 0.1


def test_coherent_waves_are_counted_though_they_share_an_eigenvalue():
    gaps, reports = run(replace(standard("coherent interferer"), inr_db=10), 10)
    assert share(reports, "sources", 3) > 0.9
    assert gaps.max() < 1


def test_an_echo_at_the_far_side_of_the_sector_is_not_nulled():
    array = drbf.ula(8)
    vectors = array.steering([-19, 20, -45])
    vectors[0] -= array.steering(-11) * np.exp(
        1j * np.angle(np.vdot(array.steering(-11), vectors[0]))
    )
    scene = drbf.Scene(array=array, angles=(-15, 20, -45), vectors=vectors, model="none")
    assert run(scene, 20)[0].max() < 1


def test_a_signal_under_the_noise_is_reported_and_passed():
    gaps, reports = run(standard("exact"), -25)
    assert share(reports, "signal_found", False) > 0.9
    assert np.median(gaps) < 0.2
    assert str(reports[0]).startswith("2 sources, none in the sector; white noise")


def test_impulses_are_left_out_but_a_pulsed_interferer_is_nulled():
    array, rng = drbf.ula(10), np.random.default_rng(0)
    quiet = drbf.Scene(angles=[0], powers=[1], model="none").simulate(10, 60)
    noisy, pulsed = quiet.copy(), quiet.copy()
    noisy[:, :3] += 10 * complex_normal(rng, 10, 3)
    pulsed[:, :3] += np.outer(array.steering(17), [100, 5j, -5])
    assert drbf.beamform(noisy, array, 0).report.impulses == 3
    assert abs(np.vdot(drbf.beamform(pulsed, array, 0).weights, array.steering(17))) < 0.01


def test_a_poor_array_gets_the_fallback_and_a_warning():
    scene = drbf.Scene(model="text", error_std=0.4)
    batch = scene.draw([25], [30], range(30), 5)
    w, reports = explain(batch.data, batch.manifold)
    unguarded = steps.weights_without(batch.data, batch.manifold, ["fallback"])
    assert share(reports.ravel(), "fallback", "") < 0.1
    assert (batch.sinr_db(w) - batch.sinr_db(unguarded)).mean() > 2
    x = drbf.Scene(model="none", wavefront_std=40).simulate(25, 30)
    with pytest.warns(UserWarning, match="fell back.*check the positions"):
        assert str(drbf.beamform(x, scene.array, -30).report).endswith("fell back")


def test_on_a_poor_array_a_neighbour_does_not_stand_in_for_a_hidden_signal():
    scene = drbf.Scene(model="text", error_std=0.4, angles=(-30, -23, 30))
    assert share(run(scene, -12)[1], "signal_found", False) > 0.5


def test_the_fallback_does_not_cancel_a_strong_signal():
    scene = drbf.Scene(model="text", error_std=0.4, powers=(1, 0.01, 0.01))
    sinr = drbf.trial_sinr(scene, 35, 30, 30, 5, methods=["auto", "eigenspace"])
    assert sinr["auto"].mean() > sinr["eigenspace"].mean() + 5


def test_blocks_do_not_change_the_weights(monkeypatch):
    batch = drbf.Scene(model="text").draw([-10, 20], [8, 30], range(3))
    whole = auto(batch.data, batch.manifold)
    monkeypatch.setattr(steps, "BLOCK", 1)
    np.testing.assert_allclose(auto(batch.data, batch.manifold), whole, atol=1e-6)


def test_the_slopes_are_the_derivatives_of_the_perturbed_vectors():
    rng = np.random.default_rng(0)
    array = drbf.Array(rng.normal(size=(5, 2)))
    noise = fit_noise(decompose(np.diag([9.0, 5, 1, 1, 1])[None]), np.array([50.0]), array)
    space, angles = Subspace.of(noise, Manifold(array, 0), 2), np.array([[10.0, 70]])
    errors = 0.1 * rng.normal(size=(1, 2 + sum(sensor_errors.sizes(array))))
    a, slopes = sensor_errors.perturbed(space, angles, errors)
    for number, step in enumerate(1e-6 * np.eye(errors.size)):
        moved = sensor_errors.perturbed(space, angles, errors + step)[0]
        np.testing.assert_allclose((moved - a) / 1e-6, slopes[:, :, number], atol=1e-4)


@pytest.mark.parametrize("sensors", [2, 3, 16])
@pytest.mark.parametrize("snapshots", [1, 3, 40])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_lone_source_is_passed_at_any_size(sensors, snapshots, noise):
    array, rng = drbf.ula(sensors), np.random.default_rng(1)
    x = np.outer(array.steering(20), 3 + complex_normal(rng, snapshots))
    w = auto(Data(x + noise * complex_normal(rng, sensors, snapshots)), Manifold(array, 20))
    assert abs(np.vdot(w, array.steering(20))) == pytest.approx(1, abs=0.05)
