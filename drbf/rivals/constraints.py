"""Capon's beamformer under further constraints on its pattern or its length.

The paper's review (section I-A) lists these as its methods 1a, 1d and 1h.

The first two hold the main lobe to that of delay and sum, w₀ = â/‖â‖². Unlike a flat top, that
shape does not depend on where the array's origin lies, and costs no noise gain.
"""

import numpy as np

from drbf import checks
from drbf.methods.inputs import Data, Manifold
from drbf.methods.tuning import noise_loaded
from drbf.paper.loadings import diagonal_loading
from drbf.paper.signal_model import apply, decompose, distortionless, quadratic, unit_response
from drbf.paper.worst_case import bisect
from drbf.rivals.sector import inside, sector_covariance


def lcmv(data: Data, manifold: Manifold, *, points: int = 2, loading: float = 0) -> np.ndarray:
    """Linearly constrained minimum variance with point constraints (Frost 1972; Steele 1983).

    It minimises wᴴR̂w subject to Cᴴw = Cᴴw₀. C holds â, and the vectors of ``points`` more angles
    at the centres of equal parts of the sector. So w = R̂⁻¹C(CᴴR̂⁻¹C)⁻¹Cᴴw₀.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    points : int
        How many angles are constrained besides the look direction.
    loading : float
        A diagonal loading, in estimated noise powers.

    Returns
    -------
    (..., N) array
        The weights.
    """
    count, a = checks.integer("points", points, 0, 1000), manifold.look_vector
    low, high = inside(manifold)[[0, -1]]
    others = manifold.steering(np.linspace(low, high, 2 * count + 1)[1::2])
    first = np.broadcast_to(a[..., None, :], (*others.shape[:-2], 1, a.shape[-1]))
    constrained = np.concatenate([first, others], axis=-2).mT
    basis, sizes, _ = np.linalg.svd(constrained, full_matrices=False)
    c = basis * (sizes > 1e-8 * sizes[..., :1])[..., None, :]  # a repeated constraint counts once
    spread = noise_loaded(data, loading).inverse().matrix() @ c
    shares = apply(np.linalg.pinv(c.conj().mT @ spread, hermitian=True), apply(c.conj().mT, a))
    return unit_response(apply(spread, shares), a)


def pattern_control(
    data: Data, manifold: Manifold, *, tolerance: float = 0.05, loading: float = 0
) -> np.ndarray:
    """A quadratic constraint on the main lobe (after Er and Cantoni 1985), rescaled to wᴴâ = 1.

    It minimises wᴴR̂w while the response across the sector differs from that of w₀ by at most
    ``tolerance``, as a share of its root mean square: (w − w₀)ᴴQ(w − w₀) ≤ tolerance² w₀ᴴQw₀. So
    w = λ(R̂ + λQ)⁻¹Qw₀, with the λ that meets the bound.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    tolerance : float
        From 1e-6 to 0.99.
    loading : float
        A diagonal loading, in estimated noise powers.

    Returns
    -------
    (..., N) array
        The weights.
    """
    share = checks.scalar("tolerance", tolerance, 1e-6, 0.99)
    r, q, a = noise_loaded(data, loading), sector_covariance(manifold), manifold.look_vector
    white = r.inverse().root()
    mu, rotation = decompose(white.conj().mT @ q @ white)  # in which R̂ is I and Q is diag(μ)
    c = apply((r.root() @ rotation).conj().mT, a)  # w₀ in that basis, up to its scale

    def room(multiplier: np.ndarray) -> np.ndarray:
        deviation = c / (1 + multiplier[..., None] * mu)
        return bound - (mu * abs(deviation) ** 2).sum(axis=-1)

    bound = share**2 * quadratic(a, q)
    multiplier = bisect(room, 1 / mu[..., 0])[..., None]
    return unit_response(apply(white @ rotation, c * mu / (1 + multiplier * mu)), a)


def norm_constrained(data: Data, manifold: Manifold, *, noise_gain: float = 2) -> np.ndarray:
    """Capon with ‖w‖² at most ``noise_gain`` times that of w₀ (Cox, Zeskind and Owen 1987).

    The solution is the least diagonal loading that meets the bound.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    noise_gain : float
        A ratio of powers, 1 or more.

    Returns
    -------
    (..., N) array
        The weights.
    """
    r, a = data.eigen, manifold.look_vector
    energy = abs(r.coordinates(a)) ** 2
    bound = checks.scalar("noise_gain", noise_gain, 1) / energy.sum(axis=-1)

    def room(load: np.ndarray) -> np.ndarray:
        gain = 1 / (1 + r.values / load[..., None])
        return bound - np.vecdot(energy, gain**2) / np.vecdot(energy, gain) ** 2

    return distortionless(diagonal_loading(r, bisect(room, r.values[..., 0])), a)
