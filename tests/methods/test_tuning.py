"""The rule for Algorithm 1's settings."""

import numpy as np
import pytest
from helpers import ARRAY, capture, sinr

import drbf

CLOSE = (-30, -23.5, 40)


def weights(x, **options):
    return drbf.beamform(x, ARRAY, -30, "ipn-udl", **options).weights


def test_the_rule_is_algorithm_1_at_the_stated_settings():
    x = capture(snapshots=4000)
    values = np.linalg.eigvalsh(x @ x.conj().T / 4000)
    noise = values[:5].mean()
    by_hand = {"delta1": 100 * values[-1] + noise, "delta2": noise, "epsilon": noise / 100}
    np.testing.assert_allclose(weights(x, rule=True), weights(x, sources=3, **by_hand), atol=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [1e-9, 1e7])
def test_the_rule_ignores_the_scale_and_draws_no_warning(scale):
    x = capture()
    np.testing.assert_allclose(weights(scale * x, rule=True), weights(x, rule=True), atol=1e-8)


def test_the_rule_beats_the_papers_numbers_beside_a_close_interferer():
    x = capture(0, 50, angles=CLOSE)
    assert sinr(weights(x, rule=True), 0, angles=CLOSE) > sinr(weights(x), 0, angles=CLOSE) + 0.5


def test_the_rule_works_with_fewer_snapshots_than_sensors():
    assert sinr(weights(capture(snapshots=6), rule=True)) > 20


@pytest.mark.parametrize(
    "options, message",
    [
        ({"rule": True, "delta1": 5}, "takes delta1 from the data"),
        ({"rule": "no"}, "True or False"),
    ],
)
def test_a_contradiction_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        weights(capture(), **options)
