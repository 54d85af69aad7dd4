"""Section II-A: from snapshots to a covariance, to weights, and to the SINR that scores them.

A snapshot is x = Σₖ a(θₖ) sₖ + v, eq. (1): the signal s₁, the interferers, and white noise.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

EPS = np.finfo(float).eps


def apply(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The product of each matrix of a batch with its vector.

    Parameters
    ----------
    matrix : (..., M, N) array
    vector : (..., N) array

    Returns
    -------
    (..., M) array
    """
    return (matrix @ vector[..., None])[..., 0]


def outer(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The outer product left rightᴴ of each pair of a batch.

    Parameters
    ----------
    left : (..., M) array
    right : (..., N) array

    Returns
    -------
    (..., M, N) array
    """
    return left[..., :, None] * right.conj()[..., None, :]


def quadratic(w: np.ndarray, r: np.ndarray) -> np.ndarray:
    """wᴴRw: the output power, and the cost in every problem of the paper.

    Parameters
    ----------
    w : (..., N) array
        The weights.
    r : (..., N, N) array
        A covariance.

    Returns
    -------
    (...) array
        Real, in the unit of ``r``.
    """
    return np.vecdot(w, apply(r, w)).real


def output(w: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The beam's output y = wᴴx, eq. (2).

    Parameters
    ----------
    w : (..., N) array
        The weights.
    x : (..., N, L) array
        The snapshots.

    Returns
    -------
    (..., L) array
    """
    return (w.conj()[..., None, :] @ x)[..., 0, :]


def sinr_db(w: np.ndarray, a: np.ndarray, ipn: np.ndarray, power: float = 1) -> np.ndarray:
    """The output SINR σ₁² |wᴴa|² / wᴴRw, eq. (3).

    Parameters
    ----------
    w : (..., N) array
        The weights.
    a : (..., N) array
        The signal's true steering vector.
    ipn : (..., N, N) array
        The true covariance R of the interference plus noise.
    power : float
        The signal's power σ₁², in the unit of ``ipn``.

    Returns
    -------
    (...) array
        In dB.

    Examples
    --------
    >>> float(sinr_db(np.ones(10), np.ones(10), np.eye(10)))
    10.0
    """
    return 10 * np.log10(power * abs(np.vecdot(w, a)) ** 2 / quadratic(w, ipn))


def sample_covariance(x: ArrayLike, count: ArrayLike | None = None) -> np.ndarray:
    """R̂ = XXᴴ/L, the second moment of eq. (13). No mean is removed.

    Parameters
    ----------
    x : (..., N, L) array
        The snapshots X.
    count : (...) array, optional
        The true L, if the snapshots are padded with zeros.

    Returns
    -------
    (..., N, N) array

    Examples
    --------
    >>> sample_covariance([[1, 1], [1, -1]]).real
    array([[1., 0.],
           [0., 1.]])
    """
    x = np.asarray(x, dtype=complex)
    pieces = np.array_split(x, 1 + x.shape[-1] // 2**14, axis=-1)  # bounds the conjugate's memory
    total = pieces[0] @ pieces[0].conj().mT
    for piece in pieces[1:]:
        total += piece @ piece.conj().mT
    count = np.asarray(x.shape[-1] if count is None else count)
    return total * (1 / count[..., None, None])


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
        """Uᴴa, the share of a vector along each eigenvector.

        Parameters
        ----------
        a : (..., N) array

        Returns
        -------
        (..., N) array
        """
        return apply(self.vectors.mT, a.conj()).conj()

    def times(self, a: np.ndarray) -> np.ndarray:
        """U diag(λ) Uᴴa, without forming the matrix.

        Parameters
        ----------
        a : (..., N) array

        Returns
        -------
        (..., N) array
        """
        return apply(self.vectors, self.values * self.coordinates(a))


def decompose(r: np.ndarray) -> Eigen:
    """The eigendecomposition R = U diag(λ) Uᴴ, eqs (46) and (47).

    Parameters
    ----------
    r : (..., N, N) array
        A covariance.

    Returns
    -------
    Eigen
        With λ descending. Eigenvalues that rounding cannot tell from zero become zero.
    """
    negated, vectors = np.linalg.eigh(-r)  # ascending in −R is descending in R
    values = -negated
    rounding = values[..., :1] * (r.shape[-1] * EPS)
    return Eigen(np.where(values > rounding, values, 0), vectors)


def unit_response(w: np.ndarray, a: np.ndarray) -> np.ndarray:
    """``w`` scaled to meet the constraint wᴴa = 1 of eqs (4) and (5), which changes no SINR.

    Parameters
    ----------
    w : (..., N) array
        Weights of any scale.
    a : (..., N) array
        The steering vector to pass.

    Returns
    -------
    (..., N) array
        The weights.
    """
    return w / np.vecdot(a, w)[..., None]


def distortionless(r: np.ndarray | Eigen, a: np.ndarray) -> np.ndarray:
    """The solution of eq. (4), w = R⁻¹a / (aᴴR⁻¹a), so that wᴴa = 1.

    A matrix ``r`` need not be Hermitian, and the reconstruction under the ``authors`` model is not.

    Parameters
    ----------
    r : (..., N, N) array or Eigen
        The covariance R whose output power is minimised.
    a : (..., N) array
        The steering vector to pass.

    Returns
    -------
    (..., N) array
        The weights.

    Examples
    --------
    >>> distortionless(np.diag([1.0, 3.0]), np.ones(2))
    array([0.75, 0.25])
    """
    if isinstance(r, Eigen):
        return unit_response(r.inverse().times(a), a)
    return unit_response(np.linalg.solve(r, a[..., None])[..., 0], a)
