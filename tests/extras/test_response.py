"""An `Array` with measured steering vectors."""

import pickle

import numpy as np
import pytest
from helpers import ANGLES, ARRAY, POWERS, capture

import drbf
from drbf.methods import BEAMFORMERS

pytestmark = pytest.mark.filterwarnings("error")
RING = 0.5 * np.array([[np.cos(t), np.sin(t)] for t in np.arange(8) * np.pi / 4])
PHASES = np.exp(2j * np.pi * np.random.default_rng(0).random(8))


def true_vectors(array, angles):
    """Any phase at each sensor, unequal gains, coupling, and elements that each face one way."""
    facing = 1 + 0.4 * np.cos(np.radians(np.asarray(angles))[..., None] - np.arange(8))
    coupled = array.steering(angles) @ (np.eye(8) + 0.2j * (np.eye(8, k=1) + np.eye(8, k=-1)))
    return coupled * facing * PHASES * np.linspace(0.7, 1.3, 8)


def calibrated(array, angles, seed=0):
    """As measured in a chamber: each row has an arbitrary size and phase."""
    arbitrary = np.random.default_rng(seed).standard_normal((len(angles), 2)).view(complex)
    response = angles, 1e-3 * arbitrary * true_vectors(array, angles)
    return drbf.Array(array.positions, angles=array.angles, response=response)


def misfit(a, b):
    return 1 - abs(np.vecdot(a, b)) ** 2 / (np.vecdot(a, a) * np.vecdot(b, b)).real


def record(vectors):
    parts = np.random.default_rng(1).standard_normal((11, 200, 2)).view(complex)[..., 0] / 2**0.5
    return vectors.T * np.sqrt(POWERS) @ parts[:3] + 0.1 * parts[3:]


def gap_db(w, vectors):
    ipn = vectors[1:].T * POWERS[1:] @ vectors[1:].conj() + 0.01 * np.eye(8)
    best = np.vdot(vectors[0], np.linalg.solve(ipn, vectors[0])).real
    return 10 * np.log10(best * np.vdot(w, ipn @ w).real / abs(np.vdot(w, vectors[0])) ** 2)


CASES = {
    "line": (ARRAY, np.arange(-90, 91, 5), (-32.5, 1, 42)),
    "falling angles": (ARRAY, np.arange(60, -61, -5), (-32.5, 1, 42)),
    "ring": (drbf.Array(RING), np.arange(-180, 181, 5), (177.5, -100, 42)),
    "compass": (drbf.Array(RING, angles="compass"), np.arange(0, 360, 5), (357.5, 101, 222)),
    "arc": (drbf.Array(RING, angles="azimuth"), np.r_[0:91:5, 270:360:5], (357.5, 71, 292)),
    "line along y": (
        drbf.Array(np.outer(np.arange(8), [0, 0.5]), angles="azimuth"),
        np.arange(90, 271, 5),
        (152.5, 181, 222),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_auto_and_the_listing_follow_a_response_measured_every_5_degrees(case):
    nominal, measured, angles = CASES[case]
    array, vectors = calibrated(nominal, measured), true_vectors(nominal, angles)
    assert misfit(array.steering(angles), vectors).max() < 1e-5
    x = record(vectors)
    assert gap_db(drbf.beamform(x, array, angles[0]).weights, vectors) < 1
    found = drbf.find_sources(x, array, angles[0]).angles
    assert sorted(found) == pytest.approx(sorted(angles), abs=0.3)


def test_the_phase_of_a_measurement_does_not_matter_and_none_jumps_round_the_circle():
    ring, measured, _ = CASES["compass"]
    angles = np.arange(-10, 370, 0.1)
    one, other = (calibrated(ring, measured, seed).steering(angles) for seed in (0, 1))
    np.testing.assert_allclose(one, other, atol=1e-9)
    assert abs(np.diff(one, axis=0)).max() < 0.03


@pytest.mark.parametrize("method", BEAMFORMERS)
def test_one_row_undoes_any_phases_for_every_method(method):
    array = drbf.Array(ARRAY.positions, response=(20, 3j * PHASES * ARRAY.steering(20)))
    w = drbf.beamform(PHASES[:, None] * capture(10), array, -30, method).weights / PHASES
    expected = drbf.beamform(capture(10), ARRAY, -30, method).weights
    assert misfit(w, expected) < (1e-3 if method == "auto" else 1e-8)


def test_a_dead_channel_is_left_out_of_the_response():
    array, vectors = calibrated(*CASES["line"][:2]), true_vectors(ARRAY, ANGLES)
    x = record(vectors)
    x[2] = 0
    with pytest.warns(UserWarning, match="channel 2 .* is dead"):
        w = drbf.beamform(x, array, -30, "capon-dl").weights
    live, a = np.delete(x, 2, axis=0), np.delete(array.steering(-30), 2)
    expected = np.linalg.solve(live @ live.conj().T / 200 + 0.1 * np.eye(7), a)
    np.testing.assert_allclose(np.delete(w, 2), expected / np.vdot(a, expected))


def test_close_and_noisy_measurements_do_not_overshoot():
    angles = np.array([-40, 20, 20.5])
    errors = 0.05 * np.random.default_rng(0).standard_normal((3, 8))
    array = drbf.Array(ARRAY.positions, response=(angles, ARRAY.steering(angles) * (1 + errors)))
    between = np.arange(-90, 91)
    assert misfit(array.steering(between), ARRAY.steering(between)).max() < 0.01


def test_a_look_where_nothing_was_measured_is_said():
    with pytest.warns(UserWarning, match="not measured near -30°"):
        drbf.beamform(
            record(true_vectors(ARRAY, ANGLES)), calibrated(ARRAY, range(0, 60, 5)), -30, "bartlett"
        )


def test_a_response_with_the_other_sign_of_phase_is_said():
    angles = np.arange(-60, 61, 5)
    with pytest.warns(UserWarning, match="sign of the phase"):
        drbf.Array(ARRAY.positions, response=(angles, ARRAY.steering(angles).conj()))


@pytest.mark.parametrize("case", CASES)
def test_angles_in_radians_are_said(case):
    array, angles, _ = CASES[case]
    response = np.radians(angles), true_vectors(array, angles)
    with pytest.warns(UserWarning, match="look like radians"):
        drbf.Array(array.positions, angles=array.angles, response=response)


def test_a_few_degrees_are_not_taken_for_radians():
    angles = np.arange(-3, 3.1, 0.5)
    assert misfit(calibrated(ARRAY, angles).steering(1.2), true_vectors(ARRAY, 1.2)) < 1e-4


def test_it_survives_the_way_to_another_process():
    array = calibrated(*CASES["line"][:2])
    np.testing.assert_allclose(pickle.loads(pickle.dumps(array)).steering(7), array.steering(7))


@pytest.mark.parametrize(
    "response, message",
    [
        (PHASES, "a pair"),
        (([0, 5], np.ones((8, 2))), r"here \(2, 8\), not \(8, 2\); they look transposed"),
        (([0, 5], np.ones((2, 7))), r"here \(2, 8\)"),
        (([], np.ones((0, 8))), "shape"),
        (([0, 120], np.ones((2, 8))), "between -90 and 90"),
        (([5, 5], np.ones((2, 8))), "an angle twice"),
        (([0, 5], [PHASES, 0 * PHASES]), "not all zeros"),
        ((0, np.nan * PHASES), "finite"),
        ((0, np.ma.masked_less(PHASES.real, 0)), "masked"),
    ],
)
def test_a_wrong_response_is_refused(response, message):
    with pytest.raises(ValueError, match=message):
        drbf.Array(ARRAY.positions, response=response)


@pytest.mark.parametrize("look", [PHASES, np.ones(8)])
def test_a_steering_vector_as_the_look_is_told_what_to_use(look):
    with pytest.raises(ValueError, match="response="):
        drbf.beamform(capture(), ARRAY, look)


def loops_and_whip(degrees):
    t = np.radians(degrees)
    return np.c_[np.cos(t), np.sin(t), np.ones_like(t)].astype(complex)


def cardioids(degrees):
    """Four sensors along x that face +y and −y in turn."""
    facing = 1 + 0.8 * np.outer(np.sin(np.radians(degrees)), [1, -1, 1, -1])
    return drbf.Array(0.4 * np.arange(4), angles="azimuth").steering(degrees) * facing


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "positions, convention, pattern, sources",
    [
        (np.zeros((3, 2)), "compass", loops_and_whip, [70, 190]),
        (np.zeros(3), "broadside", loops_and_whip, [-140, 20]),
        ([[0, 0, 0], [0, 0, 0], [0, 0, 0.001]], "azimuth", loops_and_whip, [-100, 30]),
        ([0, 0.002, 0.004], "azimuth", loops_and_whip, [-100, 30]),
        (0.4 * np.arange(4), "azimuth", cardioids, [-100, 50]),
    ],
)
def test_the_response_decides_what_an_array_resolves(positions, convention, pattern, sources):
    angles, a = np.arange(-180.0, 180, 5), pattern(np.array(sources)).T
    array = drbf.Array(positions, angles=convention, response=(angles, pattern(angles)))
    waves = np.random.default_rng(0).standard_normal((2 + len(a), 400, 2)) @ [1, 1j]
    x = a @ waves[:2] + 0.03 * waves[2:]
    assert sorted(drbf.find_sources(x, array, sources[0]).angles) == pytest.approx(sources, abs=2)
    for method in "auto", "ipn", "ipn-music":
        passed = abs(drbf.beamform(x, array, sources[0], method).weights.conj() @ a)
        assert passed[1] < 0.1 * passed[0]


@pytest.mark.parametrize("response", [None, ([0], [[1, 2, 3]])])
def test_sensors_at_one_point_need_a_response_that_changes_with_the_angle(response):
    with pytest.raises(ValueError, match="several angles"):
        drbf.Array(np.zeros(3), response=response)
