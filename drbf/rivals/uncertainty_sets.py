"""Beamformers that guard against a set of errors.

These are methods 1e and 1g of the paper's review (section I-A), and its own Theorem 3.
"""

import numpy as np

from drbf import checks
from drbf.methods.inputs import Data, Manifold
from drbf.methods.tuning import noise_level, noise_loaded
from drbf.paper.loadings import diagonal_loading
from drbf.paper.robustness import globally_robust
from drbf.paper.signal_model import apply, decompose, unit_response
from drbf.paper.worst_case import ball_loading, worst_case_weights
from drbf.rivals.sector import pointing_errors


def robust_capon(data: Data, manifold: Manifold, *, radius: float | None = None) -> np.ndarray:
    """Capon on the vector near â that gives the most power (Li, Stoica and Wang 2003).

    That vector minimises bᴴR̂⁻¹b within ‖b − â‖ ≤ ``radius`` ‖â‖, and is R̂(R̂ + γI)⁻¹â. It is then
    scaled to the length of â. The default radius covers a pointing error of a quarter of the
    sector, and is kept between 1/3 and 0.8.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    radius : float, optional
        A share of ‖â‖, under 1.

    Returns
    -------
    (..., N) array
        The weights.
    """
    a, r = manifold.look_vector, noise_loaded(data)
    length = np.linalg.norm(a, axis=-1)
    if radius is None:
        errors = pointing_errors(manifold, manifold.sector / 4)
        radius = float(np.clip(np.sqrt(np.mean(abs(errors) ** 2)), 1 / 3, 0.8))
    load = ball_loading(r, a, checks.scalar("radius", radius, 0, 0.999) * length)
    w = diagonal_loading(r, load).inverse().times(a)
    b = r.times(w)
    return unit_response(w, b * (length / np.linalg.norm(b, axis=-1))[..., None])


def probabilistic(
    data: Data,
    manifold: Manifold,
    *,
    probability: float = 0.95,
    error: float = 0.3,
    pointing: float | None = None,
) -> np.ndarray:
    """A gain of 1 with a given ``probability`` (Vorobyov, Chen and Gershman 2008); wᴴâ is then 1.

    For a Gaussian mismatch of covariance C, wᴴâ − 1 ≥ √(−ln(1 − p)) ‖C^½ w‖ suffices. C is a white
    ``error`` on each sensor, plus what ``pointing`` degrees cause: by default, a quarter of the
    sector. Whitening by C turns the problem into eq. (8).

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    probability : float
        p, under 1.
    error : float
        The standard deviation of each entry's white error.
    pointing : float, optional
        In degrees.

    Returns
    -------
    (..., N) array
        The weights.
    """
    p = checks.scalar("probability", probability, 0, 1 - 1e-12)
    degrees = manifold.sector / 4 if pointing is None else checks.scalar("pointing", pointing, 0)
    errors, a = pointing_errors(manifold, degrees), manifold.look_vector
    c = checks.positive("error", error) ** 2 * np.eye(a.shape[-1]) + errors.T @ errors.conj() / 2
    white, margin = decompose(c).inverse().root(), np.sqrt(-np.log1p(-p))
    b = apply(white.conj().T, a)
    if (np.linalg.norm(b, axis=-1) <= margin).any():
        raise ValueError(f"infeasible: no weights reach probability {p:g} with error {error:g}")
    r = decompose(white.conj().T @ data.covariance @ white)
    return unit_response(apply(white, worst_case_weights(r, b, 0, margin)), a)


def global_optimum(
    data: Data, manifold: Manifold, *, allowance: float = 3, penalty: str = "quadratic"
) -> np.ndarray:
    """Theorem 3 of the paper, with τ as in its Example 5: Capon's cost, plus an excess t.

    The paper leaves t open. Here it is ``allowance`` times the noise power of one sensor.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    allowance : float
        The excess t, in estimated noise powers.
    penalty : {"quadratic", "quartic"}
        Eq. (34) or eq. (33).

    Returns
    -------
    (..., N) array
        The weights.
    """
    a, values = manifold.look_vector, data.eigen.values
    floored = np.maximum(values, 1e-12 * values[..., :1])  # a singular R̂ has a cost of about 0
    cost = 1 / (abs(data.eigen.coordinates(a)) ** 2 / floored).sum(axis=-1)
    tau = cost + checks.scalar("allowance", allowance, 0) * noise_level(data)
    return globally_robust(data.covariance, a, tau, penalty).weights
