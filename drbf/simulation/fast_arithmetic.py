"""The sweep's arithmetic: eq. (10) for many SNRs at once, on steering vectors that carry errors.

Only simulations run this. ``drbf.beamform`` runs the plain formulas of ``drbf/paper``, and a test
holds the two equal.
"""

from collections.abc import Callable
from copy import copy
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly, chebpts1, chebvander
from numpy.typing import ArrayLike

from drbf import checks
from drbf.methods.geometry import Array, beamwidth, interference_angles
from drbf.methods.inputs import Data, Manifold
from drbf.paper.high_resolution import safe_reciprocal
from drbf.paper.quadrature import exact_rule
from drbf.paper.signal_model import outer, sample_covariance
from drbf.simulation.steering_errors import Use

NO_INTEGRAL = (
    'step="exact" cannot be used with model="authors": that mismatch is redrawn at every angle, so '
    'it has no integral; use model="per-trial", or a step in radians'
)
outside_angles = lru_cache(maxsize=16)(interference_angles)


@lru_cache(maxsize=2)
def _exact_grid(array: Array, look: float, sector: float, step: float) -> np.ndarray:
    return array.steering(outside_angles(array, look, sector, step))


class LazyData(Data):
    """``Data`` whose covariance is formed on first use, since a user's function needs only ``x``.

    Parameters
    ----------
    x, count
        As for ``Data``.
    """

    def __init__(self, x: np.ndarray, count: ArrayLike) -> None:
        super().__init__(x, count, covariance=np.empty(0))
        del self.covariance

    @cached_property
    def covariance(self) -> np.ndarray:  # type: ignore[override]
        """The sample covariance R̂."""
        return sample_covariance(self.x, self.count)


class SharedDyads:
    """The outer products l rᴴ of two sets of steering vectors, and their two uses.

    Where over N/4 matrices along the last batch axis meet the same vectors, the outer products are
    formed once, and each sum over angles becomes one matrix product.

    Parameters
    ----------
    left, right : (..., angles, N) array
        The paper has l = r = â(θ), which is the default. The authors' program errs in each.
    """

    def __init__(self, left: np.ndarray, right: np.ndarray | None = None) -> None:
        self.left = left
        self.right = left if right is None else right
        self.sensors = left.shape[-1]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self.left, dtype)

    def _shared_by(self, batch: tuple[int, ...]) -> bool:
        """Whether it pays to form the outer products, for a batch of matrices of this shape."""
        same_for_all = self.left.ndim == 2 or self.left.shape[-3] == 1
        matrices = batch[-1] if batch else 0
        return same_for_all and matrices > self.sensors / 4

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
        left = np.ascontiguousarray(self.left.conj().mT)
        right = np.ascontiguousarray(self.right.mT)
        half = (left * (0.5 + 0.5j))[..., :, None, :] * right[..., None, :, :]
        folded = np.multiply(half.swapaxes(-2, -3), -1j, order="C")
        folded += half
        return folded.reshape(*self.left.shape[:-3], self.sensors**2, -1).view(float)

    def forms(self, q: np.ndarray) -> np.ndarray:
        """The quadratic forms |lᴴQr| ``(..., angles)``, for a Hermitian ``q`` ``(..., N, N)``."""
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


class Cells:
    """The rule of ``paper/quadrature.py`` for many spectra, without a steering vector at each node.

    On a cell of half a beamwidth, a(θ)a(θ)ᴴ and so q(θ) are polynomials to within rounding. Their
    values at a few fixed angles of each cell therefore serve for the nodes of every spectrum.

    Parameters
    ----------
    array : Array
        The sensors.
    first, last : float
        The ends of the range of integration, in degrees.
    """

    POINTS = 15  # in a cell

    def __init__(self, array: Array, first: float, last: float) -> None:
        self.width = beamwidth(array) / 2
        self.starts = np.arange(first - 3 * self.width, last + 3 * self.width, self.width)
        points = chebpts1(self.POINTS)
        self.to_series = np.linalg.inv(chebvander(points, self.POINTS - 1))
        #: Row k has the coefficients of the Chebyshev polynomial of degree k.
        self.to_powers = np.zeros((self.POINTS, self.POINTS))
        for k, unit in enumerate(np.eye(self.POINTS)):
            self.to_powers[k, : k + 1] = cheb2poly(unit)
        a = array.steering((self.starts[:, None] + self.width * (points + 1) / 2).ravel())
        self.dyads = SharedDyads(np.c_[a, np.ones(len(a))])
        self.block = int(np.clip(2**21 // a.size, 1, 64))  # spectra at once, to bound the memory

    def _locate(self, angles: np.ndarray, spectra: int) -> tuple[np.ndarray, np.ndarray]:
        """Each angle's cell, counted through all the spectra, and its place there from −1 to 1."""
        place = ((angles - self.starts[0]) / self.width).clip(0, len(self.starts) - 1)
        cell = place.astype(int)
        return cell + len(self.starts) * np.arange(spectra)[:, None], 2 * (place - cell) - 1

    def integrate(self, q: np.ndarray, intervals: np.ndarray) -> np.ndarray:
        """Eq. (10) for the vectors [a(θ); 1], and matrices ``q`` ``(spectra, N + 1, N + 1)``."""
        series = self.to_series @ self.dyads.forms(q).reshape(-1, self.POINTS).T
        coefficients = self.to_powers.T @ series
        rounding = 1 / safe_reciprocal(np.zeros(1), q)

        def reciprocal(angles: np.ndarray) -> np.ndarray:
            cell, x = self._locate(angles, len(q))
            value = coefficients[-1].take(cell)
            for row in coefficients[-2::-1]:  # Horner's rule
                value *= x
                value += row.take(cell)
            return np.maximum(value, rounding)

        angles, powers = exact_rule(reciprocal, intervals, 2 * self.width)
        cell, x = self._locate(angles, len(q))
        moments = np.empty(series.shape)
        for row in moments:  # Σ P xᵏ in each cell, for k = 0, 1, ...
            row[:] = np.bincount(cell.ravel(), powers.ravel(), len(row))
            powers *= x
        weights = (self.to_powers @ moments).T @ self.to_series
        return self.dyads.sum(weights.reshape(len(q), -1))


_cells = lru_cache(maxsize=2)(Cells)


class BatchManifold(Manifold):
    """A manifold that keeps its grids, and can err differently for each item of a batch.

    Parameters
    ----------
    array, look, sector
        As for ``Manifold``.
    error : callable, optional
        ``error(use, count)`` gives the errors ``(..., count or 1, N)`` of ``count`` vectors in one
        ``Use``, as ``SteeringErrors`` does.
    """

    simulated = True

    def __init__(
        self,
        array: Array,
        look: float,
        sector: float = 10,
        error: Callable[[int, int], np.ndarray] | None = None,
    ) -> None:
        super().__init__(array, look, sector)
        self.error = error
        self._grids: dict[float, tuple[SharedDyads, SharedDyads]] = {}

    def _with_error(self, vectors: np.ndarray, use: Use) -> np.ndarray:
        return vectors if self.error is None else vectors + self.error(use, vectors.shape[-2])

    def select(self, shape: tuple[int, ...], index: Any) -> Manifold:
        """The manifold of the items ``index`` of a batch of ``shape``."""
        vectors, whole = self.look_vector, self.error
        chosen = copy(self)
        if whole is None:
            chosen.look_vector = vectors.copy()  # a user's function may change it in place
            return chosen

        def error(use: int, count: int) -> np.ndarray:
            errors = whole(use, count)
            return np.broadcast_to(errors, shape + errors.shape[-2:])[index]

        chosen.look_vector = np.broadcast_to(vectors, shape + vectors.shape[-1:])[index].copy()
        chosen.error, chosen._grids = error, {}
        return chosen

    def steering(self, angles: ArrayLike) -> np.ndarray:
        """â(θ), ``(..., angles, N)``, for ``angles`` in degrees."""
        vectors = self._with_error(self.array.steering(np.atleast_1d(angles)), Use.SCAN)
        return vectors if np.ndim(angles) else vectors[..., 0, :]

    @cached_property
    def look_vector(self) -> np.ndarray:
        """â in the look direction, ``(..., N)``."""
        return self._with_error(self.array.steering([self.look]), Use.LOOK)[..., 0, :]

    def grid_vectors(self, step: float) -> np.ndarray:
        """As in ``Manifold``, but quick when a user's function asks for them in every call."""
        exact = _exact_grid(self.array, self.look, self.sector, float(step))
        return self._with_error(exact.copy(), Use.SCAN)

    def grid(self, step: float) -> tuple[SharedDyads, SharedDyads]:
        """â(θ) outside the sector, every ``step`` radians: for the spectrum, and for the sum."""
        step = checks.scalar("step", step)
        if step not in self._grids:
            exact = _exact_grid(self.array, self.look, self.sector, step)
            uses = Use.SUM_LEFT, Use.SUM_RIGHT, Use.SPECTRUM_LEFT, Use.SPECTRUM_RIGHT
            b1, b2, b3, b4 = (self._with_error(exact, use) for use in uses)
            for_spectrum = SharedDyads(b3, b4)
            error_lasts = np.allclose(b1, b3, rtol=0, atol=1e-15)
            self._grids[step] = for_spectrum, for_spectrum if error_lasts else SharedDyads(b1, b2)
        return self._grids[step]

    def integral(self, q: np.ndarray, intervals: np.ndarray) -> np.ndarray:
        """As in ``Manifold``. Since â = a + Δ = [I Δ][a; 1], the error moves into the matrices."""
        size = self.array.sensors
        errors = np.zeros((2, size)) if self.error is None else self.error(Use.SCAN, 2)
        if np.diff(errors, axis=-2).any():
            raise ValueError(NO_INTEGRAL)
        if self.array.response:  # it is not smooth enough for polynomials
            return super().integral(q, intervals)
        mix = np.eye(size, size + 1) + outer(errors[..., 0, :], np.eye(size + 1)[-1])
        q, cells = mix.conj().mT @ q @ mix, _cells(self.array, intervals.min(), intervals.max())
        spectra = q.reshape(-1, size + 1, size + 1)
        blocks = np.split(spectra, range(cells.block, len(spectra), cells.block))
        total = np.concatenate([cells.integrate(block, intervals) for block in blocks])
        return mix @ total.reshape(q.shape) @ mix.conj().mT

    def _sum(self, q: np.ndarray, step: float) -> np.ndarray:
        """Eq. (10) as the authors' program forms it: Σ b₁b₂ᴴ / |b₃ᴴQb₄| × ``step``."""
        for_spectrum, for_sum = self.grid(step)
        return for_sum.sum(safe_reciprocal(for_spectrum.forms(q), q)) * step
