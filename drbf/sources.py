"""Count sources."""
import numpy as np
from numpy.typing import ArrayLike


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
