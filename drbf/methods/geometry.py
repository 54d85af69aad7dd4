"""An array of any shape, its ways to count directions, and the grids of angles that suit it."""

from functools import lru_cache
from pkgutil import resolve_name
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.paper.arrays import angles_outside, steering_vectors

MAX_APERTURE = 4096  # wavelengths
MIN_APERTURE = 0.02  # wavelengths; a smaller array needs a response to tell directions apart
#: Each way to count directions, as (θ₀, s): its angle φ is θ = θ₀ + s φ from broadside.
CONVENTIONS = {"broadside": (0.0, 1), "azimuth": (-90.0, -1), "compass": (-180.0, 1)}
CHECK_UNITS = "check the units: were metres taken for wavelengths, or millimetres for metres?"


class Array:
    """Sensors at known places, and the steering vectors that a beamformer assumes for them.

    A plane wave at θ from broadside reaches the sensor at (x, y) with the phase
    exp(−j 2π (x sin θ + y cos θ)). The sensor nearer to the source leads in phase, so at 0° this
    wave *travels* towards +y.

    Parameters
    ----------
    positions : (N,), (N, 2) or (N, 3) array
        In wavelengths: x along a line, or x and y, or x, y and z.
    angles : {"broadside", "azimuth", "compass"}
        How every direction is counted, in degrees. The first is the paper's θ. The others say where
        a wave comes *from*: an azimuth turns from +x towards +y, and a compass bearing from +y
        (north) towards +x (east).
    elevation : float
        The degrees that all sources lie above the plane of x and y, towards +z.
    response : pair of an (M,) and an (M, N) array, optional
        Angles, and the steering vector measured at each. Their ratio to the plane wave is
        interpolated, and beyond the measured angles it is that of the nearest. One row is thus a
        calibration of each sensor's gain and phase. A row's own size and phase do not matter.
        The response then decides what the array can resolve, so its sensors may lie at one point.

    Examples
    --------
    >>> Array([0, 0.5, 1]).steering(30).round(3) + 0
    array([ 1.+0.j,  0.-1.j, -1.+0.j])
    >>> Array([0, 0.25], angles="azimuth").steering(0).round(3) + 0
    array([1.+0.j, 0.+1.j])

    Here a source at 0° has shown that the last sensor is wired the wrong way round.

    >>> Array([0, 0.5, 1], response=([0], [[5, 5, -5]])).steering(30).round(3) + 0
    array([1.+0.j, 0.-1.j, 1.+0.j])
    """

    #: The field of view: interferers are sought up to so many degrees from broadside.
    view = np.inf

    def __init__(
        self,
        positions: ArrayLike,
        *,
        angles: str = "broadside",
        elevation: float = 0,
        response: Any = None,
    ) -> None:
        p = checks.number("positions", positions)
        if p.ndim not in (1, 2) or p.shape[1:] not in ((), (2,), (3,)):
            raise ValueError(f"positions must have shape (N,), (N, 2) or (N, 3), not {p.shape}")
        self.sensors = checks.integer("the number of sensors", len(p), 2, checks.MAX_SENSORS)
        self.angles = checks.choice("angles", angles, CONVENTIONS)
        self.elevation = checks.scalar("elevation", elevation, -90, 90)
        p.flags.writeable = False
        self.positions = p
        #: ``(N, 3)``: x along the line, y across it, and z upwards.
        self.coordinates = np.zeros((len(p), 3))
        self.coordinates[:, : p[0].size] = p.reshape(len(p), -1)
        extent = np.ptp(self.coordinates, axis=0)
        #: The diagonal of the box around the sensors, in wavelengths.
        self.size = float(np.linalg.norm(extent))
        if self.size > MAX_APERTURE:
            raise ValueError(
                f"positions must span at most {MAX_APERTURE} wavelengths, not {self.size:g}; "
                f"{CHECK_UNITS}"
            )
        in_x, in_y, _ = extent > 1e-7 * self.size  # less than this is rounding
        is_point = response is not None and extent[:2].max() < MIN_APERTURE
        #: Directions run from −span to span degrees: a line cannot tell front from back.
        self.span = 180.0 if in_y or is_point or angles != "broadside" else 90.0
        #: What sets the beamwidth: the size, or more if a response changes faster with the angle.
        self.aperture = self.size
        #: None, or a function from angles to the measured vectors' ratio to the plane waves.
        self.response: Any = None
        if response is not None:  # imported by name, since that folder imports this one
            resolve_name("drbf.extras.response:attach")(self, response)
        if not self.aperture > 0:
            raise ValueError(
                "positions must span more than 0 wavelengths, unless a response at several angles "
                "tells the directions apart"
            )
        if not (in_x or in_y or self.response):
            raise ValueError("the sensors differ only in z; give an upright line as one coordinate")

    def __repr__(self) -> str:
        angles = "" if self.angles == "broadside" else f", angles={self.angles!r}"
        elevation = f", elevation={self.elevation:g}" if self.elevation else ""
        response = f", response={self.response!r}" if self.response else ""
        return f"Array({self.positions.tolist()}{angles}{elevation}{response})"

    def steering(self, angles: ArrayLike) -> np.ndarray:
        """The steering vectors: plane waves, or those of the measured response.

        Parameters
        ----------
        angles : (...) array
            In degrees, as this array counts them.

        Returns
        -------
        (..., N) array
            Each has the squared length N.
        """
        zero, sense = CONVENTIONS[self.angles]
        theta = zero + sense * checks.number("angles", angles)
        up = np.radians(self.elevation)
        a = steering_vectors(self.coordinates[:, :2] * np.cos(up), theta)
        if up:
            a = a * np.exp(2j * np.pi * self.coordinates[:, 2] * np.sin(up))
        return a * self.response(angles) if self.response else a

    def distances(self) -> np.ndarray:
        """``(N, N)``, between all pairs of sensors, in wavelengths."""
        return np.linalg.norm(self.coordinates[:, None] - self.coordinates, axis=-1)

    def moved(self, positions: ArrayLike) -> "Array":
        """An array at other ``positions`` with this one's angles, elevation and response."""
        return Array(
            positions, angles=self.angles, elevation=self.elevation, response=self.response
        )

    def subset(self, keep: np.ndarray) -> "Array":
        """The array of the sensors in the mask ``keep``."""
        pointing: dict[str, Any] = {"angles": self.angles, "elevation": self.elevation}
        response = self.response and self.response.subset(keep)
        return Array(self.positions[keep], response=response, **pointing)


def check_array(array: object) -> None:
    """Refuse anything but an ``Array``."""
    if not isinstance(array, Array):
        raise ValueError("array must be drbf.ula(sensors) or drbf.Array(positions)")


def ula(sensors: int, spacing: float = 0.5) -> Array:
    """A uniform line along x, with its first sensor at 0.

    Parameters
    ----------
    sensors : int
        N, from 2 to 1,024.
    spacing : float
        Between neighbours, in wavelengths.

    Returns
    -------
    Array

    Examples
    --------
    >>> ula(3)
    Array([0.0, 0.5, 1.0])
    """
    sensors = checks.integer("sensors", sensors, 2, checks.MAX_SENSORS)
    return Array(checks.positive("spacing", spacing) * np.arange(sensors))


def wrap(angles: ArrayLike, first: float = -180) -> np.ndarray:
    """The same directions as ``angles``, in degrees from ``first`` up to ``first`` + 360."""
    return (np.asarray(angles) - first) % 360 + first


def sector_angles(array: Array, look: float, sector: float) -> np.ndarray:
    """Angles across the signal's sector, a tenth of a beamwidth apart or closer.

    Parameters
    ----------
    array : Array
        The sensors.
    look, sector : float
        The centre and the whole width of the signal's sector, in degrees from broadside.

    Returns
    -------
    (angles,) array
        In degrees.
    """
    low, high = look - sector / 2, look + sector / 2
    if array.span == 90:
        low, high = max(low, -90), min(high, 90)
    return np.linspace(low, high, max(21, int(10 * array.aperture * np.radians(sector)) + 2))


def aliases(array: Array, angles: np.ndarray, look: float, sector: float) -> np.ndarray:
    """Which of ``angles`` the array cannot tell from a direction strictly inside the sector.

    A mere neighbour of the sector is not among them, because its best match is the sector's edge.

    Parameters
    ----------
    array : Array
        The sensors.
    angles : (M,) array
        In degrees from broadside.
    look, sector : float
        The centre and the whole width of the signal's sector, in degrees from broadside.

    Returns
    -------
    (M,) array of bool
    """
    inside = sector_angles(array, look, sector)
    a_inside, found = array.steering(inside).T, []
    blocks = 1 + len(angles) * max(len(inside), array.sensors) // 2**20  # to bound the memory
    for block in np.array_split(angles, blocks):
        match = abs(array.steering(block).conj() @ a_inside) / array.sensors
        best = inside[match.argmax(axis=-1)]
        at_edge = np.isclose(abs(best - look), sector / 2) & ~np.isclose(abs(best), array.span)
        found.append((match.max(axis=-1) > 0.99) & ~at_edge)
    return np.concatenate(found)


def interference_angles(array: Array, look: float, sector: float, step: float) -> np.ndarray:
    """The grid of eq. (10): the angles outside the sector and its aliases.

    Parameters
    ----------
    array : Array
        The sensors.
    look, sector : float
        The centre and the whole width of the signal's sector, in degrees from broadside.
    step : float
        Between two angles, in radians.

    Returns
    -------
    (angles,) array
        In degrees.

    Examples
    --------
    >>> len(interference_angles(ula(10), look=-30, sector=10, step=0.01))
    297
    """
    angles = angles_outside(look, sector, step, array.span)
    angles = angles[~aliases(array, angles, look, sector) & (abs(wrap(angles)) <= array.view)]
    if not angles.size:
        raise ValueError(
            f"a sector of {sector:g}° and its aliases leave no room for interferers on an aperture "
            f"of {array.aperture:.4g} wavelengths; narrow it, or {CHECK_UNITS}"
        )
    return angles


@lru_cache(maxsize=64)
def interference_intervals(array: Array, look: float, sector: float) -> np.ndarray:
    """The range of eq. (10): the directions outside the sector and its aliases.

    Parameters
    ----------
    array : Array
        The sensors.
    look, sector : float
        The centre and the whole width of the signal's sector, in degrees from broadside.

    Returns
    -------
    (intervals, 2) array
        The first and the last angle of each, in degrees.

    Examples
    --------
    >>> interference_intervals(ula(10), look=-30, sector=10).tolist()
    [[-90.0, -35.0], [-25.0, 90.0]]
    """
    step = min(2e-4, np.radians(sector) / 2)  # the edge of an alias is found to within this
    angles, gap = interference_angles(array, look, sector, max(step, 1e-5)), 1.5 * np.degrees(step)
    runs = np.split(angles, 1 + np.flatnonzero(np.diff(angles) > gap))
    intervals = np.array([(run[0], run[-1]) for run in runs])
    for edge in look - sector / 2, 90 if array.span == 90 else look - sector / 2 + 360:
        intervals[abs(intervals[:, 1] - edge) < gap, 1] = edge  # the grid stops short of it
    return intervals


def beamwidth(array: Array) -> float:
    """The degrees over which the steering vectors change: about one lobe of a beam pattern."""
    return np.degrees(10 * search_step(array))


def all_angles(array: Array, step: float) -> np.ndarray:
    """Every direction that the array can hear.

    Parameters
    ----------
    array : Array
        The sensors.
    step : float
        The most between two angles, in radians.

    Returns
    -------
    (angles,) array
        In degrees, from −span to span.
    """
    return np.linspace(-array.span, array.span, int(np.radians(2 * array.span) / step) + 2)


def search_step(array: Array) -> float:
    """The step of a search over directions, in radians: a tenth of a beamwidth or less."""
    return min(0.1 / array.aperture, 0.03)
