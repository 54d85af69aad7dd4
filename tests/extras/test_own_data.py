"""Data that hold less than their shape says, results that must be possible, and mistaken inputs."""

import warnings

import numpy as np
import pytest
from helpers import ANGLES, ARRAY, capture, sinr
from scipy.signal import fftconvolve, firwin, lfilter

import drbf
from drbf.extras.independence import with_effective_count
from drbf.methods.inputs import Data
from drbf.simulation.scenes import complex_normal

pytestmark = pytest.mark.filterwarnings("error")


def white(*shape, seed=0):
    return complex_normal(np.random.default_rng(seed), *shape)


def low_passed(x, factor):
    return fftconvolve(x, firwin(8 * factor + 1, 1 / factor)[None], "valid", axes=1)


def printed(r, digits):
    parts = [float(f"{part:.{digits}g}") for part in r.copy().view(float).ravel()]
    return np.reshape(parts, (len(r), -1)).view(complex)


def covariance(x):
    return drbf.Covariance(x @ x.conj().T / x.shape[1], x.shape[1])


@pytest.mark.parametrize(
    "x, count",
    [
        (white(8, 4000), 4000),
        (white(8, 4000) + 100 * np.exp(0.1j * np.arange(4000)), 4000),
        (lfilter([1], [1, -0.8], white(8, 4000)), 4000 * (1 - 0.8**2) / (1 + 0.8**2)),
        (np.pad(white(8, 40), [(0, 0), (100, 900)]), 40),
        (np.tile(white(8, 30), 5), 30),
    ],
    ids=["white", "tone", "first-order filter", "padded", "repeated"],
)
def test_the_effective_count(x, count):
    with warnings.catch_warnings(action="ignore"):
        assert with_effective_count(Data(x)).count == pytest.approx(count, rel=0.15)


def test_oversampled_noise_has_no_sources_and_is_said_where_that_matters():
    with pytest.warns(UserWarning, match="successive snapshots are correlated"):
        found = [drbf.find_sources(low_passed(white(8, 1200, seed=s), 4), ARRAY) for s in range(6)]
    assert not any(each.angles.size for each in found)


@pytest.mark.parametrize(
    "x",
    [
        np.pad(capture(20, 6), [(0, 0), (0, 60)]),
        drbf.Covariance(np.cov(capture(20, 8)), 8),
        capture(20, 7) - capture(20, 7).mean(axis=1, keepdims=True),
    ],
    ids=["padded", "np.cov", "mean removed"],
)
def test_few_snapshots_in_a_larger_shape(x):
    assert sinr(drbf.beamform(x, ARRAY, -30).weights) > 25


def test_padded_noise_serves_as_well_as_the_stretch_itself():
    quiet = capture(20, 20, angles=ANGLES[1:], seed=1)
    plain, padded = (
        drbf.beamform(capture(), ARRAY, -30, noise=np.pad(quiet, [(0, 0), (0, n)])).weights
        for n in (0, 300)
    )
    assert sinr(padded) == pytest.approx(sinr(plain), abs=0.1)


@pytest.mark.parametrize(
    "form, channel, others",
    [
        (np.asarray, 3, [2, 4]),
        (covariance, 0, [1, 2, 3, 4, 5, 6, 7]),
        (lambda x: (1000 * x).round(), 6, [4, 5, 7]),
    ],
    ids=["samples", "covariance", "integers"],
)
def test_a_channel_made_from_others_is_left_out(form, channel, others):
    x = capture()
    x[channel] = x[others].mean(axis=0)
    with pytest.warns(UserWarning, match=f"channel {channel} .* combination of others"):
        assert drbf.find_sources(form(x), ARRAY).angles == pytest.approx([0, 40, -30], abs=0.5)


@pytest.mark.parametrize("noise", [0, 1e-3])
@pytest.mark.parametrize("sensors", [3, 4, 8])
def test_many_clean_sources_are_not_taken_for_a_combination(sensors, noise):
    array, angles = drbf.ula(sensors), np.linspace(-50, 55, sensors - 1)
    x = array.steering(angles).T @ white(sensors - 1, 100) + noise * white(sensors, 100, seed=1)
    assert sorted(drbf.find_sources(x, array).angles) == pytest.approx(angles, abs=0.1)


def test_a_quiet_channel_is_not_taken_for_a_combination():
    x = capture() * np.r_[0.015, [1] * 7][:, None]
    assert drbf.beamform(x, ARRAY, -30, "bartlett").weights.all()


def test_a_singular_covariance_with_four_digits():
    with pytest.warns(UserWarning, match="seems rounded"):
        given = drbf.Covariance(printed(covariance(capture(20, 6)).r, 4), 6)
    assert sinr(drbf.beamform(given, ARRAY, -30).weights) > 25


@pytest.mark.parametrize("seed", range(8))
def test_listed_powers_fit_within_the_measured_power(seed):
    """A wave that dies away, with a tail that no two sensors share."""
    rng = np.random.default_rng(seed)
    array = drbf.Array(rng.uniform(-0.5, 0.5, (16, 2)))
    x = np.outer(array.steering(40) * (1 + 0.1 * complex_normal(rng, 16)), complex_normal(rng, 24))
    x = (x + 0.2 * complex_normal(rng, 16, 24)) * np.exp(-np.arange(24) / 6)
    with warnings.catch_warnings(action="ignore"):
        found = drbf.find_sources(x, array)
    assert found.powers.sum() <= 1.5 * np.mean(abs(x) ** 2)
    assert abs(found.angles - 40).min() < 10


@pytest.mark.parametrize("bright", [0, 1])
@pytest.mark.parametrize("seed", range(8))
def test_a_faint_source_in_a_long_integration(seed, bright):
    """A sky of many sources, mostly at other elevations than the array's model has."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(-4, 4, (16, 2))
    array = drbf.Array(places, elevation=50)
    sky = np.exp(2j * np.pi * places @ rng.uniform(-0.7, 0.7, (2, 100)))
    rest = sky * np.r_[bright, rng.exponential(0.01, 99)] @ sky.conj().T
    a, rest = array.steering(20), rest + np.diag(rng.uniform(0.8, 1.2, 16))
    with warnings.catch_warnings(record=True, action="always") as caught:
        beam = drbf.beamform(drbf.Covariance(rest + 0.02 * np.outer(a, a.conj()), 2e5), array, 20)
    w, response = beam.weights, abs(np.vdot(beam.weights, a)) ** 2
    assert 1 / 4 < response < 4
    assert response / np.vdot(w, rest @ w).real > 0.5 * 16**2 / np.vdot(a, rest @ a).real
    if "delay and sum" in str(beam.report):
        np.testing.assert_allclose(w / np.vdot(a, w), a / 16, atol=1e-3)
    if "does not explain" in beam.report.fallback:
        np.testing.assert_allclose(w, a / 16)
        assert caught


RING = drbf.Array(0.6 * np.array([[np.cos(t), np.sin(t)] for t in np.arange(8) * np.pi / 4]))


@pytest.mark.parametrize("array", [ARRAY, RING], ids=["line", "ring"])
@pytest.mark.parametrize("angles", [np.arange(-90, 91), np.array([25])], ids=["fine", "one row"])
def test_a_mistaken_response_is_said(array, angles):
    vectors = array.steering(angles) * (1 + 0.1 * white(8))
    drbf.Array(array.positions, response=(angles, vectors))
    for response, words in [
        ((angles, vectors.conj()), "sign of the phase"),
        ((np.radians(angles), vectors), "radians"),
        ((angles, abs(vectors)), "lacks the phases"),
    ]:
        with pytest.warns(UserWarning, match=words):
            drbf.Array(array.positions, response=response)


@pytest.mark.parametrize("method", ["capon", "capon-dl", "ipn-udl"])
def test_every_method_says_that_the_noise_holds_the_signal(method):
    with pytest.warns(UserWarning, match="hold the signal.*may cancel"):
        drbf.beamform(capture(), ARRAY, -30, method, noise=capture(seed=1))


@pytest.mark.parametrize("form", [np.copy, covariance])
def test_the_recording_is_refused_as_its_own_noise(form):
    with pytest.raises(ValueError, match="noise is the recording itself"):
        drbf.beamform(capture(), ARRAY, -30, noise=form(capture()))


def test_real_data_are_said_but_for_a_covariance_of_noise():
    with pytest.warns(UserWarning, match="the covariance is real"):
        drbf.spectrum(drbf.Covariance(covariance(capture()).r.real, 200), ARRAY, 0)
    with pytest.warns(UserWarning, match="in the noise: the samples are real"):
        drbf.beamform(capture(), ARRAY, -30, "bartlett", noise=white(8, 50).real)
    diffuse = drbf.Covariance(np.sinc(1.5 * ARRAY.distances()) + np.eye(8), 100)
    drbf.beamform(capture(), ARRAY, -30, "bartlett", noise=diffuse)
