"""`beamform` with a stretch of the interference and noise alone.

Run as a script, with tests/ on the path, this prints the office's figures of docs/recordings.md.
"""

import warnings
from itertools import product

import numpy as np
import pytest
from extras.auto import measured
from helpers import ANGLES, ARRAY, needs_measured

import drbf
from drbf.extras.beams import NEED_SIGNAL
from drbf.methods import BEAMFORMERS

pytestmark = pytest.mark.filterwarnings("error")
PLANE = ARRAY.steering(ANGLES)


def gauss(rng, *shape):
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] / 2**0.5


def record(powers, vectors=PLANE, seed=0, noise=0.01, snapshots=100):
    rng = np.random.default_rng(seed)
    sources = vectors.T * np.sqrt(powers) @ gauss(rng, len(powers), snapshots)
    return sources + noise**0.5 * gauss(rng, vectors.shape[1], snapshots)


def gap_db(w, powers, vectors=PLANE, noise=0.01):
    """How far the SINR of `w` is under that of MVDR on the true vector and covariance."""
    ipn = vectors[1:].T * powers[1:] @ vectors[1:].conj() + noise * np.eye(len(w))
    best = np.vdot(vectors[0], np.linalg.solve(ipn, vectors[0])).real
    return 10 * np.log10(best * np.vdot(w, ipn @ w).real / abs(np.vdot(w, vectors[0])) ** 2)


X, QUIET = record([1, 30, 10]), record([0, 30, 10], seed=1)
Q = QUIET @ QUIET.conj().T / 100


@pytest.mark.parametrize("noise", [QUIET, drbf.Covariance(Q, 100)], ids=["snapshots", "covariance"])
def test_loading_is_the_papers_mvdr_scheme(noise):
    w = np.linalg.solve(Q + 0.1 * np.eye(8), PLANE[0])
    beam = drbf.beamform(X, ARRAY, -30, "capon-dl", noise=noise)
    np.testing.assert_allclose(beam.weights, w / np.vdot(PLANE[0], w))
    np.testing.assert_allclose(beam.output, beam.weights.conj() @ X)


@pytest.mark.parametrize("method", [name for name in BEAMFORMERS if name != "bartlett"])
def test_every_method_gains_on_delay_and_sum_or_refuses(method):
    if method in NEED_SIGNAL:
        with pytest.raises(ValueError, match="takes no noise"):
            drbf.beamform(X, ARRAY, -30, method, noise=QUIET)
    else:
        w = drbf.beamform(X, ARRAY, -30, method, noise=QUIET).weights
        assert gap_db(w, [1, 30, 10]) < gap_db(PLANE[0], [1, 30, 10]) - 10


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("power", [0.1, 1000])
def test_auto_learns_the_vector_of_a_poor_array(seed, power):
    vectors = PLANE * np.exp(0.4j * np.random.default_rng(seed).standard_normal((3, 8)))
    x, quiet = record([1, power, power], vectors, seed), record([0, power, power], vectors, 9)
    beam = drbf.beamform(x, ARRAY, -30, noise=quiet)
    assert gap_db(beam.weights, [1, power, power], vectors) < 0.5
    assert abs(np.vdot(beam.weights, vectors[0])) == pytest.approx(1, abs=0.15)
    assert beam.report.calibration_error == pytest.approx(np.std(vectors[0] / PLANE[0]), rel=0.3)


@pytest.mark.parametrize(
    "powers, before",
    [
        ([1, 30, 10], [0, 0, 10]),
        ([1, 0.3, 10], [0, 0, 0]),
        ([1, 30, 10], [0, 1, 40]),
        ([0, 30, 10], [0, 0, 10]),
        ([1e-4, 30, 10], [0, 30, 10]),
    ],
    ids=["later", "two later", "louder", "later, with no signal", "signal under the noise"],
)
def test_auto_nulls_an_interferer_that_has_changed(powers, before):
    beam = drbf.beamform(record(powers), ARRAY, -30, noise=record(before, seed=1))
    assert gap_db(beam.weights, powers) < 1
    assert beam.report.signal_found == (powers[0] == 1)


@pytest.mark.parametrize("power", [1, 0.3, 0.03])
def test_a_stretch_that_holds_the_signal_is_said_and_does_no_harm(power):
    with pytest.warns(UserWarning, match="seems to hold the signal"):
        w = drbf.beamform(X, ARRAY, -30, noise=record([power, 30, 10], seed=1)).weights
    assert gap_db(w, [1, 30, 10]) < 1


@pytest.mark.parametrize("share", [0.03, 0.1, 0.3])
@pytest.mark.parametrize("seed", range(3))
def test_so_is_one_that_runs_a_little_into_a_signal_with_an_echo(share, seed):
    array = drbf.ula(8, 0.3)
    vectors, powers = array.steering([-30, 60, 10]), np.array([1, 0.003, 30])
    x = record(powers, vectors, seed, snapshots=400)
    quiet = record(powers * [share, share, 1], vectors, seed + 10)
    with pytest.warns(UserWarning, match="seems to hold the signal"):
        w = drbf.beamform(x, array, -30, noise=quiet).weights
    assert gap_db(w, powers, vectors) < 1


def test_diffuse_noise_on_a_dense_line_is_not_taken_for_the_signal():
    array, rng = drbf.ula(8, 0.2), np.random.default_rng(0)
    q = 0.1 * np.sinc(2 * array.distances()) + 1e-3 * np.eye(8)
    quiet, rest = np.linalg.cholesky(q) @ gauss(rng, 2, 8, 100)
    a = array.steering(-28)
    w = drbf.beamform(np.outer(a, gauss(rng, 100)) + rest, array, -30, noise=quiet).weights
    best = np.vdot(a, np.linalg.solve(q, a)).real
    assert abs(np.vdot(w, a)) ** 2 / np.vdot(w, q @ w).real > 0.8 * best


@pytest.mark.parametrize("noise, snapshots", [(0, 100), (0.01, 6)], ids=["noise-free", "few"])
def test_a_singular_stretch(noise, snapshots):
    quiet = record([0, 30, 10], seed=1, noise=noise, snapshots=snapshots)
    w = drbf.beamform(record([1, 30, 10], noise=noise), ARRAY, -30, noise=quiet).weights
    assert gap_db(w, [1, 30, 10]) < 3


def test_one_stretch_serves_a_batch_at_any_scale_and_a_channel_dead_in_it_is_left_out():
    xs, quiet = np.array([X, record([1, 30, 10], seed=2)]), QUIET.copy()
    quiet[5] = 0
    with pytest.warns(UserWarning, match="channel 5 .* is dead"):
        batch = drbf.beamform(1e-9 * xs, ARRAY, -30, noise=1e-9 * quiet).weights
        each = [drbf.beamform(x, ARRAY, -30, noise=quiet).weights for x in xs]
    np.testing.assert_allclose(batch, each, atol=1e-8)
    assert not batch[:, 5].any()


@pytest.mark.parametrize(
    "noise, message",
    [
        (QUIET[:7], "noise has 7 channels, but the array has 8"),
        (QUIET.T, "must have shape .* pass noise.T"),
        (drbf.Covariance(Q[:7, :7], 100), "of 7 sensors"),
        (np.array([QUIET, QUIET]), r"noise is for a batch of shape \(2,\)"),
        (QUIET * np.nan, "noise: NaN"),
        (0.01, "noise: snapshots must have shape"),
    ],
)
def test_wrong_noise_is_refused(noise, message):
    with pytest.raises(ValueError, match=message):
        drbf.beamform(X, ARRAY, -30, noise=noise)


def office_gaps(split, sensors, every=1):
    """With 100 snapshots of each; interferers 10 dB under and over; SNRs of 10 and 25 dB."""
    scenes = [scene for _, scene in measured.scenes(split) if scene.array.sensors in sensors]
    cases = product(scenes[::every], [0.1, 10], [0.1, 10**-2.5])
    for seed, (scene, power, noise) in enumerate(cases):
        x = record([1, power, power], scene.vectors, 2 * seed, noise)
        quiet = record([0, power, power], scene.vectors, 2 * seed + 1, noise)
        w = drbf.beamform(x, scene.array, scene.angles[0], noise=quiet).weights
        yield gap_db(w, [1, power, power], scene.vectors, noise)


@needs_measured
def test_the_office():
    gaps = list(office_gaps("test", range(8, 33), every=3))
    assert np.mean(gaps) < 1 and max(gaps) < 3


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for split, sensors in product(measured.SPLITS, [range(8, 33), range(8)]):
        gaps = np.array(list(office_gaps(split, sensors)))
        print(
            f"{split}, sensors in {sensors}: {len(gaps)} cases, mean {gaps.mean():.2f} dB, "
            f"worst {gaps.max():.2f} dB, {np.mean(gaps > 3):.1%} over 3 dB"
        )
