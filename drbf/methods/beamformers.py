"""Section V: the beamformers of the paper's experiments, from Bartlett's to Algorithm 1.

Each maps the ``Data`` and the assumed ``Manifold`` to weights ``(..., N)``, by the formulas of
``drbf/paper``. Its options are keywords that default to the paper's settings.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.methods.inputs import Data, Manifold
from drbf.methods.tuning import source_count, udl_rule
from drbf.paper.algorithm import algorithm_1
from drbf.paper.high_resolution import maxent_matrix
from drbf.paper.loadings import blend, diagonal_loading, regularize, threshold, unbalanced_loading
from drbf.paper.signal_model import Eigen, decompose, distortionless, unit_response
from drbf.paper.worst_case import worst_case_weights

STEP = 0.01  # radians between the angles of a reconstruction
Sectors = Sequence[Sequence[float]]


def bartlett(data: Data, manifold: Manifold) -> np.ndarray:
    """Delay and sum, w = â/‖â‖²: the data play no part.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.

    Returns
    -------
    (..., N) array
        The weights.
    """
    w = distortionless(np.eye(manifold.array.sensors), manifold.look_vector)
    return w + np.zeros(data.x.shape[:-1])


def capon(data: Data, manifold: Manifold) -> np.ndarray:
    """Capon's beamformer w ∝ R̂⁻¹â, eq. (5).

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.

    Returns
    -------
    (..., N) array
        The weights.
    """
    return distortionless(data.eigen, manifold.look_vector)


def capon_dl(data: Data, manifold: Manifold, *, epsilon: float = 0.1) -> np.ndarray:
    """Diagonal loading, w ∝ (R̂ + εI)⁻¹â, eq. (26).

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    epsilon : float or (...) array
        The loading ε, in the unit of R̂.

    Returns
    -------
    (..., N) array
        The weights.
    """
    return distortionless(diagonal_loading(data.eigen, epsilon), manifold.look_vector)


def capon_threshold(data: Data, manifold: Manifold, *, mu: float = 0.01) -> np.ndarray:
    """Capon with every eigenvalue of R̂ lifted to at least μλ₁, eq. (24).

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    mu : float
        μ, from 0 to 1. The paper suggests none.

    Returns
    -------
    (..., N) array
        The weights.
    """
    return distortionless(threshold(data.eigen, mu), manifold.look_vector)


def worst_case(
    data: Data, manifold: Manifold, *, epsilon1: float = 0, epsilon2: float | None = None
) -> np.ndarray:
    """The worst-case beamformer of eqs (7)–(9), rescaled to wᴴâ = 1.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    epsilon1 : float
        The radius ε₁ around R̂, in its unit.
    epsilon2 : float, optional
        The radius ε₂ around â, by default a third of ‖â‖.

    Returns
    -------
    (..., N) array
        The weights.
    """
    a = manifold.look_vector
    radius = np.linalg.norm(a, axis=-1) / 3 if epsilon2 is None else epsilon2
    return unit_response(worst_case_weights(data.eigen, a, epsilon1, radius), a)


def prior_covariance(manifold: Manifold, prior: ArrayLike | None, sectors: Sectors) -> np.ndarray:
    """R̄ of eq. (53): ``prior`` or I, plus â(θ)â(θ)ᴴ every 0.1° across each of ``sectors``."""
    size, span = manifold.array.sensors, manifold.array.span
    matrix = np.eye(size) if prior is None else checks.semidefinite("prior", prior, size)
    edges = checks.number("prior_sectors", sectors, -span, span)
    if not edges.size:
        return matrix
    if edges.shape[1:] != (2,) or (edges[:, 0] > edges[:, 1]).any():
        raise ValueError(f"prior_sectors must be pairs of angles [low, high], not {sectors}")
    a = manifold.steering(np.concatenate([np.arange(lo, hi + 1e-9, 0.1) for lo, hi in edges]))
    return matrix + a.mT @ a.conj()


def _with_prior(
    mix: Callable[[np.ndarray, np.ndarray], np.ndarray],
    data: Data,
    manifold: Manifold,
    prior: ArrayLike | None,
    sectors: Sectors,
) -> np.ndarray:
    """Capon on ``mix``(R̂, R̄). The identity shares R̂'s eigenvectors, so only eigenvalues mix."""
    if prior is None and not len(np.atleast_1d(sectors)):
        r = Eigen(mix(data.eigen.values[..., None], np.ones(1))[..., 0], data.eigen.vectors)
    else:
        r = decompose(mix(data.covariance, prior_covariance(manifold, prior, sectors)))
    return distortionless(r, manifold.look_vector)


def capon_regularized(
    data: Data,
    manifold: Manifold,
    *,
    epsilon: float = 0.25,
    prior: ArrayLike | None = None,
    prior_sectors: Sectors = (),
) -> np.ndarray:
    """Capon with a regulariser, w ∝ (R̂ + εR̄)⁻¹â, eq. (44).

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    epsilon : float
        The prior's weight ε.
    prior : (N, N) array, optional
        The prior covariance R̄, by default I.
    prior_sectors : pairs of float
        Sectors [low, high] in degrees that are known to hold interferers, eq. (53).

    Returns
    -------
    (..., N) array
        The weights.
    """
    return _with_prior(partial(regularize, epsilon=epsilon), data, manifold, prior, prior_sectors)


def capon_bayesian(
    data: Data,
    manifold: Manifold,
    *,
    beta: float = 0.2,
    prior: ArrayLike | None = None,
    prior_sectors: Sectors = (),
) -> np.ndarray:
    """Capon with a prior, w ∝ ((1 − β)R̂ + βR̄)⁻¹â, eq. (45).

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    beta : float
        The prior's share β, from 0 to 1.
    prior : (N, N) array, optional
        The prior covariance R̄, by default I.
    prior_sectors : pairs of float
        Sectors [low, high] in degrees that are known to hold interferers, eq. (53).

    Returns
    -------
    (..., N) array
        The weights.
    """
    return _with_prior(partial(blend, beta=beta), data, manifold, prior, prior_sectors)


def capon_reconstruction(data: Data, manifold: Manifold, step: float | str) -> np.ndarray:
    """Eq. (10) from Capon's spectrum, formed once for all the methods that use it."""
    key = manifold, checks.step(step)
    if key not in data.kept:
        data.kept[key] = manifold.reconstruction(data.eigen.inverse().matrix(), step)
    return data.kept[key]


def _latest_reconstruction(
    data: Data,
    manifold: Manifold,
    step: float | str,
    options: list,
    matrix: Callable[[], np.ndarray],
) -> np.ndarray:
    """Eq. (10) from the spectrum 1/(âᴴQâ) with Q = ``matrix()``, which ``options`` determine.

    The latest one is kept, since a search over the final loading ε asks for it again and again.
    """
    key = manifold, checks.step(step), [np.asarray(value).tolist() for value in options]
    if data.latest_reconstruction is None or data.latest_reconstruction[0] != key:
        data.latest_reconstruction = key, manifold.reconstruction(matrix(), step)
    return data.latest_reconstruction[1]


def _loaded_weights(ipn: np.ndarray, manifold: Manifold, epsilon: ArrayLike) -> np.ndarray:
    """MVDR on ``ipn`` + εI."""
    loaded = regularize(ipn, np.eye(manifold.array.sensors), epsilon)
    return distortionless(loaded, manifold.look_vector)


def ipn(data: Data, manifold: Manifold, *, step: float | str = STEP) -> np.ndarray:
    """MVDR on the IPN covariance of eq. (10), reconstructed from Capon's spectrum.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    step : float or "exact"
        Between the angles of the reconstruction, in radians; or the integral without a grid.

    Returns
    -------
    (..., N) array
        The weights.
    """
    return distortionless(capon_reconstruction(data, manifold, step), manifold.look_vector)


def ipn_dl(
    data: Data, manifold: Manifold, *, epsilon: float = 0.01, step: float | str = STEP
) -> np.ndarray:
    """``ipn`` with εI added. Where R̂ is singular and has no Capon spectrum, ε loads R̂ as well.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    epsilon : float or (...) array
        The loading ε, in the unit of R̂.
    step : float or "exact"
        Between the angles of the reconstruction, in radians; or the integral without a grid.

    Returns
    -------
    (..., N) array
        The weights.
    """
    singular = data.eigen.values[..., -1] == 0
    if singular.any():
        load = np.where(singular, checks.number("epsilon", epsilon, 0), 0)
        return ipn_udl(data, manifold, sources=0, delta2=load, epsilon=epsilon, step=step)
    return _loaded_weights(capon_reconstruction(data, manifold, step), manifold, epsilon)


def ipn_maxent(
    data: Data,
    manifold: Manifold,
    *,
    floor: float = 1e-5,
    step: float | str = STEP,
    delta: float = 0,
    epsilon: float = 0,
) -> np.ndarray:
    """``ipn`` from the maximum-entropy spectrum, with the floor of the authors' program.

    The paper's version has no loading. ``delta`` and ``epsilon`` give it the two small loadings of
    Algorithm 1, so that the two methods can be tuned alike.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    floor : float
        Added to the spectrum's matrix, in the unit of R̂⁻².
    step : float or "exact"
        Between the angles of the reconstruction, in radians; or the integral without a grid.
    delta, epsilon : float or (...) array
        The diagonal loadings of R̂ and of the reconstruction, in the unit of R̂.

    Returns
    -------
    (..., N) array
        The weights.
    """

    def matrix() -> np.ndarray:
        return maxent_matrix(diagonal_loading(data.eigen, checks.number("delta", delta, 0)), floor)

    reconstructed = _latest_reconstruction(data, manifold, step, ["maxent", floor, delta], matrix)
    return _loaded_weights(reconstructed, manifold, epsilon)


class _Default(float):
    """One of the paper's settings, told apart from the same number given by a user."""

    def __repr__(self) -> str:
        return f"{self:g}"


_K_PRIME, _DELTA1, _DELTA2, _EPSILON = map(_Default, [3, 10, 0.01, 0.01])


def ipn_udl(
    data: Data,
    manifold: Manifold,
    *,
    sources: ArrayLike | str = _K_PRIME,
    delta1: ArrayLike = _DELTA1,
    delta2: ArrayLike = _DELTA2,
    epsilon: ArrayLike = _EPSILON,
    step: float | str = STEP,
    rule: bool = False,
) -> np.ndarray:
    """Algorithm 1, which ``paper/algorithm.py`` states, by default at the paper's settings.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    sources : int, (...) array or "mdl"
        K′, or the rule that counts it.
    delta1, delta2, epsilon : float or (...) array
        The loadings δ₁, δ₂ and ε, in the unit of R̂. The paper's assume a signal of power 1.
    step : float or "exact"
        Between the angles of the reconstruction, in radians; or the integral without a grid.
    rule : bool
        Take those four settings from the data, by ``tuning.udl_rule``.

    Returns
    -------
    (..., N) array
        The weights.
    """
    settings = {"sources": sources, "delta1": delta1, "delta2": delta2, "epsilon": epsilon}
    given = [name for name, value in settings.items() if not isinstance(value, _Default)]
    if not isinstance(rule, bool | np.bool_):
        raise ValueError(f"rule must be True or False, not {rule!r}")
    if rule and given:
        raise ValueError(f"rule=True takes {', '.join(given)} from the data; leave that out")
    settings = udl_rule(data) if rule else settings | {"sources": source_count(data, sources)}
    if not manifold.simulated and not isinstance(step, str):
        grid = manifold.grid_vectors(step)
        return algorithm_1(data.covariance, manifold.look_vector, grid, step, **settings)
    # The same steps with the exact integral, or in the sweep's arithmetic with its errors.
    last_loading = settings.pop("epsilon")

    def matrix() -> np.ndarray:
        return unbalanced_loading(data.eigen, **settings).inverse().matrix()

    reconstructed = _latest_reconstruction(data, manifold, step, [*settings.values()], matrix)
    return _loaded_weights(reconstructed, manifold, last_loading)
