"""The paper's four approaches to an uncertain covariance (section III).

All minimise over the feasible set of eq. (11), in the form wᴴ(aaᴴ − r2)w ≥ 1 of eq. (27). For
``r2 = 0`` it is |wᴴa| ≥ 1, eq. (52). A loading or a prior may be a matrix, or a number that stands
for that multiple of I.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.paper.loadings import blend, regularize, threshold
from drbf.paper.signal_model import EPS, apply, decompose, outer, quadratic
from drbf.paper.worst_case import bisect


class Robust(NamedTuple):
    """The most robust ``weights``, and their robustness measure ``k``."""

    weights: np.ndarray
    k: np.ndarray


class PriorStrength(NamedTuple):
    """The weight of the prior, as eqs (43), (45) and (44) write it."""

    alpha: float
    beta: float
    epsilon: float


def _matrix(name: str, value: ArrayLike, r: np.ndarray) -> np.ndarray:
    if np.ndim(value):
        return checks.semidefinite(name, value, r.shape[-1])
    return checks.scalar(name, value, 0) * np.eye(r.shape[-1])


def _problem(r: ArrayLike, a: ArrayLike, r2: ArrayLike) -> tuple[np.ndarray, ...]:
    """The checked r and a, and the constraint's matrix aaᴴ − r2."""
    r = checks.semidefinite("r", r)
    a = checks.vector("a", a, r.shape[-1])
    gain = outer(a, a) - _matrix("r2", r2, r)
    if (np.linalg.eigvalsh(gain)[..., -1] <= 1e-12 * np.vecdot(a, a).real).any():
        raise ValueError(
            "infeasible: the steering uncertainty swallows the steering vector, "
            "so that no weights meet the constraint"
        )
    return r, a, gain


def _principal(top: np.ndarray, bottom: np.ndarray, name: str) -> np.ndarray:
    """The w that maximises wᴴ top w / wᴴ bottom w: a generalised eigenvector."""
    eigen = decompose(bottom)
    if (eigen.values <= 0).any():
        raise ValueError(f"{name} must be positive definite, but is singular")
    root = eigen.inverse().root()
    return apply(root, np.linalg.eigh(root.conj().mT @ top @ root)[1][..., -1])


def _on_boundary(w: np.ndarray, a: np.ndarray, gain: np.ndarray) -> np.ndarray:
    """``w`` scaled to meet the constraint exactly, and turned so that wᴴa is positive."""
    turn = np.exp(1j * np.angle(np.vecdot(w, a)))
    return w * (turn / np.sqrt(quadratic(w, gain)))[..., None]


def _minimise(r: np.ndarray, a: np.ndarray, gain: np.ndarray) -> np.ndarray:
    return _on_boundary(_principal(gain, r, "the loaded covariance"), a, gain)


def _nominal(r: np.ndarray, a: np.ndarray, gain: np.ndarray, load: ArrayLike = 0) -> np.ndarray:
    """The minimiser for r + ``load`` I; for a singular matrix, the limit of vanishing loading."""
    values = decompose(r).values
    least = np.where(values[..., -1] == 0, values[..., 0] * 10 * r.shape[-1] * EPS, 0)
    return _minimise(regularize(r, np.eye(r.shape[-1]), np.maximum(load, least)), a, gain)


def regularized_weights(
    r: ArrayLike, a: ArrayLike, r1: ArrayLike = 0, r2: ArrayLike = 0
) -> np.ndarray:
    """Eqs (40) and (41): minimise wᴴ(r + r1)w subject to wᴴ(aaᴴ − r2)w ≥ 1.

    Parameters
    ----------
    r : (..., N, N) array
        The estimated covariance R̂.
    a : (..., N) array
        The assumed steering vector.
    r1 : float or (..., N, N) array
        The doubt about R̂, in its unit: ε₁ or ε₁C₁.
    r2 : float or (..., N, N) array
        The doubt about aaᴴ: ε₂ or ε₂C₂.

    Returns
    -------
    (..., N) array
        The weights.

    Examples
    --------
    >>> regularized_weights(np.eye(2), [1, 1], r1=0.1, r2=1).real.round(3)
    array([0.707, 0.707])
    """
    r, a, gain = _problem(r, a, r2)
    return _minimise(r + _matrix("r1", r1, r), a, gain)


def _largest(r: np.ndarray, r1: ArrayLike, mu: float) -> np.ndarray:
    """The largest element of the uncertainty set."""
    return threshold(decompose(r), mu).matrix() + _matrix("r1", r1, r)


def _excess(
    w: np.ndarray, worst: np.ndarray, r: np.ndarray, a: np.ndarray, gain: np.ndarray
) -> np.ndarray:
    """The left side of eq. (17): the cost of ``w`` at ``worst``, less the best cost at ``r``."""
    return np.maximum(quadratic(w, worst) - quadratic(_nominal(r, a, gain), r), 0)


def local_robustness(
    w: ArrayLike, r: ArrayLike, a: ArrayLike, r1: ArrayLike = 0, r2: ArrayLike = 0, mu: float = 0
) -> np.ndarray:
    """Definition 1: by how much the worst cost of ``w`` over a set exceeds the best cost at ``r``.

    The set is that of Example 1 with ``mu``, of Example 2 with numbers ``r1`` = ε₁ and ``r2`` = ε₂,
    and of Examples 3 and 4 with matrices ``r1`` = ε₁C₁ and ``r2`` = ε₂C₂.

    Parameters
    ----------
    w : (..., N) array
        The weights.
    r : (..., N, N) array
        The estimated covariance R̂.
    a : (..., N) array
        The assumed steering vector.
    r1 : float or (..., N, N) array
        The doubt about R̂, in its unit: ε₁ or ε₁C₁.
    r2 : float or (..., N, N) array
        The doubt about aaᴴ: ε₂ or ε₂C₂.
    mu : float
        The threshold μ of Example 1, from 0 to 1.

    Returns
    -------
    (...) array
        The measure k of eq. (17), in the unit of R̂. Smaller is more robust.

    Examples
    --------
    >>> float(local_robustness([1, 0], np.eye(2), [1, 1], r1=0.1).round(3))
    0.6
    """
    r, a, gain = _problem(r, a, r2)
    return _excess(checks.vector("w", w, r.shape[-1]), _largest(r, r1, mu), r, a, gain)


def locally_robust(
    r: ArrayLike, a: ArrayLike, r1: ArrayLike = 0, r2: ArrayLike = 0, mu: float = 0
) -> Robust:
    """Theorems 1 and 2: the minimax weights of eq. (23), with the least ``local_robustness``.

    Parameters
    ----------
    r : (..., N, N) array
        The estimated covariance R̂.
    a : (..., N) array
        The assumed steering vector.
    r1 : float or (..., N, N) array
        The doubt about R̂, in its unit: ε₁ or ε₁C₁.
    r2 : float or (..., N, N) array
        The doubt about aaᴴ: ε₂ or ε₂C₂.
    mu : float
        The threshold μ of Example 1, from 0 to 1.

    Returns
    -------
    Robust
        The ``weights`` ``(..., N)`` and their measure ``k`` ``(...)``.

    Examples
    --------
    >>> float(locally_robust(np.eye(2), [1, 1], r1=0.1).k.round(3))
    0.05
    """
    r, a, gain = _problem(r, a, r2)
    largest = _largest(r, r1, mu)
    w = _minimise(largest, a, gain)
    return Robust(w, _excess(w, largest, r, a, gain))


def _penalty(penalty: str | ArrayLike, r: np.ndarray) -> np.ndarray | None:
    """The matrix C of a quadratic penalty, or None for the quartic one."""
    if isinstance(penalty, str):
        quartic = checks.choice("penalty", penalty, ["quartic", "quadratic"]) == "quartic"
        return None if quartic else np.eye(r.shape[-1])
    c = _matrix("the penalty C", penalty, r)
    if (decompose(c).values <= 0).any():
        raise ValueError("the penalty C must be positive definite, but is singular")
    return c


def global_robustness(
    w: ArrayLike, r: ArrayLike, tau: ArrayLike, penalty: str | ArrayLike = "quartic"
) -> np.ndarray:
    """Definition 2, eq. (18): k = penalty / (4 (τ − wᴴRw)), or ∞ if wᴴRw already reaches τ.

    Parameters
    ----------
    w : (..., N) array
        The weights.
    r : (..., N, N) array
        The estimated covariance R̂.
    tau : float or (...) array
        The accepted cost τ, in the unit of R̂.
    penalty : {"quartic", "quadratic"} or (N, N) array
        That of the three distances of Theorem 3: ‖w‖⁴, ‖w‖², or wᴴCw for a positive definite C.

    Returns
    -------
    (...) array
        The measure k. Smaller is more robust.

    Examples
    --------
    >>> float(global_robustness([1, 0], np.eye(2), tau=1.5))
    0.5
    """
    r = checks.semidefinite("r", r)
    w, c = checks.vector("w", w, r.shape[-1]), _penalty(penalty, r)
    size = np.vecdot(w, w).real ** 2 if c is None else quadratic(w, c)
    with np.errstate(divide="ignore"):
        return size / (4 * np.maximum(checks.number("tau", tau) - quadratic(w, r), 0))


def globally_robust(
    r: ArrayLike,
    a: ArrayLike,
    tau: ArrayLike,
    penalty: str | ArrayLike = "quartic",
    r2: ArrayLike = 0,
) -> Robust:
    """Theorem 3, eqs (33)–(35): the weights with the least ``global_robustness`` at ``tau``.

    Parameters
    ----------
    r : (..., N, N) array
        The estimated covariance R̂.
    a : (..., N) array
        The assumed steering vector.
    tau : float or (...) array
        The accepted cost τ, in the unit of R̂.
    penalty : {"quartic", "quadratic"} or (N, N) array
        That of the three distances of Theorem 3: ‖w‖⁴, ‖w‖², or wᴴCw for a positive definite C.
    r2 : float or (..., N, N) array
        The doubt about aaᴴ: ε₂ or ε₂C₂.

    Returns
    -------
    Robust
        The ``weights`` ``(..., N)`` and their measure ``k`` ``(...)``, which is ∞ if τ is the least
        cost.

    Examples
    --------
    >>> float(globally_robust(np.eye(2), [1, 1], tau=1).k.round(3))
    0.125
    """
    r, a, gain = _problem(r, a, r2)
    tau, c = checks.number("tau", tau), _penalty(penalty, r)
    nominal = _nominal(r, a, gain)
    cost = quadratic(nominal, r)
    rounding = 1e-12 * cost + 10 * EPS * np.linalg.trace(r).real * np.vecdot(nominal, nominal).real
    if (tau < cost - rounding).any():
        raise ValueError(
            f"infeasible: tau = {tau.min():g} is below the nominal cost {cost.max():g}"
        )
    tight = tau <= cost + rounding
    target = np.where(tight, 2 * (cost + rounding), tau)  # where tight, any solvable τ will do

    def excess(load: np.ndarray) -> np.ndarray:
        """The quartic's minimiser is Capon's with the loading ‖w‖²/2k. This is its cost − τ."""
        w = _nominal(r, a, gain, load)
        return quadratic(w, r) + load * np.vecdot(w, w).real / 2 - target

    if c is None:
        w = _nominal(r, a, gain, bisect(excess, target * np.vecdot(a, a).real))
    else:  # on the boundary, 1/4k = wᴴ(τ gain − r)w / wᴴCw
        w = _on_boundary(_principal(target[..., None, None] * gain - r, c, "C"), a, gain)
    k = np.where(tight, np.inf, global_robustness(w, r, target, penalty))
    return Robust(np.where(tight[..., None], nominal, w), k[()])


def prior_strength(
    snapshots: int,
    *,
    alpha: float | None = None,
    beta: float | None = None,
    epsilon: float | None = None,
) -> PriorStrength:
    """All of α, β = α/(L + α) and ε = α/L, from any one of them.

    Parameters
    ----------
    snapshots : int
        L.
    alpha : float, optional
        How many snapshots the prior is worth, eq. (43).
    beta : float, optional
        The prior's share of the blend, eq. (45).
    epsilon : float, optional
        Its weight as a regulariser, eq. (44).

    Returns
    -------
    PriorStrength
        ``alpha``, ``beta`` and ``epsilon``.

    Examples
    --------
    >>> prior_strength(30, beta=0.2)
    PriorStrength(alpha=7.5, beta=0.2, epsilon=0.25)
    """
    count = checks.integer("snapshots", snapshots, 1)
    if [alpha, beta, epsilon].count(None) != 2:
        raise ValueError("give exactly one of alpha, beta and epsilon")
    if beta is not None:
        if checks.scalar("beta", beta, 0, 1) == 1:
            return PriorStrength(np.inf, 1.0, np.inf)
        epsilon = beta / (1 - beta)
    elif alpha is not None:
        epsilon = checks.scalar("alpha", alpha, 0) / count
    epsilon = checks.scalar("epsilon", epsilon, 0)
    return PriorStrength(epsilon * count, epsilon / (1 + epsilon), epsilon)


def bayesian_weights(
    r: ArrayLike, a: ArrayLike, beta: float, prior: ArrayLike = 1, r2: ArrayLike = 0
) -> np.ndarray:
    """Eq. (45): minimise wᴴ((1 − β)r + β prior)w. For eqs (43) and (44), see ``prior_strength``.

    Parameters
    ----------
    r : (..., N, N) array
        The estimated covariance R̂.
    a : (..., N) array
        The assumed steering vector.
    beta : float
        The weight β of the prior, from 0 to 1.
    prior : float or (..., N, N) array
        The prior covariance R̄, in the unit of R̂.
    r2 : float or (..., N, N) array
        The doubt about aaᴴ: ε₂ or ε₂C₂.

    Returns
    -------
    (..., N) array
        The weights.

    Examples
    --------
    >>> bayesian_weights(np.diag([1, 9]), [1, 1], beta=1).real.round(3)
    array([0.5, 0.5])
    """
    r, a, gain = _problem(r, a, r2)
    return _minimise(blend(r, _matrix("prior", prior, r), beta), a, gain)
