"""The released ``drbf.paper.spectra``, whose steering vectors came wrapped in ``Dyads``."""

import numpy as np
from numpy.typing import ArrayLike

from drbf.paper import high_resolution
from drbf.paper.high_resolution import maxent_matrix, noise_projector, safe_reciprocal
from drbf.paper.signal_model import Eigen
from drbf.simulation.fast_arithmetic import SharedDyads


class Dyads(SharedDyads):
    """Steering vectors ``a`` ``(..., angles, N)``."""

    def __init__(self, a: np.ndarray) -> None:
        super().__init__(a)
        self.a = a


def _spectrum(q: np.ndarray, a: SharedDyads) -> np.ndarray:
    return safe_reciprocal(a.forms(q), q)


def bartlett(r: np.ndarray, a: SharedDyads) -> np.ndarray:
    """Now ``high_resolution.bartlett_spectrum``."""
    return high_resolution.bartlett_spectrum(r, a.left)


def capon(r: Eigen, a: SharedDyads) -> np.ndarray:
    """Now ``high_resolution.capon_spectrum``."""
    return _spectrum(r.inverse().matrix(), a)


def music(r: Eigen, a: SharedDyads, sources: ArrayLike) -> np.ndarray:
    """Now the ``reciprocal_spectrum`` of ``high_resolution.noise_projector``."""
    return _spectrum(noise_projector(r, sources), a)


def maxent(r: Eigen, a: SharedDyads, floor: float = 0) -> np.ndarray:
    """Now the ``reciprocal_spectrum`` of ``high_resolution.maxent_matrix``."""
    return _spectrum(maxent_matrix(r, floor), a)


def reconstruct(power: np.ndarray, a: SharedDyads, step: float) -> np.ndarray:
    """Now ``high_resolution.reconstruct``."""
    return a.sum(power) * step
