"""Algorithm 1 of the paper, IPN-UDL, as ``drbf.beamform(..., "ipn-udl")`` runs it."""

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.paper.signal_model import Eigen, decompose


def algorithm_1(
    r: np.ndarray,
    look: np.ndarray,
    grid: np.ndarray,
    step: float,
    sources: ArrayLike,
    delta1: ArrayLike,
    delta2: ArrayLike,
    epsilon: ArrayLike,
) -> np.ndarray:
    """Rebuild the interference from a sharpened spectrum, and form the MVDR weights against it.

    Γ adds δ₁ to the K′ largest eigenvalues of R̂ and δ₂ to the others, eq. (50). Then

    1. P(θ) = 1 / (âᴴ(R̂ + Γ)⁻¹â) is the spectrum at each angle outside the signal's sector;
    2. R = Σ P(θ) ââᴴ Δθ is the covariance of the interference plus noise (IPN), eq. (10);
    3. w ∝ (R + εI)⁻¹â₁, scaled to wᴴâ₁ = 1, are the weights.

    Parameters
    ----------
    r : (..., N, N) array
        The sample covariance R̂. Leading axes are a batch.
    look : (..., N) array
        The assumed steering vector â₁ of the signal.
    grid : (..., angles, N) array
        The assumed steering vectors â(θ) outside the signal's sector, in rows.
    step : float
        Δθ between those angles, in radians.
    sources : int or (...) array
        K′, from 0 to N − 1.
    delta1, delta2, epsilon : float or (...) array
        The loadings δ₁, δ₂ and ε, in the unit of ``r``.

    Returns
    -------
    (..., N) array
        The weights w. The beam's output is wᴴx.

    Examples
    --------
    An interferer from 30° is nulled, and the signal from 0° is passed.

    >>> from drbf.paper.arrays import angles_outside, steering_vectors
    >>> positions = 0.5 * np.arange(8)
    >>> a = steering_vectors(positions, [0, 30])
    >>> r = a.T @ a.conj() + 0.1 * np.eye(8)
    >>> grid = steering_vectors(positions, angles_outside(0, 10, 0.01))
    >>> w = algorithm_1(r, a[0], grid, 0.01, sources=2, delta1=10, delta2=0.01, epsilon=0.01)
    >>> abs(a @ w.conj()).round(2)
    array([1., 0.])
    """
    sensors = r.shape[-1]
    sources = checks.source_count(sources, sensors)[..., None]
    delta1 = checks.number("delta1", delta1, 0)[..., None]
    delta2 = checks.number("delta2", delta2, 0)[..., None]
    epsilon = checks.number("epsilon", epsilon, 0)[..., None, None]

    values, vectors = decompose(r)  # R̂ = U diag(λ) Uᴴ, with λ descending
    gamma = np.where(np.arange(sensors) < sources, delta1, delta2)  # Γ's eigenvalues, eq. (50)
    inverse = Eigen(values + gamma, vectors).inverse()  # (R̂ + Γ)⁻¹ = U diag(1 / (λ + γ)) Uᴴ
    overlap = abs(grid.conj() @ vectors) ** 2  # |âᴴu|², (..., angles, N)
    power = 1 / np.sum(overlap * inverse.values[..., None, :], axis=-1)  # step 1, (..., angles)
    ipn = step * (grid.mT * power[..., None, :]) @ grid.conj()  # step 2, (..., N, N)
    w = np.linalg.solve(ipn + epsilon * np.eye(sensors), look[..., None])[..., 0]  # step 3
    return w / np.vecdot(look, w)[..., None]
