"""Step 0: snapshots in which the noise is far stronger than in the others.

In a short recording each such impulse makes an eigenvalue of its own, and would pass for a source.
A loud snapshot that is a plane wave, such as a clap or a radar pulse, is a source, and stays.
"""

import numpy as np

from drbf.extras.auto.algebra import TINY, adjoint, energy, put, take
from drbf.extras.auto.noise import FLOOR, description_length
from drbf.methods.counting import FALSE_ALARM, count_sources
from drbf.methods.geometry import Array, all_angles, search_step
from drbf.paper.signal_model import Eigen, decompose, sample_covariance

MAX_SNAPSHOTS = 100  # snapshots for each sensor; in more, impulses average to white noise


def _too_loud(x: np.ndarray, r: Eigen, count: np.ndarray) -> np.ndarray:
    """``(B, L)``: the snapshots whose leverage xᴴR̂⁻¹x / L is too high for a Gaussian's.

    That leverage has the law Beta(N, L − N). There are none if too few snapshots would be left.
    """
    from scipy.special import betainccinv

    n, values = x.shape[-2], r.values + FLOOR * r.values[:, :1]
    leverage = energy(adjoint(r.vectors) @ x / np.sqrt(values * count[:, None])[..., None])
    counts, index = np.unique(count, return_inverse=True)
    limit = betainccinv(n, np.maximum(counts - n, 1), FALSE_ALARM / counts)[index]
    loud = leverage > limit[:, None]
    return loud & ((count > n + 2) & (count - loud.sum(axis=-1) > n))[:, None]


def _bursts(x: np.ndarray, loud: np.ndarray, count: np.ndarray, array: Array) -> np.ndarray:
    """``(B, L)``: which ``loud`` snapshots fit a plane wave, or each other, too well for noise.

    The sources of the quiet snapshots are projected out, which leaves n dimensions. White noise has
    under the share q of its energy beside a given vector with the probability q^(n − 1).
    """
    kept = count - loud.sum(axis=-1)
    quiet = decompose(sample_covariance(x * ~loud[:, None], kept))
    a = array.steering(all_angles(array, search_step(array))).T
    found = np.zeros(loud.shape, bool)
    for item, sources in enumerate(count_sources(quiet.values, kept)):
        rest, number = adjoint(quiet.vectors[item, :, sources:]), loud[item].sum()
        vectors = rest @ np.c_[x[item][:, loud[item]], a]
        vectors /= np.sqrt(energy(vectors) + TINY)
        fits = abs(adjoint(vectors[:, :number]) @ vectors) ** 2
        np.fill_diagonal(fits, 0)
        tries = number + array.aperture * np.radians(2 * array.span)  # others, and beamwidths
        chance = tries * (1 - fits.max(axis=-1)).clip(0) ** (len(rest) - 1)
        found[item, loud[item]] = chance < FALSE_ALARM
    return found


def without_impulses(
    x: np.ndarray, r: Eigen, count: np.ndarray, array: Array
) -> tuple[Eigen, np.ndarray]:
    """The covariance and the count of ``x`` ``(B, N, L)`` less its impulses.

    The suspects are left out if the data are described more briefly with the covariance R + τI for
    them and R for the others.
    """
    n, suspect = x.shape[-2], np.zeros((len(x), x.shape[-1]), bool)
    if (short := count <= MAX_SNAPSHOTS * n).any():
        suspect[short] = _too_loud(x[short], take(r, short), count[short])
    if (some := suspect.any(axis=-1)).any():
        suspect[some] &= ~_bursts(x[some], suspect[some], count[some], array)
    items = np.flatnonzero(suspect.any(axis=-1))
    if not items.size:
        return r, count
    x, suspect, unit = x[items], suspect[items, None], r.values[items, :1]
    lost = suspect.sum(axis=(1, 2))
    kept = count[items] - lost
    clean = decompose(sample_covariance(x * ~suspect, kept))
    values = clean.values / unit + FLOOR
    power = energy(adjoint(clean.vectors) @ (x * suspect), -1) / (lost[:, None] * unit)
    loud = values + power[:, n // 2 :].mean(axis=-1, keepdims=True)  # the eigenvalues of R + τI
    length = description_length(values, kept).min(axis=-1)
    length += lost * ((np.log(loud) + power / loud - 1).sum(axis=-1) + 2 * np.log(count[items]))
    wins = length < description_length(r.values[items] / unit + FLOOR, count[items]).min(axis=-1)
    count = count.copy()
    count[items[wins]] = kept[wins]
    return put(r, items[wins], take(clean, wins)), count
