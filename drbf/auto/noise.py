"""Step 1: the noise's covariance, and how many sources stand out of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drbf.counting import count_sources, significant
from drbf.paper.arrays import Array
from drbf.paper.signal_model import Eigen

FLOOR = 1e-13  # of the largest eigenvalue: white noise that covers the rounding errors
LARGE = 128  # sensors; past this, the noise is taken as white and no error as shared
RATIOS = 4.0 ** np.arange(7)  # of the diffuse noise's power to the white noise's


class Noise(NamedTuple):
    """For a batch ``(B,)``: the ``whitener`` W, the ``eigen`` of WR̂Wᴴ, and its ``sources``."""

    whitener: np.ndarray
    eigen: Eigen
    sources: np.ndarray
    name: np.ndarray


def distances(array: Array) -> np.ndarray:
    """Between all pairs of sensors, in wavelengths."""
    return np.linalg.norm(array.coordinates[:, None] - array.coordinates, axis=-1)


def _diffuse(array: Array) -> Iterator[np.ndarray]:
    """(I + ρD)^−½ for waves from all directions in space, then from all those in a plane."""
    from scipy.special import j0

    d = distances(array)
    for coherence in np.sinc(2 * d), j0(2 * np.pi * d):
        values, vectors = np.linalg.eigh(coherence)
        for ratio in RATIOS:
            yield vectors / np.sqrt(1 + ratio * np.maximum(values, 0)) @ vectors.T


def _length(
    values: np.ndarray, whitener: np.ndarray, count: np.ndarray, parameters: np.ndarray | int
) -> np.ndarray:
    """The description length ``(B, N)`` with 0, 1, … sources, from the eigenvalues of WR̂Wᴴ."""
    n, count = values.shape[-1], count[:, None]
    k, logs = np.arange(n), np.log(np.maximum(values, FLOOR**2))
    tail = np.cumsum(np.exp(logs)[:, ::-1], axis=-1)[:, ::-1] / (n - k)
    volume = logs.cumsum(axis=-1) - logs + (n - k) * np.log(tail)
    volume -= 2 * np.linalg.slogdet(whitener)[1][..., None]
    length = count * volume + (k * (2 * n - k) + np.c_[parameters]) * np.log(count) / 2
    return np.where(k <= count / 2, length, np.inf)


def _eigen(r: np.ndarray, whitener: np.ndarray) -> Eigen:
    values, vectors = np.linalg.eigh(-(whitener @ r @ whitener.mT))
    return Eigen(np.maximum(-values, FLOOR**2), vectors)


def _unequal(r: Eigen, whitener: np.ndarray, count: np.ndarray) -> np.ndarray:
    """``whitener`` with a noise level for each sensor.

    The first guess is the power that the other sensors cannot predict. Each round then scales a
    level by the power that its sensor shows in the noise subspace.
    """
    level = (whitener**2).sum(axis=-2) / (abs(r.vectors) ** 2 / r.values[:, None]).sum(axis=-1)
    matrix, back = r.matrix(), np.linalg.inv(whitener)
    for _ in range(2):
        values, vectors = _eigen(matrix, whitener / np.sqrt(level)[:, None])
        sources = _length(values, whitener, count, 0).argmin(axis=-1, keepdims=True)
        share = ((whitener.mT @ vectors) * (back @ vectors).conj()).real
        share *= (np.arange(values.shape[-1]) >= sources)[:, None]
        seen = (share * values[:, None]).sum(axis=-1) / np.maximum(share.sum(axis=-1), 1e-3)
        level = level * np.clip(seen / np.median(seen, axis=-1, keepdims=True).clip(FLOOR), 0.5, 2)
    return whitener / np.sqrt(level)[:, None]


def _count(values: np.ndarray, count: np.ndarray) -> np.ndarray:
    """The significant eigenvalues, if they leave enough of a floor to show that it is flat."""
    size, found = values.shape[-1], significant(values, count)
    return np.where(size - found >= max(2, size / 3), found, count_sources(values, count))


def fit_noise(r: Eigen, count: np.ndarray, array: Array, coloured: bool = True) -> Noise:
    """The noise model of least description length, for covariances in units of their λ₁."""
    r, size = Eigen(r.values + FLOOR, r.vectors), array.sensors
    whitener = np.zeros(r.vectors.shape) + np.eye(size)
    diffuse, unequal = np.zeros((2, len(count)), bool)
    if coloured and size <= LARGE:
        matrix, least = r.matrix(), _length(r.values, np.eye(size), count, 0).min(axis=-1)

        def wins(candidate: np.ndarray, parameters: np.ndarray | int, fewest: int) -> np.ndarray:
            values = np.linalg.eigvalsh(candidate @ matrix @ candidate.mT)[:, ::-1]
            length = _length(values, candidate, count, parameters).min(axis=-1)
            better = (length < least) & (count > fewest)
            least[better] = length[better]
            whitener[better] = np.broadcast_to(candidate, whitener.shape)[better]
            return better

        for candidate in _diffuse(array):
            diffuse |= wins(candidate, 2, 2)
        unequal = wins(_unequal(r, whitener, count), 2 * diffuse + size, size + 1)
        whitener /= np.sqrt((whitener**2).sum(axis=(1, 2), keepdims=True) / size)
        changed = diffuse | unequal
        r = Eigen(r.values, r.vectors.copy())
        r.values[changed], r.vectors[changed] = _eigen(matrix[changed], whitener[changed])
    names = np.array(["white", "diffuse", "unequal", "diffuse and unequal"])
    return Noise(whitener, r, _count(r.values, count), names[diffuse + 2 * unequal])
