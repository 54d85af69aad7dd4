"""Sensor positions, steering vectors, and the angles that a reconstruction sums over."""

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks


class Array:
    """Sensors at ``positions``, in wavelengths: ``(N,)`` on a line or ``(N, 2)`` in a plane.

    In a plane, a row is (p, q): p runs along the line and q points to broadside. A plane wave from
    θ reaches that sensor with phase exp(−j 2π (p sin θ + q cos θ)).

    >>> Array([0, 0.5, 1]).steering(30).round(3) + 0
    array([ 1.+0.j,  0.-1.j, -1.+0.j])
    """

    def __init__(self, positions: ArrayLike) -> None:
        p = checks.number("positions", positions)
        if p.ndim not in (1, 2) or p.shape[1:] not in ((), (2,)):
            raise ValueError(f"positions must have shape (N,) or (N, 2), not {p.shape}")
        self.sensors = checks.integer("the number of sensors", len(p), 2, checks.MAX_SENSORS)
        p.flags.writeable = False
        self.positions = p
        #: ``(N, 3)``: along the line, towards broadside, and upwards.
        self.coordinates = np.zeros((len(p), 3))
        self.coordinates[:, : p.ndim] = p.reshape(len(p), -1)
        extent = np.ptp(self.coordinates, axis=0)
        #: The diagonal of the box around the sensors, in wavelengths.
        self.aperture = float(np.linalg.norm(extent))
        #: Directions run from −span to span degrees: a line cannot tell front from back.
        self.span = 180.0 if extent[1] else 90.0
        if not 0 < self.aperture <= 4096:
            raise ValueError(
                f"positions must span more than 0 and at most 4096 wavelengths, "
                f"not {self.aperture:g}"
            )

    def __repr__(self) -> str:
        return f"Array({self.positions.tolist()})"

    def steering(self, angles: ArrayLike) -> np.ndarray:
        """Steering vectors ``(..., sensors)`` for ``angles`` ``(...)``, degrees from broadside."""
        theta = np.radians(checks.number("angles", angles))[..., None]
        p, q, _ = self.coordinates.T
        return np.exp(-2j * np.pi * (p * np.sin(theta) + q * np.cos(theta)))

    def subset(self, keep: np.ndarray) -> "Array":
        """The array of the sensors in the mask ``keep``."""
        return Array(self.positions[keep])


def check_array(array: object) -> None:
    """Refuse anything but an ``Array``."""
    if not isinstance(array, Array):
        raise ValueError("array must be drbf.ula(sensors) or drbf.Array(positions)")


def ula(sensors: int, spacing: float = 0.5) -> Array:
    """A uniform line of ``sensors``, ``spacing`` wavelengths apart, the first at 0.

    >>> ula(3)
    Array([0.0, 0.5, 1.0])
    """
    sensors = checks.integer("sensors", sensors, 2, checks.MAX_SENSORS)
    return Array(checks.positive("spacing", spacing) * np.arange(sensors))


def sector_angles(array: Array, look: float, sector: float) -> np.ndarray:
    """Angles across the ``sector`` around ``look``, a tenth of a beamwidth apart or closer."""
    low, high = look - sector / 2, look + sector / 2
    if array.span == 90:
        low, high = max(low, -90), min(high, 90)
    return np.linspace(low, high, max(21, int(10 * array.aperture * np.radians(sector)) + 2))


def aliases(array: Array, angles: np.ndarray, look: float, sector: float) -> np.ndarray:
    """Which of ``angles`` the array cannot tell from a direction strictly inside the sector.

    A mere neighbour of the sector is not among them, because its best match is the sector's edge.
    """
    inside = sector_angles(array, look, sector)
    match = abs(array.steering(angles).conj() @ array.steering(inside).T) / array.sensors
    at_edge = np.isclose(abs(inside[match.argmax(axis=-1)] - look), sector / 2)
    endfire = abs(inside[match.argmax(axis=-1)]) == array.span
    return (match.max(axis=-1) > 0.99) & (~at_edge | endfire)


def interference_angles(array: Array, look: float, sector: float, step: float) -> np.ndarray:
    """The grid of eq. (10), in degrees: every ``step`` radians outside the sector and its aliases.

    Each of the two pieces is stepped through from its lower end, as in the authors' program.

    >>> len(interference_angles(ula(10), look=-30, sector=10, step=0.01))
    297
    """
    step = np.degrees(checks.scalar("step", step, 1e-5, 1))
    low, high = look - sector / 2, look + sector / 2
    pieces = [(-90, low), (high, 90)] if array.span == 90 else [(high, low + 360)]
    angles = np.concatenate([np.arange(start, stop + 1e-9, step) for start, stop in pieces])
    angles = angles[~aliases(array, angles, look, sector)]
    if not angles.size:
        raise ValueError(f"a sector of {sector:g}° and its aliases leave no room for interferers")
    return angles


def all_angles(array: Array, step: float) -> np.ndarray:
    """Every direction of the array, in degrees, at most ``step`` radians apart."""
    return np.linspace(-array.span, array.span, int(np.radians(2 * array.span) / step) + 2)


def search_step(array: Array) -> float:
    """A tenth of a beamwidth or less, in radians."""
    return min(0.1 / array.aperture, 0.03)
