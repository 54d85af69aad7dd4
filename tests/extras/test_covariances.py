"""A `Covariance` in place of snapshots."""

import numpy as np
import pytest
from helpers import ARRAY, capture

import drbf
from drbf.extras.beams import NEED_SNAPSHOTS
from drbf.methods import BEAMFORMERS, SPECTRA

pytestmark = pytest.mark.filterwarnings("error")
X = capture(10)
R = X @ X.conj().T / 200


@pytest.mark.parametrize("method", [name for name in BEAMFORMERS if name not in NEED_SNAPSHOTS])
def test_the_weights_are_those_of_the_snapshots(method):
    beam = drbf.beamform(drbf.Covariance(R, 200), ARRAY, -30, method)
    expected = drbf.beamform(X, ARRAY, -30, method).weights
    np.testing.assert_allclose(beam.weights, expected, atol=1e-6)
    assert beam.output is None


def test_capon_is_the_textbook_formula():
    w = np.linalg.solve(R, ARRAY.steering(-30))
    beam = drbf.beamform(drbf.Covariance(R, 200), ARRAY, -30, "capon")
    np.testing.assert_allclose(beam.weights, w / np.vdot(ARRAY.steering(-30), w))


@pytest.mark.parametrize("method", sorted(NEED_SNAPSHOTS))
def test_a_method_that_needs_snapshots_says_so(method):
    with pytest.raises(ValueError, match="needs the snapshots themselves"):
        drbf.beamform(drbf.Covariance(R, 200), ARRAY, -30, method)


def test_spectra_and_sources():
    given = drbf.Covariance(R, 200)
    for method in SPECTRA:
        both = [drbf.spectrum(x, ARRAY, [-30, 7], method) for x in (given, X)]
        np.testing.assert_allclose(*both, rtol=1e-6)
    assert drbf.find_sources(given, ARRAY).angles == pytest.approx([0, 40, -30], abs=0.3)


def test_a_batch_with_its_own_counts_and_a_dead_channel():
    xs = [X, capture(10, 40, seed=1)]
    xs[1][2] = 0
    given = drbf.Covariance([x @ x.conj().T / x.shape[1] for x in xs], [200, 40])
    with pytest.warns(UserWarning, match="channel 2 .* is dead"):
        beam = drbf.beamform(given, ARRAY, -30)
        expected = [drbf.beamform(x, ARRAY, -30).weights for x in xs]
    np.testing.assert_allclose(beam.weights, expected, atol=1e-6)
    assert beam.report.shape == (2,)


@pytest.mark.parametrize("triangle", [np.triu, np.tril])
def test_one_triangle_is_completed(triangle):
    with pytest.warns(UserWarning, match="one triangle"):
        np.testing.assert_allclose(drbf.Covariance(triangle(R), 200).r, R)


@pytest.mark.parametrize(
    "r, snapshots, message",
    [
        (X, 200, "must be a covariance of shape"),
        (X @ X.T, 200, "must be Hermitian"),
        (R - np.eye(8), 200, "semidefinite, but has the eigenvalue"),
        (R * np.nan, 200, "NaN"),
        (np.ma.masked_greater(R.real, 40), 200, "masked"),
        (R[:7, :7], 200, "of 7 sensors, but the array has 8"),
        (0 * R, 200, "all zeros"),
        (R * 1e200, 200, "rescale"),
        (R, 0, "between 1 and"),
        (R, [200, 200], "one for each covariance"),
        (R, X, "must be one number"),
    ],
)
def test_a_wrong_covariance_is_refused_in_one_line(r, snapshots, message):
    with pytest.raises(ValueError, match=message) as caught:
        drbf.beamform(drbf.Covariance(r, snapshots), ARRAY, -30)
    assert "\n" not in str(caught.value)
