"""Later ways to reconstruct the IPN covariance than those of the paper's experiments.

The paper's review (section I-A) lists this family as its methods 3a.
"""

import numpy as np

from drbf import checks
from drbf.methods.counting import count_sources, noise_power
from drbf.methods.geometry import aliases, all_angles, interference_angles, search_step
from drbf.methods.inputs import Data, Manifold
from drbf.methods.tuning import noise_loaded, source_count
from drbf.paper.high_resolution import (
    capon_spectrum,
    maxent_matrix,
    noise_projector,
    quadratic_forms,
    reciprocal_spectrum,
    reconstruct,
)
from drbf.paper.loadings import leading
from drbf.paper.signal_model import Eigen, apply, decompose, distortionless, outer
from drbf.rivals.sector import inside
from drbf.rivals.steering_estimates import corrected_steering


def _refined(q: np.ndarray, manifold: Manifold, angles: np.ndarray, step: float) -> np.ndarray:
    """``angles`` moved to the bottom of their dips of âᴴQâ, by ever narrower parabolas."""
    for h in step / 4.0 ** np.arange(3):
        low, mid, high = (
            quadratic_forms(q, manifold.steering(angles + shift)) for shift in (-h, 0, h)
        )
        bend = np.maximum(low - 2 * mid + high, 1e-14 * mid + 1e-300)
        angles = angles + h * np.clip((low - high) / (2 * bend), -1, 1)
    return angles


def _outer_dips(q: np.ndarray, manifold: Manifold, most: int) -> tuple[np.ndarray, np.ndarray]:
    """The angles and depths of the ``most`` deepest dips of âᴴQâ outside the sector.

    Where there are fewer dips, the others have an infinite depth.
    """
    array, look, sector = manifold.array, manifold.look, manifold.sector
    grid, most = all_angles(array, search_step(array) / 2), max(most, 1)
    is_round = array.span > 90  # then the grid's two ends are one direction
    grid = grid[:-1] if is_round else grid
    depth = quadratic_forms(q, manifold.steering(grid))
    before, after = np.roll(depth, 1, -1), np.roll(depth, -1, -1)
    if not is_round:
        before[..., 0] = after[..., -1] = np.inf
    free = (manifold.off_sector(grid) > 0) & ~aliases(array, grid, look, sector)
    free &= abs(grid) <= array.view
    depth = np.where(free & (depth < before) & (depth <= after), depth, np.inf)
    # One to spare, since the bottom of a dip at the sector's edge may prove to lie inside.
    best = depth.argsort(axis=-1, kind="stable")[..., : most + 1]
    angles = _refined(q, manifold, grid[best], grid[1] - grid[0])
    depth = np.where(manifold.off_sector(angles) > 0, np.take_along_axis(depth, best, -1), np.inf)
    best = depth.argsort(axis=-1, kind="stable")[..., :most]
    return np.take_along_axis(angles, best, -1), np.take_along_axis(depth, best, -1)


def _source_count(data: Data, sources: int | str) -> np.ndarray:
    return leading(data.eigen, source_count(data, sources)).sum(axis=-1)


def urglq_covariance(
    r: Eigen, manifold: Manifold, centres: np.ndarray, used: np.ndarray, half: float, c: float = 1
) -> np.ndarray:
    """Block the signal, then integrate Capon's spectrum over ``centres`` ± ``half`` degrees.

    The integral has three Gauss–Legendre nodes and, as in the source, is taken in degrees. The
    source's program has c = 1/σ⁴, which ties the result to the data's unit.

    Parameters
    ----------
    r : Eigen
        The covariance R̂.
    manifold : Manifold
        The assumed steering vectors.
    centres : (..., M) array
        The interferers' directions, in degrees.
    used : (..., M) array of bool
        Which of them count.
    half : float
        Half the width of each one's sector, in degrees.
    c : float
        The factor on the blocked covariance.

    Returns
    -------
    (..., N, N) array
        The IPN covariance.
    """
    a, identity = manifold.look_vector, np.eye(manifold.array.sensors)
    noise = r.values[..., -1, None, None] * identity
    block = identity - outer(a, a) / np.vecdot(a, a)[..., None, None]
    blocked = decompose(c * block @ (r.matrix() - noise) @ block + noise)
    nodes, weights = np.polynomial.legendre.leggauss(3)
    # Centre by centre, so that a node's place in the list, and with it a simulation's error in
    # its vector, does not depend on how many centres the other items of a batch have.
    angles = (centres[..., None] + half * nodes).reshape(*centres.shape[:-1], -1)
    shares = (used[..., None] * weights).reshape(*used.shape[:-1], -1)
    vectors = manifold.steering(angles)
    return noise + reconstruct(shares * capon_spectrum(blocked, vectors), vectors, half)


def urglq(
    data: Data, manifold: Manifold, *, sources: int | str = "mdl", half_width: float = 8
) -> np.ndarray:
    """Unwanted-signal removal and Gauss–Legendre quadrature (Luo, Chen, Cao, Zheng, Wang 2023).

    The interferers' sectors are centred on the highest peaks of Capon's spectrum outside the
    signal's. A given number of ``sources`` includes the signal; an estimate may have missed it.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    sources : int or "mdl"
        The number of sources, or the rule that counts them.
    half_width : float
        Of each interferer's sector, in degrees.

    Returns
    -------
    (..., N) array
        The weights.
    """
    r, half = noise_loaded(data), checks.positive("half_width", half_width)
    count = _source_count(data, sources)
    if not isinstance(sources, str):
        count = count - 1  # the signal
    if (key := (manifold, f"{count.max()} peaks")) not in data.kept:
        data.kept[key] = _outer_dips(r.inverse().matrix(), manifold, count.max())
    centres, depth = data.kept[key]
    used = np.isfinite(depth) & (np.arange(depth.shape[-1]) < count[..., None])
    q = decompose(urglq_covariance(r, manifold, centres, used, half))
    return distortionless(q, corrected_steering(q, q.matrix(), manifold.look_vector))


def meps(data: Data, manifold: Manifold, *, step: float | str | None = None) -> np.ndarray:
    """Maximum-entropy reconstruction (Mohammadzadeh, Nascimento, de Lamare and Kukrer 2020).

    The spectrum outside the sector gives the IPN covariance, and that inside gives the signal's
    covariance C and so its vector, Câ. The source has a sector of 12° and steps of 0.9°.

    Parameters
    ----------
    data : Data
        The snapshots ``(..., N, L)`` and their covariance R̂.
    manifold : Manifold
        The assumed steering vectors â(θ), the look direction and the sector.
    step : float or "exact", optional
        Between the angles of both sums, in radians; or the integrals without a grid. By default
        it is 0.9°, or a tenth of a beamwidth if that is less.

    Returns
    -------
    (..., N) array
        The weights.
    """
    array, look, sector = manifold.array, manifold.look, manifold.sector
    step = min(np.radians(0.9), search_step(array)) if step is None else checks.step(step)
    matrix = maxent_matrix(noise_loaded(data))

    def summed(angles: np.ndarray) -> np.ndarray:
        vectors = manifold.steering(angles)
        return reconstruct(reciprocal_spectrum(matrix, vectors), vectors)

    if isinstance(step, str):
        q = manifold.reconstruction(matrix, step)
        c = manifold.integral(matrix, inside(manifold)[None, [0, -1]])
    else:
        within = np.arange(look - sector / 2, look + sector / 2 + 1e-9, np.degrees(step))
        q, c = summed(interference_angles(array, look, sector, step)), summed(within)
    q = q + 1e-14 * np.linalg.trace(q)[..., None, None] * np.eye(array.sensors)
    b = apply(c / np.linalg.trace(c)[..., None, None], manifold.look_vector)
    return distortionless(q, b / np.sqrt(np.mean(abs(b) ** 2, axis=-1, keepdims=True)))


def ipn_music(data: Data, manifold: Manifold, *, sources: int | str = "mdl") -> np.ndarray:
    """MVDR on point interferers at MUSIC's directions (Schmidt 1986), with least-squares powers.

    This is a common baseline and no one paper's method. The signal is the deepest dip in the
    sector, or the look direction if it does not stand out of the noise.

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
    values, k = data.eigen.values, _source_count(data, sources)
    identity, grid = np.eye(manifold.array.sensors), inside(manifold)
    null = noise_projector(data.eigen, k)
    within = quadratic_forms(null, manifold.steering(grid))
    own = _refined(null, manifold, grid[within.argmin(axis=-1, keepdims=True)], grid[1] - grid[0])
    angles, depth = _outer_dips(null, manifold, k.max())
    if isinstance(sources, str):  # the signal was counted if its dip is among the k deepest
        stands_out = (depth < within.min(axis=-1, keepdims=True)).sum(axis=-1) < k
        count = np.where(stands_out, k - 1, k)
    else:
        stands_out, count = count_sources(values, data.count) >= k, k - 1
    used = np.isfinite(depth) & (np.arange(depth.shape[-1]) < count[..., None])
    own = np.where(stands_out[..., None], own.clip(grid[0], grid[-1]), manifold.look)
    signal = manifold.steering(own)
    interferers = np.where(used[..., None], manifold.steering(angles), 0)
    noise = noise_power(values, data.count, k)[..., None, None] * identity
    beams = np.linalg.pinv(np.concatenate([signal, interferers], axis=-2).mT, rtol=1e-10)
    powers = np.vecdot(beams, beams @ (data.covariance - noise)).real[..., 1:].clip(0)
    return distortionless(reconstruct(powers, interferers) + noise, signal[..., 0, :])
