"""The IPN covariance as the snapshots' covariance less the signal.

The paper's review (section I-A) lists this as its method 3b.
"""

import numpy as np

from drbf import checks
from drbf.methods.inputs import Data, Manifold
from drbf.methods.tuning import noise_level, noise_loaded
from drbf.paper.signal_model import apply, distortionless, outer
from drbf.rivals.sector import sector_projector


def correlated_steering(
    data: Data, manifold: Manifold, w: np.ndarray, threshold: float = 0.01
) -> np.ndarray:
    """The snapshots' correlation R̂w with a beam's output, projected on the sector's subspace.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    w : (..., N) array
        The beam's weights.
    threshold : float
        The least eigenvalue of the sector's covariance that is kept, as a fraction of the largest.

    Returns
    -------
    (..., N) array
        An estimate of the steering vector, of length √N.
    """
    b = sector_projector(manifold, threshold).times(apply(data.covariance, w))
    return b / np.sqrt(np.mean(abs(b) ** 2, axis=-1, keepdims=True))


def signal_cancellation(
    data: Data, manifold: Manifold, *, loading: float = 10, threshold: float = 0.01
) -> np.ndarray:
    """MVDR on R̂ − σ₁²bbᴴ, loaded, where b and σ₁² estimate the signal's vector and power.

    This is a batch variant of LOCSME (Ruan and de Lamare 2014), which updates snapshot by snapshot
    and shrinks where we load. b comes from a loaded Capon beam, and σ₁² is Capon's power along b
    less that of the noise and the loading.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    loading : float
        A diagonal loading, in estimated noise powers.
    threshold : float
        As in ``correlated_steering``. A smaller one gives the sector's subspace more dimensions.

    Returns
    -------
    (..., N) array
        The weights.
    """
    threshold = checks.scalar("threshold", threshold, 0, 1)
    r = noise_loaded(data, loading)
    b = correlated_steering(data, manifold, distortionless(r, manifold.look_vector), threshold)
    floor = (1 + loading) * noise_level(data) / manifold.array.sensors
    power = np.maximum(1 / np.vecdot(b, r.inverse().times(b)).real - floor, 0)
    return distortionless(r.matrix() - power[..., None, None] * outer(b, b), b)
