"""Section II-A: steering vectors, and the angles that a reconstruction sums over."""

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks


def steering_vectors(positions: ArrayLike, angles: ArrayLike) -> np.ndarray:
    """a(θ) of eq. (1): the phases exp(−j 2π (x sin θ + y cos θ)) of a plane wave at the sensors.

    Parameters
    ----------
    positions : (N,) or (N, 2) array
        In wavelengths: x along the line, as in the paper, or x and y in a plane.
    angles : (...) array
        θ, in degrees from broadside.

    Returns
    -------
    (..., N) array

    Examples
    --------
    >>> steering_vectors([0, 0.5, 1], 30).round(3) + 0
    array([ 1.+0.j,  0.-1.j, -1.+0.j])
    """
    positions = np.asarray(positions)
    theta = np.radians(angles)[..., None]
    if positions.ndim == 1:
        path = positions * np.sin(theta)
    else:
        path = positions[:, 0] * np.sin(theta) + positions[:, 1] * np.cos(theta)
    return np.exp(-2j * np.pi * path)


def angles_outside(look: float, sector: float, step: float, span: float = 90) -> np.ndarray:
    """The grid of eq. (10): the angles outside the signal's sector.

    The paper gives no grid. As in the authors' program, each piece is stepped through from its
    lower end.

    Parameters
    ----------
    look : float
        The sector's centre, in degrees.
    sector : float
        Its whole width, in degrees.
    step : float
        Between two angles, in radians.
    span : float
        90 for a line of sensors, and 180 for an array that hears all round.

    Returns
    -------
    (angles,) array
        In degrees.

    Examples
    --------
    >>> len(angles_outside(look=-30, sector=10, step=0.01))
    297
    """
    step = np.degrees(checks.scalar("step", step, 1e-5, 1))
    low, high = look - sector / 2, look + sector / 2
    pieces = [(-90, low), (high, 90)] if span == 90 else [(high, low + 360)]
    return np.concatenate([np.arange(start, stop + 1e-9, step) for start, stop in pieces])
