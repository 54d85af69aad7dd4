"""How many independent snapshots the data hold, which can be far fewer than their shape says.

Every test for sources depends on that number. It is measured on the waveforms of the weakest
eigenvectors, which hold the noise: a source may be a tone or may pause, and the count still stands.
"""

from itertools import combinations

import numpy as np

from drbf.extras.screening import numerical_rank, warn
from drbf.methods.counting import count_sources
from drbf.methods.inputs import Data

PROBED = 2**13  # the most snapshots on which the padding, and then the correlation, are measured
PADDING_LEVEL = 0.01  # of the upper decile of the noise's energy: a snapshot under this is padding
MIN_FACTOR = 1.25  # a count that is too high by less than this factor does no harm, and is kept
OVERSAMPLED = 3  # snapshots for each independent one; overlapping frames of sound have up to 2
TONE_SHARE = 0.3  # the share of a waveform's energy at one frequency that makes it a steady tone


def _spectra(waveforms: np.ndarray) -> np.ndarray:
    """The periodogram of each row, with a mean of 1."""
    power = abs(np.fft.fft(waveforms)) ** 2
    return power / (power.mean(axis=-1, keepdims=True) + 1e-300)


def _oversampling(noise: np.ndarray) -> float:
    """The snapshots for each independent one in the rows of ``noise``, or 1 if that is unsure.

    Correlation in time multiplies the variance of the sample correlation of two rows by the mean
    product of their spectra. For white noise that mean is 1, give or take 1/√L. One spectrum is
    shifted by a bin, because two echoes of one source share the random ripple of its periodogram.
    Snapshots that were copied count once.
    """
    factor = np.mean([p * np.roll(q, 1) for p, q in combinations(_spectra(noise), 2)])
    factor = factor if factor > MIN_FACTOR + 3 / np.sqrt(noise.shape[1]) else 1
    heard = noise[0, noise.any(axis=0)].round(9)
    return float(max(factor, len(heard) / len(np.unique(heard))))


def _from_snapshots(data: Data, rank: int) -> tuple[float, bool]:
    """The count without padding and oversampling, and whether oversampling is worth a warning."""
    values, vectors = data.eigen
    weakest = vectors[:, rank - min(max(rank // 2, 2), 3) : rank].conj().T / values[rank - 1] ** 0.5
    filled = np.flatnonzero(data.x[data.covariance.diagonal().argmax()])
    places = filled[:: 1 + len(filled) // PROBED]
    energy = (abs(weakest @ data.x[:, places]) ** 2).sum(axis=0)
    decile = max(np.sort(energy)[-1 - len(energy) // 10], 1e-4 * energy.mean())
    heard = places[energy >= PADDING_LEVEL * decile]
    probed = data.x[:, heard[0] : heard[-1] + 1][:, :PROBED]
    factor = _oversampling(weakest @ probed)
    is_tone = _spectra(vectors[:, 0].conj() @ probed).max() > TONE_SHARE * probed.shape[1]
    # A tone's echoes wander slowly, and can fill the weakest eigenvectors in place of the noise.
    factor = 1 if is_tone and len(filled) < 10 * len(values) * factor else factor
    return len(filled) * len(heard) / len(places) / factor, factor > OVERSAMPLED and not is_tone


def _effective_count(data: Data, where: str) -> float:
    """The number of independent snapshots in one recording; warns if that changes its sources."""
    values, count = data.eigen.values, float(data.count)
    rank, oversampled = numerical_rank(values), False
    if data.x.size and rank > 1:
        measured, oversampled = _from_snapshots(data, rank)
        count = max(measured, rank) if MIN_FACTOR * measured < count else count
    if 2 < rank < len(values) and count - 2 <= rank:  # a mean or a trend was removed
        count = min(rank, count)
    if oversampled and count_sources(values, count) != count_sources(values, data.count):
        warn(
            f"{where}successive snapshots are correlated, so the {data.count} count as "
            f"{count:.0f} independent ones; filtered samples can be decimated"
        )
    return count


def item(data: Data, index: tuple[int, ...]) -> Data:
    """The recording at ``index`` of a batch, to which the ``data`` may be broadcast."""
    shape, (values, vectors) = data.x.shape[:-2], data.eigen
    own = tuple(i % n for i, n in zip(index[len(index) - len(shape) :], shape, strict=True))
    one = Data(data.x[own], data.count[own if data.count.ndim else ()], data.covariance[own])
    one.eigen = data.eigen._replace(values=values[own], vectors=vectors[own])
    return one


def with_effective_count(data: Data, where: str = "") -> Data:
    """The ``data``, with the number of independent snapshots as their ``count``.

    The snapshots are scaled with it, so that R̂ = XXᴴ/``count`` still holds.

    Parameters
    ----------
    data : Data
        Snapshots ``(..., N, L)``, or covariances.
    where : str
        The start of a warning.
    """
    batch = data.x.shape[:-2]
    counts = [_effective_count(item(data, index), where) for index in np.ndindex(batch)]
    count = np.reshape(counts, batch).round().astype(int)
    if (count == data.count).all():
        return data
    return Data(data.x * np.sqrt(count / data.count)[..., None, None], count, data.covariance)
