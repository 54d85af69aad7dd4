"""Random problems on which the theory is checked, and the agreement that a check demands."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from drbf.paper.signal_model import sample_covariance
from drbf.simulation.scenes import complex_normal


class Problem(NamedTuple):
    """``n`` sensors, a steering vector ``a`` of length √n, and three positive definite matrices."""

    n: int
    a: np.ndarray
    r: np.ndarray
    c1: np.ndarray
    c2: np.ndarray


def random_problems(sizes: Iterable[int], rng: np.random.Generator) -> list[Problem]:
    """One problem of each size. Its matrices are sample covariances of 2n white snapshots."""
    return [
        Problem(
            n,
            np.exp(2j * np.pi * rng.random(n)),
            *sample_covariance(complex_normal(rng, 3, n, 2 * n)),
        )
        for n in sizes
    ]


def close(ours: ArrayLike, theirs: ArrayLike) -> bool:
    """Whether two costs agree to one part in 10⁵.

    >>> close(1, 1.000001), close(1, 1.0001)
    (True, False)
    """
    return np.allclose(ours, theirs, rtol=1e-5, atol=0)
