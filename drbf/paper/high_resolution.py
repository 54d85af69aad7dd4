"""Section IV: spatial spectra, and the IPN covariance that is reconstructed from one.

All the sharp spectra have the form 1/(aᴴQa), and differ only in the matrix Q.
"""

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.paper.loadings import leading
from drbf.paper.signal_model import EPS, Eigen, outer


def quadratic_forms(q: np.ndarray, a: ArrayLike) -> np.ndarray:
    """aᴴQa at each angle.

    Parameters
    ----------
    q : (..., N, N) array
        A positive semidefinite matrix.
    a : (..., angles, N) array
        Steering vectors, in rows.

    Returns
    -------
    (..., angles) array
    """
    a = np.asarray(a)
    return abs(np.vecdot(a, a @ q.mT))


def safe_reciprocal(forms: np.ndarray, q: np.ndarray) -> np.ndarray:
    """1/(aᴴQa), which stays finite where rounding cannot tell aᴴQa from zero.

    Parameters
    ----------
    forms : (..., angles) array
        The values of aᴴQa.
    q : (..., N, N) array
        The matrix Q, whose trace sets the size of the rounding error.

    Returns
    -------
    (..., angles) array
    """
    rounding = EPS * np.linalg.trace(q).real[..., None]
    return 1 / np.maximum(forms, rounding)


def reciprocal_spectrum(q: np.ndarray, a: ArrayLike) -> np.ndarray:
    """P(θ) = 1/(aᴴQa), the common form of eqs (48) and (49).

    Parameters
    ----------
    q : (..., N, N) array
        R⁻¹ for Capon's spectrum, or the result of ``noise_projector`` or ``maxent_matrix``.
    a : (..., angles, N) array
        Steering vectors, in rows.

    Returns
    -------
    (..., angles) array
    """
    return safe_reciprocal(quadratic_forms(q, a), q)


def bartlett_spectrum(r: np.ndarray, a: ArrayLike) -> np.ndarray:
    """P(θ) = aᴴRa/(aᴴa)², the output power of delay and sum.

    Parameters
    ----------
    r : (..., N, N) array
        The covariance.
    a : (..., angles, N) array
        Steering vectors, in rows.

    Returns
    -------
    (..., angles) array
        In the unit of ``r``.

    Examples
    --------
    >>> bartlett_spectrum(np.eye(4), np.ones((1, 4)))
    array([0.25])
    """
    return quadratic_forms(r, a) / np.vecdot(a, a).real ** 2


def capon_spectrum(r: Eigen, a: ArrayLike) -> np.ndarray:
    """P(θ) = 1/(aᴴR⁻¹a), eq. (49).

    Parameters
    ----------
    r : Eigen
        The covariance, loaded or not.
    a : (..., angles, N) array
        Steering vectors, in rows.

    Returns
    -------
    (..., angles) array
        In the unit of ``r``.
    """
    return reciprocal_spectrum(r.inverse().matrix(), a)


def noise_projector(r: Eigen, sources: ArrayLike) -> np.ndarray:
    """Q = UᵥUᵥᴴ of MUSIC, eq. (48), with equal weights on the noise eigenvectors Uᵥ.

    Parameters
    ----------
    r : Eigen
        The covariance.
    sources : int or (...) array
        How many of the first eigenvectors belong to sources.

    Returns
    -------
    (..., N, N) array
    """
    kept = np.where(leading(r, sources), 0.0, 1.0)
    return Eigen(kept, r.vectors).matrix()


def maxent_matrix(r: Eigen, floor: float = 0) -> np.ndarray:
    """Q = R⁻¹e₁e₁ᴴR⁻¹ + ``floor`` I of the maximum-entropy spectrum, a rival in section V.

    Parameters
    ----------
    r : Eigen
        The covariance.
    floor : float
        In the unit of R⁻². The paper has none, and the authors' program has 1e-5.

    Returns
    -------
    (..., N, N) array
    """
    identity = np.eye(r.values.shape[-1])
    column = r.inverse().times(identity[0])
    return outer(column, column) + checks.scalar("floor", floor, 0) * identity


def reconstruct(power: np.ndarray, a: np.ndarray, step: float = 1) -> np.ndarray:
    """Σ P(θ) a(θ)a(θ)ᴴ Δθ, the integral of eq. (10) as a sum.

    Parameters
    ----------
    power : (..., angles) array
        The spectrum P(θ).
    a : (..., angles, N) array
        The steering vectors of the same angles, in rows.
    step : float
        Δθ, in radians.

    Returns
    -------
    (..., N, N) array
    """
    return step * (a.mT * power[..., None, :]) @ a.conj()
