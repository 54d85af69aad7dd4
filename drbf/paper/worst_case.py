"""Section II-B: the classical beamformer for the worst covariance and steering vector."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.paper.loadings import diagonal_loading
from drbf.paper.signal_model import Eigen


def bisect(rising: Callable[[np.ndarray], np.ndarray], scale: np.ndarray) -> np.ndarray:
    """The roots of a batch of rising functions, by bisection on a logarithmic scale.

    Parameters
    ----------
    rising : callable
        Maps positive numbers ``(...)`` to values ``(...)`` that rise with them.
    scale : (...) array
        A guess at the size of each root.

    Returns
    -------
    (...) array
        The roots, to about 11 digits; where there is none within 2^±48 of ``scale``, that end.
    """
    for exponent in 24 * 0.5 ** np.arange(42):
        scale = scale * 2 ** np.where(rising(scale) < 0, exponent, -exponent)
    return scale


def ball_loading(r: Eigen, a: np.ndarray, epsilon2: ArrayLike) -> np.ndarray:
    """The loading γ that guards a ball of radius ε₂ around a: the root of ‖γ(R + γI)⁻¹a‖ = ε₂.

    Parameters
    ----------
    r : Eigen
        The covariance R̂.
    a : (..., N) array
        The assumed steering vector.
    epsilon2 : float or (...) array
        The radius ε₂ of the ball around ``a``, under ‖a‖.

    Returns
    -------
    (...) array
        γ, in the unit of R̂.
    """
    radius, length = checks.number("epsilon2", epsilon2, 0), np.linalg.norm(a, axis=-1)
    if (radius >= length).any():
        raise ValueError(
            f"infeasible: the steering uncertainty epsilon2 = {radius.max():g} swallows the "
            f"steering vector, whose length is {length.min():g}"
        )
    energy = abs(r.coordinates(a)) ** 2

    def excess(loading: np.ndarray) -> np.ndarray:
        return (energy / (1 + r.values / loading[..., None]) ** 2).sum(axis=-1) - radius**2

    return bisect(excess, r.values[..., 0])


def worst_case_weights(r: Eigen, a: np.ndarray, epsilon1: float, epsilon2: ArrayLike) -> np.ndarray:
    """Eqs (7)–(9): minimise wᴴ(R̂ + ε₁I)w subject to wᴴa ≥ ε₂‖w‖ + 1.

    The solution is Capon with the further loading of ``ball_loading``.

    Parameters
    ----------
    r : Eigen
        The covariance R̂.
    a : (..., N) array
        The assumed steering vector.
    epsilon1 : float
        The radius ε₁ of the ball around R̂, in its unit.
    epsilon2 : float or (...) array
        The radius ε₂ of the ball around ``a``, under ‖a‖.

    Returns
    -------
    (..., N) array
        The weights, which meet the constraint exactly.

    Examples
    --------
    >>> from drbf.paper.signal_model import decompose
    >>> worst_case_weights(decompose(np.eye(4)), np.ones(4), 0, 1).round(3)
    array([0.5, 0.5, 0.5, 0.5])
    """
    r = diagonal_loading(r, checks.number("epsilon1", epsilon1, 0))
    w = diagonal_loading(r, ball_loading(r, a, epsilon2)).inverse().times(a)
    margin = np.asarray(epsilon2) * np.linalg.norm(w, axis=-1)
    return w / (np.vecdot(w, a).real - margin)[..., None]
