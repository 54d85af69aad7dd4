"""A user's directions, as azimuths or bearings, and the broadside angles that methods work in."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.methods.geometry import CONVENTIONS, Array, wrap


def first_angle(array: Array, look: float) -> float:
    """Where the directions of a listing and a plot start, so that none breaks near ``look``.

    A compass runs from 0 to 360. Azimuths do if ``look`` is over 90, and else from −180 to 180.
    """
    from_zero = array.angles == "compass" or (array.angles == "azimuth" and look > 90)
    return 0 if from_zero else -array.span


def checked_angles(name: str, angles: Any, array: Array) -> np.ndarray:
    """``angles``, or a ValueError if the array's convention has no such directions."""
    most = array.span if array.angles == "broadside" else 360
    return checks.number(name, angles, -most, most)


class Frame:
    """An array as the methods see it: its angles count from broadside, and ``look`` is in front.

    Sensors on a line, whichever way it runs, come to lie along x. Methods then search only the
    side of ``look``, as the other side is its mirror image.
    """

    def __init__(self, array: Array, look: float) -> None:
        self.given, self.array, self._first = array, array, first_angle(array, look)
        self._zero, self._sense = CONVENTIONS[array.angles]
        self.look = look
        if array.angles == "broadside" and abs(look) <= array.span:
            return
        theta = self._zero + self._sense * (look + 1e-6 * np.sign(90 - look))  # off a line's end
        xy = array.coordinates[:, :2] @ [1, 1j]
        along = np.angle(((xy - xy.mean()) ** 2).sum(), deg=True) / 2  # the longest axis
        lying = xy * np.exp(-1j * np.radians(along))
        is_line = np.ptp(lying.imag) < min(0.005 * np.ptp(lying.real), 0.02)  # to a few digits
        step, start = (180, -along) if is_line else (90, 0)
        turn = start + step * round((theta - start) / step)
        xy = xy * np.exp(1j * np.radians(turn))
        y = np.full(len(xy), xy.imag.mean()) if is_line else xy.imag
        self.array = Array(np.c_[xy.real, y, array.coordinates[:, 2]], elevation=array.elevation)
        self._zero -= turn
        self.look = float(self._inward(look))

    def _inward(self, angles: ArrayLike) -> np.ndarray:
        """The methods' angles for a user's. Those behind a line become their mirror images."""
        theta = np.radians(self._zero + self._sense * np.asarray(angles))
        front = np.cos(theta) if self.array.span == 180 else abs(np.cos(theta))
        return np.degrees(np.arctan2(np.sin(theta), front))

    def outward(self, theta: np.ndarray) -> np.ndarray:
        """The user's angles for the methods'."""
        if self.array is self.given:
            return theta
        first = self._first + (0.05 if self._first else -0.05)  # so none prints as -180.0 or 360.0
        return wrap(self._sense * (theta - self._zero), first)

    def sectors(self, sectors: Any) -> Any:
        """A user's pairs [low, high] as the methods' own, cut where those wrap round or fold."""
        if self.array is self.given or not np.size(sectors):
            return sectors
        edges = checked_angles("prior_sectors", sectors, self.given)
        if edges.shape[1:] != (2,) or (edges[:, 0] > edges[:, 1]).any():
            raise ValueError(f"prior_sectors must be pairs of angles [low, high], not {sectors}")
        # They are sampled every 0.1°, so each sample can be a sector of its own.
        angles = np.concatenate([np.arange(low, high + 1e-9, 0.1) for low, high in edges])
        return self._inward(np.c_[angles, angles])
