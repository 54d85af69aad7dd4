"""Step 0: snapshots in which the noise is far stronger than in the others.

In a short recording each such impulse makes an eigenvalue of its own, and would pass for a source.
A loud snapshot that is a plane wave, such as a clap or a radar pulse, is a source, and stays.
"""

import numpy as np

from drbf.extras.auto.algebra import adjoint, energy, put, take
from drbf.extras.auto.noise import FLOOR, description_length
from drbf.methods.counting import FALSE_ALARM
from drbf.methods.geometry import Array, all_angles, search_step
from drbf.paper.signal_model import Eigen, decompose, sample_covariance

LONG = 100  # snapshots for each sensor; in more, impulses average to white noise


def _whitener(r: Eigen) -> np.ndarray:
    """``(B, N, N)``: a W with WR̂Wᴴ = I."""
    return adjoint(r.vectors / np.sqrt(r.values + FLOOR * r.values[:, :1])[:, None])


def _too_loud(x: np.ndarray, r: Eigen, count: np.ndarray) -> np.ndarray:
    """``(B, L)``: the snapshots whose leverage xᴴR̂⁻¹x / L is too high for a Gaussian's.

    That leverage has the law Beta(N, L − N). There are none if too few snapshots would be left.
    """
    from scipy.special import betainccinv

    n, leverage = x.shape[-2], energy(_whitener(r) @ x) / count[:, None]
    counts, index = np.unique(count, return_inverse=True)
    limit = betainccinv(n, np.maximum(counts - n, 1), FALSE_ALARM / counts)[index]
    loud = leverage > limit[:, None]
    return loud & ((count > n + 2) & (count - loud.sum(axis=-1) > n))[:, None]


def _plane_waves(x: np.ndarray, loud: np.ndarray, count: np.ndarray, array: Array) -> np.ndarray:
    """``(B, L)``: which of the ``loud`` snapshots fit a plane wave better than noise would.

    The quiet snapshots whiten both, which takes the steady sources away. White noise then leaves
    under the share q of its energy beside a given vector with the probability q^(N − 1).
    """
    quiet = decompose(sample_covariance(x * ~loud[:, None], count - loud.sum(axis=-1)))
    a = array.steering(all_angles(array, search_step(array))).T
    found, beams = np.zeros(loud.shape, bool), a.shape[1] / 5
    for item, whitener in enumerate(_whitener(quiet)):
        waves, bursts = whitener @ a, whitener @ x[item][:, loud[item]]
        fit = (abs(adjoint(bursts) @ waves) ** 2 / energy(waves)).max(axis=-1) / energy(bursts)
        found[item, loud[item]] = beams * (1 - fit).clip(0) ** (array.sensors - 1) < FALSE_ALARM
    return found


def without_impulses(
    x: np.ndarray, r: Eigen, count: np.ndarray, array: Array
) -> tuple[Eigen, np.ndarray]:
    """The covariance and the count of ``x`` ``(B, N, L)`` less its impulses.

    The suspects are left out if the data are described more briefly with the covariance R + τI for
    them and R for the others.
    """
    n, suspect = x.shape[-2], np.zeros((len(x), x.shape[-1]), bool)
    if (short := count <= LONG * n).any():
        suspect[short] = _too_loud(x[short], take(r, short), count[short])
    if (some := suspect.any(axis=-1)).any():
        suspect[some] &= ~_plane_waves(x[some], suspect[some], count[some], array)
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
