"""What the later steps fit: the sources' part of the whitened covariance, as a few columns."""

from typing import NamedTuple

import numpy as np

from drbf.auto.noise import Noise
from drbf.paper.inputs import Manifold

TINY = 1e-30
RIDGE = 1e-12  # keeps a repeated direction from making a matrix singular


def energy(c: np.ndarray, axis: int = -2) -> np.ndarray:
    """The squared norm of each column."""
    return np.vecdot(c, c, axis=axis).real


def adjoint(matrix: np.ndarray) -> np.ndarray:
    """The conjugate transpose."""
    return matrix.conj().mT


def diagonal(values: np.ndarray) -> np.ndarray:
    """A batch of diagonal matrices."""
    return values[..., None] * np.eye(values.shape[-1])


def separating(a: np.ndarray) -> np.ndarray:
    """The pseudo-inverse of ``a``: each row passes one of its columns, and blocks the others."""
    gram = adjoint(a) @ a
    return np.linalg.inv(gram * (1 + RIDGE * np.eye(a.shape[-1]))) @ adjoint(a)


class Subspace(NamedTuple):
    """A batch ``(B,)`` with k sources each, in units of the whitened ``noise`` power.

    ``y`` ``(B, N, k)`` is the factor Y of R̂ ≈ YYᴴ + I. Sampling adds to each entry of a column the
    variance in ``sampling`` ``(B, k)``.
    """

    y: np.ndarray
    sampling: np.ndarray
    noise: np.ndarray
    whitener: np.ndarray
    manifold: Manifold

    @classmethod
    def of(cls, noise: Noise, count: np.ndarray, manifold: Manifold, k: int) -> "Subspace":
        """The items of a batch that have ``k`` sources."""
        group = noise.sources == k
        values, count = noise.eigen.values[group], count[group, None]
        # The k eigenvectors have absorbed k snapshots' worth of the noise.
        power = values[:, k:].mean(axis=1, keepdims=True) * count / np.maximum(count - k, 1)
        excess = np.maximum(values[:, :k] / power - 1, 1 / count)
        y = noise.eigen.vectors[group, :, :k] * np.sqrt(excess)[:, None]
        sampling, manifold = (1 + 1 / excess) / count, manifold.select(group.shape, group)
        return cls(y, sampling, power[:, 0], noise.whitener[group].astype(complex), manifold)

    def take(self, index: np.ndarray) -> "Subspace":
        """The items ``index`` of the batch."""
        y, sampling, noise, whitener = (part[index] for part in self[:4])
        return Subspace(y, sampling, noise, whitener, self.manifold.select((len(self.y),), index))

    def at(self, angles: np.ndarray) -> np.ndarray:
        """The whitened assumed vectors at ``angles`` ``(B, m)`` or ``(m,)``, in columns."""
        return self.whitener @ self.manifold.steering(angles).mT

    def with_slopes(self, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The assumed vectors, not whitened, and their derivatives by the angle in degrees."""
        h = 1e-4 / self.manifold.array.aperture
        a, moved = self.manifold.steering(np.stack([angles, angles + h])).mT
        return a, (moved - a) / h
