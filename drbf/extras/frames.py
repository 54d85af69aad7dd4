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
    is_vector = name == "look" and np.size(angles) == array.sensors
    if is_vector or np.iscomplexobj(angles):
        raise ValueError(
            f"{name} must be in degrees; for a steering vector a that was measured at an angle, "
            "use drbf.Array(positions, response=([angle], [a])) and look at that angle"
        )
    most = array.span if array.angles == "broadside" else 360
    return checks.number(name, angles, -most, most)


def _line_angle(xy: np.ndarray) -> float | None:
    """The degrees from +x to the line on which the points x + jy lie, or None if there is none.

    Squaring doubles each point's angle, so that both ends of the longest axis add up.
    """
    along = np.angle(((xy - xy.mean()) ** 2).sum()) / 2
    lying = xy * np.exp(-1j * along)
    length, width = np.ptp(lying.real), np.ptp(lying.imag)
    is_line = width < min(0.005 * length, 0.02)  # positions are typed to a few digits
    return float(np.degrees(along)) if is_line else None


class Frame:
    """An array as the methods see it: its angles count from broadside, and ``look`` is in front.

    Sensors on a line, whichever way it runs, come to lie along x. Methods then search only the
    side of ``look``, as the other side is its mirror image.

    Parameters
    ----------
    array : Array
        The user's, which is kept as ``given``. The frame's own ``array`` is that one, turned.
    look : float
        The user's, which is kept as ``given_look``. The frame's own ``look`` is from broadside.
    """

    def __init__(self, array: Array, look: float) -> None:
        self.given = self.array = array
        self.given_look = self.look = look
        self._first = first_angle(array, look)
        #: A user's angle φ is the methods' θ = zero + sense × φ.
        self._zero, self._sense = CONVENTIONS[array.angles]
        if array.angles == "broadside" and abs(look) <= array.span:
            return
        nudge = 1e-6 * np.sign(90 - look)  # so that a look along a line lies on one side of it
        theta = self._zero + self._sense * (look + nudge)
        x, y, z = array.coordinates.T
        xy = x + 1j * y
        along = _line_angle(xy)
        if along is None:  # by the quarter turns that bring the look direction to the front
            turn = 90.0 * round(theta / 90)
        else:  # onto the x axis, with the look direction's side to the front
            turn = 180 * round((theta + along) / 180) - along
        xy = xy * np.exp(1j * np.radians(turn))
        y = xy.imag if along is None else np.full(len(xy), xy.imag.mean())
        self._zero -= turn
        response = array.response and array.response.recounted(self._zero, self._sense)
        turned = np.column_stack([xy.real, y, z])
        self.array = Array(turned, elevation=array.elevation, response=response)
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
        rounding = -0.05 if self._first == 0 else 0.05  # so that none prints as 360.0 or -180.0
        return wrap(self._sense * (theta - self._zero), self._first + rounding)

    def sectors(self, sectors: Any) -> Any:
        """A user's pairs [low, high] as the methods' own, cut where those wrap round or fold."""
        if self.array is self.given or not np.size(sectors):
            return sectors
        edges = checked_angles("prior_sectors", sectors, self.given)
        if edges.shape[1:] != (2,) or (edges[:, 0] > edges[:, 1]).any():
            raise ValueError(f"prior_sectors must be pairs of angles [low, high], not {sectors}")
        # They are sampled every 0.1°, so each sample can be a sector of its own.
        angles = np.concatenate([np.arange(low, high + 1e-9, 0.1) for low, high in edges])
        return self._inward(np.column_stack([angles, angles]))
