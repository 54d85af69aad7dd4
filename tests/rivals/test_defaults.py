"""The rivals at their defaults: on any scale, on hard data, and where they should win."""

import numpy as np
import pytest
from helpers import ARRAY, capture

import drbf

STEERING = ["lcmv", "taper", "bayesian-doa", "pattern-control", "robust-capon", "probabilistic"]
OTHERS = ["norm-constrained", "m-estimator", "spiked", "signal-cancellation", "globally-robust"]
each = pytest.mark.parametrize("method", [*STEERING, *OTHERS, "urglq", "meps", "ipn-music"])


@each
@pytest.mark.filterwarnings("error")
def test_the_scale_does_not_matter(method):
    w = [drbf.beamform(s * capture(10, 40), ARRAY, -28, method).weights for s in (1, 1e-40, 1e40)]
    np.testing.assert_allclose(w[1:], [w[0]] * 2, atol=1e-6)


@each
@pytest.mark.parametrize("error", [1, -2])
def test_it_beats_capon_under_a_pointing_error(method, error):
    scene = drbf.Scene(array=drbf.ula(12), angles=(10 + error, -35, 45), look=10, model="none")
    sinr = drbf.trial_sinr(scene, [0, 10, 20], 24, 60, 5, methods=["capon", method])
    assert (sinr[method] - sinr["capon"]).groupby("snr_db").mean().min() > 0


@each
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_hard_data_give_finite_weights(method):
    around = 0.6 * np.exp(2j * np.pi * np.arange(8) / 8)
    circle = drbf.Array(np.c_[around.real, around.imag])
    for x, array, look in [
        (capture(20, 5), ARRAY, -30),
        (capture(150), ARRAY, -30),
        (capture(-100), ARRAY, 90),
        (capture()[:2], drbf.ula(2), -30),
        (capture(array=circle, angles=(178, 10)), circle, 180),
    ]:
        w = drbf.beamform(x, array, look, method).weights
        assert np.isfinite(w).all() and w.any()


@each
def test_it_runs_under_the_errors_of_a_sweep_with_padded_snapshots(method):
    scene = drbf.Scene(model="text")
    both = drbf.trial_sinr(scene, [0, 20], [12, 30], 2, methods=[method])
    alone = drbf.trial_sinr(scene, 20, 12, 2, methods=[method])
    np.testing.assert_allclose(both.loc[20, 12], alone, atol=1e-4)
