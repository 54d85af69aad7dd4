"""Step 3: the true steering vectors, from errors that the sources share and errors of their own."""

from typing import NamedTuple

import numpy as np

from drbf.auto.noise import LARGE, distances
from drbf.auto.subspace import TINY, Subspace, adjoint, diagonal, energy, separating
from drbf.paper.arrays import Array, search_step
from drbf.paper.signal_model import apply

ROUNDS = 8
TAILS = 4
LEAST = 1e-14  # variance
USUAL = 0.05
TRUST = 10
DOUBT = 4  # the log evidence that shared errors must gain


class Calibration(NamedTuple):
    """Whitened ``vectors`` ``(B, N, m)``, and how uncertain they are."""

    vectors: np.ndarray
    own: np.ndarray
    modes: np.ndarray
    error: np.ndarray
    evidence: np.ndarray


def neighbours(array: Array) -> np.ndarray:
    """``(2, N, N)``: the pairs with no sensor between them, and the pairs with one."""
    d = distances(array)
    first = (d <= np.maximum(d[:, None], d).min(axis=-1) * (1 + 1e-6)) & (d > 0)
    return np.stack([first, (first @ first) & ~first & (d > 0)]).astype(float)


def _vectors(
    space: Subspace, angles: np.ndarray, x: np.ndarray, pairs: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """The vectors ``(B, N, m)`` under the errors ``x``, and their derivatives ``(B, N, P, m)``."""
    n, m = space.y.shape[1], angles.shape[1]
    angles = angles + x[:, :m]
    a, slopes = space.with_slopes(angles)
    if pairs is None:
        return a, slopes[:, :, None] * np.eye(m)
    axes = [np.sin, np.cos][: 1 + (space.manifold.array.span > 90)]
    kinds = np.stack([np.ones(angles.shape), 1j + 0 * angles, *(1j * f(np.radians(angles)) for f in axes)], 1)
    sensors = x[:, m + 4 :].reshape(len(x), -1, n)
    gain = np.exp(sensors.mT @ kinds)
    heard = np.stack([unit * (pair @ a) for pair in pairs for unit in (1, 1j)], axis=2)
    coupling = np.eye(n) + np.tensordot(x[:, m : m + 4].copy().view(complex), pairs, 1)
    a, slopes = gain * (coupling @ a), gain * (coupling @ slopes)
    each = np.eye(n)[:, None, :, None] * (a[:, :, None] * kinds[:, None])[:, :, :, None]
    parts = [slopes[:, :, None] * np.eye(m), gain[:, :, None] * heard, each.reshape(len(x), n, -1, m)]
    return a, np.concatenate(parts, axis=2)


def _fit(
    space: Subspace, angles: np.ndarray, pull: np.ndarray, spread: np.ndarray, start: np.ndarray, shared: bool
) -> Calibration:
    array, y, (n, k), m = space.manifold.array, space.y, space.y.shape[1:], angles.shape[1]
    sizes = [4, 2 * n, n * (1 + (array.span > 90))] * shared
    member = np.repeat(np.eye(len(sizes)), sizes, axis=0)  # (parameters, kinds)
    pairs = neighbours(array) if shared else None
    x, centre = np.zeros((len(y), m + sum(sizes))), np.pad(pull, [(0, 0), (0, sum(sizes))])
    variances = start[:, None] * np.ones(len(sizes)) / 2
    own = start[:, None] * np.ones(m) / (30 if shared else 1)
    for _ in range(ROUNDS if shared else 4):
        a, d = _vectors(space, angles, x, pairs)
        a = space.whitener @ a
        rows = separating(a)
        b, outside = rows @ y, np.eye(n) - a @ rows
        root = np.linalg.cholesky(adjoint(b) * own[:, None] @ b * (1 + 1e-12 * np.eye(k)) + diagonal(space.sampling))
        scale = adjoint(np.linalg.inv(root))
        b, z = b @ scale, outside @ y @ scale
        j = (d.reshape(len(y), -1, m) @ b).reshape(len(y), n, -1)
        j = (outside @ space.whitener @ j).reshape(len(y), n, -1, k).swapaxes(1, 2)
        deviation = np.c_[spread, np.sqrt(variances @ member.T)]
        j = np.multiply(j.reshape(len(y), -1, n * k), deviation[..., None], order="C").view(float)
        precision = 2 * j @ j.mT
        precision = precision * (1 + 1e-10 * np.eye(x.shape[1])) + np.eye(x.shape[1])
        covariance = np.linalg.inv(precision)
        flat, old = z.reshape(len(y), -1).view(float), (x - centre) / deviation
        step = apply(covariance, 2 * apply(j, flat) - old)
        step /= np.maximum(abs(step).max(axis=-1, keepdims=True) / 4, 1)
        x = x + step * deviation
        z = (flat - apply(j.mT, step)).view(complex).reshape(z.shape)
        prior, used = own, 1 - covariance.diagonal(0, 1, 2)
        variances = ((x[:, m:] ** 2 @ member) / (used[:, m:] @ member + 1e-9)).clip(LEAST, 0.3)
        freedom = np.maximum(n - m - used.sum(axis=-1, keepdims=True) / (2 * k), 0.25)
        errors, known = z @ adjoint(b) * own[:, None], freedom * own * energy(b, -1) + TINY
        weight, alone = known / (TAILS + known), (energy(errors) / (known + own / USUAL)).clip(LEAST, 1)
        common = np.exp(np.vecdot(weight, np.log(alone)) / weight.sum(axis=-1))
        own = common[:, None] * (1 - weight) + alone * weight
    evidence = -2 * (n - m) * np.log(root.diagonal(0, 1, 2).real).sum(axis=-1) - energy(z).sum(-1)
    evidence -= (energy(old + step, -1) + np.linalg.slogdet(precision)[1]) / 2
    moved = (d * (step * deviation)[:, None, :, None]).sum(axis=2)
    a = a + space.whitener @ moved + errors
    modes = np.linalg.cholesky((covariance + covariance.mT) / 2) * deviation[..., None]
    modes = (space.whitener @ (modes.mT[:, None] @ d).reshape(len(y), n, -1)).reshape(d.shape)
    if shared:
        spare = k * (n - m) - used.sum(axis=-1, keepdims=True) / 2
        own = np.maximum(own, start[:, None] * 10.0**-spare.clip(0, 20))
    return Calibration(a, own, modes, np.sqrt(start), evidence)


def calibrate(space: Subspace, angles: np.ndarray, signal: np.ndarray, pull: np.ndarray, share: bool = True) -> Calibration:
    """The better of two explanations: each source errs alone, or the sensors err for all."""
    manifold, (n, k) = space.manifold, space.y.shape[1:]
    spread = np.where(signal, manifold.sector / 4, 3 * np.degrees(search_step(manifold.array)))
    a = space.at(angles)
    left = energy(space.y - a @ (separating(a) @ space.y)) / energy(space.y)
    alone = _fit(space, angles, pull, spread, left.mean(axis=-1).clip(LEAST), False)
    power = energy(separating(a) @ space.y, -1)
    typical = (alone.own * power).sum(axis=-1) / power.sum(axis=-1)
    alone = alone._replace(error=np.sqrt(typical))
    worth = np.flatnonzero(typical * power.sum(axis=-1) > 3 * space.sampling[:, 0])
    if not (share and k > 1 and n <= LARGE and worth.size):
        return alone
    both = _fit(space.take(worth), angles[worth], pull[worth], spread[worth], typical[worth], True)
    both = both._replace(own=np.minimum(TRUST * both.own, np.maximum(both.own, alone.own[worth])))
    better = both.evidence > alone.evidence[worth] + DOUBT
    more = both.modes.shape[2] - alone.modes.shape[2]
    alone = alone._replace(modes=np.pad(alone.modes, [(0, 0), (0, 0), (0, more), (0, 0)]))
    for part, value in zip(alone, both, strict=True):
        part[worth[better]] = value[better]
    return alone
