"""The sources of one recording, wherever they lie: steps 0 to 2, less the echoes of a room."""

import numpy as np

from drbf.extras.auto.algebra import TINY, energy, pseudo_inverse
from drbf.extras.auto.directions import SIMILAR_COS2, one_for_each, search_grid
from drbf.extras.auto.hedge import HEADROOM
from drbf.extras.auto.impulses import without_impulses
from drbf.extras.auto.noise import Noise, fit_noise
from drbf.extras.auto.subspace import Subspace
from drbf.methods.counting import significant
from drbf.methods.geometry import search_step
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import Eigen

#: So many equal eigenvalues show that the noise's model is right, and so is the count.
FLOOR_EIGENVALUES = 3
BLOCK_LENGTH = 4  # the snapshots over which a wave's loudness is averaged
ECHO_CORRELATION = 0.4  # the correlation of two loudnesses past which one wave is the other's echo
QUIET_LEVEL = 0.2  # of the mean loudness: under this, the sources have not begun or have ended
BANDWIDTH_POWER = 0.03  # of a source's eigenvalue: the most that its bandwidth is taken to add
#: The correlation of successive snapshots past which a source is a steady tone.
TONE_CORRELATION = 0.9
Z_SCORE = 2.8  # the standard deviations by which a correlation of loudnesses must exceed chance


def _noise(data: Data, manifold: Manifold, coloured: bool = True) -> tuple[Noise, float]:
    """The noise model of one recording, and the power that is its unit."""
    r, count = Eigen(*(part[None] for part in data.eigen)), data.count[None].astype(float)
    r, count = without_impulses(data.x[None], r, count, manifold.array)
    return fit_noise(r, count, manifold.array, coloured), float(r.values[0, 0])


def _waves(space: Subspace) -> tuple[np.ndarray, np.ndarray]:
    """Angles and powers, strongest first. A source with some bandwidth, seen twice, counts once."""
    angles, array = one_for_each(space).angles[0], space.manifold.array
    a = array.steering(angles)
    angles = angles[~np.tril(abs(a.conj() @ a.T) > 0.995 * array.sensors, -1).any(axis=1)]
    powers = space.powers(space.at(angles))[0]
    order = np.argsort(-powers)
    return angles[order], powers[order]


def _loudness(beams: np.ndarray, x: np.ndarray) -> np.ndarray:
    """``(m, blocks)``, without a quiet start and end or gaps of zeros, which all waves share."""
    blocks, step = x.shape[1] // BLOCK_LENGTH, BLOCK_LENGTH * 2**14  # pieces bound the memory
    pieces = np.split(x[:, : blocks * BLOCK_LENGTH], range(step, blocks * BLOCK_LENGTH, step), 1)
    loudness = np.hstack(
        [energy((beams @ piece).reshape(len(beams), -1, BLOCK_LENGTH), -1) for piece in pieces]
    )
    level = (loudness * blocks / (loudness.sum(axis=1, keepdims=True) + TINY)).mean(axis=0)
    begun, goes_on = np.cumsum(level > QUIET_LEVEL), np.cumsum(level[::-1] > QUIET_LEVEL)[::-1]
    return loudness[:, (begun > 0) & (goes_on > 0) & (level > 1e-9)]


def _broadband(noise: Noise, space: Subspace, angles: np.ndarray) -> int:
    """The number of sources, if the faint waves are only the bandwidth of strong ones; else 0.

    Across a band, a source's vector changes a little with the frequency, and so it gets one or two
    faint eigenvalues more. That explanation wins if it leaves clearly less than ``angles`` do.
    """
    array, (n, k) = space.manifold.array, space.y.shape[1:]
    tuned = [array.moved(array.positions * ratio) for ratio in (1, 1.005, 0.995)]
    y = space.y[0] / np.sqrt(energy(space.y[0]))

    def left(vectors: np.ndarray) -> float:
        basis = np.linalg.qr(space.whitener[0] @ vectors.T)[0]
        return float(energy(y - basis @ (basis.conj().T @ y)).sum() / max(n - len(vectors), 1))

    for m in range(-(-k // len(tuned)), k):
        each = -(-k // m)
        if m * each < n and noise.values[0, m] < BANDWIDTH_POWER * noise.values[0, m - 1]:
            strong = _waves(Subspace.of(noise, space.manifold, m))[0]
            band = np.concatenate([one.steering(strong) for one in tuned[:each]])
            if left(band) < left(array.steering(angles)) / 2:
                return m
    return 0


def _independent(beams: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Which of the waves in ``beams`` ``(m, N)``, strongest first, are not a stronger one's echo.

    A late echo is not coherent with its source, so the covariance shows it as one more source. But
    it grows loud and quiet with its source, as another talker does not.
    """
    keep = np.ones(len(beams), bool)
    if x.shape[1] < BLOCK_LENGTH:
        return keep
    loudness = _loudness(beams, x)
    if (blocks := loudness.shape[1]) <= 3:
        return keep
    mean = loudness.mean(axis=1, keepdims=True)
    change = loudness / (mean + TINY) - 1
    change /= np.sqrt(energy(change, -1) + 0.01 * blocks)[:, None]  # a steady tone follows nothing
    follows = change @ change.T > max(ECHO_CORRELATION, np.tanh(Z_SCORE / np.sqrt(blocks - 3)))
    for wave in range(1, len(keep)):
        keep[wave] = not (follows[wave, :wave] & keep[:wave]).any()
    return keep


def _is_steady(y: np.ndarray) -> bool:
    """Whether ``y`` is one tone: each snapshot is the last, turned by a fixed phase."""
    return bool(abs(np.vdot(y[:-1], y[1:])) > TONE_CORRELATION * energy(y[1:], -1))


def _incoherent(space: Subspace, angles: np.ndarray) -> int:
    """How many of the waves, strongest first, are more than copies of the stronger ones.

    The echoes of a steady tone are coherent with it but for a slow wander. That is enough to give
    each an eigenvalue, and yet most of its power follows the tone.
    """
    kept = np.empty((space.y.shape[2], 0))
    for row in (pseudo_inverse(space.at(angles)) @ space.y)[0]:
        basis = np.linalg.qr(kept)[0]
        if energy(row @ basis.conj(), -1) < SIMILAR_COS2 * energy(row, -1):
            kept = np.c_[kept, row]
    return kept.shape[1]


def _without_echoes(data: Data, noise: Noise, space: Subspace, angles: np.ndarray) -> int:
    """The number of waves at ``angles`` that are not echoes of the others."""
    (n, k), count = space.y.shape[1:], len(angles)
    if _is_steady(data.eigen.vectors[:, 0].conj() @ data.x):
        count = _incoherent(space, angles)
    if n - k >= FLOOR_EIGENVALUES and significant(noise.values, noise.snapshots) == k:
        return count
    beams = (pseudo_inverse(space.at(angles)) @ space.whitener)[0]
    return min(count, int(_independent(beams, data.x).sum()))


def _nearest_alias(space: Subspace, angle: float) -> float:
    """Of the directions with the vector of ``angle``, the nearest to the look direction."""
    array, grid = space.manifold.array, search_grid(space)
    a, step = array.steering(angle).conj() / array.sensors, np.degrees(search_step(array))
    away, match = abs(space.manifold.offset(grid)), abs(array.steering(grid) @ a)
    nearer = (match > 0.98) & (away < abs(space.manifold.offset(angle)) + step)
    walls = np.pad(match, 1)
    nearer &= (match >= walls[:-2]) & (match >= walls[2:]) & (abs(grid - angle) > step)
    for twin in grid[nearer][away[nearer].argsort()]:
        for width in step * 0.1 ** np.arange(3):
            near = (twin + width * np.linspace(-1, 1, 21)).clip(-array.span, array.span)
            twin = near[abs(array.steering(near) @ a).argmax()]
        if abs(array.steering(twin) @ a) > 0.999995:
            return float(twin)
    return angle


def list_sources(data: Data, manifold: Manifold) -> tuple[np.ndarray, np.ndarray, float]:
    """Angles, powers and the noise power; of aliases, the nearest to the look direction."""

    def in_white_noise(count: int) -> tuple[Subspace, np.ndarray, np.ndarray]:
        """A fitted noise's whitener would magnify the waves that are now left out."""
        space = Subspace.of(_noise(data, manifold, coloured=False)[0], manifold, count)
        return space, *_waves(space)

    noise, unit = _noise(data, manifold)
    k = int(noise.sources[0])
    space = Subspace.of(noise, manifold, k)
    angles, powers = _waves(space) if k else np.empty((2, 0))
    if k > 1 and (fewer := _broadband(noise, space, angles)):
        space = Subspace.of(noise, manifold, fewer)
        angles, powers = _waves(space)
    elif k > 1 and (fewer := _without_echoes(data, noise, space, angles)) < len(angles):
        space, angles, powers = in_white_noise(fewer)
    # Waves that nearly cancel each other can fit anything, with more power than was measured.
    heard, most = np.mean(data.eigen.values) / unit, len(angles)
    while most and powers.sum() * space.noise.item() > HEADROOM * heard:
        space, angles, powers = in_white_noise(most)
        most -= 1
    floor = min(space.noise.item() * energy(np.linalg.inv(space.whitener[0])).mean(), heard)
    angles = np.array([_nearest_alias(space, angle) for angle in angles])
    return angles, powers * space.noise.item() * unit, float(floor * unit)


def plane_wave_misfit(data: Data, manifold: Manifold) -> float:
    """How far the sources of one recording are from the manifold's plane waves."""
    noise = _noise(data, manifold, coloured=False)[0]
    space = Subspace.of(noise, manifold, max(int(noise.sources[0]), 1))
    n, k = space.y.shape[1:]
    return float((n - k) * space.residual(space.at(one_for_each(space).angles)).sum())
