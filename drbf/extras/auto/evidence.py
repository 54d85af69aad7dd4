"""How well plane waves explain the subspace: the evidence for a set of angles, and its gradient.

The model is Y = ÂB + E. Â holds the assumed vectors, and B is free, so sources may be coherent.
The entries of a column of E have the variance of sampling, plus a steering error's share of that
column's power.
"""

from math import lgamma
from typing import NamedTuple

import numpy as np

from drbf.extras.auto.algebra import (
    TINY,
    adjoint,
    diagonal,
    energy,
    pseudo_inverse,
    put,
    solve,
    take,
)
from drbf.extras.auto.subspace import Subspace
from drbf.methods.geometry import search_step, wrap
from drbf.methods.inputs import Manifold

VARIANCES = np.logspace(-7, 0, 22)  # the steering errors that an explanation may assume
PRIOR_SHAPE = 4  # the shape of the inverse gamma law that lets one source err more than the others
#: The variance of the steering error past which a linear model of it is doubtful.
LARGE_VARIANCE = 0.05
SECTOR_ODDS = 10  # the prior odds that the user has pointed the sector at a source


class Fit(NamedTuple):
    """``angles`` ``(B, m)``, their log ``evidence``, and the ``variance`` ``(B, k)`` of E."""

    angles: np.ndarray
    evidence: np.ndarray
    variance: np.ndarray

    def or_better(self, other: "Fit") -> "Fit":
        """For each item, the fit with more evidence; in a tie, this one."""
        better = other.evidence > self.evidence + 1e-3
        return put(self, better, take(other, better))


def in_sector(angles: np.ndarray, manifold: Manifold) -> np.ndarray:
    """Which ``angles`` lie in the sector."""
    return manifold.off_sector(angles) <= 1e-9


def fold(angles: np.ndarray, span: float) -> np.ndarray:
    """The same directions, between −span and span."""
    angles = wrap(angles)
    return np.where(abs(angles) > span, np.sign(angles) * 180 - angles, angles)


def _unexplained(space: Subspace, left: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The log density of the energies ``left`` ``(B, k)`` in ``size`` dimensions, and E's variance.

    It is a Student law, taken at the best of ``VARIANCES``.
    """
    n, k = space.y.shape[1:]
    scale = PRIOR_SHAPE * (space.sampling + VARIANCES[:, None, None] * energy(space.y) / n)
    fits = -(size * np.log(scale) + (size + PRIOR_SHAPE) * np.log1p(left / scale)).sum(axis=-1)
    ties_to_least = 1e-6 * np.arange(len(fits))[:, None]
    best = (fits - ties_to_least).argmax(axis=0), np.arange(len(left))
    constant = k * (lgamma(size + PRIOR_SHAPE) - lgamma(PRIOR_SHAPE))
    return fits[best] + constant, (scale[best] + left) / (PRIOR_SHAPE + size)


def _explained(a: np.ndarray, b: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The log density of ÂB, if each row of B is Gaussian with its own mean power."""
    scale = np.sqrt(energy(b, -1) / b.shape[-1] + TINY)
    values, vectors = np.linalg.eigh(adjoint(a) @ a * scale[:, None] * scale[..., None])
    values = np.maximum(values, 0)[..., None]
    parts = values * abs(adjoint(vectors) @ (b / scale[..., None])) ** 2
    total = values + variance[:, None]
    return -(np.log(total) + parts / total).sum(axis=(1, 2))


def residual_variance(space: Subspace, angles: np.ndarray) -> np.ndarray:
    """``(B, k)``: the variance of E that waves from ``angles`` leave."""
    a = space.at(angles)
    left = energy(space.y - a @ (pseudo_inverse(a) @ space.y))
    return _unexplained(space, left, a.shape[1] - a.shape[2])[1]


def judge(space: Subspace, angles: np.ndarray, pointed: bool) -> Fit:
    """The log evidence for waves from ``angles``. If ``pointed``, one is expected in the sector."""
    a, manifold, array = space.at(angles), space.manifold, space.manifold.array
    b = pseudo_inverse(a) @ space.y
    evidence, variance = _unexplained(space, energy(space.y - a @ b), a.shape[1] - a.shape[2])
    evidence += _explained(a, b, variance)
    # Each angle was fitted, and pays with its posterior width as a share of its range.
    sharpness = energy(a) * (abs(b) ** 2 / variance[:, None]).sum(axis=-1)
    beamwidths = 1 + array.aperture * array.span / 45
    evidence -= np.log(beamwidths * np.sqrt(1 + sharpness)).sum(axis=-1)
    if pointed:
        odds = SECTOR_ODDS * 2 * array.span / manifold.sector
        evidence += np.log(odds) * in_sector(angles, manifold).any(axis=-1)
    return Fit(angles, evidence, variance)


def steering_error(space: Subspace, fit: Fit) -> np.ndarray:
    """``(B,)``: the variance of an entry of Â that the best-fitted column of Y shows."""
    excess = (fit.variance - space.sampling) * space.y.shape[1] / energy(space.y)
    return excess.min(axis=-1).clip(0)


def _normal_equations(
    space: Subspace, angles: np.ndarray, variance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Half the curvature ``(B, m, m)`` and half the gradient of the log-likelihood, by angle."""
    y = space.y / np.sqrt(variance)[:, None]
    a, slopes = (space.whitener @ part for part in space.with_slopes(angles))
    rows = pseudo_inverse(a)
    b, slopes = rows @ y, slopes - a @ (rows @ slopes)
    curvature = ((adjoint(slopes) @ slopes) * (b.conj() @ b.mT)).real
    gradient = np.vecdot(b, adjoint(slopes) @ (y - a @ b)).real
    return curvature * (1 + 1e-9 * np.eye(angles.shape[1])), gradient


def refine(
    space: Subspace, angles: np.ndarray, variance: np.ndarray, rounds: int, pin_last: bool = False
) -> np.ndarray:
    """Gauss–Newton steps on all angles at once. ``pin_last`` keeps the last in the sector."""
    manifold = space.manifold
    reach, half = 2 * np.degrees(search_step(manifold.array)), manifold.sector / 2
    for _ in range(rounds):
        curvature, gradient = _normal_equations(space, angles, variance)
        damping = np.eye(angles.shape[1]) / (2 * reach**2)
        angles = angles + solve(curvature + damping, gradient).clip(-reach, reach)
        if pin_last:
            angles[:, -1] = manifold.look + manifold.offset(angles[:, -1]).clip(-half, half)
    return fold(angles, manifold.array.span)


def widths(space: Subspace, fit: Fit) -> np.ndarray:
    """``(B, m)``: the standard deviations of the angles, in degrees, and 10° at most."""
    curvature = _normal_equations(space, fit.angles, fit.variance)[0]
    precision = 2 * curvature + diagonal(np.full(fit.angles.shape, 10.0**-2))
    return np.sqrt(np.linalg.inv(precision).diagonal(0, 1, 2))
