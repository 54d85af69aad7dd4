"""Step 5: cancel what the interferers leak through the model's nulls.

A beam that holds one interferer and blocks the signal is correlated with the output by that
interferer's leak ℓ. So the correlations are ℓ + noise, and the calibration gives ℓ's prior.
"""

import numpy as np

from drbf.extras.auto.algebra import RIDGE, TINY, adjoint, diagonal, energy, pseudo_inverse, solve
from drbf.extras.auto.calibration import Calibration
from drbf.extras.auto.subspace import Subspace
from drbf.paper.signal_model import apply

#: The log-likelihood that it takes to call a correlation coherence, and not a leak.
COHERENCE_EVIDENCE = 15


def _prior(
    space: Subspace, found: Calibration, beams: np.ndarray, w: np.ndarray, signal: np.ndarray
) -> np.ndarray:
    """The covariance ``(B, m, m)`` of the leaks, from that of the gains wᴴaᵢ."""
    through = (found.modes.conj() * w[:, :, None, None]).sum(axis=1).mT
    gains = through @ adjoint(through) + diagonal(found.own * energy(w, -1)[:, None])
    cross = beams @ space.y @ adjoint(pseudo_inverse(found.vectors) @ space.y * ~signal[..., None])
    return cross @ gains @ adjoint(cross)


def _unblocked(found: Calibration, beams: np.ndarray, mix: np.ndarray) -> np.ndarray:
    """The covariance ``(B, m, m)`` of the gains with which ``beams`` pass the true signal."""
    through, own = beams @ apply(found.modes, mix[:, None]), np.vecdot(found.own, abs(mix) ** 2)
    return through @ adjoint(through) + beams @ adjoint(beams) * own[:, None, None]


def cancel_leaks(
    space: Subspace,
    root: np.ndarray,
    found: Calibration,
    signal: np.ndarray,
    w: np.ndarray,
    mix: np.ndarray,
) -> np.ndarray:
    """``w`` less the posterior mean of its leaks; ``root`` is a square root of the covariance.

    The correlations' noise comes from the finite sample, and from the signal that the beams fail
    to block. A beam whose correlation neither can explain is coherent with the signal. To cancel
    it would cancel the signal, so up to two such beams are left out.
    """
    beams, identity = pseudo_inverse(found.vectors), np.eye(signal.shape[1])
    beams = beams / np.sqrt(energy(beams @ root, -1) + TINY)[..., None]  # each of unit power
    references, output = beams @ root, apply(adjoint(root), w)  # these stand for the waveforms
    prior, unblocked = _prior(space, found, beams, w, signal), _unblocked(found, beams, mix)
    power = energy(apply(adjoint(space.y), w), -1)

    def posterior(used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The share of each beam to subtract, and how surprising the correlations are."""
        both = used[..., None] & used[..., None, :]  # an unused beam gets a row of the identity
        covariance = references @ adjoint(references) * both + diagonal(~used + RIDGE)
        measured = apply(references, output) * used
        least = energy(output - apply(adjoint(references), solve(covariance, measured)), -1)
        noise = covariance * (least / space.snapshots)[..., None, None]
        noise = noise + both * unblocked * (np.minimum(power, least) ** 2)[..., None, None]
        z = solve((noise + prior * both) * (1 + RIDGE * identity) + TINY * identity, measured)
        return solve(covariance, apply(prior * both, z)), np.vecdot(measured, z).real

    used = ~signal
    shares, surprise = posterior(used)
    for _ in range(2):
        options = used & (identity == 0)[:, None]  # (m, B, m): each with one more beam left out
        others, surprises = posterior(options)
        best = surprises.argmin(axis=0), np.arange(len(w))
        drop = surprise - surprises[best] > COHERENCE_EVIDENCE
        if not drop.any():
            break
        used[drop], shares[drop] = options[best][drop], others[best][drop]
        surprise[drop] = surprises[best][drop]
    return w - apply(adjoint(beams), shares)
