"""The search for interferers that `urglq` and `ipn-music` share finds each source once."""

import numpy as np
import pytest

import drbf
from drbf.methods.inputs import Manifold
from drbf.rivals.reconstruction import _outer_dips


def dips(array, sources, most):
    a = array.steering(sources).T
    null = np.eye(array.sensors) - a @ np.linalg.pinv(a)
    angles, depth = _outer_dips(null, Manifold(array, 0), most)
    return angles[np.isfinite(depth)]


@pytest.mark.parametrize("sensors", range(5, 12))
def test_a_signal_just_inside_the_sector_is_no_interferer(sensors):
    assert dips(drbf.ula(sensors), [4.99, 40], 1) == pytest.approx([40], abs=0.01)


@pytest.mark.parametrize("behind", [180, 179.9, -179.9])
def test_a_source_behind_a_ring_is_found_once(behind):
    ring = 0.6 * np.exp(2j * np.pi * np.arange(8) / 8)
    found = dips(drbf.Array(np.c_[ring.real, ring.imag]), [behind, 70], 3)
    assert (abs((found - behind + 180) % 360 - 180) < 5).sum() == 1
