"""What the array really receives, and how the assumed manifold differs from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.methods.geometry import Array, check_array, ula
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import apply, distortionless, quadratic, sinr_db
from drbf.simulation.fast_arithmetic import BatchManifold
from drbf.simulation.random_numbers import Stream, entropy, generator, waveforms
from drbf.simulation.random_numbers import complex_normal as complex_normal
from drbf.simulation.steering_errors import ERROR_MODELS, MODELS, SteeringErrors

_MISMATCHES: dict[str, dict] = {
    "exact": {},
    "pointing": {"pointing": 4},
    "gain and phase": {"gain_std": 0.05, "phase_std": 5},
    "position": {"position": 0.05},
    "scattering": {"paths": 4},
    "coherent interferer": {"coherence": 1},
    "incoherent scattering": {"fading_paths": 4},
    "diffuse noise": {"diffuse": 0.99, "array": ula(10, 0.35)},
    "unequal noise": {"noise_spread_db": 6},
    "coupling": {"coupling": (0.3, 0.1)},
    "distorted wavefronts": {"wavefront_std": np.degrees(0.2)},
    "moving interferer": {"drift": 0.1},
    "impulsive noise": {"impulses": 0.05},
}
IMPULSE = 100  # the noise power in an impulse, over that between impulses


class _Fields(NamedTuple):
    data: Data
    manifold: Manifold
    signal: np.ndarray  # the true steering vector; of a fading signal, that of its direct path
    ipn: np.ndarray  # the true IPN covariance


class Trials(_Fields):
    """A batch ``(trials, points)``: what methods see, and the truth that scores them.

    A fading signal of unit power has the covariance FFᴴ, with F in ``paths`` ``(..., N, paths)``.
    """

    paths: np.ndarray | None = None

    def sinr_db(self, w: np.ndarray, power: float = 1) -> np.ndarray:
        """The output SINR of the weights ``w``, for a signal of ``power`` and of any rank."""
        if self.paths is None:
            return sinr_db(w, self.signal, self.ipn, power)
        passed = (abs(apply(self.paths.conj().mT, w)) ** 2).sum(axis=-1)
        return 10 * np.log10(power * passed / quadratic(w, self.ipn))

    def optimal(self) -> np.ndarray:
        """The weights of the highest SINR: the first generalised eigenvector of signal and IPN."""
        if self.paths is None:
            return distortionless(self.ipn, self.signal)
        beams = np.linalg.solve(self.ipn, self.paths)
        return apply(beams, np.linalg.eigh(self.paths.conj().mT @ beams)[1][..., -1])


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

    The hard cases, each off by default:

    - ``coherence``: the correlation of the last interferer with the signal. It stays interference.
    - ``fading_paths``: so many more paths share the signal's power and fade independently. Their
      directions are normal around the signal's, with a deviation of ``fading_std`` degrees.
    - ``diffuse``: the share of the noise that arrives from all directions in space.
    - ``noise_spread_db``: each sensor's noise power is off by up to so much.
    - ``coupling``: the amplitudes with which a sensor hears the next one, the one after, and so
      on. Each has one random phase along the whole array.
    - ``wavefront_std``: each source's phase walks along the sensors, in steps of so many degrees.
    - ``drift``: the degrees that the last interferer moves in each snapshot. The score counts it
      along its whole track.
    - ``impulses``: the share of snapshots whose noise is 20 dB stronger. The mean power is kept.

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
    coherence: float = 0
    fading_paths: int = 0
    fading_std: float = 2
    diffuse: float = 0
    noise_spread_db: float = 0
    coupling: Sequence[float] = ()
    wavefront_std: float = 0
    drift: float = 0
    impulses: float = 0

    def __post_init__(self) -> None:
        check_array(self.array)
        angles = checks.number("angles", self.angles, -self.array.span, self.array.span)
        powers = checks.number("powers", self.powers, 0)
        if angles.ndim != 1 or angles.shape != powers.shape or not angles.size:
            raise ValueError(f"give one power for each angle, not {self.powers} for {self.angles}")
        checks.positive("the signal's power", powers[0])
        checks.choice("model", self.model, MODELS)
        checks.integer("paths", self.paths)
        if self.inr_db is not None:
            checks.scalar("inr_db", self.inr_db, -150, 150)
        if self.error_std is not None:
            checks.scalar("error_std", self.error_std, 0)
        for name in "pointing", "gain_std", "phase_std", "position", "spread":
            checks.scalar(name, getattr(self, name), 0)
        checks.integer("fading_paths", self.fading_paths)
        limits = {"coherence": 1, "diffuse": 1 - 1e-9, "impulses": 1, "noise_spread_db": 60}
        for name, most in (limits | {"fading_std": 180, "wavefront_std": 180}).items():
            checks.scalar(name, getattr(self, name), 0, most)
        checks.scalar("drift", self.drift, -180, 180)
        if checks.number("coupling", self.coupling, 0, 1).ndim != 1:
            raise ValueError(f"coupling must be a list such as (0.3, 0.1), not {self.coupling}")
        if (self.coherence or self.drift) and angles.size < 2:
            raise ValueError("coherence and drift need an interferer")
        if self.model == "none" and self.error_std:
            raise ValueError("error_std needs a model other than 'none'")
        if self.vectors is not None:
            shape = (angles.size, self.array.sensors)
            if np.shape(self.vectors) != shape or not np.isfinite(self.vectors).all():
                raise ValueError(f"vectors must be finite and of shape {shape}")
            if self.pointing or self.position or self.paths:
                raise ValueError("pointing, position and paths do not apply to measured vectors")
            if self.fading_paths or self.drift:
                raise ValueError("fading_paths and drift do not apply to measured vectors")
        if self.look is not None:
            checks.scalar("look", self.look, -self.array.span, self.array.span)
        checks.scalar("sector", checks.positive("sector", self.sector), 0, 180)

    @classmethod
    def standard(cls, mismatch: str) -> "Scene":
        """A signal at 5° and interferers at −50° and −20°, 30 dB above the noise, with one of the
        mismatches ``exact``, ``pointing``, ``gain and phase``, ``position`` and ``scattering``,
        or of the hard cases ``coherent interferer``, ``incoherent scattering``, ``diffuse noise``,
        ``unequal noise``, ``coupling``, ``distorted wavefronts``, ``moving interferer`` and
        ``impulsive noise``."""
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
        a, track = self._true_vectors(seed, trials, count[-1])
        draws = waveforms(seed, trials, Stream.SAMPLES, count[-1], sources + sensors)
        s, v = draws[..., :sources, :], draws[..., sources:, :]
        if self.coherence:
            s[..., -1, :] *= np.sqrt(1 - self.coherence**2)
            s[..., -1, :] += self.coherence * s[..., 0, :]
        if self.fading_paths:  # they follow the sources, in ``a`` too
            s = np.concatenate(
                [s, waveforms(seed, trials, Stream.FADING, count[-1], self.fading_paths)], 2
            )
            power[:, 0] /= 1 + self.fading_paths
            power = np.c_[power, power[:, [0] * int(self.fading_paths)]]
        v, colour = self._noise(seed, trials, v)
        waves = a * np.sqrt(power)[:, None, :]
        if self.drift:
            waves[..., sources - 1] = 0
        x = waves @ s
        x += np.sqrt(noise)[:, None, None] * v
        others = waves[..., 1:sources]
        ipn = others @ others.conj().mT + noise[:, None, None] * colour
        taken = np.arange(count[-1]) < np.asarray(snapshots)[:, None, None]
        if self.drift:
            moving = track * np.sqrt(power[:, sources - 1, None, None]) * taken
            x += moving * s[..., sources - 1, None, :]
            ipn += moving @ moving.conj().mT / taken.sum(axis=-1, keepdims=True)
        if len(count) > 1:
            x *= taken
        drawn = Trials(Data(x, snapshots), self._manifold(seed, trials), a[..., 0], ipn)
        if self.fading_paths:
            drawn.paths = np.delete(a, range(1, sources), -1) / np.sqrt(1 + self.fading_paths)
        return drawn

    def _noise(self, seed: int, trials: Sequence[int], v: np.ndarray) -> tuple[np.ndarray, ...]:
        """The noise made from white noise ``v``, and its covariance."""
        colour = np.eye(self.array.sensors)
        if self.impulses:
            hit = np.stack(
                [generator(seed, t, Stream.IMPULSES).random(v.shape[-1]) for t in trials]
            )
            level = np.where(hit < self.impulses, IMPULSE, 1) / (1 + self.impulses * (IMPULSE - 1))
            v = v * np.sqrt(level)[:, None, None]
        if self.diffuse:
            colour = (1 - self.diffuse) * colour + self.diffuse * np.sinc(
                2 * self.array.distances()
            )
            v = np.linalg.cholesky(colour) @ v
        if self.noise_spread_db:
            unit = np.stack(
                [generator(seed, t, Stream.NOISE).uniform(-1, 1, len(colour)) for t in trials]
            )
            size = 10 ** (self.noise_spread_db * unit[:, None, :, None] / 20)
            v, colour = size * v, size * colour * size.mT
        return v, colour

    def _true_vectors(self, seed: int, trials: Sequence[int], count: int) -> list[np.ndarray]:
        """Columns ``(trials, 1, sensors, ·)``: sources then fading paths, and the track.

        If the true array is exact, one trial stands for all.
        """
        errs = self.pointing or self.gain_std or self.phase_std or self.position or self.paths
        errs = errs or self.fading_paths or self.wavefront_std or len(self.coupling)
        pairs = [
            (generator(seed, t, Stream.ARRAY), generator(seed, t, Stream.MEDIUM))
            for t in trials[: None if errs else 1]
        ]
        a = np.stack([self._perturbed(*pair, count) for pair in pairs])[:, None].mT
        return np.split(a, [len(self.angles) + int(self.fading_paths)], axis=-1)

    def _perturbed(
        self, rng: np.random.Generator, medium: np.random.Generator, count: int
    ) -> np.ndarray:
        sources, sensors, paths = len(self.angles), self.array.sensors, int(self.paths)
        angles = self.angles + self.pointing * rng.uniform(-1, 1, sources)
        gain = rng.normal(1, self.gain_std, sensors)
        phase = np.radians(rng.normal(0, self.phase_std, sensors))
        shift, array = self.position * rng.uniform(-1, 1, sensors), self.array
        if self.position:
            positions = array.positions.copy()
            positions.reshape(sensors, -1)[:, 0] += shift
            array = array.moved(positions)
        fading = angles[0] + self.fading_std * medium.standard_normal(int(self.fading_paths))
        track = angles[-1] + self.drift * np.arange(count if self.drift else 0)
        a = array.steering(np.r_[angles, fading, track]) if self.vectors is None else self.vectors
        if paths:
            echoes = array.steering(angles[0] + self.spread * rng.uniform(-1, 1, paths))
            a[0] += np.exp(2j * np.pi * rng.random(paths)) @ echoes
        if self.wavefront_std:
            walk = medium.normal(0, np.radians(self.wavefront_std), (sources, sensors)).cumsum(1)
            owner = np.r_[:sources, [0] * len(fading), [-1] * len(track)].astype(int)
            a = a * np.exp(1j * walk[owner])
        if len(self.coupling):
            heard = self.coupling * np.exp(2j * np.pi * medium.random(len(self.coupling)))
            apart = abs(np.arange(sensors)[:, None] - np.arange(sensors))
            a = a @ np.r_[1, heard, np.zeros(sensors)][apart]
        return np.asarray(a) * gain * np.exp(1j * phase)

    def _manifold(self, seed: int, trials: Sequence[int]) -> Manifold:
        """What the methods assume in these trials."""
        model = ERROR_MODELS[self.model]
        if self.error_std is not None:
            model = model._replace(std=self.error_std)
        errors = SteeringErrors(model, self.array.sensors, seed, trials) if model.std else None
        look = self.angles[0] if self.look is None else self.look
        return BatchManifold(self.array, look, self.sector, errors)
