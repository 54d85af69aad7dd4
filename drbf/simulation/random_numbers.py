"""Random numbers that depend on the seed and the trial's number, and on nothing else."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from drbf import checks


class Stream(IntEnum):
    """A trial's independent streams, so that one more kind of fault changes no other draw."""

    SAMPLES = 0
    ARRAY = 1
    STEERING_ERRORS = 2  # and the next five: one for each ``steering_errors.Use``
    MEDIUM = 8
    FADING = 9
    NOISE = 10
    IMPULSES = 11
    JITTER = 12


def entropy(seed: int | np.random.Generator) -> int:
    """A seed as a whole number of any size, drawn from it if it is a Generator."""
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63))
    return checks.integer("seed", seed)


def generator(seed: int, trial: int, stream: int) -> np.random.Generator:
    """The generator of one ``stream`` in one ``trial``."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(trial, int(stream))))


def complex_normal(rng: np.random.Generator, *shape: int) -> np.ndarray:
    """Circular complex Gaussian numbers of unit power, of a ``shape``, from ``rng``."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] * np.sqrt(0.5)


def waveforms(seed: int, trials: Sequence[int], stream: int, count: int, rows: int) -> np.ndarray:
    """``complex_normal`` numbers ``(trials, 1, rows, count)``; fewer are the start of more."""
    draws = [complex_normal(generator(seed, trial, stream), count, int(rows)) for trial in trials]
    return np.ascontiguousarray(np.stack(draws).mT)[:, None]
