"""Beamformers that estimate the signal's steering vector from the data.

The paper's review (section I-A) lists these as its methods 1e.
"""

import numpy as np

from drbf.methods.beamformers import STEP, capon_reconstruction
from drbf.methods.inputs import Data, Manifold
from drbf.methods.tuning import source_count
from drbf.paper.loadings import leading
from drbf.paper.signal_model import Eigen, apply, decompose, distortionless, quadratic
from drbf.paper.worst_case import bisect


def eigenspace(data: Data, manifold: Manifold, *, sources: int | str = "mdl") -> np.ndarray:
    """w ∝ R̂⁻¹UUᴴâ, where U holds the leading eigenvectors, at least one (Chang and Yeh 1992).

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    sources : int or "mdl"
        The number of sources, or the rule that counts them.

    Returns
    -------
    (..., N) array
        The weights.
    """
    values, vectors = data.eigen
    kept = leading(data.eigen, source_count(data, sources)) | leading(data.eigen, 1)
    values = np.where(kept & (values > 0), values, np.inf)
    return distortionless(Eigen(values, vectors), manifold.look_vector)


def corrected_steering(r: Eigen, ipn: np.ndarray, a: np.ndarray) -> np.ndarray:
    """The steering vector of Gu and Leshem (2012): the strongest one that avoids the interferers.

    With M = ``ipn``, b minimises bᴴR̂⁻¹b subject to aᴴ(b − a) = 0 and bᴴMb ≤ aᴴMa. So
    b ∝ (R̂⁻¹ + λM)⁻¹a, with the least λ ≥ 0 that meets the inequality.

    Parameters
    ----------
    r : Eigen
        The covariance R̂.
    ipn : (..., N, N) array
        The reconstructed IPN covariance M.
    a : (..., N) array
        The assumed steering vector.

    Returns
    -------
    (..., N) array
        b.
    """
    root = r.root()  # R̂ = root rootᴴ
    mu, rotation = decompose(root.conj().mT @ (ipn + ipn.conj().mT) @ root / 2)
    basis = root @ rotation  # in which R̂⁻¹ is I and M is diag(μ)
    c, bound = apply(basis.conj().mT, a), quadratic(a, ipn)
    power, norm = abs(c) ** 2, np.vecdot(a, a).real

    def factors(multiplier: np.ndarray) -> np.ndarray:
        """The entries of b over those of c, scaled so that aᴴb = aᴴa."""
        unscaled = 1 / (1 + multiplier[..., None] * mu)
        return unscaled * (norm / np.vecdot(power, unscaled))[..., None]

    multiplier = bisect(lambda m: bound - np.vecdot(mu * power, factors(m) ** 2), 1 / mu[..., 0])
    return apply(basis, c * factors(multiplier))


def ipn_corrected(data: Data, manifold: Manifold, *, step: float | str = STEP) -> np.ndarray:
    """Gu and Leshem (2012) in full: ``ipn`` with their corrected steering vector.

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
    r = capon_reconstruction(data, manifold, step)
    return distortionless(r, corrected_steering(data.eigen, r, manifold.look_vector))
