"""The models of the error Δ in the assumed steering vectors, â(θ) = a(θ) + Δ.

The data always come from the exact array. Only what the methods assume is in error.
"""

from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from drbf.simulation.random_numbers import Stream, complex_normal, generator


class ErrorModel(NamedTuple):
    """The deviation ``std`` of each entry of Δ, whether it ``is_complex``, and whether one Δ
    ``lasts`` through a trial, for every angle and every use."""

    std: float
    is_complex: bool = False
    lasts: bool = True


ERROR_MODELS = {
    "authors": ErrorModel(0.01, lasts=False),  # the authors' program, for Figs 4–6
    "per-trial": ErrorModel(0.01),  # their script for Fig. 3
    "text": ErrorModel(0.1, is_complex=True),  # the paper's text: Δ has the covariance 0.01 I
    "none": ErrorModel(0.0),
}
#: The standard deviation of each model.
MODELS = {name: model.std for name, model in ERROR_MODELS.items()}


class Use(IntEnum):
    """The uses of â(θ) that draw separate errors, where the error does not last.

    At each angle of its grid, the authors' program adds b₁b₂ᴴ / |b₃ᴴQb₄| to the reconstruction,
    with four independent draws b of â(θ). Their program has no other method that scans angles.
    Those that we add get ``SCAN``: an independent error for each place in a list of angles, and the
    same again in their next call. So ``steering(10)`` and ``steering(50)`` err alike, while the two
    rows of ``steering([10, 50])`` do not. A search can thus refine an angle, which it could not
    if each step drew anew. Notebook 07 measures what that choice is worth.
    """

    LOOK = 0
    SCAN = 1
    SUM_LEFT = 2  # b₁
    SUM_RIGHT = 3  # b₂
    SPECTRUM_LEFT = 4  # b₃
    SPECTRUM_RIGHT = 5  # b₄


def _draw(seed: int, trial: int, use: int, shape: tuple[int, int], is_complex: bool) -> np.ndarray:
    """Errors of unit variance. Fewer rows are the start of more."""
    rng = generator(seed, trial, Stream.STEERING_ERRORS + use)
    return complex_normal(rng, *shape) if is_complex else rng.standard_normal(shape)


#: An ablation sweeps the same trials again and again, and drawing their errors would be a third of
#: its time. So those of about 500 trials are kept, if they are ``SMALL``: 64 MiB at the most.
SMALL = 3200
_remembered_draw = lru_cache(maxsize=2560)(_draw)


class SteeringErrors:
    """The errors of some trials, drawn when first asked for and then kept.

    Parameters
    ----------
    model : ErrorModel
        Their size and kind.
    sensors : int
        N.
    seed : int
        Of the sweep.
    trials : sequence of int
        The trials' numbers.
    """

    def __init__(self, model: ErrorModel, sensors: int, seed: int, trials: Sequence[int]) -> None:
        self.model, self.sensors, self.seed, self.trials = model, sensors, seed, trials
        self._drawn: dict[tuple[int, int], np.ndarray] = {}

    def __call__(self, use: int, count: int) -> np.ndarray:
        """Δ for ``count`` vectors in one ``Use``: ``(trials, 1, count or 1, N)``."""
        if self.model.lasts:
            use, count = Use.LOOK, 1
        if (use, count) not in self._drawn:
            shape = count, self.sensors
            draw = _remembered_draw if count * self.sensors <= SMALL else _draw
            draws = [draw(self.seed, t, use, shape, self.model.is_complex) for t in self.trials]
            self._drawn[use, count] = self.model.std * np.stack(draws)[:, None]
        return self._drawn[use, count]
