"""What the later steps fit: the sources' part of the whitened covariance, as a few columns."""

from typing import NamedTuple

import numpy as np

from drbf.extras.auto.algebra import TINY, energy, pseudo_inverse
from drbf.extras.auto.noise import Noise
from drbf.methods.inputs import Manifold


class Subspace(NamedTuple):
    """A batch ``(B,)`` with k sources each, in units of the whitened ``noise`` power.

    ``y`` ``(B, N, k)`` is the factor Y of WR̂Wᴴ ≈ YYᴴ + I. Its columns are the first eigenvectors,
    each √(λ − 1) long. Sampling adds to each entry of a column the variance λ / L(λ − 1), which is
    in ``sampling`` ``(B, k)``.
    """

    y: np.ndarray
    sampling: np.ndarray
    noise: np.ndarray
    whitener: np.ndarray
    snapshots: np.ndarray
    manifold: Manifold

    @classmethod
    def of(cls, noise: Noise, manifold: Manifold, k: int) -> "Subspace":
        """The first ``k`` eigenvectors of each item."""
        count = noise.snapshots[:, None]
        # The k eigenvectors have absorbed k snapshots' worth of the noise.
        power = noise.values[:, k:].mean(axis=1, keepdims=True) * count / np.maximum(count - k, 1)
        excess = np.maximum(noise.values[:, :k] / power - 1, 1 / count)
        y, sampling = noise.vectors[..., :k] * np.sqrt(excess)[:, None], (1 + 1 / excess) / count
        return cls(y, sampling, power[:, 0], noise.whitener.astype(complex), count[:, 0], manifold)

    def take(self, index: np.ndarray) -> "Subspace":
        """The items ``index`` of the batch."""
        y, sampling, noise, whitener, count = (part[index] for part in self[:5])
        manifold = self.manifold.select((len(self.y),), index)
        return Subspace(y, sampling, noise, whitener, count, manifold)

    def at(self, angles: np.ndarray) -> np.ndarray:
        """The whitened assumed vectors ``(B, N, m)`` at ``angles`` ``(B, m)`` or ``(m,)``."""
        return self.whitener @ self.manifold.steering(angles).mT

    def with_slopes(self, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The assumed vectors, not whitened, and their derivatives by the angle in degrees."""
        h = 1e-2 / self.manifold.array.aperture  # a shorter step would magnify rounding errors
        a, moved = self.manifold.steering(np.stack([angles, angles + h])).mT
        return a, (moved - a) / h

    def powers(self, a: np.ndarray) -> np.ndarray:
        """``(B, m)``: the powers of sources with the vectors ``a``, by least squares."""
        return energy(pseudo_inverse(a) @ self.y, -1) + TINY

    def residual(self, a: np.ndarray) -> np.ndarray:
        """``(B, m)``: the energy of each of ``a`` outside the subspace, for each dimension."""
        n, k = self.y.shape[1:]
        return energy(a - self.y @ (self.y.conj().mT @ a / energy(self.y)[..., None])) / (n - k)
