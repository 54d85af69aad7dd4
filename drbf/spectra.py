"""Spatial spectra, and the IPN covariance that is reconstructed from one."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.covariance import EPS, Eigen, leading, outer


class Dyads:
    """The outer products l rᴴ of two sets of steering vectors ``(..., angles, sensors)``.

    The paper has l = r = â(θ); the authors' program draws an error for each. Where over N/4
    matrices along the last batch axis meet the same vectors, the outer products are formed once,
    and each sum over angles becomes one matrix product.
    """

    def __init__(self, left: np.ndarray, right: np.ndarray | None = None) -> None:
        self.left, self.right = left, left if right is None else right
        self.sensors = left.shape[-1]

    def _shared_by(self, batch: tuple[int, ...]) -> bool:
        return self.left.shape[-3:-2] in ((), (1,)) and batch[-1:] > (self.sensors / 4,)

    @cached_property
    def _products(self) -> np.ndarray:
        """The outer products as real rows, ``(..., angles, 2N²)``, without the shared axis."""
        flat = outer(self.left, self.right)
        return flat.reshape(*self.left.shape[:-3], -1, self.sensors**2).view(float)

    @cached_property
    def _folded(self) -> np.ndarray:
        """Real columns ``(..., N², 2 angles)`` whose product with Re Q + Im Q is lᴴQr.

        That real matrix holds all of a Hermitian Q, and halves the work.
        """
        left, right = (np.ascontiguousarray(v.mT) for v in (self.left.conj(), self.right))
        half = (left * (0.5 + 0.5j))[..., :, None, :] * right[..., None, :, :]
        folded = np.multiply(half.swapaxes(-2, -3), -1j, order="C")
        folded += half
        return folded.reshape(*self.left.shape[:-3], self.sensors**2, -1).view(float)

    def forms(self, q: np.ndarray) -> np.ndarray:
        """|lᴴQr| at every angle, ``(..., angles)``, for Hermitian Q."""
        if self._shared_by(q.shape[:-2]):
            real = (q.real + q.imag).reshape(*q.shape[:-2], -1)
            return abs((real @ self._folded).view(complex))
        return abs(np.vecdot(self.left, self.right @ q.mT))

    def sum(self, weights: np.ndarray) -> np.ndarray:
        """Σ P l rᴴ over the angles, for real ``weights`` P ``(..., angles)``."""
        if self._shared_by(weights.shape[:-1]):
            total = (weights @ self._products).view(complex)
            return total.reshape(*total.shape[:-1], self.sensors, self.sensors)
        return (self.left.mT * weights[..., None, :]) @ self.right.conj()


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
    """1/(aᴴUᵥUᵥᴴa), where Uᵥ holds all but the first ``sources`` eigenvectors."""
    return _reciprocal(Eigen(1.0 - leading(r, sources), r.vectors).matrix(), a)


def maxent(r: Eigen, a: Dyads, floor: float = 0) -> np.ndarray:
    """The maximum-entropy spectrum 1/(aᴴQa), Q = R⁻¹e₁e₁ᴴR⁻¹ + ``floor`` I."""
    identity = np.eye(a.sensors)
    column = r.inverse().times(identity[0])
    return _reciprocal(outer(column, column) + checks.scalar("floor", floor, 0) * identity, a)


def reconstruct(power: np.ndarray, a: Dyads, step: float) -> np.ndarray:
    """Eq. (10) as a sum: Σ P(θ) a(θ)a(θ)ᴴ × ``step``, over a grid of that step in radians."""
    return a.sum(power) * step
