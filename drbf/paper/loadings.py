"""Every way in which the paper changes a covariance before it forms weights or a spectrum."""

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.paper.signal_model import Eigen


def threshold(r: Eigen, mu: float) -> Eigen:
    """Eigenvalue thresholding, eq. (6): no eigenvalue stays below μ times the largest.

    Parameters
    ----------
    r : Eigen
        The covariance R̂.
    mu : float
        μ, from 0 to 1.

    Returns
    -------
    Eigen
        With the eigenvalues max(λ, μλ₁).
    """
    floor = checks.number("mu", mu, 0, 1)[..., None] * r.values[..., :1]
    return Eigen(np.maximum(r.values, floor), r.vectors)


def diagonal_loading(r: Eigen, epsilon: ArrayLike) -> Eigen:
    """Diagonal loading, R̂ + εI, eq. (26).

    Parameters
    ----------
    r : Eigen
        The covariance R̂.
    epsilon : float or (...) array
        ε, in the unit of R̂.

    Returns
    -------
    Eigen
    """
    return Eigen(r.values + checks.number("epsilon", epsilon, 0)[..., None], r.vectors)


def regularize(r: np.ndarray, prior: np.ndarray, epsilon: ArrayLike) -> np.ndarray:
    """The regularised covariance R̂ + εR̄, eq. (44).

    Parameters
    ----------
    r : (..., N, N) array
        The covariance R̂.
    prior : (..., N, N) array
        The prior covariance R̄.
    epsilon : float or (...) array
        The weight ε of the prior, 0 or more.

    Returns
    -------
    (..., N, N) array
    """
    return r + checks.number("epsilon", epsilon, 0)[..., None, None] * prior


def blend(r: np.ndarray, prior: np.ndarray, beta: ArrayLike) -> np.ndarray:
    """The Bayesian covariance (1 − β)R̂ + βR̄, eq. (45).

    Parameters
    ----------
    r : (..., N, N) array
        The covariance R̂.
    prior : (..., N, N) array
        The prior covariance R̄.
    beta : float or (...) array
        The weight β of the prior, from 0 to 1.

    Returns
    -------
    (..., N, N) array
    """
    beta = checks.number("beta", beta, 0, 1)[..., None, None]
    return (1 - beta) * r + beta * prior


def leading(r: Eigen, sources: ArrayLike) -> np.ndarray:
    """Which eigenvalues are the K′ largest, and so count as those of sources.

    Parameters
    ----------
    r : Eigen
        The covariance R̂.
    sources : int or (...) array
        K′, from 0 to N − 1.

    Returns
    -------
    (..., N) array of bool
    """
    size = r.values.shape[-1]
    count = checks.source_count(sources, size)
    return np.arange(size) < count[..., None]


def unbalanced_loading(r: Eigen, sources: ArrayLike, delta1: ArrayLike, delta2: ArrayLike) -> Eigen:
    """R̂ + Γ, where Γ of eq. (50) adds δ₁ to the K′ largest eigenvalues and δ₂ to the rest.

    Parameters
    ----------
    r : Eigen
        The covariance R̂.
    sources : int or (...) array
        K′, from 0 to N − 1.
    delta1, delta2 : float or (...) array
        δ₁ and δ₂, in the unit of R̂.

    Returns
    -------
    Eigen

    Examples
    --------
    >>> from drbf.paper.signal_model import decompose
    >>> unbalanced_loading(decompose(np.diag([1.0, 3, 2])), 1, 10, 0.5).values
    array([13. ,  2.5,  1.5])
    """
    high = checks.number("delta1", delta1, 0)[..., None]
    low = checks.number("delta2", delta2, 0)[..., None]
    return Eigen(r.values + np.where(leading(r, sources), high, low), r.vectors)
