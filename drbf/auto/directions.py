"""Step 2: the plane waves that explain the subspace best, and which of them are the signal."""

from collections.abc import Iterator
from math import lgamma
from typing import NamedTuple

import numpy as np

from drbf.auto.subspace import TINY, Subspace, adjoint, diagonal, energy, separating
from drbf.paper.arrays import all_angles, search_step, sector_angles
from drbf.paper.inputs import Manifold

VARIANCES = np.logspace(-7, 0, 22)  # the steering errors that an explanation may assume
TAILS = 4  # the shape of the inverse gamma law that lets one column err more than the others
POOR = 6
RARE = 0.4
EXTRA = 2  # the most directions beyond the number of eigenvalues
EXCHANGES = 6  # the most directions that are tried elsewhere
BENEFIT = np.log(10)  # of the doubt, for an explanation that has a source in the sector


class Fit(NamedTuple):
    """``angles`` ``(B, m)``, their log ``evidence``, and the ``variance`` of each column's error."""

    angles: np.ndarray
    evidence: np.ndarray
    variance: np.ndarray

    def take(self, index: np.ndarray) -> "Fit":
        """The items ``index`` of the batch."""
        return Fit(*(part[index] for part in self))

    def or_better(self, other: "Fit") -> "Fit":
        """For each item, the fit with more evidence."""
        better = other.evidence > self.evidence + 1e-3
        return Fit(*(np.where(better, b.T, a.T).T for a, b in zip(self, other, strict=True)))


def offset(angles: np.ndarray, manifold: Manifold) -> np.ndarray:
    """The degrees from the look direction, the short way round."""
    return (angles - manifold.look + 180) % 360 - 180


def in_sector(angles: np.ndarray, manifold: Manifold) -> np.ndarray:
    """Which ``angles`` lie in the sector."""
    return abs(offset(angles, manifold)) <= manifold.sector / 2 + 1e-9


def fold(angles: np.ndarray, span: float) -> np.ndarray:
    """The same directions, between −span and span."""
    angles = (angles + 180) % 360 - 180
    return np.where(abs(angles) > span, np.sign(angles) * 180 - angles, angles)


def judge(space: Subspace, angles: np.ndarray, favoured: bool) -> Fit:
    """The log evidence that the columns of Y are random mixes of these waves, plus errors."""
    y, a, array = space.y, space.at(angles), space.manifold.array
    (n, k), m = y.shape[1:], angles.shape[1]
    b = separating(a) @ y
    left, size = energy(y - a @ b), n - m
    # What the waves leave: a Student law, at the best of the steering errors.
    prior = space.sampling + VARIANCES[:, None, None] * energy(y) / n
    fits = -(size * np.log(TAILS * prior) + (size + TAILS) * np.log1p(left / (TAILS * prior)))
    best = (fits.sum(axis=-1) - 1e-6 * np.arange(len(VARIANCES))[:, None]).argmax(axis=0)
    fits, prior = fits[best, range(len(y))], prior[best, range(len(y))]
    evidence = fits.sum(axis=-1) + k * (lgamma(size + TAILS) - lgamma(TAILS))
    variance = (TAILS * prior + left) / (TAILS + size)
    # What they explain: each wave's amplitudes are Gaussian, with its power shared by the columns.
    gram, scale = adjoint(a) @ a, np.sqrt(energy(b, -1) / k + TINY)
    values, vectors = np.linalg.eigh(gram * scale[:, None] * scale[..., None])
    values = np.maximum(values, 0)[..., None]
    parts = values * abs(adjoint(vectors) @ (b / scale[..., None])) ** 2
    total = values + variance[:, None]
    evidence -= (np.log(total) + parts / total).sum(axis=(1, 2))
    # Each angle was fitted, and pays with its posterior width as a share of its range.
    sharpness = energy(a) * (abs(b) ** 2 / variance[:, None]).sum(axis=-1)
    beams = 1 + array.aperture * array.span / 45
    evidence -= np.log(beams * np.sqrt(1 + sharpness)).sum(axis=-1)
    if favoured:
        bonus = np.log(2 * array.span / space.manifold.sector) + BENEFIT
        evidence += bonus * in_sector(angles, space.manifold).any(axis=-1)
    return Fit(angles, evidence, variance)


def refine(
    space: Subspace, angles: np.ndarray, variance: np.ndarray, rounds: int, held: bool = False
) -> np.ndarray:
    """Gauss–Newton steps on all angles at once. If ``held``, the last stays in the sector."""
    manifold = space.manifold
    y, reach = space.y / np.sqrt(variance)[:, None], 2 * np.degrees(search_step(manifold.array))
    for _ in range(rounds):
        a, slopes = (space.whitener @ part for part in space.with_slopes(angles))
        rows = separating(a)
        b, slopes = rows @ y, slopes - a @ (rows @ slopes)
        bend = ((adjoint(slopes) @ slopes) * (b.conj() @ b.mT)).real
        pull = np.vecdot(b, adjoint(slopes) @ (y - a @ b)).real
        damping = 1e-9 * bend.diagonal(0, 1, 2) + 0.5 / reach**2
        step = np.linalg.solve(bend + diagonal(damping), pull[..., None])[..., 0]
        angles = angles + step.clip(-reach, reach)
        if held:
            half = manifold.sector / 2
            angles[:, -1] = manifold.look + offset(angles[:, -1], manifold).clip(-half, half)
    return fold(angles, manifold.array.span)


def widths(space: Subspace, fit: Fit) -> np.ndarray:
    """The standard deviations of the angles, in degrees."""
    a, slopes = (space.whitener @ part for part in space.with_slopes(fit.angles))
    rows = separating(a)
    b, slopes = rows @ (space.y / np.sqrt(fit.variance)[:, None]), slopes - a @ (rows @ slopes)
    bend = ((adjoint(slopes) @ slopes) * (b.conj() @ b.mT)).real
    return np.linalg.inv(2 * bend + diagonal(1e-9 * bend.diagonal(0, 1, 2) + 1e-2)).diagonal(0, 1, 2) ** 0.5


def _gains(space: Subspace, angles: np.ndarray, variance: np.ndarray, c: np.ndarray) -> np.ndarray:
    """How much each vector in ``c`` would explain of what the waves at ``angles`` leave."""
    y, basis = space.y / np.sqrt(variance)[:, None], np.linalg.qr(space.at(angles))[0]
    y, whole = y - basis @ (adjoint(basis) @ y), energy(c)
    return energy(adjoint(y) @ c) / (whole * (1 + 1e-4) - energy(adjoint(basis) @ c))


def _without(angles: np.ndarray, index: np.ndarray) -> np.ndarray:
    return angles[np.arange(angles.shape[1]) != index[:, None]].reshape(len(angles), -1)


def _even(space: Subspace) -> np.ndarray:
    """Variances under which all clear eigenvectors count alike, as in MUSIC."""
    return space.sampling + 0.1 * energy(space.y) / space.y.shape[1]


def _settle(space: Subspace, angles: np.ndarray, favoured: bool, held: bool = False) -> Fit:
    angles = refine(space, angles, _even(space), 2, held)
    variance = judge(space, angles, favoured).variance
    return judge(space, refine(space, angles, variance, 2, held), favoured)


def _into_sector(space: Subspace, fit: Fit) -> Fit:
    """``fit``, or a better one in which a wave moves into an empty sector."""
    manifold = space.manifold
    empty = np.flatnonzero(~in_sector(fit.angles, manifold).any(axis=-1))
    if not empty.size:
        return fit
    space, old = space.take(empty), fit.take(empty)
    grid = sector_angles(manifold.array, manifold.look, manifold.sector)
    c, a = space.at(grid), space.at(old.angles)
    share = abs(separating(a) @ c) ** 2 * energy(a)[..., None] / energy(c)[:, None]
    rest = _without(old.angles, share.max(axis=-1).argmax(axis=-1))
    new = grid[_gains(space, rest, _even(space), c).argmax(axis=-1)]
    best = old.or_better(_settle(space, np.c_[rest, new], True, held=True))
    fit = Fit(*(part.copy() for part in fit))
    for part, value in zip(fit, best, strict=True):
        part[empty] = value
    return fit


def locate(
    space: Subspace, favoured: bool = True, extra: int = EXTRA
) -> Iterator[tuple[np.ndarray, Fit]]:
    """The items of the batch that need k, k + 1, … directions, each time with their fit."""
    array, (n, k) = space.manifold.array, space.y.shape[1:]
    grid = all_angles(array, search_step(array))
    c, angles, even = space.at(grid), np.empty((len(space.y), 0)), _even(space)
    for m in range(1, k + 1):
        angles = np.c_[angles, grid[_gains(space, angles, even, c).argmax(axis=-1)]]
        angles = refine(space, angles, even, 1) if m < k else angles
    fit = _settle(space, angles, favoured)
    for wave in angles.T[::-1][: EXCHANGES * (k > 1)]:
        index = abs(fit.angles - wave[:, None]).argmin(axis=-1)
        old = space.at(np.take_along_axis(fit.angles, index[:, None], 1))
        elsewhere = energy(adjoint(old) @ c) < energy(old) * energy(c) / 2
        rest = _without(fit.angles, index)
        new = np.c_[rest, grid[(_gains(space, rest, even, c) * elsewhere).argmax(axis=-1)]]
        fit = fit.or_better(judge(space, refine(space, new, fit.variance, 2), favoured))
    items, free = np.arange(len(angles)), fit
    fit = _into_sector(space, free) if favoured else free
    for m in range(k, min(k + extra, n - 1)):
        new = grid[_gains(space, free.angles, free.variance, c).argmax(axis=-1)]
        free = _settle(space, np.c_[free.angles, new], favoured)
        more = _into_sector(space, free) if favoured else free
        error = (((more.variance - space.sampling) * n / energy(space.y)).min(axis=-1)).clip(0) ** 0.5
        better = more.evidence > fit.evidence + (RARE + POOR * error) * k * (n - m - 1)
        if not better.all():
            yield items[~better], fit.take(~better)
        if not better.any():
            return
        items, space, c = items[better], space.take(better), c[better]
        fit, free = more.take(better), free.take(better)
    yield items, fit
