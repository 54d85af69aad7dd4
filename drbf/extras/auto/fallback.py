"""Step 6: weights for an array so far from its model that the fitted directions mean little.

The subspace is still right, so the weights are sought inside it, and the signal is taken to be
what is nearest to the look direction. No wave is called coherent, and no error shared.
"""

import numpy as np

from drbf.extras.auto.algebra import TINY, adjoint, diagonal, energy, solve
from drbf.extras.auto.calibration import OWN_ERROR_FACTOR, SIGNIFICANT_ERROR, Calibration, typical
from drbf.extras.auto.directions import beside_look
from drbf.extras.auto.evidence import LARGE_VARIANCE
from drbf.extras.auto.subspace import Subspace
from drbf.paper.signal_model import apply

#: The variance that calibration must provably get under, for the model to be used after all.
SMALL_VARIANCE = 0.01
POINTING_FACTOR = 2  # the factor on an error's variance, for the error of the direction
PRIOR_WIDENING = 3  # a leak that the data insist on widens its prior to this many times its square


def is_poor(space: Subspace, true: Calibration, signal: np.ndarray) -> np.ndarray:
    """``(B,)``: whether the error is clearly large, and what is left of it may be.

    What is left is the sources' own error, and what sampling noise could hide of it.
    """
    sampling = space.sampling[:, 0] * space.y.shape[1] / energy(space.y)[:, 0]
    left = typical(true.own, space.powers(true.vectors), signal) + OWN_ERROR_FACTOR * sampling
    return (true.error > LARGE_VARIANCE + SIGNIFICANT_ERROR * sampling) & (left > SMALL_VARIANCE)


def may_hold_signal(space: Subspace, angles: np.ndarray) -> np.ndarray:
    """``(B,)``: whether the look direction fits the subspace about as well as the waves found.

    The further the weakest source stands over the noise, the more it costs to null it by mistake.
    So the look direction's residual may be a quarter larger for each 10 dB of that height.
    """
    look = space.residual(space.at(np.array([space.manifold.look])))[:, 0]
    allowance = 1 + np.log10(1 + energy(space.y)[:, -1]) / 4
    return look < allowance * space.residual(space.at(angles)).max(axis=-1)


def subspace_weights(space: Subspace) -> np.ndarray:
    """``(B, N)``: the weights w = Y(Λ + I)⁻¹v, with Λ = YᴴY, and gain 1 in the look direction.

    Scaled to unit length, the c = Y⁺a of independent sources are orthonormal. So v should be the
    signal's c, up to sampling and steering errors, and orthogonal to the other c, up to steering
    errors. It solves these equations by weighted least squares. A weak signal thus gets the
    eigenspace beamformer, and a strong one, which that would cancel, leans on the assumed nulls.
    """
    a, values = space.at(beside_look(space, space.y.shape[2])), energy(space.y)
    c = adjoint(space.y) @ a / values[..., None]
    power = 1 / (energy(c) + TINY)
    errors = power * space.residual(a).mean(axis=-1, keepdims=True) + TINY
    c = c * np.sqrt(power)[:, None]
    others, signal = c[..., :-1], c[..., -1]
    precision = 1 / (1 / space.snapshots[:, None] + errors[:, -1:] / values)
    v, leaks = signal, np.zeros(1)
    for _ in range(4):
        expected = POINTING_FACTOR * errors[:, :-1] * np.vecdot(abs(v) ** 2, 1 / values)[:, None]
        variance = np.maximum(expected, leaks)
        nulls = others / (variance[:, None] + TINY) @ adjoint(others)
        v = solve(diagonal(precision) + nulls, precision * signal)
        leaks = PRIOR_WIDENING * abs(apply(adjoint(others), v)) ** 2
    w = apply(space.y, v / (values + 1))
    return w / np.vecdot(a[..., -1], w)[:, None]
