"""Capon's beamformer on a better estimate than the sample covariance.

The paper's review (section I-A) lists these as its methods 2a.
"""

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.methods.counting import count_sources, noise_power
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import EPS, Eigen, distortionless, sample_covariance, unit_response


def _filled(x: np.ndarray) -> np.ndarray:
    """How many snapshots are not zero. Real data may hold fewer independent ones than that."""
    return x.any(axis=-2).sum(axis=-1)


def shrink(r: Eigen, x: np.ndarray, count: ArrayLike) -> Eigen:
    """The convex combination of R̂ and νI, ν = tr R̂/N, with the least estimated squared error.

    After Stoica, Li, Zhu and Guerci (2008): νI gets the weight ρ/‖R̂ − νI‖², at most 1, where
    ρ = Σ‖xₗ‖⁴/L² − ‖R̂‖²/L estimates the squared error of R̂ from the L = ``count`` snapshots.

    Parameters
    ----------
    r : Eigen
        The covariance R̂.
    x : (..., N, L) array
        The snapshots.
    count : (...) array
        The number of independent ones, for which R̂ = XXᴴ/``count``.

    Returns
    -------
    Eigen
        The convex combination.
    """
    nu = r.values.mean(axis=-1, keepdims=True)
    values, energy = r.values / nu, np.linalg.norm(x, axis=-2) ** 2 / nu
    fourth_moment = (energy**2).sum(axis=-1) * _filled(x) / np.square(count)
    rho = (fourth_moment - (values**2).sum(axis=-1)) / count
    spread = np.maximum(((values - 1) ** 2).sum(axis=-1), EPS)  # ‖R̂ − νI‖², in units of ν²
    weight = np.clip(rho / spread, 1e-12, 1)[..., None]
    return Eigen((1 - weight) * r.values + weight * nu, r.vectors)


def shrinkage(data: Data, manifold: Manifold) -> np.ndarray:
    """Capon on the blend of R̂ and I that ``shrink`` finds (Stoica, Li, Zhu and Guerci 2008).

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
    return distortionless(shrink(data.eigen, data.x, data.count), manifold.look_vector)


def tyler(x: np.ndarray, count: np.ndarray, rho: np.ndarray, rounds: int = 30) -> np.ndarray:
    """The fixed point of Σ = (1 − ρ)(N/L) Σₗ xₗxₗᴴ/(xₗᴴΣ⁻¹xₗ) + ρI, which has tr Σ⁻¹ = N.

    Each round is scaled to that trace, which speeds the iteration. Zero snapshots get no weight.

    Parameters
    ----------
    x : (..., N, L) array
        The snapshots.
    count : (...) array
        How many of them count, where ``x`` is padded with zeros.
    rho : (...) array
        The weight ρ of the identity, from 0 to 1.
    rounds : int
        Of the iteration.

    Returns
    -------
    (..., N, N) array
        Σ, which has no unit.
    """
    size, identity = x.shape[-2], np.eye(x.shape[-2])
    lengths = np.linalg.norm(x, axis=-2, keepdims=True)
    x = x / np.where(lengths > 0, lengths, 1)
    inverse, rho = identity, rho[..., None, None]
    for _ in range(rounds):
        distances = np.maximum(np.vecdot(x.mT, (inverse @ x).mT).real, 1e-30)
        scatter = size * sample_covariance(x / np.sqrt(distances)[..., None, :], count)
        ridge = 1e-12 * np.linalg.trace(scatter).real[..., None, None]  # for data without noise
        sigma = (1 - rho) * scatter + (rho + ridge) * identity
        inverse = np.linalg.inv(sigma)
        inverse *= size / np.linalg.trace(inverse).real[..., None, None]
    return sigma


def m_estimator(data: Data, manifold: Manifold, *, rho: float = 0.3) -> np.ndarray:
    """Capon on Tyler's M-estimate, regularised as by Pascal, Chitour and Quek (2014).

    Only the direction of a snapshot counts, so an outlier weighs no more than any other. With
    fewer snapshots than sensors, 1 − ρ is cut by L/N so that the estimate exists.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    rho : float
        The weight ρ of the identity in ``tyler``, from 0 to 1.

    Returns
    -------
    (..., N) array
        The weights.
    """
    count = _filled(data.x)
    kept = (1 - checks.scalar("rho", rho, 0, 1)) * np.minimum(count / data.x.shape[-2], 1)
    return distortionless(tyler(data.x, count, 1 - kept), manifold.look_vector)


def spike_weights(t: np.ndarray, s: np.ndarray, k: np.ndarray) -> np.ndarray:
    """The h in R⁻¹ ≈ I + Σ hᵢuᵢuᵢᴴ with the least output power, as N and L grow together.

    Parameters
    ----------
    t : (..., N) array
        Each spike's height, in noise powers.
    s : (..., N) array
        The squared cosine between its true eigenvector and the sample's, uᵢ.
    k : (..., N) array
        That between its true eigenvector and â; 0 where there is no spike.

    Returns
    -------
    (..., N) array
    """
    rest, g = np.maximum(1 - k.sum(axis=-1), 0), k * (1 - s) / (1 + t * s)
    psi = np.vecdot(g, t) / (rest + g.sum(axis=-1) + EPS)
    return (psi[..., None] - t) / (1 + t * s)


def spiked(data: Data, manifold: Manifold, *, loading: float = 10) -> np.ndarray:
    """Capon on white noise plus a few spikes, corrected by random matrix theory.

    After Yang, McKay and Couillet (2018). With c = N/L, a spike t gives the eigenvalue
    (1 + t)(1 + c/t) times the noise power, and the share s = (1 − c/t²)/(1 + c/t). This variant
    also estimates the number of spikes and the noise power. The source trusts â, as ``loading`` = 0
    does; otherwise the noise counts 1 + ``loading`` times, against a small error in â.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    loading : float
        A diagonal loading, in estimated noise powers.

    Returns
    -------
    (..., N) array
        The weights.
    """
    (values, vectors), a = data.eigen, manifold.look_vector
    size, sources = values.shape[-1], count_sources(values, data.count)
    c = size / data.count[..., None]
    ratio = values / noise_power(values, data.count, sources)[..., None]
    edge = (1 + np.sqrt(c)) ** 2  # below this, an eigenvalue cannot be told from the noise's
    spike = (np.arange(size) < sources[..., None]) & (ratio > 1.001 * edge)
    half = (np.where(spike, ratio, 2 * edge) - 1 - c) / 2
    t = half + np.sqrt(half**2 - c)
    s = (1 - c / t**2) / (1 + c / t)
    k = spike * abs(data.eigen.coordinates(a)) ** 2 / (s * np.vecdot(a, a).real[..., None])
    h = spike_weights(t / (1 + checks.scalar("loading", loading, 0)), s, k)
    return unit_response(Eigen(np.where(spike, 1 + h, 1), vectors).times(a), a)
