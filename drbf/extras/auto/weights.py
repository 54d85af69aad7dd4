"""Step 4: the weights that are best if the calibrated model is true."""

import numpy as np

from drbf.extras.auto.algebra import adjoint, energy, pseudo_inverse
from drbf.extras.auto.subspace import Subspace
from drbf.paper.signal_model import apply


def model_weights(
    space: Subspace, a: np.ndarray, signal: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The weights ``(B, N)`` of highest SINR, and the ``mix`` of ``a`` that they pass at gain 1.

    With Y = AB, the rows of B that are not ``signal`` give the interference FFᴴ, and the others the
    signal's covariance. Their correlation is left out, so a coherent interferer is nulled and not
    used to cancel the signal. For one signal wave s, this is w ∝ (FFᴴ + I)⁻¹s.
    """
    b = pseudo_inverse(a) @ space.y
    u, s, _ = np.linalg.svd(a @ (b * ~signal[..., None]), full_matrices=False)
    inside = adjoint(u) @ a
    outside = a - u @ inside  # projected twice, to stay accurate without noise
    beams = outside - u @ (adjoint(u) @ outside) + u @ (inside / (1 + s[..., None] ** 2))
    faint = np.zeros((len(b), 1, 1)) + 1e-3 * np.eye(a.shape[-1])  # for a signal under the noise
    paths = np.concatenate([b, faint], axis=-1) * signal[..., None]
    mix = apply(paths, np.linalg.eigh(adjoint(a @ paths) @ beams @ paths)[1][..., -1])
    # Several waves add up to a vector with the phase and the length of the strongest.
    strongest = np.arange(len(a)), abs(mix).argmax(axis=-1)
    mix /= mix[strongest][:, None]
    mix *= np.sqrt(energy(a)[strongest] / energy(apply(a, mix), -1))[:, None]
    w = apply(beams, mix)
    return w / np.vecdot(apply(a, mix), w)[:, None], mix
