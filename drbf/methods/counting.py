"""How many sources, and how much noise, the eigenvalues of a sample covariance show."""

import numpy as np
from numpy.typing import ArrayLike

FALSE_ALARM = 0.01
TRACY_WIDOM = 0.48  # the complex Tracy–Widom law exceeds this with that probability
CLEAR_GAP = 5  # the ratio of neighbouring eigenvalues that marks the end of the sources


def mdl(values: np.ndarray, count: ArrayLike) -> np.ndarray:
    """The number of sources by minimum description length (Wax and Kailath 1985).

    ``values`` are the descending eigenvalues from ``count`` snapshots. A singular covariance
    gives its rank.

    >>> int(mdl(np.array([50, 9, 1.1, 1, 0.9]), 100))
    2
    """
    n, count = values.shape[-1], np.asarray(count)[..., None]
    k = np.arange(n)
    tail = np.maximum(values / values[..., :1], 1e-20)[..., ::-1]
    mean, mean_log = (np.cumsum(v, axis=-1)[..., ::-1] / (n - k) for v in (tail, np.log(tail)))
    length = count * (n - k) * (np.log(mean) - mean_log) + k * (2 * n - k) * np.log(count) / 2
    return length.argmin(axis=-1)


def significant(values: np.ndarray, count: ArrayLike) -> np.ndarray:
    """The number of sources by the last eigenvalue that white noise would not reach.

    Each eigenvalue's share of the sum from there on is held against the Tracy–Widom law, and
    against the volume-of-tubes bound, which is sharper when few snapshots are left. This finds
    weaker sources than ``mdl`` and works with fewer snapshots than sensors.

    >>> int(significant(np.array([50, 9, 1.1, 1, 0.9]), 100))
    2
    """
    from scipy.special import betaincc, betaln

    size = values.shape[-1]
    n = size - np.arange(size - 1)  # the dimensions left, and the snapshots left
    dof = np.asarray(count)[..., None] - np.arange(size - 1)
    testable, dof = dof > 1, np.maximum(dof, 2)
    tail = np.cumsum(values[..., ::-1], axis=-1)[..., :0:-1]
    share = values[..., :-1] / np.where(tail > 0, tail, 1)
    root = np.sqrt(dof) + np.sqrt(n)
    edge = (root**2 + TRACY_WIDOM * root * (dof**-0.5 + n**-0.5) ** (1 / 3)) / (dof * n)
    tube = FALSE_ALARM * (n + dof - 1) * np.exp(betaln(n, dof))
    found = (share > edge) | (betaincc(n + dof - 1, (n - 1) * (dof - 1), share) < tube)
    return np.where(found & testable, np.arange(1, size), 0).max(axis=-1)


def count_sources(values: np.ndarray, count: ArrayLike) -> np.ndarray:
    """``significant``, made safe for the sloping floor that echoes and unequal sensors leave.

    Where over half of the eigenvalues are significant, the sources end at the last clear gap, or
    else at the widest; and no more are taken than 10 N snapshots would show.

    >>> int(count_sources(np.array([500, 20, 12, 8, 5, 3, 2, 1]), 2000))
    1
    """
    size, found = values.shape[-1], significant(values, count)
    k = np.arange(1, size)
    gaps = values[..., :-1] / np.maximum(values[..., 1:], 1e-20 * values[..., :1])
    most = significant(values, np.minimum(count, 10 * size))
    gaps = np.where(k <= most[..., None], gaps, 0)
    wide = gaps >= np.clip(gaps.max(axis=-1, keepdims=True), 1, CLEAR_GAP)
    return np.where(found > size / 2, np.where(wide, k, 0).max(axis=-1), found)


def noise_power(values: np.ndarray, count: ArrayLike, sources: ArrayLike) -> np.ndarray:
    """The mean of the eigenvalues after the first ``sources``, and at least 1e-10 of the largest.

    The sources' eigenvectors absorb one snapshot's worth of the noise each, which is made up for.

    >>> float(noise_power(np.array([50, 9, 1.1, 1, 0.9]), 100, 2).round(2))
    1.02
    """
    k, size = np.asarray(sources), values.shape[-1]
    mean = np.where(np.arange(size) >= k[..., None], values, 0).sum(axis=-1) / (size - k)
    return np.maximum(mean * count / np.maximum(count - k, 1), 1e-10 * values[..., 0])
