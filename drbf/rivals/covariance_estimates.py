"""Capon's beamformer on a better estimate than the sample covariance: stream 2a."""

import numpy as np
from numpy.typing import ArrayLike

from drbf.paper.inputs import Data, Manifold
from drbf.paper.signal_model import EPS, Eigen, distortionless


def shrink(r: Eigen, x: np.ndarray, count: ArrayLike) -> Eigen:
    """The blend of R̂ and νI, ν = tr R̂/N, with the least estimated squared error.

    After Stoica, Li, Zhu and Guerci (2008): νI gets the weight ρ/‖R̂ − νI‖², at most 1, where
    ρ = Σ‖xₗ‖⁴/L² − ‖R̂‖²/L estimates the squared error of R̂ from the L = ``count`` snapshots.
    """
    nu = r.values.mean(axis=-1, keepdims=True)
    values, energy = r.values / nu, np.linalg.norm(x, axis=-2) ** 2 / nu
    rho = ((energy**2).sum(axis=-1) / count - (values**2).sum(axis=-1)) / count
    weight = np.clip(rho / np.maximum(((values - 1) ** 2).sum(axis=-1), EPS), 1e-12, 1)[..., None]
    return Eigen((1 - weight) * r.values + weight * nu, r.vectors)


def shrinkage(data: Data, manifold: Manifold) -> np.ndarray:
    """Capon with the automatic loading of Stoica et al. (2008)."""
    return distortionless(shrink(data.eigen, data.x, data.count), manifold.look_vector)
