"""`find_sources` lists talkers, and neither their echoes nor the room's noise."""

from itertools import islice

import numpy as np
import pytest
from extras.auto import rooms
from extras.auto.study import listing
from helpers import needs_measured

import drbf


def test_one_talker_in_a_simulated_room_is_one_source():
    right, error = listing(islice(rooms.boxes("development"), 32))
    assert right >= 0.85
    assert error < 3


@needs_measured
def test_one_talker_in_the_measured_room_is_one_source():
    assert listing(rooms.office("development"))[0] >= 0.85


def test_two_talkers_are_mostly_two_sources():
    assert listing(islice(rooms.boxes("development", 2), 32))[0] > 0.5


def test_diffuse_noise_is_not_listed_and_its_power_is_given():
    scene = drbf.Scene(array=drbf.ula(6, 0.3), angles=[40, -20], powers=[4, 1], diffuse=0.99)
    found = drbf.find_sources(scene.simulate(16, 2000), scene.array)
    assert found.angles == pytest.approx([40, -20], abs=0.3)
    assert found.powers == pytest.approx([4, 1], rel=0.1)
    assert found.noise == pytest.approx(scene.noise_power(16), rel=0.1)


def test_steady_tones_are_not_taken_for_echoes():
    array, t = drbf.ula(4), np.arange(400)
    x = array.steering([-30, 25]).T @ (np.exp(1j * np.outer([0.3, 1.1], t)) * [[3], [1]])
    assert drbf.find_sources(x, array).angles == pytest.approx([-30, 25], abs=0.01)


def test_sources_that_start_together_stay_apart_over_a_flat_floor():
    scene = drbf.Scene(array=drbf.ula(8), angles=[-30, 25], powers=[4, 1])
    silence = drbf.Scene(array=scene.array, angles=[0], powers=[1e-4 * 4e-2]).simulate(-40, 500, 1)
    found = drbf.find_sources(np.c_[silence, scene.simulate(20, 500)], scene.array)
    assert found.angles == pytest.approx([-30, 25], abs=0.3)


@pytest.mark.parametrize(("look", "angle"), [(25, 30), (-20, -30)])
def test_of_two_aliases_the_nearer_is_listed(look, angle):
    scene = drbf.Scene(array=drbf.ula(6, 1), angles=[30], powers=[1])
    found = drbf.find_sources(scene.simulate(20, 200), scene.array, look)
    assert found.angles == pytest.approx([angle], abs=0.2)


@pytest.mark.parametrize("level", [0, 0.03])
def test_a_quiet_lead_in_hides_no_source(level):
    scene = drbf.Scene(array=drbf.ula(4), angles=[-30, 25], powers=[4, 1])
    quiet = level * np.random.default_rng(0).standard_normal((4, 200, 2)) @ [1, 1j]
    found = drbf.find_sources(np.c_[quiet, scene.simulate(33, 400)], scene.array)
    assert found.angles == pytest.approx([-30, 25], abs=0.3)


@pytest.mark.parametrize("second", [0, 0.02])
def test_a_sources_bandwidth_is_no_source_but_a_faint_neighbour_is(second):
    rng, ring = np.random.default_rng(0), 0.4 * np.exp(2j * np.pi * np.arange(6) / 6)
    places = np.c_[ring.real, ring.imag]
    tunings = 1 + 0.02 * rng.standard_normal(400) * (second == 0)
    x = np.array([drbf.Array(places * f).steering(40) for f in tunings]).T
    s = rng.standard_normal((8, 400, 2)) @ [1, 1j]
    x = x * s[0] + second * np.outer(drbf.Array(places).steering(-100), s[1]) + 1e-3 * s[2:]
    found = drbf.find_sources(x, drbf.Array(places))
    assert found.angles == pytest.approx([40, -100][: 1 + (second > 0)], abs=0.5)
