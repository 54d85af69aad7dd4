"""Beamformers that treat a direction as spread or as random.

The paper's review (section I-A) lists these as its methods 1b and 1c.
"""

import numpy as np

from drbf import checks
from drbf.methods.inputs import Data, Manifold
from drbf.methods.tuning import noise_level, noise_loaded
from drbf.paper.signal_model import decompose, distortionless
from drbf.rivals.sector import inside


def taper(
    data: Data, manifold: Manifold, *, width: float | None = None, loading: float = 0
) -> np.ndarray:
    """Capon on R̂ ∘ T, with Mailloux and Zatman's taper as Guerci (1999) frames it.

    Tₘₙ = sinc(Δ dₘₙ), for sensors dₘₙ wavelengths apart, spreads each source evenly over a band Δ
    of sin θ. Δ is ``width`` in degrees at broadside, by default the sector's.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    width : float, optional
        In degrees.
    loading : float
        A diagonal loading, in estimated noise powers.

    Returns
    -------
    (..., N) array
        The weights.
    """
    degrees = manifold.sector if width is None else checks.scalar("width", width, 0, 180)
    distances = manifold.array.distances()
    tapered = noise_loaded(data, loading).matrix() * np.sinc(np.radians(degrees) * distances)
    return distortionless(decompose(tapered), manifold.look_vector)


def bayesian_doa(data: Data, manifold: Manifold, *, loading: float = 10) -> np.ndarray:
    """The posterior mean of Capon beams across the sector (after Bell, Ephraim and Van Trees 2000).

    With a flat prior, the angle θ has the posterior exp(L γ P(θ)), where P is Capon's spectrum,
    γ = (N/σ²) S/(1 + S) and S = Nσ₁²/σ². Here the signal's power σ₁² is P's peak, less the noise.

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
    a, noise = manifold.steering(inside(manifold)), noise_level(data)[..., None]
    phases = np.angle(np.vecdot(a, manifold.look_vector[..., None, :]))
    a = a * np.exp(1j * phases)[..., None]  # in phase with â, so that the beams add up
    r, size = noise_loaded(data, loading), manifold.array.sensors
    beams = a @ r.inverse().matrix().mT
    power = 1 / np.vecdot(a, beams).real
    peak = power.max(axis=-1, keepdims=True)
    snr = np.maximum(size * peak / noise - 1 - loading, 0)
    posterior = np.exp(data.count[..., None] * size / noise * snr / (1 + snr) * (power - peak))
    posterior /= posterior.sum(axis=-1, keepdims=True)
    return ((posterior * power)[..., None] * beams).sum(axis=-2)
