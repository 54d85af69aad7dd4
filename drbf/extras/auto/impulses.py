"""Step 0: snapshots in which the noise is far stronger than in the others.

In a short recording each such impulse makes an eigenvalue of its own, and would pass for a source.
"""

import numpy as np

from drbf.extras.auto.algebra import adjoint, energy, put
from drbf.extras.auto.noise import FLOOR, description_length
from drbf.methods.counting import FALSE_ALARM
from drbf.paper.signal_model import Eigen, decompose, sample_covariance

LONG = 100  # snapshots for each sensor; in more, impulses average to white noise


def _suspects(x: np.ndarray, r: Eigen, count: np.ndarray) -> np.ndarray:
    """``(B, L)``: the snapshots whose leverage xᴴR̂⁻¹x / L is too high for a Gaussian's.

    That leverage has the law Beta(N, L − N).
    """
    from scipy.special import betainccinv

    n, values = x.shape[-2], r.values + FLOOR * r.values[:, :1]
    leverage = energy(adjoint(r.vectors) @ x / np.sqrt(values * count[:, None])[..., None])
    counts, index = np.unique(count, return_inverse=True)
    limit = betainccinv(n, np.maximum(counts - n, 1), FALSE_ALARM / counts)[index]
    return (leverage > limit[:, None]) & (count > n + 2)[:, None]


def without_impulses(x: np.ndarray, r: Eigen, count: np.ndarray) -> tuple[Eigen, np.ndarray]:
    """The covariance and the count of ``x`` ``(B, N, L)`` less its impulses.

    The suspects are left out if the data are described more briefly with the covariance R + τI for
    them and R for the others. A source that comes in bursts is not white, and so it stays.
    """
    n = x.shape[-2]
    if x.shape[-1] > LONG * n:
        return r, count
    suspect = _suspects(x, r, count)
    items = np.flatnonzero(suspect.any(axis=-1) & (count - suspect.sum(axis=-1) > n))
    if not items.size:
        return r, count
    x, suspect, unit = x[items], suspect[items, None], r.values[items, :1]
    lost = suspect.sum(axis=(1, 2))
    kept = count[items] - lost
    clean = decompose(sample_covariance(x * ~suspect, kept))
    values = clean.values / unit + FLOOR
    power = energy(adjoint(clean.vectors) @ (x * suspect), -1) / (lost[:, None] * unit)
    loud = values + power[:, n // 2 :].mean(axis=-1, keepdims=True)
    length = description_length(values, kept).min(axis=-1)
    length += lost * ((np.log(loud) + power / loud - 1).sum(axis=-1) + 2 * np.log(count[items]))
    wins = length < description_length(r.values[items] / unit + FLOOR, count[items]).min(axis=-1)
    count = count.copy()
    count[items[wins]] = kept[wins]
    return put(r, items[wins], Eigen(clean.values[wins], clean.vectors[wins])), count
