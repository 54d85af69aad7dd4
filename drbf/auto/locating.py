"""Where the sources of a signal subspace are, and whether one of them is the signal."""

import numpy as np

from drbf.auto.subspace import SURPRISE, Subspace, energy
from drbf.batching import outside_angles
from drbf.paper.arrays import all_angles, search_step, sector_angles

STRONG = 10  # the Bayes factor that counts as strong evidence


def _evidence(
    space: Subspace, rest: np.ndarray, c: np.ndarray, share: np.ndarray, error: np.ndarray
) -> np.ndarray:
    """The log-likelihood ``(B, 1)`` of the one direction in ``rest`` as a mix of the vectors ``c``.

    The mix is Gaussian, with these ``share``s and a white ``error``; only its direction is seen.
    """
    k, size = space.k, c.shape[-1]
    c = np.concatenate([c[..., :k] @ rest, c[..., k:]], axis=-1)
    covariance = (c.mT * share) @ c.conj() / error[..., None] + np.eye(size)
    form = np.vecdot(rest, np.linalg.inv(covariance)[:, :k, :k].mT).sum(axis=-1).real
    return -(np.linalg.slogdet(covariance)[1] + (size - k + 1) * np.log(form))[:, None]


def _is_spread(
    space: Subspace, rest: np.ndarray, inside: np.ndarray, rival: np.ndarray, error: np.ndarray
) -> np.ndarray:
    """Whether a source spread over the sector explains the ``rest`` far better than ``rival``."""
    array, look, sector = space.manifold.array, space.manifold.look, space.manifold.sector
    share = np.cos(np.pi * (inside - look) / sector) ** 2
    spread = _evidence(space, rest, space.at(inside), share / share.sum(), error)
    point = _evidence(space, rest, rival, np.ones(1), error)
    # The rival's angle was fitted: it pays with its posterior width, as a share of all beamwidths.
    dimensions = array.sensors - space.k + 1
    width = np.sqrt(3 * (error + space.residual(rival)) / (np.pi * dimensions * array.sensors))
    return spread > point + np.log(np.minimum(STRONG * width / (2 * array.aperture), 1))


def locate(space: Subspace) -> tuple[list[np.ndarray], np.ndarray]:
    """k + 1 angles, each ``(B, 1)``, and where the subspace shows the signal.

    The signal's angle comes first, then those of k − 1 interferers. What they leave of the subspace
    is either the signal or one more interferer, at the last angle.
    """
    array, look, sector = space.manifold.array, space.manifold.look, space.manifold.sector
    step = search_step(array)
    outside, inside = outside_angles(array, look, sector, step), sector_angles(array, look, sector)
    c_outside, c_inside, c_look = (space.at(np.r_[a]) for a in (outside, inside, look))

    # The search first sets the signal aside: at the look direction, or at a clearly better one.
    residual = space.residual(c_inside)
    best = residual.argmin(axis=-1, keepdims=True)
    moved = (best % (len(inside) - 1) > 0) & (
        space.residual(c_look) > SURPRISE * residual.min(axis=-1, keepdims=True)
    )
    found, angles = [space.at(np.where(moved, inside[best], look))], []
    for _ in range(space.k - 1):
        angles.append(space.search(outside, c_outside, space.without(found), np.degrees(step)))
        found.append(space.at(angles[-1]))
    error = space.calibration(np.concatenate([0 * c_look, *found[1:]], axis=1))

    rest = space.without(found[1:])
    far = space.search(outside, c_outside, rest, np.degrees(step))
    near = space.search(inside, c_inside, rest, inside[1] - inside[0], tries=1)
    near = near.clip(inside[0], inside[-1])
    rival, signal = space.at(far), space.at(near)
    alias = abs(np.vecdot(signal, rival)) ** 2 > 0.99999 * energy(signal) * energy(rival)
    seen = (
        alias
        | (abs(far - look) < sector / 2)
        | (space.choose(np.concatenate([signal, rival], axis=1), rest) == 0)
    )
    seen |= _is_spread(space, rest, inside, rival, space.sampling(signal) + SURPRISE * error + 1e-9)
    expected = (array.sensors - space.k) * (error + space.sampling(c_look))
    fits = (space.residual(c_look) < SURPRISE * expected) & (space.misfit(c_look, rest) < 1)
    # On a poor array no source fits well, and the look direction need only fit as others do.
    worst = space.residual(np.concatenate([rival, *found[1:]], axis=1)).max(axis=1, keepdims=True)
    peer = space.residual(c_look) < np.minimum(worst, array.sensors / 2)
    seen, fits = seen | peer, fits | peer
    return [np.where(seen & ~fits, near, look), *angles, far], seen


def survey(space: Subspace) -> np.ndarray:
    """The k angles of one recording's sources; of aliases, the nearest to the look direction."""
    array, look = space.manifold.array, space.manifold.look
    grid, step = all_angles(array, search_step(array)), np.degrees(search_step(array))
    found: list[np.ndarray] = []
    c, angles = space.at(grid), []
    for _ in range(space.k):
        rest = space.without(found)
        angle = space.search(grid, c, rest, step)
        found.append(space.at(angle))
        twins = grid[abs(np.vecdot(c, found[-1]))[0] > 0.99 * array.sensors]
        twins = twins[abs(twins - min(twins, key=lambda t: abs(t - look), default=0)) < 3 * step]
        if twins.size:
            twin = space.search(twins, space.at(twins), rest, step, tries=1)
            same = abs(np.vecdot(space.at(twin), found[-1])) > 0.999995 * array.sensors
            angle = np.where(same, twin, angle)
        angles.append(np.radians(angle.item()))
    cosine = np.cos(angles) if array.span == 180 else abs(np.cos(angles))
    return np.degrees(np.arctan2(np.sin(angles), cosine))
