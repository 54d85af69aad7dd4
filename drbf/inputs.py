"""All that a beamformer may see: the data, and the assumed manifold."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.covariance import Eigen, decompose, sample_covariance
from drbf.geometry import Array, interference_angles
from drbf.spectra import Dyads

outside_angles = lru_cache(maxsize=16)(interference_angles)


class Data:
    """Snapshots ``x`` ``(..., sensors, L)``, and what several methods derive from them.

    ``count`` ``(...)`` is the number of snapshots, where ``x`` is padded with zeros.
    """

    def __init__(self, x: np.ndarray, count: ArrayLike | None = None) -> None:
        self.x = x
        self.count = np.asarray(x.shape[-1] if count is None else count)
        self.covariance = sample_covariance(x, self.count)
        #: Reconstructions from the plain Capon spectrum, which the IPN methods share.
        self.reconstructions: dict[tuple[Manifold, float], np.ndarray] = {}

    @cached_property
    def eigen(self) -> Eigen:
        """The eigendecomposition of the sample covariance."""
        return decompose(self.covariance)


class Manifold:
    """The assumed steering vectors â(θ), and the ``sector`` degrees around ``look``.

    In a simulation, ``error(use, count)`` gives the errors ``(..., count or 1, sensors)`` that are
    added to ``count`` vectors of ``array``. A method therefore takes its vectors from ``steering``,
    and only the geometry from ``array``.
    """

    def __init__(
        self,
        array: Array,
        look: float,
        sector: float = 10,
        error: Callable[[int, int], np.ndarray] | None = None,
    ) -> None:
        self.array, self.error = array, error
        self.look = checks.scalar("look", look, -array.span, array.span)
        self.sector = checks.scalar("sector", checks.positive("sector", sector), 0, 180)
        self._grids: dict[float, tuple[Dyads, Dyads]] = {}

    def _assume(self, vectors: np.ndarray, use: int) -> np.ndarray:
        return vectors if self.error is None else vectors + self.error(use, vectors.shape[-2])

    def select(self, shape: tuple[int, ...], index: Any) -> "Manifold":
        """The manifold of the items ``index`` of a batch of ``shape``."""
        whole = self.error
        if whole is None:
            return self

        def error(use: int, count: int) -> np.ndarray:
            errors = whole(use, count)
            return np.broadcast_to(errors, shape + errors.shape[-2:])[index]

        return Manifold(self.array, self.look, self.sector, error)

    def steering(self, angles: ArrayLike) -> np.ndarray:
        """â(θ), ``(..., angles, sensors)``."""
        vectors = self._assume(self.array.steering(np.atleast_1d(angles)), 1)
        return vectors if np.ndim(angles) else vectors[..., 0, :]

    @cached_property
    def look_vector(self) -> np.ndarray:
        """â in the look direction, ``(..., sensors)``."""
        return self._assume(self.array.steering([self.look]), 0)[..., 0, :]

    def grid(self, step: float) -> tuple[Dyads, Dyads]:
        """â(θ) outside the sector, every ``step`` radians: for a spectrum, and for eq. (10)."""
        step = checks.scalar("step", step)
        if step not in self._grids:
            vectors = self.array.steering(outside_angles(self.array, self.look, self.sector, step))
            b1, b2, b3, b4 = (self._assume(vectors, use) for use in range(2, 6))
            spectrum = Dyads(b3, b4)
            self._grids[step] = spectrum, spectrum if np.array_equal(b1, b3) else Dyads(b1, b2)
        return self._grids[step]
