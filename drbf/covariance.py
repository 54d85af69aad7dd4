"""The sample covariance, its loadings, and the weights and SINR that follow from a covariance."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks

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


def sample_covariance(x: ArrayLike, count: ArrayLike | None = None) -> np.ndarray:
    """R̂ = XXᴴ/L of snapshots ``(..., sensors, L)``; no mean is removed.

    Give L as ``count`` ``(...)`` if the snapshots are padded with zeros.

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

    def coordinates(self, a: np.ndarray) -> np.ndarray:
        """Uᴴa."""
        return apply(self.vectors.mT, a.conj()).conj()

    def times(self, a: np.ndarray) -> np.ndarray:
        """U diag(λ) Uᴴa."""
        return apply(self.vectors, self.values * self.coordinates(a))


def decompose(r: np.ndarray) -> Eigen:
    """Eq. (47). Eigenvalues that rounding cannot tell from zero become zero."""
    values, vectors = np.linalg.eigh(-r)  # ascending in −R is descending in R
    return Eigen(np.where(values < values[..., :1] * (r.shape[-1] * EPS), -values, 0), vectors)


def threshold(r: Eigen, mu: float) -> Eigen:
    """Eigenvalue thresholding, eq. (6): no eigenvalue stays below μ times the largest."""
    floor = checks.number("mu", mu, 0, 1)[..., None] * r.values[..., :1]
    return Eigen(np.maximum(r.values, floor), r.vectors)


def diagonal_loading(r: Eigen, epsilon: ArrayLike) -> Eigen:
    """R̂ + εI, eq. (26)."""
    return Eigen(r.values + checks.number("epsilon", epsilon, 0)[..., None], r.vectors)


def leading(r: Eigen, sources: ArrayLike) -> np.ndarray:
    """A mask ``(..., N)`` of the K′ = ``sources`` largest eigenvalues."""
    size = r.values.shape[-1]
    count = checks.number(f"sources (K′, with {size} sensors)", sources, 0, size - 1)
    if (count % 1).any():
        raise ValueError(f"sources (K′) must be a whole number, not {count}")
    return np.arange(size) < count[..., None]


def unbalanced_loading(r: Eigen, sources: ArrayLike, delta1: ArrayLike, delta2: ArrayLike) -> Eigen:
    """R̂ + Γ, eq. (50): δ₁ on the K′ = ``sources`` largest eigenvalues and δ₂ on the others.

    >>> unbalanced_loading(decompose(np.diag([1.0, 3, 2])), 1, 10, 0.5).values
    array([13. ,  2.5,  1.5])
    """
    high = checks.number("delta1", delta1, 0)[..., None]
    low = checks.number("delta2", delta2, 0)[..., None]
    return Eigen(r.values + np.where(leading(r, sources), high, low), r.vectors)


def regularize(r: np.ndarray, prior: np.ndarray, epsilon: ArrayLike) -> np.ndarray:
    """R̂ + εR̄, eq. (44)."""
    return r + checks.number("epsilon", epsilon, 0)[..., None, None] * prior


def blend(r: np.ndarray, prior: np.ndarray, beta: ArrayLike) -> np.ndarray:
    """(1 − β)R̂ + βR̄, eq. (45)."""
    beta = checks.number("beta", beta, 0, 1)[..., None, None]
    return (1 - beta) * r + beta * prior


def shrink(r: Eigen, x: np.ndarray, count: ArrayLike) -> Eigen:
    """The blend of R̂ and νI, ν = tr R̂/N, with the least estimated squared error.

    After Stoica, Li, Zhu and Guerci (2008): νI gets the weight ρ/‖R̂ − νI‖², at most 1, where
    ρ = Σ‖xₗ‖⁴/L² − ‖R̂‖²/L estimates the squared error of R̂ from the L = ``count`` snapshots.
    """
    nu = r.values.mean(axis=-1, keepdims=True)
    values, energy = r.values / nu, np.linalg.norm(x, axis=-2) ** 2 / nu
    rho = ((energy**2).sum(axis=-1) / count - (values**2).sum(axis=-1)) / count
    weight = np.clip(rho / np.maximum(((values - 1) ** 2).sum(axis=-1), EPS), 1e-12, 1)[..., None]
    return Eigen((1 - weight) * r.values + weight * nu, r.vectors)


def distortionless(r: np.ndarray | Eigen, a: np.ndarray) -> np.ndarray:
    """The solution of eq. (4), w = R⁻¹a / (aᴴR⁻¹a), so that wᴴa = 1.

    A matrix ``r`` need not be Hermitian, and the reconstruction under the ``authors`` model is not.

    >>> distortionless(np.diag([1.0, 3.0]), np.ones(2))
    array([0.75, 0.25])
    """
    w = r.inverse().times(a) if isinstance(r, Eigen) else np.linalg.solve(r, a[..., None])[..., 0]
    return w / np.vecdot(a, w)[..., None]


def sinr_db(w: np.ndarray, a: np.ndarray, ipn: np.ndarray, power: float = 1) -> np.ndarray:
    """Eq. (3) in dB, for a signal of ``power`` along the true ``a`` and the true IPN covariance.

    >>> float(sinr_db(np.ones(10), np.ones(10), np.eye(10)))
    10.0
    """
    return 10 * np.log10(power * abs(np.vecdot(w, a)) ** 2 / quadratic(w, ipn))
