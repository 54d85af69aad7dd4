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
from drbf.extras.auto.evidence import PRIOR_SHAPE
from drbf.extras.auto.noise import MANY_SENSORS
from drbf.extras.auto.subspace import Subspace
from drbf.methods.geometry import search_step
from drbf.paper.signal_model import apply

#: Variances of an error, for each sensor.
MIN_VAR, USUAL_VAR, MAX_VAR = 1e-14, 0.05, 0.3
SIGNIFICANT_ERROR = 3  # an error this many times the sampling noise is no accident
SHARED_EVIDENCE = 4  # the log evidence that shared errors must gain
MAX_STEP = 4  # the longest step of an error, in deviations of its prior
#: The factor on the own errors' variance, for what a fit of shared errors absorbs.
OWN_ERROR_FACTOR = 10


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


class _Linear(NamedTuple):
    """The model near a guess: ``residual`` ≈ Σ Jₚ δₚ + white noise, for small changes δ of errors.

    The residual ``(B, N, k)`` is what the guessed vectors leave of Y, and the ``jacobian`` J is
    ``(B, P, Nk)``. They and the ``amplitudes`` B ``(B, m, k)`` have their k columns whitened, for
    sampling noise and own errors; ``log_det`` is that of the covariance so removed.
    """

    residual: np.ndarray
    jacobian: np.ndarray
    amplitudes: np.ndarray
    log_det: np.ndarray


class _Posterior(NamedTuple):
    """The ``step`` ``(B, P)`` to the best errors, and the ``residual`` ``(B, N, k)`` after it.

    The errors' ``precision`` and ``covariance`` ``(B, P, P)`` are in units of their priors.
    """

    step: np.ndarray
    residual: np.ndarray
    precision: np.ndarray
    covariance: np.ndarray


def _linearise(space: Subspace, a: np.ndarray, slopes: np.ndarray, own: np.ndarray) -> _Linear:
    """The model near the whitened vectors ``a``, whose own errors have the variances ``own``."""
    batch, n, k = space.y.shape
    inverse = pseudo_inverse(a)
    amplitudes, outside = inverse @ space.y, np.eye(n) - a @ inverse
    from_own = adjoint(amplitudes) * own[:, None] @ amplitudes * (1 + RIDGE * np.eye(k))
    root = np.linalg.cholesky(from_own + diagonal(space.sampling))
    whiten_columns = adjoint(np.linalg.inv(root))
    amplitudes = amplitudes @ whiten_columns
    changes = (slopes.reshape(batch, -1, a.shape[2]) @ amplitudes).reshape(batch, n, -1)
    changes = (outside @ space.whitener @ changes).reshape(batch, n, -1, k)
    return _Linear(
        residual=outside @ space.y @ whiten_columns,
        jacobian=changes.swapaxes(1, 2).reshape(batch, -1, n * k),
        amplitudes=amplitudes,
        log_det=2 * np.log(root.diagonal(0, 1, 2).real).sum(axis=-1),
    )


def _gauss_newton(model: _Linear, offset: np.ndarray, deviation: np.ndarray) -> _Posterior:
    """One step, from errors that lie ``offset`` from the mean of a prior with that ``deviation``.

    The errors are real, so each complex equation is viewed as two real ones.
    """
    identity = np.eye(offset.shape[1])
    jacobian = np.multiply(model.jacobian, deviation[..., None], order="C").view(float)
    residual = model.residual.reshape(len(offset), -1).view(float)
    precision = 2 * jacobian @ jacobian.mT * (1 + 1e-10 * identity) + identity
    covariance = np.linalg.inv(precision)
    step = apply(covariance, 2 * apply(jacobian, residual) - offset / deviation)
    step /= np.maximum(abs(step).max(axis=-1, keepdims=True) / MAX_STEP, 1)
    left = (residual - apply(jacobian.mT, step)).view(complex).reshape(model.residual.shape)
    return _Posterior(step * deviation, left, precision, covariance)


def _own_variances(errors: np.ndarray, known: np.ndarray, own: np.ndarray) -> np.ndarray:
    """Each source's variance, from its fitted ``errors`` with ``known`` degrees of freedom.

    It is drawn towards the variance of all sources, the more so the less is known.
    """
    weight = known / (PRIOR_SHAPE + known)
    alone = (energy(errors) / (known + own / USUAL_VAR)).clip(MIN_VAR, 1)
    common = np.exp(np.vecdot(weight, np.log(alone)) / weight.sum(axis=-1))
    return common[:, None] * (1 - weight) + alone * weight


def _update_variances(
    model: _Linear, fit: _Posterior, errors: np.ndarray, kinds: np.ndarray, own: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """MacKay's update: a variance is the fitted errors' energy over how many the data have fixed.

    ``kinds`` marks the kind of each shared error. This gives each kind's variance, each source's
    own variance, its own errors ``(B, N, m)``, and the complex equations that are spare ``(B, 1)``.
    """
    (n, k), m = fit.residual.shape[1:], own.shape[1]
    fixed = 1 - fit.covariance.diagonal(0, 1, 2)
    shared = ((errors[:, m:] ** 2 @ kinds) / (fixed[:, m:] @ kinds + 1e-9)).clip(MIN_VAR, MAX_VAR)
    spare = k * (n - m) - fixed.sum(axis=-1, keepdims=True) / 2
    own_errors = fit.residual @ adjoint(model.amplitudes) * own[:, None]
    known = np.maximum(spare / k, 0.25) * own * energy(model.amplitudes, -1) + TINY
    return shared, _own_variances(own_errors, known, own), own_errors, spare


def _log_evidence(model: _Linear, fit: _Posterior, offset: np.ndarray) -> np.ndarray:
    """By Laplace's method, for errors that lie ``offset`` prior deviations from their mean."""
    n, m = fit.residual.shape[1], model.amplitudes.shape[1]
    occam = energy(offset, -1) + np.linalg.slogdet(fit.precision)[1]
    return -(n - m) * model.log_det - energy(fit.residual).sum(axis=-1) - occam / 2


def _modes(
    space: Subspace, slopes: np.ndarray, fit: _Posterior, deviation: np.ndarray
) -> np.ndarray:
    """``(B, N, P, m)``: how the whitened vectors move along each axis of the errors' posterior."""
    root = np.linalg.cholesky((fit.covariance + fit.covariance.mT) / 2) * deviation[..., None]
    moves = (root.mT[:, None] @ slopes).reshape(*slopes.shape[:2], -1)
    return (space.whitener @ moves).reshape(slopes.shape)


def _fit(
    space: Subspace, angles: np.ndarray, signal: np.ndarray, start: np.ndarray, shared: bool
) -> Calibration:
    """Steps on the errors, in turn with updates of their variances, which begin at ``start``."""
    manifold = space.manifold
    sizes = sensor_errors.sizes(manifold.array) if shared else []
    kinds = np.repeat(np.eye(len(sizes)), sizes, axis=0)
    # A lone signal wave is expected at the look direction, and all others where they were found.
    # Several waves that were drawn to one angle would merge, and their fit would magnify rounding.
    lone = signal & (signal.sum(axis=-1, keepdims=True) == 1)
    spread = np.where(lone, manifold.sector / 4, 3 * np.degrees(search_step(manifold.array)))
    mean = np.pad(-manifold.offset(angles) * lone, [(0, 0), (0, sum(sizes))])
    errors = np.zeros(mean.shape)
    variances = np.outer(start / 2, np.ones(len(sizes)))
    own = np.outer(start / 30 if shared else start, np.ones(angles.shape[1]))
    for _ in range(6 if shared else 3):
        a, slopes = sensor_errors.perturbed(space, angles, errors)
        deviation = np.c_[spread, np.sqrt(variances @ kinds.T)]
        model = _linearise(space, space.whitener @ a, slopes, own)
        fit = _gauss_newton(model, errors - mean, deviation)
        errors = errors + fit.step
        variances, own, own_errors, spare = _update_variances(model, fit, errors, kinds, own)
    if shared:  # each spare equation can vouch for a tenfold gain, and no more
        own = np.maximum(own, start[:, None] * 10.0 ** -spare.clip(0, 20))
    return Calibration(
        vectors=space.whitener @ (a + apply(slopes.mT, fit.step[:, None])) + own_errors,
        own=own,
        modes=_modes(space, slopes, fit, deviation),
        error=start,
        shared=np.full(len(start), shared),
        evidence=_log_evidence(model, fit, (errors - mean) / deviation),
    )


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
    alone = _fit(space, angles, signal, left.mean(axis=-1).clip(MIN_VAR), False)
    power = space.powers(a)
    alone = alone._replace(error=typical(alone.own, power, signal))
    clear = np.flatnonzero(np.vecdot(alone.own, power) > SIGNIFICANT_ERROR * space.sampling[:, 0])
    if not (share and k > 1 and n <= MANY_SENSORS and clear.size):
        return alone
    start = np.average(alone.own, axis=-1, weights=power)
    both = _fit(space.take(clear), angles[clear], signal[clear], start[clear], True)
    own = np.minimum(OWN_ERROR_FACTOR * both.own, np.maximum(both.own, alone.own[clear]))
    both = both._replace(own=own, error=alone.error[clear])
    better = both.evidence > alone.evidence[clear] + SHARED_EVIDENCE
    more = both.modes.shape[2] - alone.modes.shape[2]
    alone = alone._replace(modes=np.pad(alone.modes, [(0, 0), (0, 0), (0, more), (0, 0)]))
    return put(alone, clear[better], take(both, better))
