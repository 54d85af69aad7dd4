"""The signal's sector as the rivals see it: its angles, its covariance and its subspace."""

import numpy as np

from drbf.methods.geometry import sector_angles
from drbf.methods.inputs import Manifold
from drbf.paper.signal_model import Eigen, decompose


def inside(manifold: Manifold) -> np.ndarray:
    """Angles across the sector, in degrees.

    Parameters
    ----------
    manifold : Manifold
        The assumed steering vectors and the sector.

    Returns
    -------
    (angles,) array
    """
    return sector_angles(manifold.array, manifold.look, manifold.sector)


def sector_covariance(manifold: Manifold) -> np.ndarray:
    """The mean of â(θ)â(θ)ᴴ across the sector, so that wᴴQw is the mean gain there.

    Parameters
    ----------
    manifold : Manifold
        The assumed steering vectors and the sector.

    Returns
    -------
    (..., N, N) array
        Q.
    """
    a = manifold.steering(inside(manifold))
    return a.mT @ a.conj() / a.shape[-2]


def sector_projector(manifold: Manifold, share: float = 0.01) -> Eigen:
    """The projector on the eigenvectors of ``sector_covariance`` with ``share`` of its top power.

    Parameters
    ----------
    manifold : Manifold
        The assumed steering vectors and the sector.
    share : float
        From 0 to 1.

    Returns
    -------
    Eigen
        With the eigenvalues 1 and 0.
    """
    values, vectors = decompose(sector_covariance(manifold))
    return Eigen(np.where(values >= share * values[..., :1], 1.0, 0.0), vectors)


def pointing_errors(manifold: Manifold, degrees: float) -> np.ndarray:
    """The part of a(look ± ``degrees``) that is orthogonal to a(look).

    Parameters
    ----------
    manifold : Manifold
        The assumed steering vectors and the sector.
    degrees : float
        The pointing error.

    Returns
    -------
    (2, N) array
    """
    a = manifold.array.steering(manifold.look + np.array([0, -degrees, degrees]))
    return a[1:] - np.outer(a[1:] @ a[0].conj(), a[0]) / manifold.array.sensors
