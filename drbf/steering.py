"""Two answers to an uncertain steering vector, each the root of one scalar equation."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.covariance import Eigen, apply, decompose, diagonal_loading, quadratic


def bisect(rising: Callable[[np.ndarray], np.ndarray], scale: np.ndarray) -> np.ndarray:
    """The roots of a batch of rising functions within 2^±48 of ``scale``, or else an end."""
    for exponent in 24 * 0.5 ** np.arange(42):
        scale = scale * 2 ** np.where(rising(scale) < 0, exponent, -exponent)
    return scale


def worst_case_weights(r: Eigen, a: np.ndarray, epsilon1: float, epsilon2: ArrayLike) -> np.ndarray:
    """Eq. (8): minimise wᴴ(R̂ + ε₁I)w subject to wᴴa ≥ ε₂‖w‖ + 1.

    The solution is Capon with a further loading γ, the root of ‖γ(R̂ + ε₁I + γI)⁻¹a‖ = ε₂.

    >>> worst_case_weights(decompose(np.eye(4)), np.ones(4), 0, 1).round(3)
    array([0.5, 0.5, 0.5, 0.5])
    """
    r = diagonal_loading(r, checks.number("epsilon1", epsilon1, 0))
    radius, length = checks.number("epsilon2", epsilon2, 0), np.linalg.norm(a, axis=-1)
    if (radius >= length).any():
        raise ValueError(
            f"infeasible: the steering uncertainty epsilon2 = {radius.max():g} swallows the "
            f"steering vector, whose length is {length.min():g}"
        )
    energy = abs(r.coordinates(a)) ** 2
    gamma = bisect(
        lambda g: (energy / (1 + r.values / g[..., None]) ** 2).sum(axis=-1) - radius**2,
        r.values[..., 0],
    )
    w = diagonal_loading(r, gamma).inverse().times(a)
    return w / (np.vecdot(w, a).real - radius * np.linalg.norm(w, axis=-1))[..., None]


def corrected_steering(r: Eigen, ipn: np.ndarray, a: np.ndarray) -> np.ndarray:
    """The steering vector of Gu and Leshem (2012): the strongest one that avoids the interferers.

    With M = ``ipn``, b minimises bᴴR̂⁻¹b subject to aᴴ(b − a) = 0 and bᴴMb ≤ aᴴMa. So
    b ∝ (R̂⁻¹ + λM)⁻¹a, with the least λ ≥ 0 that meets the inequality.
    """
    root = r.vectors / np.sqrt(r.inverse().values)[..., None, :]  # R̂ = root rootᴴ
    mu, rotation = decompose(root.conj().mT @ (ipn + ipn.conj().mT) @ root / 2)
    basis = root @ rotation  # in which R̂⁻¹ is I and M is diag(μ)
    c, bound = apply(basis.conj().mT, a), quadratic(a, ipn)

    def solution(multiplier: np.ndarray) -> np.ndarray:
        b = c / (1 + multiplier[..., None] * mu)
        return b * (np.vecdot(a, a) / np.vecdot(c, b))[..., None]

    multiplier = bisect(lambda m: bound - (mu * abs(solution(m)) ** 2).sum(axis=-1), 1 / mu[..., 0])
    return apply(basis, solution(multiplier))
