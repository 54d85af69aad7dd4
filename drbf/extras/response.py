"""An array's measured steering vectors, interpolated to any direction.

A steering vector turns quickly with the angle, but its ratio to the plane wave changes slowly. So
the ratio is interpolated, and ``Array.steering`` multiplies the plane wave by it.
"""

import copy
from typing import Any

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from drbf import checks
from drbf.extras.frames import checked_angles
from drbf.extras.screening import warn
from drbf.methods.geometry import Array, wrap

MIN_COSINE = 0.7  # the cosine between neighbouring ratios under which interpolation is a guess
MIRROR_COSINE = 0.9  # the cosine under which a direction differs from its mirror image
FALSE_ALARM = 0.003  # the probability with which one row of arbitrary phases may pass for a mistake
#: Degrees from the nearest measurement, past which a direction counts as not measured.
MAX_DISTANCE = 15


def _checked(array: Array, response: Any) -> tuple[np.ndarray, np.ndarray]:
    """The angles ``(M,)`` and the vectors ``(M, N)`` of what a user gave as a ``response``."""
    if not isinstance(response, tuple | list) or len(response) != 2:
        raise ValueError("response must be a pair (angles, vectors), with a row for each angle")
    if any(np.ma.is_masked(part) for part in response):
        raise ValueError("the response has masked entries; leave those angles out")
    angles = checked_angles("the response's angles", response[0], array).ravel()
    vectors = np.atleast_2d(response[1])
    shape = (len(angles), array.sensors)
    if vectors.shape != shape or not angles.size:
        hint = "; they look transposed" if vectors.shape == shape[::-1] else ""
        raise ValueError(
            f"the response's vectors must have the shape (angles, sensors), here {shape}, "
            f"not {vectors.shape}{hint}"
        )
    if len(np.unique(angles)) < len(angles):
        raise ValueError("the response has an angle twice; keep one measurement of each")
    return angles, checks.vector("each of the response's vectors", vectors, array.sensors)


def _likeness(ratios: np.ndarray) -> float:
    """The median cosine between neighbouring rows of ``ratios``."""
    unit = ratios / np.linalg.norm(ratios, axis=1, keepdims=True)
    return float(np.median(abs(np.vecdot(unit[:-1], unit[1:]))))


def _misfit(vectors: np.ndarray, waves: np.ndarray) -> float:
    """The share of the ``vectors``' phases that the ``waves`` leave unexplained.

    Several rows may also have an unknown phase for each sensor. That would fit any single row.
    """
    ratios = np.exp(1j * np.angle(vectors / waves))
    if len(ratios) == 1:
        return float(1 - abs(ratios.mean()) ** 2)
    return float(1 - np.linalg.norm(ratios, 2) ** 2 / ratios.size)


def _check_reading(array: Array, angles: np.ndarray, vectors: np.ndarray) -> None:
    """Warn if the rows, in the order of their ``angles``, fit a common mistake far better."""
    waves, small = array.steering(angles), wrap(angles, -180)
    mistakes = {
        "has the other sign of the phase; conjugate it, or negate its angles": waves.conj(),
        "lacks the phases of a wave; give whole complex steering vectors": np.ones(waves.shape),
    }
    if abs(small).max() < 6.3:  # 2π, rounded up
        radians = array.steering(np.degrees(small))
        mistakes["has angles that look like radians; give them in degrees"] = radians
    misfits = {words: _misfit(vectors, each) for words, each in mistakes.items()}
    likeliest = min(misfits, key=misfits.__getitem__)
    by_chance = FALSE_ALARM ** (1 / (array.sensors - 1)) if len(angles) == 1 else 1
    if misfits[likeliest] < min(0.5, by_chance) * _misfit(vectors, waves) - 0.01:
        warn(f"the response {likeliest}")
    elif len(angles) > 3 and _likeness(vectors / waves) < MIN_COSINE:
        warn(
            "the response differs too much from one angle to the next to be interpolated; "
            "check the positions, the sign of the phase, and that its angles are degrees"
        )


def _along_arc(angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The angles as a rising arc that leaves out their widest gap, and the row of each.

    If the gap is like the others, the arc is closed: its first row comes again, 360° later.

    >>> _along_arc(np.array([0.0, 10, 350]))
    (array([350., 360., 370.]), array([2, 0, 1]))
    """
    arc, rows = np.unique(wrap(angles, 0).round(9), return_index=True)  # 360° is 0° again
    gaps = np.diff(arc, append=arc[0] + 360)
    first = (gaps.argmax() + 1) % len(arc)
    arc, rows = wrap(np.roll(arc, -first), arc[first]), np.roll(rows, -first)
    if len(arc) > 2 and gaps.max() < 2.5 * np.median(gaps):
        return np.append(arc, arc[0] + 360), np.append(rows, rows[0])
    return arc, rows


def _aligned(ratios: np.ndarray, closed: bool) -> np.ndarray:
    """``ratios`` ``(M, N)`` without the arbitrary phase that each measurement has.

    Each row is turned to lie nearest to the one before. Round a closed arc these turns need not
    add up to whole cycles, so the rest is spread over all steps.
    """
    turns = np.cumsum(np.angle(np.vecdot(ratios[:-1], ratios[1:])))
    turns = np.append(0, turns)
    if closed:
        turns -= np.linspace(0, np.angle(np.exp(1j * turns[-1])), len(turns))
    ratios = ratios * np.exp(-1j * turns)[:, None]
    return ratios * np.exp(-1j * np.angle(ratios.sum()))


def _curve(arc: np.ndarray, ratios: np.ndarray) -> CubicHermiteSpline:
    """A smooth curve through the ``ratios``.

    Its slope at each angle is that of the chord between the two neighbours. Unlike a spline's,
    this does not overshoot where two noisy measurements lie close together.
    """
    if len(arc) == 1:
        arc, ratios = arc + [0, 1], np.repeat(ratios, 2, axis=0)
    slopes = np.gradient(ratios, axis=0) / np.gradient(arc)[:, None]
    return CubicHermiteSpline(arc, ratios, slopes)


class Response:
    """The ratio of measured steering vectors to the plane waves of an array, at any angle.

    Beyond the measured angles, the ratio is that of the nearest one. One row therefore gives each
    sensor a gain and a phase for all directions.

    Parameters
    ----------
    array : Array
        The sensors, as yet without a response.
    response : pair of an (M,) and an (M, N) array
        Angles in the array's degrees, and the vector measured at each, with any size and phase.
    """

    def __init__(self, array: Array, response: Any) -> None:
        angles, vectors = _checked(array, response)
        self._arc, rows = _along_arc(angles)
        ratios = vectors[rows] / array.steering(self._arc)
        ratios /= np.linalg.norm(ratios, axis=1, keepdims=True)
        _check_reading(array, self._arc, vectors[rows])
        closed = len(rows) > len(set(rows))
        self._curve = _curve(self._arc, _aligned(ratios, closed))
        self._sensors = np.arange(array.sensors)
        self._zero, self._sense = 0.0, 1

    def __repr__(self) -> str:
        return f"<measured from {self._arc[0]:g}° to {self._arc[-1]:g}°>"

    def _on_arc(self, angles: Any) -> np.ndarray:
        """``angles`` as they were counted in the measurement, within 180° of its middle."""
        middle = (self._arc[0] + self._arc[-1]) / 2
        return wrap(self._sense * (np.asarray(angles) - self._zero), middle - 180)

    def __call__(self, angles: Any) -> np.ndarray:
        """The ratios ``(..., N)`` at ``angles`` ``(...)``, with a mean square of 1 at each."""
        ratios = self._curve(self._on_arc(angles).clip(self._arc[0], self._arc[-1]))
        size = np.sqrt(np.mean(abs(ratios) ** 2, axis=-1, keepdims=True))
        return (ratios / size)[..., self._sensors]

    def covers(self, angle: float) -> bool:
        """Whether ``angle`` is on the measured arc or near it. One row serves every direction."""
        on_arc = self._arc[0] - MAX_DISTANCE <= self._on_arc(angle) <= self._arc[-1] + MAX_DISTANCE
        return bool(on_arc or len(self._arc) == 1)

    def subset(self, keep: np.ndarray) -> "Response":
        """The response of the sensors in the mask ``keep``."""
        other = copy.copy(self)
        other._sensors = self._sensors[keep]
        return other

    def recounted(self, zero: float, sense: int) -> "Response":
        """The same response, for an array whose angle is ``zero`` + ``sense`` × this one's."""
        other = copy.copy(self)
        other._zero, other._sense = zero + sense * self._zero, sense * self._sense
        return other


def attach(array: Array, response: Any) -> None:
    """Give an array its ``response``, and the aperture and the span that this response has.

    The aperture is at least that of a uniform line whose vectors turn as fast with the angle. A
    line hears all round if its response differs between its two sides.
    """
    array.response = response if isinstance(response, Response) else Response(array, response)
    angles = np.arange(-179.0, 180, 2)
    if not (covered := np.array([*map(array.response.covers, angles)])).any():
        return

    def cosines(others: np.ndarray) -> np.ndarray:
        a, b = array.response(angles), array.response(others)
        return abs(np.vecdot(a, b)) / np.sqrt(abs(np.vecdot(a, a) * np.vecdot(b, b)))

    turn = np.median(np.arccos(cosines(angles + 1)[covered].clip(max=1))) / np.radians(1)
    array.aperture = max(array.size, round(turn * np.sqrt(3) / np.pi, 4))
    if covered.mean() > 0.9 and np.median(cosines(180 - angles)) < MIRROR_COSINE:
        array.span = 180.0
