"""Section IV: spatial spectra, and the IPN covariance that is reconstructed from one."""

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.paper.loadings import leading
from drbf.paper.signal_model import EPS, Eigen, outer


class Dyads:
    """The outer products aaᴴ of steering vectors ``(..., angles, sensors)``, and their two uses."""

    def __init__(self, a: np.ndarray) -> None:
        self.a, self.sensors = a, a.shape[-1]

    def forms(self, q: np.ndarray) -> np.ndarray:
        """aᴴQa at every angle, ``(..., angles)``, for a positive semidefinite Q."""
        return abs(np.vecdot(self.a, self.a @ q.mT))

    def sum(self, weights: np.ndarray) -> np.ndarray:
        """Σ P aaᴴ over the angles, for real ``weights`` P ``(..., angles)``."""
        return (self.a.mT * weights[..., None, :]) @ self.a.conj()


def _reciprocal(q: np.ndarray, a: Dyads) -> np.ndarray:
    """1/(aᴴQa), which stays finite where rounding cannot tell aᴴQa from zero."""
    return 1 / np.maximum(a.forms(q), EPS * np.linalg.trace(q).real[..., None])


def bartlett(r: np.ndarray, a: Dyads) -> np.ndarray:
    """aᴴRa/(aᴴa)², the output power of delay-and-sum.

    >>> bartlett(np.eye(4), Dyads(np.ones((1, 4))))
    array([0.25])
    """
    return a.forms(r) / a.forms(np.eye(a.sensors)) ** 2


def capon(r: Eigen, a: Dyads) -> np.ndarray:
    """1/(aᴴR⁻¹a), eq. (49). With R = R̂ + Γ this is step 1 of Algorithm 1."""
    return _reciprocal(r.inverse().matrix(), a)


def music(r: Eigen, a: Dyads, sources: ArrayLike) -> np.ndarray:
    """1/(aᴴUᵥUᵥᴴa), eq. (48), where Uᵥ holds all but the first ``sources`` eigenvectors."""
    return _reciprocal(Eigen(1.0 - leading(r, sources), r.vectors).matrix(), a)


def maxent(r: Eigen, a: Dyads, floor: float = 0) -> np.ndarray:
    """The maximum-entropy spectrum 1/(aᴴQa), Q = R⁻¹e₁e₁ᴴR⁻¹ + ``floor`` I."""
    identity = np.eye(a.sensors)
    column = r.inverse().times(identity[0])
    return _reciprocal(outer(column, column) + checks.scalar("floor", floor, 0) * identity, a)


def reconstruct(power: np.ndarray, a: Dyads, step: float) -> np.ndarray:
    """Eq. (10) as a sum: Σ P(θ) a(θ)a(θ)ᴴ × ``step``, over a grid of that step in radians."""
    return a.sum(power) * step
