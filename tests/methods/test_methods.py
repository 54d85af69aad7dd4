"""Properties of every beamformer, and the rivals against independent solutions."""

import numpy as np
import pytest
from helpers import ARRAY, capture
from hypothesis import given
from hypothesis import strategies as st

import drbf
from drbf.methods import BEAMFORMERS, SPECTRA
from drbf.methods.counting import mdl
from drbf.paper.signal_model import decompose, sample_covariance

# Their unit response is to the vector that they estimate.
CORRECTING = ["auto", "ipn-corrected", "bayesian-doa", "robust-capon", "signal-cancellation"]
CORRECTING += ["urglq", "meps", "ipn-music"]
pytestmark = pytest.mark.filterwarnings("ignore:.*absolute loadings", "ignore:Solution may be")


@st.composite
def scenes(draw):
    angles = draw(st.lists(st.floats(-80, 80), min_size=1, max_size=3))
    return drbf.Scene(
        array=drbf.ula(draw(st.integers(4, 12)), draw(st.floats(0.3, 0.7))),
        angles=angles,
        powers=[draw(st.floats(0.1, 100)) for _ in angles],
        model=draw(st.sampled_from(["authors", "per-trial", "text", "none"])),
    )


snrs, seeds = st.floats(-20, 40), st.integers(0, 2**32)


def weights(x, method, look=-30, array=ARRAY, **options):
    return drbf.beamform(x, array, look, method, **options).weights


@pytest.mark.filterwarnings("ignore::UserWarning")  # random scenes draw all kinds of advice
@given(scenes(), snrs, seeds)
def test_the_response_is_distortionless(scene, snr, seed):
    x, look = scene.simulate(snr, 30, seed), scene.angles[0]
    for method in BEAMFORMERS.keys() - CORRECTING:
        w = weights(x, method, look, scene.array)
        assert np.vdot(w, scene.array.steering(look)) == pytest.approx(1, abs=1e-8), method


@given(scenes(), snrs, seeds)
def test_no_method_beats_the_optimum(scene, snr, seed):
    sinr = drbf.trial_sinr(scene, snr, 30, 2, seed, methods=["optimal", *BEAMFORMERS])
    assert (sinr.sub(sinr["optimal"], axis=0) < 1e-7).all(axis=None)


@pytest.mark.parametrize("method", BEAMFORMERS)
def test_a_batch_equals_a_loop(method):
    x = np.array([[capture(snr, 40, seed=seed) for snr in (-20, 0, 10, 30)] for seed in (1, 2)])
    looped = [[weights(one, method) for one in row] for row in x]
    np.testing.assert_allclose(weights(x, method), looped, atol=1e-6)


@given(snrs, seeds)
def test_a_batch_of_spectra_equals_a_loop(snr, seed):
    x, angles = np.array([capture(snr, 40, seed=seed + n) for n in range(4)]), np.arange(-90, 90, 7)
    for method in SPECTRA:
        looped = [drbf.spectrum(one, ARRAY, angles, method) for one in x]
        np.testing.assert_allclose(drbf.spectrum(x, ARRAY, angles, method), looped, rtol=1e-4)


@given(snrs, seeds, st.floats(0.001, 10))
def test_the_special_cases_of_the_paper(snr, seed, load):
    x = capture(snr, 30, seed=seed)
    same = [
        (weights(x, "capon-bayesian", beta=0), weights(x, "capon")),
        (weights(x, "capon-bayesian", beta=0.2), weights(x, "capon-regularized", epsilon=0.25)),
        (weights(x, "capon-bayesian", beta=1), weights(x, "bartlett")),
        (weights(x, "capon-bayesian", prior=np.eye(8)), weights(x, "capon-bayesian")),
        (weights(x, "capon-threshold", mu=0), weights(x, "capon")),
        (weights(x, "ipn-udl", delta1=0, delta2=0), weights(x, "ipn-dl")),
        (
            drbf.spectrum(x, ARRAY, range(-90, 90), "capon-udl", delta1=load, delta2=load),
            drbf.spectrum(x, ARRAY, range(-90, 90), "capon-dl", epsilon=load),
        ),
    ]
    for first, second in same:
        np.testing.assert_allclose(first, second, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("sources", [1, 2, 3])
def test_mdl_counts_the_sources(sources):
    x = capture(angles=(-30, 0, 40)[:sources])
    assert mdl(decompose(sample_covariance(x)).values, 200) == sources


def test_a_wrong_name_lists_the_right_ones():
    with pytest.raises(ValueError, match="unknown method 'ipn_udl'.*ipn-udl"):
        weights(capture(), "ipn_udl")
    with pytest.raises(ValueError, match="option 'delta'.*delta1, delta2"):
        weights(capture(), "ipn-udl", delta=1)
