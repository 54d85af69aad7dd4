"""All that a beamformer may see: the data, and the assumed manifold."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.paper.arrays import Array, interference_angles
from drbf.paper.signal_model import Eigen, decompose, sample_covariance
from drbf.paper.spectra import Dyads


class Data:
    """Snapshots ``x`` ``(..., sensors, L)``, with their ``covariance`` R̂ and its decomposition.

    ``count`` ``(...)`` is the number of snapshots, where ``x`` is padded with zeros.
    """

    def __init__(
        self, x: np.ndarray, count: ArrayLike | None = None, covariance: np.ndarray | None = None
    ) -> None:
        self.x = x
        self.count = np.asarray(x.shape[-1] if count is None else count)
        self.covariance = sample_covariance(x, self.count) if covariance is None else covariance
        #: Reconstructions from the plain Capon spectrum, which the IPN methods share.
        self.reconstructions: dict[tuple[Manifold, float], np.ndarray] = {}

    @cached_property
    def eigen(self) -> Eigen:
        """The eigendecomposition of the sample covariance."""
        return decompose(self.covariance)


class Manifold:
    """The assumed steering vectors â(θ), and the ``sector`` degrees around ``look``.

    A simulation adds errors to the vectors. A method therefore takes them from here, and takes
    only the geometry from ``array``.
    """

    def __init__(self, array: Array, look: float, sector: float = 10) -> None:
        self.array = array
        self.look = checks.scalar("look", look, -array.span, array.span)
        self.sector = checks.scalar("sector", checks.positive("sector", sector), 0, 180)

    def steering(self, angles: ArrayLike) -> np.ndarray:
        """â(θ), ``(..., angles, sensors)``."""
        return self.array.steering(angles)

    @cached_property
    def look_vector(self) -> np.ndarray:
        """â in the look direction, ``(..., sensors)``."""
        return self.steering(self.look)

    def grid(self, step: float) -> tuple[Dyads, Dyads]:
        """â(θ) outside the sector, every ``step`` radians: for a spectrum, and for eq. (10)."""
        a = Dyads(self.steering(interference_angles(self.array, self.look, self.sector, step)))
        return a, a

    def select(self, shape: tuple[int, ...], index: Any) -> "Manifold":
        """The manifold of the items ``index`` of a batch of ``shape``: here, all share one."""
        return self
