"""Every way in which the paper changes a covariance before it forms weights or a spectrum."""

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.paper.signal_model import Eigen


def threshold(r: Eigen, mu: float) -> Eigen:
    """Eigenvalue thresholding, eq. (6): no eigenvalue stays below μ times the largest."""
    floor = checks.number("mu", mu, 0, 1)[..., None] * r.values[..., :1]
    return Eigen(np.maximum(r.values, floor), r.vectors)


def diagonal_loading(r: Eigen, epsilon: ArrayLike) -> Eigen:
    """R̂ + εI, eq. (26)."""
    return Eigen(r.values + checks.number("epsilon", epsilon, 0)[..., None], r.vectors)


def regularize(r: np.ndarray, prior: np.ndarray, epsilon: ArrayLike) -> np.ndarray:
    """R̂ + εR̄, eq. (44)."""
    return r + checks.number("epsilon", epsilon, 0)[..., None, None] * prior


def blend(r: np.ndarray, prior: np.ndarray, beta: ArrayLike) -> np.ndarray:
    """(1 − β)R̂ + βR̄, eq. (45)."""
    beta = checks.number("beta", beta, 0, 1)[..., None, None]
    return (1 - beta) * r + beta * prior


def leading(r: Eigen, sources: ArrayLike) -> np.ndarray:
    """A mask ``(..., N)`` of the K′ = ``sources`` largest eigenvalues."""
    size = r.values.shape[-1]
    count = checks.source_count(sources, size)
    return np.arange(size) < count[..., None]


def unbalanced_loading(r: Eigen, sources: ArrayLike, delta1: ArrayLike, delta2: ArrayLike) -> Eigen:
    """R̂ + Γ with Γ of eq. (50): δ₁ on the K′ = ``sources`` largest eigenvalues, δ₂ on the rest.

    >>> from drbf.paper.signal_model import decompose
    >>> unbalanced_loading(decompose(np.diag([1.0, 3, 2])), 1, 10, 0.5).values
    array([13. ,  2.5,  1.5])
    """
    high = checks.number("delta1", delta1, 0)[..., None]
    low = checks.number("delta2", delta2, 0)[..., None]
    return Eigen(r.values + np.where(leading(r, sources), high, low), r.vectors)
