"""Step 2: the search for the directions with the most evidence, and which are the signal's."""

from collections.abc import Iterator

import numpy as np

from drbf.extras.auto.algebra import TINY, adjoint, energy, pseudo_inverse, put, take
from drbf.extras.auto.evidence import (
    LARGE_VARIANCE,
    Fit,
    in_sector,
    judge,
    refine,
    residual_variance,
    steering_error,
    widths,
)
from drbf.extras.auto.subspace import Subspace
from drbf.methods.geometry import all_angles, search_step, sector_angles

EXCHANGES = 6  # the most directions that are tried elsewhere
EXTRA_WAVES = 2  # the most directions beyond the number of eigenvalues
MIN_EQUATIONS = 3  # the real equations that must be left to test them, or luck would pass for a fit
#: The log prior against one more direction, for each equation that is left to test it, is
#: WAVE_PENALTY + ERROR_PENALTY × the steering error. Real errors are smooth, and so they can pass
#: for a coherent wave.
WAVE_PENALTY, ERROR_PENALTY = 0.4, 6
SIMILAR_COS2 = 0.7  # the squared cosine past which two vectors, or two waveforms, are much alike
#: The prior odds that a second wave in the sector, as strong as the first, is signal.
SCATTERING_ODDS = 3


def search_grid(space: Subspace) -> np.ndarray:
    """Every direction, a tenth of a beamwidth apart or closer."""
    return all_angles(space.manifold.array, search_step(space.manifold.array))


def _unit_vectors(space: Subspace, grid: np.ndarray) -> np.ndarray:
    """``(B, N, G)``: the whitened vectors at ``grid``, each of length 1."""
    vectors = space.at(grid)
    return vectors * energy(vectors)[:, None] ** -0.5


def _music_variances(space: Subspace) -> np.ndarray:
    """Variances of E under which all clear eigenvectors count alike, as in MUSIC."""
    return space.sampling + 0.1 * energy(space.y) / space.y.shape[1]


def _gains(
    space: Subspace, angles: np.ndarray, variance: np.ndarray, scan: np.ndarray
) -> np.ndarray:
    """How much each unit vector in ``scan`` would explain of what the waves at ``angles`` leave."""
    y, basis = space.y / np.sqrt(variance)[:, None], np.linalg.qr(space.at(angles))[0]
    y = y - basis @ (adjoint(basis) @ y)
    return energy(adjoint(y) @ scan) / (1 + 1e-4 - energy(adjoint(basis) @ scan))


def _without(angles: np.ndarray, index: np.ndarray) -> np.ndarray:
    """``(B, m − 1)``: each row of ``angles`` less its entry at ``index`` ``(B,)``."""
    return angles[np.arange(angles.shape[1]) != index[:, None]].reshape(len(angles), -1)


def _settle(space: Subspace, angles: np.ndarray, pointed: bool, pin_last: bool = False) -> Fit:
    """The fit at the top of the hill on which ``angles`` lie."""
    angles = refine(space, angles, _music_variances(space), 2, pin_last)
    angles = refine(space, angles, residual_variance(space, angles), 2, pin_last)
    return judge(space, angles, pointed)


def beside_look(space: Subspace, m: int) -> np.ndarray:
    """``(B, m)``: the m − 1 directions outside the sector that best join the look, then that."""
    grid = search_grid(space)
    outside = ~in_sector(grid, space.manifold)
    scan, variance = _unit_vectors(space, grid), _music_variances(space)
    angles = np.full((len(scan), 1), space.manifold.look, float)
    for turn in range(2 * (m - 1)):  # each is placed, then placed again in view of the others
        if turn >= m - 1:
            angles = np.delete(angles, -2, axis=1)  # the oldest but the look direction
        gains = np.where(outside, _gains(space, angles, variance, scan), 0)
        angles = np.c_[grid[gains.argmax(axis=-1)], angles]
    return angles


def _into_sector(space: Subspace, fit: Fit) -> Fit:
    """``fit``, or a better one that has a wave in the sector where ``fit`` has none.

    On a poor array any neighbour would move in at little cost, so there the fallback decides.
    """
    manifold = space.manifold
    filled = in_sector(fit.angles, manifold).any(axis=-1)
    empty = np.flatnonzero(~filled & (steering_error(space, fit) < LARGE_VARIANCE))
    if not empty.size:
        return fit
    space, best = space.take(empty), take(fit, empty)
    grid = sector_angles(manifold.array, manifold.look, manifold.sector)
    scan, a = _unit_vectors(space, grid), space.at(best.angles)
    # Two starts: the wave most like the sector's vectors moves in, or all are placed anew.
    likeness = abs(pseudo_inverse(a) @ scan) ** 2 * energy(a)[..., None]
    rest = _without(best.angles, likeness.max(axis=-1).argmax(axis=-1))
    moved = np.c_[rest, grid[_gains(space, rest, _music_variances(space), scan).argmax(axis=-1)]]
    for start in moved, beside_look(space, moved.shape[1]):
        best = best.or_better(_settle(space, start, pointed=True, pin_last=True))
    return put(fit, empty, best)


def one_for_each(space: Subspace) -> Fit:
    """The best k directions: added one at a time, then each tried in another beam."""
    grid, k = search_grid(space), space.y.shape[2]
    scan, variance = _unit_vectors(space, grid), _music_variances(space)
    angles = np.empty((len(scan), 0))
    for m in range(1, k + 1):
        angles = np.c_[angles, grid[_gains(space, angles, variance, scan).argmax(axis=-1)]]
        if m < k:
            angles = refine(space, angles, variance, 1)
    fit = _settle(space, angles, pointed=False)
    if k == 1:
        return fit
    for wave in angles.T[::-1][:EXCHANGES]:  # the last found are the least sure
        index = abs(fit.angles - wave[:, None]).argmin(axis=-1)
        old = space.at(np.take_along_axis(fit.angles, index[:, None], 1))
        elsewhere = energy(adjoint(old) @ scan) < energy(old) / 2
        rest = _without(fit.angles, index)
        gains = np.where(elsewhere, _gains(space, rest, variance, scan), 0)
        new = refine(space, np.c_[rest, grid[gains.argmax(axis=-1)]], fit.variance, 2)
        fit = fit.or_better(judge(space, new, pointed=False))
    return fit


def locate(space: Subspace, extra: int = EXTRA_WAVES) -> Iterator[tuple[np.ndarray, Fit]]:
    """The items of the batch that need k, k + 1, … directions, each time with their fit.

    Coherent waves share an eigenvalue, so there can be more directions than eigenvalues.
    """
    (n, k), grid = space.y.shape[1:], search_grid(space)
    items = np.arange(len(space.y))
    free = judge(space, one_for_each(space).angles, pointed=True)  # no wave is moved to the sector
    fit = _into_sector(space, free)
    for m in range(k, k + extra):
        if 2 * k * (n - m - 1) - (m + 1) < MIN_EQUATIONS:
            break
        gains = _gains(space, free.angles, free.variance, _unit_vectors(space, grid))
        free = _settle(space, np.c_[free.angles, grid[gains.argmax(axis=-1)]], pointed=True)
        more = _into_sector(space, free)
        penalty = WAVE_PENALTY + ERROR_PENALTY * np.sqrt(steering_error(space, more))
        better = more.evidence > fit.evidence + penalty * k * (n - m - 1)
        if not better.all():
            yield items[~better], take(fit, ~better)
        if not better.any():
            return
        items, space = items[better], space.take(better)
        fit, free = take(more, better), take(free, better)
    yield items, fit


def _likeness(rows: np.ndarray, index: np.ndarray) -> np.ndarray:
    """``(B, m)``: the squared cosine between each of ``rows`` and the one at ``index``."""
    rows = rows / np.sqrt(energy(rows, -1) + TINY)[..., None]
    return abs(np.vecdot(rows, np.take_along_axis(rows, index[..., None], 1))) ** 2


def signal_waves(space: Subspace, fit: Fit) -> np.ndarray:
    """``(B, m)``: which waves are the signal's, where at least one lies in the sector.

    The nearest to the look direction is. Another is too, if its odds are over 1. They grow with
    its chance of lying in the sector, and fall with its distance from the first and its power.
    For a coherent echo of the first, in the sector or in its beam, only the power counts.
    """
    from scipy.special import log_ndtr

    away, half = space.manifold.offset(fit.angles), space.manifold.sector / 2
    a = space.at(fit.angles)
    power, width = space.powers(a), widths(space, fit)
    first, depth = abs(away).argmin(axis=-1, keepdims=True), half - abs(away)
    odds = log_ndtr(depth / np.hypot(width, half / 5)) - log_ndtr(-depth / width)
    odds -= (away - np.take_along_axis(away, first, 1)) ** 2 / (2 * (width**2 + half**2 / 4))
    near = (depth >= 0) | (_likeness(a.mT, first) > SIMILAR_COS2)
    echo = near & (_likeness(pseudo_inverse(a) @ space.y, first) > SIMILAR_COS2)
    odds = np.where(echo, np.maximum(odds, 0), odds)
    odds += np.log(SCATTERING_ODDS * np.take_along_axis(power, first, 1) / power)
    return (odds > 0) | (np.arange(away.shape[1]) == first)
