"""From positions in a user's units to an array."""

import warnings

import numpy as np

from drbf import checks
from drbf.paper.arrays import Array


def geometry(
    positions: np.ndarray, frequency: float | None, speed: float | None, flip: bool
) -> Array:
    """The array at ``positions``: in wavelengths, or in metres if a wave ``speed`` is given.

    With ``flip``, a sensor at p has phase exp(+j 2π p sin θ).

    >>> geometry(np.array([0, 0.17]), frequency=1000, speed=340, flip=False)
    Array([0.0, 0.5])
    """
    if speed is not None:
        if frequency is None:
            raise ValueError("lengths in metres need a frequency as well as a speed")
        wavelength = checks.positive("speed", speed) / checks.positive("frequency", frequency)
        positions = positions / wavelength
    array = Array(-positions if flip else positions)
    if frequency is not None and speed is None:
        warnings.warn("lengths are read as wavelengths; for metres, give a speed", stacklevel=2)
    gaps = np.linalg.norm(np.diff(positions.reshape(len(positions), -1), axis=0), axis=1)
    if gaps.min() > 2:
        warnings.warn(
            f"sensors are {gaps.min():.3g} wavelengths apart; check the units", stacklevel=2
        )
    return array
