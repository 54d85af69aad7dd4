"""All that a beamformer may see: the data, and the assumed manifold."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.methods.geometry import (
    Array,
    beamwidth,
    interference_angles,
    interference_intervals,
    wrap,
)
from drbf.paper.high_resolution import reciprocal_spectrum, reconstruct
from drbf.paper.quadrature import integrate
from drbf.paper.signal_model import Eigen, decompose, sample_covariance


class Data:
    """Snapshots, with their sample covariance R̂ and its decomposition.

    Parameters
    ----------
    x : (..., N, L) array
        The snapshots.
    count : int or (...) array, optional
        How many of them count, where ``x`` is padded with zeros. By default, L.
    covariance : (..., N, N) array, optional
        R̂, if it is already formed.
    """

    def __init__(
        self, x: np.ndarray, count: ArrayLike | None = None, covariance: np.ndarray | None = None
    ) -> None:
        self.x = x
        self.count = np.asarray(x.shape[-1] if count is None else count)
        self.covariance = sample_covariance(x, self.count) if covariance is None else covariance
        #: What depends on no parameter, so that methods and their candidates share it.
        self.kept: dict[Any, Any] = {}
        #: The latest other reconstruction with its options, which a search over ε uses again.
        self.latest_reconstruction: tuple[Any, np.ndarray] | None = None

    @cached_property
    def eigen(self) -> Eigen:
        """The eigendecomposition of the sample covariance."""
        return decompose(self.covariance)


class Manifold:
    """The assumed steering vectors â(θ), and the sector in which the signal lies.

    A simulation adds errors to the vectors. A method therefore takes them from here, and takes
    only the geometry from ``array``.

    Parameters
    ----------
    array : Array
        The sensors.
    look : float
        The sector's centre, in degrees.
    sector : float
        Its whole width, in degrees.
    """

    #: True only in a simulation, whose own arithmetic serves many trials at once.
    simulated = False

    def __init__(self, array: Array, look: float, sector: float = 10) -> None:
        self.array = array
        self.look = checks.scalar("look", look, -array.span, array.span)
        self.sector = checks.scalar("sector", checks.positive("sector", sector), 0, 180)

    def steering(self, angles: ArrayLike) -> np.ndarray:
        """â(θ), ``(..., angles, N)``, for ``angles`` in degrees."""
        return self.array.steering(angles)

    @cached_property
    def look_vector(self) -> np.ndarray:
        """â in the look direction, ``(..., N)``."""
        return self.steering(self.look)

    def offset(self, angles: ArrayLike) -> np.ndarray:
        """The degrees from the look direction to ``angles``, the short way round."""
        return wrap(np.asarray(angles) - self.look)

    def off_sector(self, angles: ArrayLike) -> np.ndarray:
        """How many degrees ``angles`` lie outside the sector; inside, it is negative."""
        return abs(self.offset(angles)) - self.sector / 2

    def grid_vectors(self, step: float) -> np.ndarray:
        """â(θ) outside the sector, every ``step`` radians: ``(..., angles, N)``."""
        return self.steering(interference_angles(self.array, self.look, self.sector, step))

    def reconstruction(self, q: np.ndarray, step: float | str) -> np.ndarray:
        """Eq. (10) from the spectrum 1/(âᴴQâ), with ``q`` ``(..., N, N)``.

        It is a sum over ``grid_vectors``, or the integral itself if ``step`` is ``"exact"``.
        """
        step = checks.step(step)
        if isinstance(step, str):
            return self.integral(q, interference_intervals(self.array, self.look, self.sector))
        return self._sum(q, step)

    def integral(self, q: np.ndarray, intervals: np.ndarray) -> np.ndarray:
        """∫ ââᴴ/(âᴴQâ) dθ over the ``intervals`` ``(intervals, 2)``, whose ends are in degrees."""
        shape = np.broadcast_shapes(q.shape[:-2], self.look_vector.shape[:-1])
        total = np.broadcast_to(q, shape + q.shape[-2:]).astype(complex)
        for index in np.ndindex(shape):
            steering = self.select(shape, index).steering
            total[index] = integrate(total[index], steering, intervals, beamwidth(self.array))
        return total

    def _sum(self, q: np.ndarray, step: float) -> np.ndarray:
        grid = self.grid_vectors(step)
        return reconstruct(reciprocal_spectrum(q, grid), grid, step)

    def select(self, shape: tuple[int, ...], index: Any) -> "Manifold":
        """The manifold of the items ``index`` of a batch of ``shape``: here, all share one."""
        return self
