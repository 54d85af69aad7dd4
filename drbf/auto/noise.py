"""Step 1: the noise's covariance Q, and how many sources stand out of it.

Each candidate for Q is given as its whitener W, with WQWᴴ = σ²I. They are compared by description
length, which is minus the log evidence for many snapshots.
"""

from typing import NamedTuple

import numpy as np

from drbf.counting import count_sources, significant
from drbf.paper.arrays import Array
from drbf.paper.signal_model import Eigen

FLOOR = 1e-13  # of the largest eigenvalue: white noise that covers the rounding errors
LARGE = 128  # sensors; past this, the noise is taken as white and no error as shared
#: ρ, the diffuse noise's power over the white noise's. The first two scout for the others.
RATIOS = 4.0 ** np.array([0, 3, 1, 2, 4, 5, 6])
NAMES = np.array(["white", "diffuse", "unequal", "diffuse and unequal"])


class Noise(NamedTuple):
    """For a batch ``(B,)``: the ``whitener`` W, the ``values`` and ``vectors`` of WR̂Wᴴ, the number
    of its eigenvalues that are ``sources``, the model's ``name``, and the snapshots' ``count``."""

    whitener: np.ndarray
    values: np.ndarray
    vectors: np.ndarray
    sources: np.ndarray
    name: np.ndarray
    snapshots: np.ndarray


def distances(array: Array) -> np.ndarray:
    """``(N, N)``, between all pairs of sensors, in wavelengths."""
    return np.linalg.norm(array.coordinates[:, None] - array.coordinates, axis=-1)


def description_length(
    values: np.ndarray, count: np.ndarray, parameters: np.ndarray | int = 0
) -> np.ndarray:
    """``(B, N)``, for k = 0, 1, … sources in white noise, from descending eigenvalues λ.

    L [Σ_{i≤k} log λᵢ + (N − k) log mean(λ_{i>k})] + ½ [k(2N − k) + ``parameters``] log L.
    """
    n, count = values.shape[-1], count[:, None]
    k, values = np.arange(n), np.maximum(values, FLOOR**2)
    logs, tail = np.log(values), np.cumsum(values[:, ::-1], axis=-1)[:, ::-1] / (n - k)
    volume = logs.cumsum(axis=-1) - logs + (n - k) * np.log(tail)
    length = count * volume + (k * (2 * n - k) + np.c_[parameters]) * np.log(count) / 2
    return np.where(k <= count / 2, length, np.inf)


def _whitened(r: np.ndarray, whitener: np.ndarray) -> Eigen:
    values, vectors = np.linalg.eigh(-(whitener @ r @ whitener.mT))
    return Eigen(np.maximum(-values, FLOOR**2), vectors)


def _diffuse(array: Array) -> np.ndarray:
    """(I + ρD)^−½, with D the coherence of waves from all directions in space, or in a plane."""
    from scipy.special import j0

    d = distances(array)
    values, vectors = np.linalg.eigh([np.sinc(2 * d), j0(2 * np.pi * d)])
    scales = np.sqrt(1 + RATIOS[:, None, None, None] * np.maximum(values[:, None], 0))
    return (vectors / scales @ vectors.mT).reshape(-1, *d.shape)


def _unequal(r: Eigen, whitener: np.ndarray, count: np.ndarray) -> np.ndarray:
    """``whitener`` with a noise level for each sensor.

    The first guess is the power that the other sensors cannot predict. Each round then scales a
    level by the power that its sensor shows in the noise subspace.
    """
    level = (whitener**2).sum(axis=-2) / (abs(r.vectors) ** 2 / r.values[:, None]).sum(axis=-1)
    matrix, back = r.matrix(), np.linalg.inv(whitener)
    for _ in range(2):
        values, vectors = _whitened(matrix, whitener / np.sqrt(level)[:, None])
        sources = description_length(values, count).argmin(axis=-1, keepdims=True)
        share = ((whitener.mT @ vectors) * (back @ vectors).conj()).real
        share *= (np.arange(values.shape[-1]) >= sources)[:, None]
        shown = (share * values[:, None]).sum(axis=-1) / np.maximum(share.sum(axis=-1), 1e-3)
        level = level * (shown / np.median(shown, axis=-1, keepdims=True).clip(FLOOR)).clip(0.5, 2)
    return whitener / np.sqrt(level)[:, None]


def _best_whitener(r: Eigen, count: np.ndarray, array: Array) -> tuple[np.ndarray, np.ndarray]:
    """The whitener of least description length, and its index in ``NAMES``."""
    size, matrix = array.sensors, r.matrix()
    best = np.zeros(matrix.shape) + np.eye(size)
    least = description_length(r.values, count).min(axis=-1)

    def enter(whitener: np.ndarray, parameters: np.ndarray, items: np.ndarray) -> np.ndarray:
        """Which items take ``whitener`` as their best, of those in the mask ``items``."""
        values = np.linalg.eigvalsh(whitener @ matrix[items] @ whitener.mT)[:, ::-1]
        length = least.copy()
        length[items] = description_length(values, count[items], parameters[items]).min(axis=-1)
        length[items] -= 2 * count[items] * np.linalg.slogdet(whitener)[1]
        wins = (length < least) & (count > parameters)
        least[wins], best[wins] = length[wins], np.broadcast_to(whitener, best.shape)[wins]
        return wins

    fields, two, every = _diffuse(array), np.full(len(count), 2), np.ones(len(count), bool)
    diffuse = np.logical_or.reduce([enter(whitener, two, every) for whitener in fields[:4]])
    for whitener in fields[4:] if diffuse.any() else []:
        enter(whitener, two, diffuse)
    unequal = enter(_unequal(r, best, count), 2 * diffuse + size, every)
    return best / np.sqrt((best**2).sum(axis=(1, 2), keepdims=True) / size), diffuse + 2 * unequal


def _count(values: np.ndarray, count: np.ndarray) -> np.ndarray:
    """The significant eigenvalues, if they leave enough of a floor to show that it is flat."""
    size, found = values.shape[-1], significant(values, count)
    return np.where(size - found >= max(2, size / 3), found, count_sources(values, count))


def fit_noise(r: Eigen, count: np.ndarray, array: Array, coloured: bool = True) -> Noise:
    """The noise of covariances ``(B, N, N)`` from ``count`` ``(B,)`` snapshots, in units of λ₁."""
    values, vectors = r.values / r.values[:, :1] + FLOOR, r.vectors.copy()
    whitener, kind = np.zeros(vectors.shape) + np.eye(array.sensors), np.zeros(len(count), int)
    if coloured and array.sensors <= LARGE:
        whitener, kind = _best_whitener(Eigen(values, vectors), count, array)
        other = kind > 0
        matrix = Eigen(values[other], vectors[other]).matrix()
        values[other], vectors[other] = _whitened(matrix, whitener[other])
    return Noise(whitener, values, vectors, _count(values, count), NAMES[kind], count)
