"""What the array really receives, and how the assumed manifold differs from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.batching import BatchManifold
from drbf.paper.arrays import Array, check_array, ula
from drbf.paper.inputs import Data, Manifold

#: The models of the error Δ in the assumed manifold, with the standard deviation of one entry.
MODELS = {"authors": 0.01, "per-trial": 0.01, "text": 0.1, "none": 0.0}

_MISMATCHES: dict[str, dict] = {
    "exact": {},
    "pointing": {"pointing": 4},
    "gain and phase": {"gain_std": 0.05, "phase_std": 5},
    "position": {"position": 0.05},
    "scattering": {"paths": 4},
}


def complex_normal(rng: np.random.Generator, *shape: int) -> np.ndarray:
    """Circular complex Gaussian numbers of unit power."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] * np.sqrt(0.5)


class Trials(NamedTuple):
    """A batch ``(trials, points)``: what methods see, and the truth that scores them."""

    data: Data
    manifold: Manifold
    signal: np.ndarray  # the true steering vector
    ipn: np.ndarray  # the true IPN covariance


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    """Sources at ``angles`` (degrees) with ``powers``; the first is the signal. Default: Fig. 4.

    The SNR sets the noise power. With ``inr_db``, each interferer is that far above the noise,
    whatever ``powers`` says. Methods look at ``look``, by default the signal's angle, and keep a
    ``sector`` of that many degrees around it for the signal.

    The *assumed* manifold is that of ``array`` plus an error Δ of standard deviation ``error_std``.
    Its ``model`` is ``authors`` (real, 0.01, drawn afresh at every use), ``per-trial`` (the same,
    drawn once a trial), ``text`` (complex, 0.1, drawn once a trial) or ``none``.

    The *true* array can err too, with a new draw each trial: directions by up to ``pointing``
    degrees, gains by ``gain_std``, phases by ``phase_std`` degrees, places along the line by up to
    ``position`` wavelengths, and ``paths`` more coherent paths of the signal within ``spread``
    degrees of it. Measured ``vectors`` ``(sources, sensors)`` replace its plane waves.

    >>> Scene(model="text").simulate(snr_db=10, snapshots=30, seed=0).shape
    (10, 30)
    """

    array: Array = ula(10)
    angles: Sequence[float] = (-30, -22, 30)
    powers: Sequence[float] = (1, 10, 10)
    inr_db: float | None = None
    look: float | None = None
    sector: float = 10
    model: str = "authors"
    error_std: float | None = None
    pointing: float = 0
    gain_std: float = 0
    phase_std: float = 0
    position: float = 0
    paths: int = 0
    spread: float = 3
    vectors: np.ndarray | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        check_array(self.array)
        angles = checks.number("angles", self.angles, -self.array.span, self.array.span)
        powers = checks.number("powers", self.powers, 0)
        if angles.ndim != 1 or angles.shape != powers.shape or not angles.size:
            raise ValueError(f"give one power for each angle, not {self.powers} for {self.angles}")
        checks.positive("the signal's power", powers[0])
        checks.choice("model", self.model, MODELS)
        checks.integer("paths", self.paths)
        checks.scalar("inr_db", self.inr_db or 0, -150, 150)
        for name in "error_std", "pointing", "gain_std", "phase_std", "position", "spread":
            checks.scalar(name, getattr(self, name) or 0, 0)
        if self.model == "none" and self.error_std:
            raise ValueError("error_std needs a model other than 'none'")
        if self.vectors is not None:
            shape = (angles.size, self.array.sensors)
            if np.shape(self.vectors) != shape or not np.isfinite(self.vectors).all():
                raise ValueError(f"vectors must be finite and of shape {shape}")
            if self.pointing or self.position or self.paths:
                raise ValueError("pointing, position and paths do not apply to measured vectors")
        self._manifold(0, [])

    @classmethod
    def standard(cls, mismatch: str) -> "Scene":
        """A signal at 5° and interferers at −50° and −20°, 30 dB above the noise, with one of the
        mismatches ``exact``, ``pointing``, ``gain and phase``, ``position`` and ``scattering``."""
        errors = _MISMATCHES[checks.choice("mismatch", mismatch, _MISMATCHES)]
        return cls(angles=(5, -50, -20), inr_db=30, model="none", **errors)

    def noise_power(self, snr_db: ArrayLike) -> np.ndarray:
        """The noise power per sensor at an input SNR."""
        return self.powers[0] / 10 ** (checks.number("snr_db", snr_db, -150, 150) / 10)

    def simulate(
        self, snr_db: float, snapshots: int, seed: int | np.random.Generator = 0
    ) -> np.ndarray:
        """Snapshots ``(sensors, snapshots)``: those of the first trial of a sweep with ``seed``."""
        point = [checks.scalar("snr_db", snr_db)], [checks.integer("snapshots", snapshots, 1)]
        return self.draw(*point, [0], seed).data.x[0, 0]

    def draw(
        self,
        snr_db: ArrayLike,
        snapshots: ArrayLike,
        trials: Sequence[int],
        seed: int | np.random.Generator = 0,
    ) -> Trials:
        """The numbered ``trials`` at each point (``snr_db[i]``, ``snapshots[i]``), by eq. (1).

        A trial's random numbers depend on the seed and its number alone. Its points share them: the
        SNR scales the same noise, and fewer snapshots are the start of more.
        """
        seed, sources, sensors = entropy(seed), len(self.angles), self.array.sensors
        count = np.array([checks.integer("snapshots", n, 1) for n in np.unique(snapshots)])
        noise = self.noise_power(snr_db)
        power = np.tile(np.asarray(self.powers, float), (len(noise), 1))
        if self.inr_db is not None:
            power[:, 1:] = noise[:, None] * 10 ** (self.inr_db / 10)
        a = self._true_vectors(seed, trials)[:, None].mT
        draws = np.stack(
            [complex_normal(_rng(seed, t, 0), count[-1], sources + sensors) for t in trials]
        )
        draws = np.ascontiguousarray(draws.mT)[:, None]
        waves = a * np.sqrt(power)[:, None, :]
        x = waves @ draws[..., :sources, :]
        x += np.sqrt(noise)[:, None, None] * draws[..., sources:, :]
        if len(count) > 1:
            x *= np.arange(count[-1]) < np.asarray(snapshots)[:, None, None]
        ipn = waves[..., 1:] @ waves[..., 1:].conj().mT + noise[:, None, None] * np.eye(sensors)
        return Trials(Data(x, snapshots), self._manifold(seed, trials), a[..., 0], ipn)

    def _true_vectors(self, seed: int, trials: Sequence[int]) -> np.ndarray:
        """``(trials, sources, sensors)``, or one trial's if the true array is exact."""
        if self.pointing or self.gain_std or self.phase_std or self.position or self.paths:
            return np.stack([self._perturbed(_rng(seed, t, 1)) for t in trials])
        exact = self.array.steering(self.angles) if self.vectors is None else self.vectors
        return np.asarray(exact, complex)[None]

    def _perturbed(self, rng: np.random.Generator) -> np.ndarray:
        sources, sensors, paths = len(self.angles), self.array.sensors, int(self.paths)
        angles = self.angles + self.pointing * rng.uniform(-1, 1, sources)
        gain = rng.normal(1, self.gain_std, sensors)
        phase = np.radians(rng.normal(0, self.phase_std, sensors))
        positions = self.array.positions.copy()
        positions.reshape(sensors, -1)[:, 0] += self.position * rng.uniform(-1, 1, sensors)
        array = Array(positions)
        a = array.steering(angles)
        echoes = array.steering(angles[0] + self.spread * rng.uniform(-1, 1, paths))
        a[0] += np.exp(2j * np.pi * rng.random(paths)) @ echoes
        return (a if self.vectors is None else self.vectors) * gain * np.exp(1j * phase)

    def _manifold(self, seed: int, trials: Sequence[int]) -> Manifold:
        std = MODELS[self.model] if self.error_std is None else self.error_std
        drawn: dict[tuple[int, int], np.ndarray] = {}

        def error(use: int, count: int) -> np.ndarray:
            key = (use, count) if self.model == "authors" else (0, 1)
            if key not in drawn:
                shape, rngs = (
                    (key[1], self.array.sensors),
                    [_rng(seed, t, 2 + key[0]) for t in trials],
                )
                real = self.model != "text"
                unit = [
                    g.standard_normal(shape) if real else complex_normal(g, *shape) for g in rngs
                ]
                drawn[key] = std * np.stack(unit)[:, None]
            return drawn[key]

        look = self.angles[0] if self.look is None else self.look
        return BatchManifold(self.array, look, self.sector, error if std else None)


def entropy(seed: int | np.random.Generator) -> int:
    """A seed as a whole number, drawn from it if it is a Generator."""
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63))
    return checks.integer("seed", seed)


def _rng(seed: int, trial: int, stream: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(trial, stream)))
