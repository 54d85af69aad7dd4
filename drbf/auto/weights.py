"""``auto``, this project's addition and not the paper's: a beamformer with nothing to tune.

It builds MVDR weights from the sources that it locates, then corrects them with the data as far as
the array's calibration calls for. Notebook 31 derives each step.
"""

import numpy as np

from drbf.auto.locating import locate
from drbf.auto.subspace import SURPRISE, TINY, Subspace, energy
from drbf.counting import count_sources
from drbf.paper.inputs import Data, Manifold
from drbf.paper.signal_model import Eigen, apply

RIDGE = 1e-12  # keeps an absent or a repeated source from making a matrix singular


def _solve(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    return np.linalg.solve(matrix, vector[..., None])[..., 0]


def _mvdr(signal: np.ndarray, interferers: np.ndarray, inr: np.ndarray) -> np.ndarray:
    """(Σ INR aaᴴ + I)⁻¹ s, distortionless; the Woodbury form stays accurate without noise."""
    gram = interferers.conj() @ interferers.mT + np.eye(inr.shape[-1]) * (1 / inr + RIDGE)[:, None]
    w = signal - apply(interferers.mT, _solve(gram, apply(interferers.conj(), signal)))
    return w / np.vecdot(signal, w)[:, None]


def _cancel_leaks(
    space: Subspace,
    w: np.ndarray,
    beams: np.ndarray,
    power: np.ndarray,
    error: np.ndarray,
    signal_error: np.ndarray,
) -> np.ndarray:
    """Subtract from ``w`` the posterior mean of what the interferers leak through it.

    Each of ``beams`` holds one interferer and blocks the signal. Its correlation with the output
    measures that interferer's leak, with noise from the finite sample and from the signal that it
    fails to block. The calibration ``error`` gives the leak's prior variance.
    """
    identity, values = np.eye(space.k), space.values[:, None]
    scale = np.sqrt((abs(beams) ** 2 * values).sum(axis=-1) + TINY)
    beams = beams / scale[..., None]  # each of unit output power
    covariance = (beams.conj() * values) @ beams.mT + RIDGE * identity
    measured = apply(beams.conj() * values, w)
    output = np.vecdot(w, space.values * w) - np.vecdot(measured, _solve(covariance, measured))
    output = np.maximum(output.real, TINY)[:, None]  # the power left if all were cancelled
    unblocked = np.minimum(power[:, :1], output) ** 2 * signal_error
    noise = covariance * (output / space.count)[..., None]
    noise += unblocked[..., None] * (beams.conj() @ beams.mT)
    prior = expected = (power[:, 1:] / scale) ** 2 * error * energy(w)[:, None]
    for _ in range(5):  # a leak past its prior widens that prior: real errors have heavy tails
        leak = prior * _solve(noise + identity * prior[:, None], measured)
        prior = np.maximum(expected, abs(leak) ** 2)
    return w - apply(beams.mT, _solve(covariance, leak))


def _weights(space: Subspace) -> np.ndarray:
    k = space.k
    angles, seen = locate(space)
    a = np.concatenate([space.at(angle) for angle in angles], axis=1)  # the signal comes first
    a[:, -1] *= ~seen  # the last angle is the signal's own, where the subspace shows the signal
    error = space.calibration(a[:, 1:])
    sampling = space.sampling(a[:, :1])
    own = space.residual(a[:, :1]) / (a.shape[-1] - k)
    signal_error = np.where(
        seen & (own > SURPRISE * sampling), np.maximum(own - sampling, error), error
    )
    a[:, 0, k:] *= np.where(seen, sampling / (sampling + signal_error), 1)
    beams, power = space.separate(a)
    w = _mvdr(a[:, 0], a[:, 1:], power[:, 1:] / space.noise)
    return apply(space.vectors, _cancel_leaks(space, w, beams[:, 1:], power, error, signal_error))


def auto(data: Data, manifold: Manifold) -> np.ndarray:
    """Weights with unit response to the signal's steering vector as corrected by the data.

    Where no source stands out of the noise, they are those of delay and sum.
    """
    values, vectors = data.eigen
    shape, a = values.shape[:-1], manifold.look_vector
    count = np.broadcast_to(data.count, shape)
    sources = count_sources(values, count)
    w = np.zeros(values.shape) + a / energy(a)[..., None]
    for k in np.unique(sources[sources > 0]):
        group = sources == k
        r = Eigen(values[group], vectors[group])
        w[group] = _weights(Subspace(r, count[group], k, manifold.select(shape, group)))
    return w


def explain(data: Data, manifold: Manifold) -> tuple[np.ndarray, np.ndarray]:
    """``auto``'s weights, and an object array with a report, or None, for each item of a batch."""
    return auto(data, manifold), np.full(data.x.shape[:-2], None)
