"""The signal's sector as the rivals see it: its angles, its covariance and its subspace."""

import numpy as np

from drbf.methods.geometry import sector_angles
from drbf.methods.inputs import Manifold
from drbf.paper.signal_model import Eigen, decompose


def inside(manifold: Manifold) -> np.ndarray:
    """Angles across the sector, in degrees."""
    return sector_angles(manifold.array, manifold.look, manifold.sector)


def sector_covariance(manifold: Manifold) -> np.ndarray:
    """The mean of â(θ)â(θ)ᴴ across the sector, so that wᴴQw is the mean gain there."""
    a = manifold.steering(inside(manifold))
    return a.mT @ a.conj() / a.shape[-2]


def sector_projector(manifold: Manifold, share: float = 0.01) -> Eigen:
    """The projector on the eigenvectors of that mean with at least ``share`` of the top power."""
    values, vectors = decompose(sector_covariance(manifold))
    return Eigen(1.0 * (values >= share * values[..., :1]), vectors)


def pointing_errors(manifold: Manifold, degrees: float) -> np.ndarray:
    """``(2, N)``: the part of a(look ± ``degrees``) that is orthogonal to a(look)."""
    a = manifold.array.steering(manifold.look + np.array([0, -degrees, degrees]))
    return a[1:] - np.outer(a[1:] @ a[0].conj(), a[0]) / manifold.array.sensors
