"""A sweep's arithmetic equals the plain formulas, and its result ignores how it is batched."""

import numpy as np
import pytest

import drbf
from drbf.methods import BEAMFORMERS, beamformers, weights_of

SCENES = {"fig4": drbf.Scene(), "impulses": drbf.Scene.standard("impulsive noise")}


@pytest.mark.parametrize("scene", SCENES)
@pytest.mark.parametrize("method", BEAMFORMERS)
def test_a_trial_does_not_depend_on_the_rest_of_its_batch(method, scene):
    def run(snr_db, snapshots, **options):
        return drbf.trial_sinr(SCENES[scene], snr_db, snapshots, 6, methods=method, **options)

    together = run([-10, 25], [30, 1001 if method == "auto" else 45])
    for snr_db in -10, 25:
        np.testing.assert_allclose(run(snr_db, 30, chunk=1), together.loc[snr_db, 30], atol=1e-5)


@pytest.mark.parametrize("points", [1, 6], ids=["one point", "shared outer products"])
@pytest.mark.parametrize("method", ["ipn", "ipn-dl", "ipn-udl", "ipn-maxent", "ipn-corrected"])
def test_the_fast_arithmetic_equals_the_plain_formulas(method, points):
    scene = drbf.Scene(model="none")
    batch = scene.draw(np.linspace(-10, 25, points), [30] * points, range(3))
    fast = BEAMFORMERS[method](batch.data, batch.manifold)
    np.testing.assert_allclose(fast, weights_of(batch.data.x, scene.array, -30, method), atol=1e-7)


def test_beamform_runs_the_plain_algorithm_and_nothing_of_the_sweep(monkeypatch):
    x, array = drbf.Scene().simulate(10, 30), drbf.ula(10)
    monkeypatch.delattr("drbf.simulation.fast_arithmetic.SharedDyads.forms")
    w = drbf.beamform(x, array, -30, "ipn-udl").weights
    plain = beamformers.algorithm_1
    monkeypatch.setattr(beamformers, "algorithm_1", lambda *a, **k: 1j * plain(*a, **k))
    np.testing.assert_allclose(drbf.beamform(x, array, -30, "ipn-udl").weights, 1j * w)


@pytest.mark.parametrize("model, lasts", [("authors", False), ("per-trial", True), ("text", True)])
def test_the_steering_errors_are_as_their_model_says(model, lasts):
    scene = drbf.Scene(model=model)
    manifold = scene.draw([0], [30], [0]).manifold

    def error(angles):
        return (manifold.steering(angles) - scene.array.steering(angles))[0, 0]

    first, second = error([10, 50])
    assert np.allclose(error(10), first) and np.allclose(error(50), first)
    assert np.allclose(first, second) == lasts
    assert np.allclose(manifold.look_vector[0, 0] - scene.array.steering(-30), first) == lasts


def test_a_seed_may_have_128_bits():
    runs = [drbf.Scene().simulate(0, 5, 2**127 + n) for n in (0, 0, 1)]
    assert np.allclose(runs[0], runs[1]) and not np.allclose(runs[0], runs[2])


@pytest.mark.parametrize("name", ["pointing", "gain_std", "spread", "paths", "drift", "coupling"])
def test_a_fault_of_none_is_refused_at_once(name):
    with pytest.raises(ValueError, match=name):
        drbf.Scene(**{name: None})


@pytest.mark.parametrize("option", [{"sources": 3}, {"delta1": 10}, {"epsilon": 0.01}])
def test_the_rule_refuses_a_setting_that_equals_the_default(option):
    with pytest.raises(ValueError, match=f"rule=True takes {[*option][0]}"):
        weights_of(drbf.Scene().simulate(0, 30), drbf.ula(10), -30, "ipn-udl", rule=True, **option)
