"""Section II-A: from snapshots to a covariance, to weights, and to the SINR that scores them.

A snapshot is x = Σₖ a(θₖ) sₖ + v, eq. (1): the signal s₁, the interferers, and white noise.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

EPS = np.finfo(float).eps


def apply(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """Batched matrix-vector product."""
    return (matrix @ vector[..., None])[..., 0]


def outer(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Batched outer product, left rightᴴ."""
    return left[..., :, None] * right.conj()[..., None, :]


def quadratic(w: np.ndarray, r: np.ndarray) -> np.ndarray:
    """wᴴRw: the output power, and the cost in every problem of the paper."""
    return np.vecdot(w, apply(r, w)).real


def output(w: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Eq. (2): y = wᴴx for each of the snapshots ``(..., sensors, L)``."""
    return (w.conj()[..., None, :] @ x)[..., 0, :]


def sinr_db(w: np.ndarray, a: np.ndarray, ipn: np.ndarray, power: float = 1) -> np.ndarray:
    """Eq. (3) in dB, for a signal of ``power`` along the true ``a`` and the true IPN covariance.

    >>> float(sinr_db(np.ones(10), np.ones(10), np.eye(10)))
    10.0
    """
    return 10 * np.log10(power * abs(np.vecdot(w, a)) ** 2 / quadratic(w, ipn))


def sample_covariance(x: ArrayLike, count: ArrayLike | None = None) -> np.ndarray:
    """R̂ = XXᴴ/L of snapshots ``(..., sensors, L)``; the second moment of eq. (13).

    No mean is removed. Give L as ``count`` ``(...)`` if the snapshots are padded with zeros.

    >>> sample_covariance([[1, 1], [1, -1]]).real
    array([[1., 0.],
           [0., 1.]])
    """
    x = np.asarray(x, dtype=complex)
    pieces = np.array_split(x, 1 + x.shape[-1] // 2**14, axis=-1)  # bounds the conjugate's memory
    total = pieces[0] @ pieces[0].conj().mT
    for piece in pieces[1:]:
        total += piece @ piece.conj().mT
    return total * (1 / np.asarray(x.shape[-1] if count is None else count)[..., None, None])


class Eigen(NamedTuple):
    """A covariance U diag(λ) Uᴴ: ``values`` ``(..., N)`` descending, ``vectors`` in columns.

    Every loading in the paper keeps U and changes λ, so one decomposition serves them all.
    """

    values: np.ndarray
    vectors: np.ndarray

    def matrix(self) -> np.ndarray:
        """U diag(λ) Uᴴ."""
        return (self.vectors * self.values[..., None, :]) @ self.vectors.conj().mT

    def inverse(self) -> "Eigen":
        """U diag(1/λ) Uᴴ, or a ValueError if there is no inverse."""
        if (self.values <= 0).any():
            rank, size = (self.values > 0).sum(axis=-1).min(), self.values.shape[-1]
            raise ValueError(
                f"the covariance is singular (rank {rank} of {size}), as it is with fewer "
                "snapshots than sensors or without noise; use more snapshots, the beamformer "
                "'auto', or a method that loads every eigenvalue, such as 'capon-dl'"
            )
        return Eigen(1 / self.values, self.vectors)

    def root(self) -> np.ndarray:
        """U diag(√λ), whose product with its conjugate transpose is the covariance."""
        return self.vectors * np.sqrt(self.values)[..., None, :]

    def coordinates(self, a: np.ndarray) -> np.ndarray:
        """Uᴴa."""
        return apply(self.vectors.mT, a.conj()).conj()

    def times(self, a: np.ndarray) -> np.ndarray:
        """U diag(λ) Uᴴa."""
        return apply(self.vectors, self.values * self.coordinates(a))


def decompose(r: np.ndarray) -> Eigen:
    """Eqs (46) and (47). Eigenvalues that rounding cannot tell from zero become zero."""
    values, vectors = np.linalg.eigh(-r)  # ascending in −R is descending in R
    return Eigen(np.where(values < values[..., :1] * (r.shape[-1] * EPS), -values, 0), vectors)


def unit_response(w: np.ndarray, a: np.ndarray) -> np.ndarray:
    """``w`` scaled to meet the constraint wᴴa = 1 of eqs (4) and (5), which changes no SINR."""
    return w / np.vecdot(a, w)[..., None]


def distortionless(r: np.ndarray | Eigen, a: np.ndarray) -> np.ndarray:
    """The solution of eq. (4), w = R⁻¹a / (aᴴR⁻¹a), so that wᴴa = 1.

    A matrix ``r`` need not be Hermitian, and the reconstruction under the ``authors`` model is not.

    >>> distortionless(np.diag([1.0, 3.0]), np.ones(2))
    array([0.75, 0.25])
    """
    w = r.inverse().times(a) if isinstance(r, Eigen) else np.linalg.solve(r, a[..., None])[..., 0]
    return unit_response(w, a)
