"""Stand-ins for ``Dyads`` and ``Manifold`` that make batches fast and carry simulated errors.

They hold no formula of the paper. Its functions work on the plain classes and on these alike.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.paper.arrays import Array, interference_angles
from drbf.paper.inputs import Manifold
from drbf.paper.signal_model import outer
from drbf.paper.spectra import Dyads

outside_angles = lru_cache(maxsize=16)(interference_angles)


class SharedDyads(Dyads):
    """The outer products l rᴴ of two sets of steering vectors ``(..., angles, sensors)``.

    The paper has l = r = â(θ); the authors' program draws an error for each. Where over N/4
    matrices along the last batch axis meet the same vectors, the outer products are formed once,
    and each sum over angles becomes one matrix product.
    """

    def __init__(self, left: np.ndarray, right: np.ndarray | None = None) -> None:
        super().__init__(left)
        self.left, self.right = left, left if right is None else right

    def _shared_by(self, batch: tuple[int, ...]) -> bool:
        return self.left.shape[-3:-2] in ((), (1,)) and batch[-1:] > (self.sensors / 4,)

    @cached_property
    def _products(self) -> np.ndarray:
        """The outer products as real rows, ``(..., angles, 2N²)``, without the shared axis."""
        flat = outer(self.left, self.right)
        return flat.reshape(*self.left.shape[:-3], -1, self.sensors**2).view(float)

    @cached_property
    def _folded(self) -> np.ndarray:
        """Real columns ``(..., N², 2 angles)`` whose product with Re Q + Im Q is lᴴQr.

        That real matrix holds all of a Hermitian Q, and halves the work.
        """
        left, right = (np.ascontiguousarray(v.mT) for v in (self.left.conj(), self.right))
        half = (left * (0.5 + 0.5j))[..., :, None, :] * right[..., None, :, :]
        folded = np.multiply(half.swapaxes(-2, -3), -1j, order="C")
        folded += half
        return folded.reshape(*self.left.shape[:-3], self.sensors**2, -1).view(float)

    def forms(self, q: np.ndarray) -> np.ndarray:
        """|lᴴQr| at every angle, ``(..., angles)``, for Hermitian Q."""
        if self._shared_by(q.shape[:-2]):
            real = (q.real + q.imag).reshape(*q.shape[:-2], -1)
            return abs((real @ self._folded).view(complex))
        return abs(np.vecdot(self.left, self.right @ q.mT))

    def sum(self, weights: np.ndarray) -> np.ndarray:
        """Σ P l rᴴ over the angles, for real ``weights`` P ``(..., angles)``."""
        if self._shared_by(weights.shape[:-1]):
            total = (weights @ self._products).view(complex)
            return total.reshape(*total.shape[:-1], self.sensors, self.sensors)
        return (self.left.mT * weights[..., None, :]) @ self.right.conj()


class BatchManifold(Manifold):
    """A manifold that keeps its grids, and can err differently for each item of a batch.

    ``error(use, count)`` gives the errors ``(..., count or 1, sensors)`` that are added to
    ``count`` vectors of ``array``.
    """

    def __init__(
        self,
        array: Array,
        look: float,
        sector: float = 10,
        error: Callable[[int, int], np.ndarray] | None = None,
    ) -> None:
        super().__init__(array, look, sector)
        self.error = error
        self._grids: dict[float, tuple[Dyads, Dyads]] = {}

    def _assume(self, vectors: np.ndarray, use: int) -> np.ndarray:
        return vectors if self.error is None else vectors + self.error(use, vectors.shape[-2])

    def select(self, shape: tuple[int, ...], index: Any) -> Manifold:
        """The manifold of the items ``index`` of a batch of ``shape``."""
        whole = self.error
        if whole is None:
            return self

        def error(use: int, count: int) -> np.ndarray:
            errors = whole(use, count)
            return np.broadcast_to(errors, shape + errors.shape[-2:])[index]

        return BatchManifold(self.array, self.look, self.sector, error)

    def steering(self, angles: ArrayLike) -> np.ndarray:
        """â(θ), ``(..., angles, sensors)``."""
        vectors = self._assume(self.array.steering(np.atleast_1d(angles)), 1)
        return vectors if np.ndim(angles) else vectors[..., 0, :]

    @cached_property
    def look_vector(self) -> np.ndarray:
        """â in the look direction, ``(..., sensors)``."""
        return self._assume(self.array.steering([self.look]), 0)[..., 0, :]

    def grid(self, step: float) -> tuple[Dyads, Dyads]:
        """â(θ) outside the sector, every ``step`` radians: for a spectrum, and for eq. (10)."""
        step = checks.scalar("step", step)
        if step not in self._grids:
            vectors = self.array.steering(outside_angles(self.array, self.look, self.sector, step))
            b1, b2, b3, b4 = (self._assume(vectors, use) for use in range(2, 6))
            spectrum = SharedDyads(b3, b4)
            lasting = np.allclose(b1, b3, rtol=0, atol=1e-15)  # one error serves every use
            self._grids[step] = spectrum, spectrum if lasting else SharedDyads(b1, b2)
        return self._grids[step]
