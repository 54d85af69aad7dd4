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
from drbf.simulation import faults
from drbf.simulation.fast_arithmetic import BatchManifold, LazyData
from drbf.simulation.random_numbers import Stream, entropy, waveforms
from drbf.simulation.random_numbers import complex_normal as complex_normal
from drbf.simulation.steering_errors import ERROR_MODELS, MODELS, SteeringErrors

#: The keywords of each scenario of ``Scene.standard``.
MISMATCHES: dict[str, dict] = {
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
    "distorted signal wavefront": {"signal_wavefront_std": np.degrees(0.2)},
    "moving interferer": {"drift": 0.1},
    "impulsive noise": {"impulses": 0.05},
}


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
    """Sources, an array and its faults, from which eq. (1) makes snapshots; by default Fig. 4.

    The SNR sets the noise power. All faults of the true array are off by default.

    Parameters
    ----------
    array : Array
        The sensors, as assumed.
    angles, powers : sequence of float
        Of the sources, in degrees from broadside and as powers at one sensor. The first is the
        signal.
    inr_db : float, optional
        Holds each interferer so far above the noise, whatever ``powers`` says.
    look, sector : float
        The centre and the width in degrees of the sector that the methods are given. ``look`` is by
        default the signal's angle.
    model : {"authors", "per-trial", "text", "none"}
        The error of the *assumed* vectors: real with the deviation 0.01 and redrawn for each angle
        and use; the same, but fixed through a trial; complex with the deviation 0.1 and fixed; or
        none. ``simulation/steering_errors.py`` has the details.
    error_std : float, optional
        Another standard deviation for that error.
    pointing : float
        The most by which each true direction is off, in degrees. Like the faults below, it is drawn
        anew for each trial.
    gain_std, phase_std : float
        The deviations of each sensor's true gain, and of its phase in degrees.
    position : float
        The most by which a sensor is off along the line, in wavelengths.
    paths, spread : int, float
        So many more coherent paths of the signal, within so many degrees of it.
    vectors : (sources, N) array, optional
        Measured steering vectors, in place of plane waves.
    coherence : float
        The correlation of the last interferer with the signal. It stays interference.
    fading_paths, fading_std : int, float
        So many more paths share the signal's power and fade independently. Their directions are
        normal around the signal's, with this deviation in degrees.
    diffuse : float
        The share of the noise that arrives from all directions in space.
    noise_spread_db : float
        The most by which each sensor's noise power is off.
    coupling : sequence of float
        The amplitudes with which a sensor hears the next one, the one after, and so on. Each has
        one random phase along the whole array.
    wavefront_std : float
        Each source's phase walks along the sensors, in steps of so many degrees.
    signal_wavefront_std : float
        The same for the signal alone.
    drift : float
        The degrees that the last interferer moves in each snapshot. The score counts it along its
        whole track.
    impulses : float
        The share of snapshots whose noise is 20 dB stronger. The mean power is kept.
    jitter : float
        The most by which each interferer's direction varies from trial to trial, in degrees. The
        signal stays where it is. With about half a degree, no grid of angles is favoured by
        having a point on an interferer.
    normalized : bool
        Scale each true steering vector to the squared norm N, and the noise to its stated mean
        power. Further paths and the sensors' faults then add no power, so that the input SNR and
        the INR are the true ones in every trial.

    Examples
    --------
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
    jitter: float = 0
    signal_wavefront_std: float = 0
    normalized: bool = False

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
        limits |= {
            "fading_std": 180,
            "wavefront_std": 180,
            "signal_wavefront_std": 180,
            "jitter": 90,
        }
        for name, most in limits.items():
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
            if self.fading_paths or self.drift or self.jitter:
                raise ValueError("jitter, fading_paths and drift do not apply to measured vectors")
        if self.look is not None:
            checks.scalar("look", self.look, -self.array.span, self.array.span)
        checks.scalar("sector", checks.positive("sector", self.sector), 0, 180)

    @classmethod
    def standard(cls, mismatch: str) -> "Scene":
        """A signal at 5° and interferers at −50° and −20°, 30 dB above the noise, with one of the
        mismatches ``exact``, ``pointing``, ``gain and phase``, ``position`` and ``scattering``,
        or of the hard cases ``coherent interferer``, ``incoherent scattering``, ``diffuse noise``,
        ``unequal noise``, ``coupling``, ``distorted wavefronts``, ``distorted signal wavefront``,
        ``moving interferer`` and ``impulsive noise``."""
        errors = MISMATCHES[checks.choice("mismatch", mismatch, MISMATCHES)]
        return cls(angles=(5, -50, -20), inr_db=30, model="none", **errors)

    def noise_power(self, snr_db: ArrayLike) -> np.ndarray:
        """The noise power per sensor at an input SNR."""
        return self.powers[0] / 10 ** (checks.number("snr_db", snr_db, -150, 150) / 10)

    def simulate(
        self, snr_db: float, snapshots: int, seed: int | np.random.Generator = 0
    ) -> np.ndarray:
        """The snapshots of the first trial of a sweep.

        Parameters
        ----------
        snr_db : float
            The input SNR.
        snapshots : int
            L.
        seed : int or numpy.random.Generator

        Returns
        -------
        (N, L) array
        """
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

        Parameters
        ----------
        snr_db, snapshots : (points,) array
            The SNR and the L of each point.
        trials : sequence of int
            The trials' numbers.
        seed : int or numpy.random.Generator

        Returns
        -------
        Trials
            ``data``, ``manifold``, the true ``signal`` vector and ``ipn`` covariance, for a batch
            ``(trials, points)``.
        """
        seed, sources, sensors = entropy(seed), len(self.angles), self.array.sensors
        counts = [checks.integer("snapshots", n, 1) for n in np.unique(snapshots)]
        longest = counts[-1]
        noise = self.noise_power(snr_db)
        power = np.tile(np.asarray(self.powers, float), (len(noise), 1))
        if self.inr_db is not None:
            power[:, 1:] = noise[:, None] * 10 ** (self.inr_db / 10)
        a, track = faults.true_vectors(self, seed, trials, longest)
        draws = waveforms(seed, trials, Stream.SAMPLES, longest, sources + sensors)
        s, v = draws[..., :sources, :], draws[..., sources:, :]
        if self.coherence:
            s[..., -1, :] *= np.sqrt(1 - self.coherence**2)
            s[..., -1, :] += self.coherence * s[..., 0, :]
        if self.fading_paths:  # they follow the sources, in ``a`` too
            fading = waveforms(seed, trials, Stream.FADING, longest, self.fading_paths)
            s = np.concatenate([s, fading], axis=2)
            power[:, 0] /= 1 + self.fading_paths
            power = np.c_[power, power[:, [0] * int(self.fading_paths)]]
        v, colour = faults.noise(self, seed, trials, v)
        waves = a * np.sqrt(power)[:, None, :]
        if self.drift:
            waves[..., sources - 1] = 0
        x = waves @ s
        x += np.sqrt(noise)[:, None, None] * v
        others = waves[..., 1:sources]
        ipn = others @ others.conj().mT + noise[:, None, None] * colour
        taken = np.arange(longest) < np.asarray(snapshots)[:, None, None]
        if self.drift:
            moving = track * np.sqrt(power[:, sources - 1, None, None]) * taken
            x += moving * s[..., sources - 1, None, :]
            ipn += moving @ moving.conj().mT / taken.sum(axis=-1, keepdims=True)
        if len(counts) > 1:
            x *= taken
        drawn = Trials(LazyData(x, snapshots), self._manifold(seed, trials), a[..., 0], ipn)
        if self.fading_paths:
            drawn.paths = np.delete(a, range(1, sources), -1) / np.sqrt(1 + self.fading_paths)
        return drawn

    def _manifold(self, seed: int, trials: Sequence[int]) -> Manifold:
        """What the methods assume in these trials."""
        model = ERROR_MODELS[self.model]
        if self.error_std is not None:
            model = model._replace(std=self.error_std)
        errors = SteeringErrors(model, self.array.sensors, seed, trials) if model.std else None
        look = self.angles[0] if self.look is None else self.look
        return BatchManifold(self.array, look, self.sector, errors)
