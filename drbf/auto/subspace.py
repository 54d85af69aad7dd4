"""The signal subspace of a sample covariance, and the directions that fit it best."""

import numpy as np

from drbf.paper.inputs import Manifold
from drbf.paper.signal_model import Eigen, apply, outer

TINY = 1e-14  # of the largest eigenvalue: what rounding leaves of no noise at all
SURPRISE = 3  # a residual this many times its expected value is no accident
CLOSE = 0.1  # the misfit of a vector with about a tenth of its energy outside the subspace


def energy(c: np.ndarray) -> np.ndarray:
    """‖c‖² along the last axis."""
    return np.vecdot(c, c).real


class Subspace:
    """The first ``k`` eigenvectors of a batch ``(B,)`` of covariances from ``count`` snapshots.

    Powers are in units of the largest eigenvalue. Vectors ``(..., B, angles, N)`` are held in the
    eigenbasis, so that their first ``k`` entries lie inside the subspace and the others outside.
    """

    def __init__(self, r: Eigen, count: np.ndarray, k: int, manifold: Manifold) -> None:
        self.k, self.count, self.vectors, self.manifold = k, count[:, None], r.vectors, manifold
        self.values = np.maximum(r.values / r.values[:, :1], TINY)
        top, tail = self.values[:, :k], self.values[:, k:]
        #: ``(B, 1)``. The k eigenvectors have absorbed k snapshots' worth of the noise.
        self.noise = tail.mean(axis=1, keepdims=True) * self.count / np.maximum(self.count - k, 1)
        # The variance with which finite sampling turns each eigenvector towards a noise direction:
        # by perturbation theory, from the mean noise power or from its nearest eigenvalues.
        gaps = np.maximum(top[..., None] - tail[:, None], TINY)
        near = top[..., None] * tail[:, None] / (self.count[..., None] * gaps**2)
        mean = self.noise * top / (self.count * np.maximum(top - self.noise, TINY) ** 2)
        self._turn = np.maximum(np.minimum(mean, 1), np.minimum(near, 1).mean(axis=-1))

    def at(self, angles: np.ndarray) -> np.ndarray:
        """The assumed steering vectors at ``angles``."""
        return self.manifold.steering(angles) @ self.vectors.conj()

    def residual(self, c: np.ndarray) -> np.ndarray:
        """The energy outside the subspace: the reciprocal of the MUSIC spectrum."""
        return energy(c[..., self.k :]) + TINY

    def sampling(self, c: np.ndarray) -> np.ndarray:
        """The residual per dimension that a true source's exact vector ``c`` would show."""
        return (abs(c[..., : self.k]) ** 2 * self._turn[:, None]).sum(axis=-1) + TINY

    def calibration(self, c: np.ndarray) -> np.ndarray:
        """The most likely variance ``(B, 1)`` per sensor of the errors in sources' vectors ``c``.

        It is their residual per dimension, less what sampling explains. Zero vectors do not count.
        """
        sampling, variance = self.sampling(c), np.zeros((len(c), 1))
        excess = self.residual(c) / (c.shape[-1] - self.k - 0.5) - sampling  # ½ went on the angle
        for _ in range(8):
            weight = c.any(axis=-1) / (variance + sampling) ** 2
            mean = np.vecdot(weight, excess) / (weight.sum(axis=-1) + TINY)
            variance = np.maximum(mean, 0)[:, None]
        return variance

    def separate(self, c: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each source in ``c``, the beam that passes it alone, and its power."""
        beams = np.linalg.pinv(c, rtol=1e-10).conj().mT
        return beams, np.maximum(apply(abs(beams) ** 2, self.values - self.noise), TINY)

    def without(self, found: list[np.ndarray]) -> np.ndarray:
        """The projector ``(B, k, k)`` on what the ``found`` vectors leave of the subspace."""
        rest = np.zeros((len(self.values), 1, 1), complex) + np.eye(self.k)
        for c in found:
            new = (c[..., : self.k] @ rest)[:, 0].conj()
            rest -= outer(new, new) / (energy(new) + TINY**2)[:, None, None]
        return rest

    def misfit(self, c: np.ndarray, rest: np.ndarray) -> np.ndarray:
        """tan² of the angle from ``c`` to the ``rest``, as in RAP-MUSIC (Mosher, Leahy 1999)."""
        return self.residual(c) / (energy(c[..., : self.k] @ rest) + TINY**2)

    def choose(self, c: np.ndarray, rest: np.ndarray) -> np.ndarray:
        """The index ``(B, 1)`` of the vector in ``c`` that is most likely a source's.

        It has the least misfit, as a rule. But on a sparse array a third direction can be a mix of
        two true ones, and fit as well. Capon's power tells them apart: the mix has less.
        """
        misfit, inside = self.misfit(c, rest), abs(c[..., : self.k]) ** 2
        best = misfit.argmin(axis=-1, keepdims=True)
        luck = (c.shape[-1] - self.k) * self.sampling(c) * misfit / self.residual(c)
        tied = misfit < np.minimum(SURPRISE * (misfit.min(axis=-1, keepdims=True) + luck), CLOSE)
        overlap = abs(np.vecdot(c, np.take_along_axis(c, best[..., None], axis=1))) / energy(c)
        tied = (tied & (overlap**2 < 0.5)) | (np.arange(c.shape[1]) == best)
        power = inside.sum(axis=-1) / (apply(inside, 1 / self.values[:, : self.k]) + TINY)
        return np.where(tied, power, -1).argmax(axis=-1, keepdims=True)

    def search(
        self, grid: np.ndarray, c: np.ndarray, rest: np.ndarray, step: float, tries: int = 3
    ) -> np.ndarray:
        """The angle ``(B, 1)`` to ``choose`` of the ``tries`` deepest dips of misfit on ``grid``.

        ``c`` holds the vectors of the grid. Five ever narrower parabolas move each dip by up to
        1⅓ ``step``.
        """
        misfit = self.misfit(c, rest)
        walls = np.pad(misfit, [(0, 0), (1, 1)], constant_values=np.inf)
        dips = np.where((misfit <= walls[:, :-2]) & (misfit <= walls[:, 2:]), misfit, np.inf)
        angle = grid[dips.argsort(axis=-1, kind="stable")[:, :tries]]
        for h in step / 4.0 ** np.arange(5):
            low, mid, high = self.misfit(self.at(np.stack([angle - h, angle, angle + h])), rest)
            bend = np.maximum(low - 2 * mid + high, TINY * mid)
            angle = angle + h * np.clip((low - high) / (2 * bend), -1, 1)
        return np.take_along_axis(angle, self.choose(self.at(angle), rest), axis=-1)
