"""Step 1: the noise's covariance Q, and how many sources stand out of it.

Each candidate for Q is given as its whitener W, with WQWᴴ = σ²I. They are compared by description
length, which is minus the log evidence for many snapshots.
"""

from typing import NamedTuple

import numpy as np

from drbf.methods.counting import count_sources, significant
from drbf.methods.geometry import Array
from drbf.paper.signal_model import Eigen, decompose

FLOOR = 1e-13  # of the largest eigenvalue: white noise that covers the rounding errors
MANY_SENSORS = 128  # sensors; past this, the noise is taken as white and no error as shared
RATIOS = 2 * 16.0 ** np.arange(3)  # first tries of ρ, the diffuse noise's power over the white
FACTORS = 4.0 ** np.outer(0.5 ** np.arange(5), [1, -1]).ravel()  # and then, factors on the best
#: Snapshots for each sensor; more would take a fitted noise's small misfit for sources.
TRUSTED_SNAPSHOTS = 50
NAMES = np.array([["white", "diffuse"], ["unequal", "diffuse and unequal"]])


class Noise(NamedTuple):
    """For a batch ``(B,)``: the ``whitener`` W, the ``values`` and ``vectors`` of WR̂Wᴴ, the number
    of its eigenvalues that are ``sources``, the model's ``name``, and the snapshots' ``count``."""

    whitener: np.ndarray
    values: np.ndarray
    vectors: np.ndarray
    sources: np.ndarray
    name: np.ndarray
    snapshots: np.ndarray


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
    """The decomposition of WR̂Wᴴ; the two minus signs put its largest eigenvalue first."""
    values, vectors = np.linalg.eigh(-(whitener @ r @ whitener.mT))
    return Eigen(np.maximum(-values, FLOOR**2), vectors)


def _spectrum(r: np.ndarray, whitener: np.ndarray) -> np.ndarray:
    """The eigenvalues of WR̂Wᴴ, with W scaled to the determinant 1 so that candidates compare."""
    values = np.linalg.eigvalsh(whitener @ r @ whitener.mT)[..., ::-1]
    return values * np.exp(-2 * np.linalg.slogdet(whitener)[1] / r.shape[-1])[..., None]


def _length(values: np.ndarray, count: np.ndarray, parameters: np.ndarray | int) -> np.ndarray:
    """The description length with the best number of sources."""
    return description_length(values, count, parameters).min(axis=-1)


def _coherences(array: Array) -> list[Eigen]:
    """D, for noise from all directions in space, and for noise from all those in a plane."""
    from scipy.special import j0

    d = array.distances()
    return [decompose(np.sinc(2 * d)), decompose(j0(2 * np.pi * d))]


def _diffuse(coherence: Eigen, ratios: np.ndarray) -> np.ndarray:
    """(I + ρD)^−½ for each ρ in ``ratios``."""
    values, vectors = coherence
    return vectors / np.sqrt(1 + ratios[:, None, None] * values) @ vectors.T


def _best_diffuse(
    r: np.ndarray, count: np.ndarray, coherence: Eigen, white: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The best diffuse whitener and its description length, by bisection on log ρ.

    With many snapshots any wrong ρ loses to a full set of sources, and nothing points to the right
    one. So the search pretends to have few, and admits more as it closes in. With few, it stops
    early unless it beats the length of ``white`` noise.
    """
    size, items, first = r.shape[-1], np.arange(len(count)), _diffuse(coherence, RATIOS)
    spectra, few = _spectrum(r, first[:, None]), np.minimum(count, 3 * size)
    pick = np.argmin([_length(values, few, 2) for values in spectra], axis=0)
    best, values, ratio = first[pick], spectra[pick, items], RATIOS[pick]
    items = items[(_length(values, count, 2) < white) | (count > 10 * size)]
    for number, factor in enumerate(FACTORS):
        if not items.size:
            break
        few = np.minimum(count[items], 3 * size * 3**number)
        whitener = _diffuse(coherence, factor * ratio[items])
        tried = _spectrum(r[items], whitener)
        wins = _length(tried, few, 2) < _length(values[items], few, 2) - 1e-6
        best[items[wins]], values[items[wins]] = whitener[wins], tried[wins]
        ratio[items[wins]] *= factor
    return best, _length(values, count, 2)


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
    """The whitener of least description length, and the noise's name."""
    size, matrix = array.sensors, r.matrix()
    white = _length(r.values, count, 0)
    best, least = np.zeros(matrix.shape) + np.eye(size), white.copy()
    for coherence in _coherences(array):
        whitener, length = _best_diffuse(matrix, count, coherence, white)
        wins = (length < least) & (count > 2)
        best[wins], least[wins] = whitener[wins], length[wins]
    diffuse = least < white
    levelled, parameters = _unequal(r, best, count), np.where(diffuse, size + 2, size)
    length = _length(_spectrum(matrix, levelled), count, parameters)
    unequal = (length < least) & (count > parameters)
    best[unequal] = levelled[unequal]
    best /= np.sqrt((best**2).sum(axis=(1, 2), keepdims=True) / size)
    return best, NAMES[unequal.astype(int), diffuse.astype(int)]


def _count(values: np.ndarray, count: np.ndarray) -> np.ndarray:
    """The significant eigenvalues, if they leave enough of a floor to show that it is flat."""
    size, found = values.shape[-1], significant(values, count)
    if (crowded := size - found < max(2, size / 3)).any():
        found[crowded] = count_sources(values[crowded], count[crowded])
    return found


def fit_noise(r: Eigen, count: np.ndarray, array: Array, coloured: bool = True) -> Noise:
    """The noise of covariances ``(B, N, N)`` from ``count`` ``(B,)`` snapshots, in units of λ₁."""
    values, vectors = r.values / r.values[:, :1] + FLOOR, r.vectors.copy()
    whitener, name = np.zeros(vectors.shape) + np.eye(array.sensors), np.full(len(count), "white")
    if coloured and array.sensors <= MANY_SENSORS:
        whitener, name = _best_whitener(Eigen(values, vectors), count, array)
        other = name != "white"
        matrix = Eigen(values[other], vectors[other]).matrix()
        values[other], vectors[other] = _whitened(matrix, whitener[other])
    trusted = np.where(name != "white", np.minimum(count, TRUSTED_SNAPSHOTS * array.sensors), count)
    return Noise(whitener, values, vectors, _count(values, trusted), name, count)
