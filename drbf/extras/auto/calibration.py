"""Step 3: the true steering vectors, from errors that the sources share and errors of their own.

True vectors span the columns of Y, so whatever of Y lies outside their span measures the errors.
Each kind of error has a Gaussian prior, whose variance is the one with the most evidence.
"""

from typing import NamedTuple

import numpy as np

from drbf.extras.auto import sensor_errors
from drbf.extras.auto.algebra import (
    RIDGE,
    TINY,
    adjoint,
    diagonal,
    energy,
    pseudo_inverse,
    put,
    take,
)
from drbf.extras.auto.evidence import TAILS
from drbf.extras.auto.noise import LARGE
from drbf.extras.auto.subspace import Subspace
from drbf.methods.geometry import search_step
from drbf.paper.signal_model import apply

LEAST, USUAL, MOST = 1e-14, 0.05, 0.3  # variances of an error, for each sensor
CLEAR = 3  # an error this many times the sampling noise is no accident
DOUBT = 4  # the log evidence that shared errors must gain
MARGIN = 10  # the factor on the own errors' variance, for what a fit of shared errors absorbs


class Calibration(NamedTuple):
    """The posterior of the whitened ``vectors`` ``(B, N, m)``.

    They err by ``modes`` ``(B, N, P, m)`` times P standard real numbers, and each by white noise of
    the variance in ``own`` ``(B, m)``. ``error`` is the assumed vectors' variance for each sensor,
    and ``shared`` says whether the sensors' errors were fitted.
    """

    vectors: np.ndarray
    own: np.ndarray
    modes: np.ndarray
    error: np.ndarray
    shared: np.ndarray
    evidence: np.ndarray


def _linearised(
    space: Subspace, a: np.ndarray, slopes: np.ndarray, own: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Z ≈ Σ Jₚ δₚ + white noise of unit variance, for small changes δ in the errors.

    Z is what the vectors ``a`` leave of Y, with its columns whitened for sampling and own errors.
    This gives Z ``(B, N, k)``, J ``(B, P, Nk)``, B whitened likewise, and that whitening's log det.
    """
    batch, n, k = space.y.shape
    rows = pseudo_inverse(a)
    b, outside = rows @ space.y, np.eye(n) - a @ rows
    columns = adjoint(b) * own[:, None] @ b * (1 + RIDGE * np.eye(k)) + diagonal(space.sampling)
    root = np.linalg.cholesky(columns)
    scale = adjoint(np.linalg.inv(root))
    b = b @ scale
    j = (slopes.reshape(batch, -1, a.shape[2]) @ b).reshape(batch, n, -1)
    j = (outside @ space.whitener @ j).reshape(batch, n, -1, k).swapaxes(1, 2)
    volume = 2 * np.log(root.diagonal(0, 1, 2).real).sum(axis=-1)
    return outside @ space.y @ scale, j.reshape(batch, -1, n * k), b, volume


def _own_variances(errors: np.ndarray, known: np.ndarray, own: np.ndarray) -> np.ndarray:
    """Each source's variance, from its fitted ``errors`` with ``known`` degrees of freedom.

    It is drawn towards the variance of all sources, the more so the less is known.
    """
    weight, alone = known / (TAILS + known), (energy(errors) / (known + own / USUAL)).clip(LEAST, 1)
    common = np.exp(np.vecdot(weight, np.log(alone)) / weight.sum(axis=-1))
    return common[:, None] * (1 - weight) + alone * weight


def _fit(
    space: Subspace, angles: np.ndarray, signal: np.ndarray, start: np.ndarray, shared: bool
) -> Calibration:
    """Gauss–Newton steps on the errors, in turn with MacKay's updates of their variances."""
    manifold, (batch, n, k), m = space.manifold, space.y.shape, angles.shape[1]
    sizes = sensor_errors.sizes(manifold.array) * shared
    member = np.repeat(np.eye(len(sizes)), sizes, axis=0)  # of each shared error, in each kind
    # The signal's angle is expected at the look direction, and the others where they were found.
    spread = np.where(signal, manifold.sector / 4, 3 * np.degrees(search_step(manifold.array)))
    centre = np.pad(-manifold.offset(angles) * signal, [(0, 0), (0, sum(sizes))])
    x, identity = np.zeros(centre.shape), np.eye(centre.shape[1])
    variances = start[:, None] * np.ones(len(sizes)) / 2
    own = start[:, None] * np.ones(m) / (30 if shared else 1)
    for _ in range(6 if shared else 3):
        a, slopes = sensor_errors.perturbed(space, angles, x)
        a, deviation = space.whitener @ a, np.c_[spread, np.sqrt(variances @ member.T)]
        z, j, b, volume = _linearised(space, a, slopes, own)
        j = np.multiply(j, deviation[..., None], order="C").view(float)  # in prior deviations
        precision = 2 * j @ j.mT * (1 + 1e-10 * identity) + identity
        covariance, flat = np.linalg.inv(precision), z.reshape(batch, -1).view(float)
        step = apply(covariance, 2 * apply(j, flat) - (x - centre) / deviation)
        step /= np.maximum(abs(step).max(axis=-1, keepdims=True) / 4, 1)
        x, z = x + step * deviation, (flat - apply(j.mT, step)).view(complex).reshape(z.shape)
        used = 1 - covariance.diagonal(0, 1, 2)  # how far the data have fixed each error
        variances = ((x[:, m:] ** 2 @ member) / (used[:, m:] @ member + 1e-9)).clip(LEAST, MOST)
        spare = k * (n - m) - used.sum(axis=-1, keepdims=True) / 2  # complex equations
        errors = z @ adjoint(b) * own[:, None]
        own = _own_variances(errors, np.maximum(spare / k, 0.25) * own * energy(b, -1) + TINY, own)
    occam = energy((x - centre) / deviation, -1) + np.linalg.slogdet(precision)[1]
    evidence = -(n - m) * volume - energy(z).sum(axis=-1) - occam / 2  # by Laplace's method
    a = a + space.whitener @ (slopes * (step * deviation)[:, None, :, None]).sum(axis=2) + errors
    root = np.linalg.cholesky((covariance + covariance.mT) / 2) * deviation[..., None]
    modes = space.whitener @ (root.mT[:, None] @ slopes).reshape(batch, n, -1)
    if shared:  # each spare equation can vouch for a tenfold gain, and no more
        own = np.maximum(own, start[:, None] * 10.0 ** -spare.clip(0, 20))
    return Calibration(a, own, modes.reshape(slopes.shape), start, np.full(batch, shared), evidence)


def typical(variances: np.ndarray, power: np.ndarray, signal: np.ndarray) -> np.ndarray:
    """``(B,)``: the mean of the interferers' ``variances`` by ``power``, or else the signal's.

    The signal may be spread over the sector, which says nothing about the array. But the array's
    errors show in every source, so the mean of all is a bound: a faint wave may be mere bandwidth.
    """
    counted = ~signal | signal.all(axis=-1, keepdims=True)
    of_all = np.average(variances, axis=-1, weights=power)
    return np.minimum(np.average(variances, axis=-1, weights=power * counted), of_all)


def calibrate(
    space: Subspace, angles: np.ndarray, signal: np.ndarray, share: bool = True
) -> Calibration:
    """The better of two explanations: each source errs alone, or the sensors err for all.

    The second is tried only where the error stands out of the sampling noise.
    """
    (n, k), a = space.y.shape[1:], space.at(angles)
    left = energy(space.y - a @ (pseudo_inverse(a) @ space.y)) / energy(space.y)
    alone = _fit(space, angles, signal, left.mean(axis=-1).clip(LEAST), False)
    power = space.powers(a)
    alone = alone._replace(error=typical(alone.own, power, signal))
    worth = np.flatnonzero(np.vecdot(alone.own, power) > CLEAR * space.sampling[:, 0])
    if not (share and k > 1 and n <= LARGE and worth.size):
        return alone
    start = np.average(alone.own, axis=-1, weights=power)
    both = _fit(space.take(worth), angles[worth], signal[worth], start[worth], True)
    own = np.minimum(MARGIN * both.own, np.maximum(both.own, alone.own[worth]))
    both = both._replace(own=own, error=alone.error[worth])
    better = both.evidence > alone.evidence[worth] + DOUBT
    more = both.modes.shape[2] - alone.modes.shape[2]
    alone = alone._replace(modes=np.pad(alone.modes, [(0, 0), (0, 0), (0, more), (0, 0)]))
    return put(alone, worth[better], take(both, better))
