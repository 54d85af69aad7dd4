"""From snapshots to weights, to a spectrum, or to a list of sources."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.extras import advice, screening
from drbf.extras.covariances import Covariance, as_data
from drbf.extras.frames import Frame, checked_angles
from drbf.extras.independence import item, with_effective_count
from drbf.methods import BEAMFORMERS, SPECTRA, resolve
from drbf.methods.geometry import Array, check_array
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import output

#: The methods that read the snapshots themselves, and not only their covariance.
NEED_SNAPSHOTS = {"shrinkage", "m-estimator"}
#: The methods that look for the signal in the data, and so cannot work on noise alone.
NEED_SIGNAL = {"eigenspace", "bayesian-doa", "ipn-corrected", "signal-cancellation", "urglq"}


class _Pair(NamedTuple):
    weights: np.ndarray
    output: Any


class Beam(_Pair):
    """The ``weights`` w ``(..., sensors)`` and the ``output`` wᴴx ``(..., snapshots)``.

    It unpacks as those two. A ``Covariance`` has no snapshots, so its output is None. For ``auto``,
    ``report`` says what it did; a batch has an array of reports. Other methods have None.
    """

    report: Any = None


class Sources(NamedTuple):
    """``angles`` in degrees and ``powers`` per sensor, strongest first, and the ``noise`` power."""

    angles: np.ndarray
    powers: np.ndarray
    noise: float


class _Part(NamedTuple):
    """What a method is run on: a whole batch, or if channels are left out, one ``item``."""

    data: Data
    noise: Data | None
    array: Array
    keep: np.ndarray  # the mask of the usable channels
    item: tuple[int, ...] = ()


def _without_bad_channels(part: _Part) -> _Part:
    """One recording, with only the channels in its mask ``keep``."""
    data = screening.channels(part.data, part.keep)
    noise = screening.channels(part.noise, part.keep) if part.noise else None
    return part._replace(data=data, noise=noise, array=part.array.subset(part.keep))


def _for_batch(name: str, shape: tuple[int, ...], batch: tuple[int, ...]) -> None:
    """Refuse leading axes of an argument that do not broadcast to the ``batch``."""
    pairs = zip(shape[::-1], batch[::-1], strict=False)
    if len(shape) > len(batch) or any(own not in (1, size) for own, size in pairs):
        raise ValueError(f"{name} is for a batch of shape {shape}, but that of x is {batch}")


def _options_of(part: _Part, options: Mapping[str, Any], batch: tuple[int, ...]) -> dict[str, Any]:
    """The ``options`` for one part: its item's own values, and a matrix's usable channels."""
    own = dict(options)
    for name, value in options.items():
        if name == "prior_sectors" or value is None or isinstance(value, str):
            continue
        matrix: tuple[int, ...] = ()
        if name == "prior" or (name == "penalty" and np.ndim(value) > 1):
            value = checks.hermitian(name, value, len(part.keep))[..., part.keep, :][..., part.keep]
            own[name], matrix = value, value.shape[-2:]
        if part.item and np.ndim(value) > len(matrix):
            _for_batch(name, np.shape(value)[: np.ndim(value) - len(matrix)], batch)
            own[name] = np.broadcast_to(value, batch + matrix)[part.item]
    return own


def _auto(part: _Part, manifold: Manifold) -> tuple[np.ndarray, np.ndarray]:
    """``auto``'s weights and reports. It is imported here, as few other calls need it."""
    from drbf.extras.auto import explain
    from drbf.extras.noise_alone import auto_with_noise

    screening.check_search(manifold.array)
    if part.noise is None:
        return explain(part.data, manifold)
    batch = part.data.x.shape[:-2]
    w, reports = np.empty(part.data.x.shape[:-1], complex), np.full(batch, None)
    for index in np.ndindex(batch):
        data, noise = item(part.data, index), item(part.noise, index)
        w[index], reports[index] = auto_with_noise(data, noise, manifold)
    return w, reports


class Recording:
    """Data on an array, checked and screened once, whatever is then asked of them.

    The arguments are those of ``beamform``.
    """

    def __init__(
        self, x: ArrayLike | Covariance, array: Array, noise: ArrayLike | Covariance | None = None
    ) -> None:
        check_array(array)
        self.array = array
        self.data = as_data(x, array)
        try:
            self.noise = None if noise is None else as_data(noise, array, "noise")
        except ValueError as error:
            raise ValueError(f"in the noise: {error}") from None
        self._batch = self.data.x.shape[:-2]
        if self.noise:
            _for_batch("noise", self.noise.x.shape[:-2], self._batch)
            if np.allclose(self.noise.covariance, self.data.covariance, rtol=1e-9, atol=0):
                raise ValueError(
                    "the noise is the recording itself, and not a stretch without the signal; as "
                    "--variable holds for both, give the noise a file of its own, or --noise-stop"
                )
        screening.check_spacing(array)
        self._parts = self._screened()
        self._listings: dict[float, Sources] = {}

    def _screened(self) -> list[_Part]:
        """The whole batch if all its channels are usable, and else each item with its own."""
        plain, items = Frame(self.array, 0).array, []
        data = with_effective_count(self.data)
        noise = with_effective_count(self.noise, "in the noise: ") if self.noise else None
        for index in np.ndindex(self._batch):
            own, quiet = item(data, index), noise and item(noise, index)
            keep = screening.live_channels(item(self.data, index))
            keep = screening.independent_channels(own, plain, keep)
            if self.noise:
                keep &= screening.live_channels(item(self.noise, index))
            items.append(_Part(own, quiet, self.array, keep, index))
        if all(each.keep.all() for each in items):
            return [_Part(data, noise, self.array, keep)]
        return [_without_bad_channels(each) for each in items]

    def _joined(self, results: list[np.ndarray]) -> np.ndarray:
        """The results of the parts, in the shape of the batch."""
        if not self._parts[0].item:
            return results[0]
        return np.stack(results).reshape(self._batch + results[0].shape)

    def _frame(self, part: _Part, look: float) -> Frame:
        if np.isclose(abs(self.array.elevation), 90):
            raise ValueError(
                f"at an elevation of {self.array.elevation:g}°, all angles are one direction; turn "
                "the coordinates so that the source lies near the plane of x and y"
            )
        return Frame(part.array, checks.scalar("look", checked_angles("look", look, self.array)))

    def _check_method(self, method: str) -> None:
        """Refuse a method that cannot work on these data, and warn if they are very few."""
        adapts_to = self.noise or self.data
        fewest = min(self._parts, key=lambda part: part.data.count.min())
        if method in NEED_SNAPSHOTS and not adapts_to.x.size:
            raise ValueError(f"{method} needs the snapshots themselves, not their covariance")
        if method in NEED_SIGNAL and self.noise:
            raise ValueError(f"{method} looks for the signal in the data, so it takes no noise")
        if method != "bartlett":
            for data, where in (fewest.data, ""), (fewest.noise, "in the noise: "):
                if data:
                    screening.check_snapshots(int(data.count.min()), self.array.sensors, 3, where)

    def beamform(self, look: float, method: str, *, sector: float = 10, **options: Any) -> Beam:
        """See ``drbf.beamform``."""
        function = resolve(BEAMFORMERS, method, options)
        self._check_method(method)
        weights, reports = [], []
        for part in self._parts:
            frame = self._frame(part, look)
            manifold = Manifold(frame.array, frame.look, sector)
            w = np.zeros(part.data.x.shape[:-2] + part.keep.shape, complex)
            if method == "auto":
                w[..., part.keep], report = _auto(part, manifold)
                reports.append(report)
            else:
                own = _options_of(part, options, self._batch)
                if "prior_sectors" in own:
                    own["prior_sectors"] = frame.sectors(own["prior_sectors"])
                w[..., part.keep] = function(part.noise or part.data, manifold, **own)
                advice.check_loadings(part.noise or part.data, method, function.keywords)
                if part.noise and method != "bartlett" and screening.can_search(frame.array):
                    _auto(part, manifold)  # for its warning if the noise holds the signal
            weights.append(w)
        w = self._joined(weights)
        beam = Beam(w, output(w, self.data.x) if self.data.x.size else None)
        if reports:
            beam.report = self._joined(reports)[()]
        self._advise(frame, manifold, beam)
        return beam

    def _advise(self, frame: Frame, manifold: Manifold, beam: Beam) -> None:
        """Warn of what is likely to spoil the ``beam``. Only a single recording is searched."""
        if self.array.response and not self.array.response.covers(frame.given_look):
            screening.warn(f"the response was not measured near {frame.given_look:g}°")
        fallbacks = {each.fallback for each in np.ravel(beam.report) if each and each.fallback}
        if not self._batch and screening.can_search(frame.array) and self._is_blind(beam):
            [part] = self._parts
            w, listing = beam.weights[part.keep], partial(self._listed, frame)
            if advice.check_elevation(part.data, manifold, w, bool(fallbacks)):
                return  # that is the cause of all the rest
            advice.check_pointing(part.data, frame, manifold, w, listing)
            advice.check_length(part.data, manifold, w, listing)
        for fallback in fallbacks:
            screening.warn(f"auto fell back: {fallback}")

    def _is_blind(self, beam: Beam) -> bool:
        """Whether the beam had only the assumed directions to tell the signal from the rest."""
        return self.noise is None or (beam.report is not None and not beam.report.signal_found)

    def spectrum(self, angles: ArrayLike, method: str, **options: Any) -> np.ndarray:
        """See ``drbf.spectrum``."""
        function = resolve(SPECTRA, method, options)
        theta = checked_angles("angles", angles, self.array)
        if not theta.size:
            raise ValueError("angles is empty")
        powers = []
        for part in self._parts:
            own = _options_of(part, options, self._batch)
            power = function(part.data, part.array.steering(theta.ravel()), **own)
            advice.check_loadings(part.data, method, function.keywords)
            powers.append(power.reshape(power.shape[:-1] + theta.shape))
        return self._joined(powers)

    def _listed(self, frame: Frame) -> Sources:
        """The sources of a single recording, in the angles of the ``frame``."""
        from drbf.extras.auto import list_sources

        screening.check_search(frame.array)
        if frame.given_look not in self._listings:
            found = list_sources(self._parts[0].data, Manifold(frame.array, frame.look))
            self._listings[frame.given_look] = Sources(*found)
        return self._listings[frame.given_look]

    def find_sources(self, look: float = 0) -> Sources:
        """See ``drbf.find_sources``."""
        if self._batch:
            raise ValueError(
                f"give one recording, ({self.array.sensors}, snapshots), not a batch of shape "
                f"{self._batch}"
            )
        [part] = self._parts
        frame = self._frame(part, look)
        found = self._listed(frame)
        sensors = part.array.sensors
        least = min(max(sensors // 2, len(found.angles)) + 1, sensors)
        screening.check_snapshots(int(part.data.count), self.array.sensors, max(least, 4))
        return found._replace(angles=frame.outward(found.angles))


def beamform(
    x: ArrayLike | Covariance,
    array: Array,
    look: float,
    method: str = "auto",
    *,
    sector: float = 10,
    noise: ArrayLike | Covariance | None = None,
    **options: Any,
) -> Beam:
    """Form a beam that passes the signal from ``look``, and suppresses the rest.

    A dead channel, or one that is a combination of others, gets a warning and the weight 0. Only
    independent snapshots are counted. The methods are:

    - This project's, with nothing to set: ``auto``.
    - The paper's own, Algorithm 1: ``ipn-udl``.
    - Delay and sum, and Capon's: ``bartlett``, ``capon``.
    - Capon's on a loaded covariance: ``capon-dl``, ``capon-threshold``, ``capon-regularized``,
      ``capon-bayesian``, ``globally-robust``.
    - On a better estimate of the covariance: ``shrinkage``, ``m-estimator``, ``spiked``.
    - On a reconstruction of the interference: ``ipn``, ``ipn-dl``, ``ipn-maxent``,
      ``ipn-corrected``, ``ipn-music``, ``urglq``, ``meps``, ``signal-cancellation``.
    - For an uncertain steering vector: ``worst-case``, ``robust-capon``, ``probabilistic``,
      ``eigenspace``, ``norm-constrained``.
    - For an uncertain direction: ``lcmv``, ``taper``, ``bayesian-doa``, ``pattern-control``.

    Parameters
    ----------
    x : (..., N, L) array, or Covariance
        L snapshots of N sensors, in any unit. Leading axes are a batch of recordings.
    array : Array
        The sensors. Every angle is in degrees, as this array counts them.
    look : float
        The signal's direction.
    method : str
        One of those above.
    sector : float
        The whole width, in degrees and centred on ``look``, within which the signal lies.
    noise : (..., N, M) array, or Covariance, optional
        The interference and noise without the signal. One stretch can serve a whole batch. ``auto``
        whitens with it, and learns the signal's true steering vector from what is new in ``x``. Any
        other method adapts to it in place of ``x``, which is the paper's MVDR scheme.
    **options
        The method's own, which docs/reference.md lists with their defaults. A loading may be an
        array with a value for each recording of a batch.

    Returns
    -------
    Beam
        The ``weights`` w ``(..., N)``, the ``output`` wᴴx ``(..., L)``, and ``auto``'s ``report``.
        The weights have wᴴa = 1 for the steering vector a that the method used.

    Examples
    --------
    >>> from drbf import Scene, ula
    >>> beam = beamform(Scene().simulate(snr_db=20, snapshots=30), ula(10), look=-30)
    >>> abs(ula(10).steering([-30, -22, 30]) @ beam.weights.conj()).round(1)
    array([1., 0., 0.])
    """
    return Recording(x, array, noise).beamform(look, method, sector=sector, **options)


def spectrum(
    x: ArrayLike | Covariance,
    array: Array,
    angles: ArrayLike,
    method: str = "capon",
    **options: Any,
) -> np.ndarray:
    """The spatial spectrum: the power that seems to come from each of the ``angles``.

    For the steering vector a and the sample covariance R̂, the methods are:

    - ``bartlett``: aᴴR̂a/N², the output power of delay and sum.
    - ``capon``: 1/(aᴴR̂⁻¹a), eq. (49). ``capon-dl`` has R̂ + εI there, and ``capon-udl`` R̂ + Γ of
      eq. (50).
    - ``maxent`` and ``music``: sharper peaks, whose heights are not powers.

    Parameters
    ----------
    x : (..., N, L) array, or Covariance
        L snapshots of N sensors, in any unit. Leading axes are a batch of recordings.
    array : Array
        The sensors. Every angle is in degrees, as this array counts them.
    angles : (angles,) array
        The directions at which to give the power.
    method : str
        One of those above.
    **options
        The method's own, which docs/reference.md lists with their defaults.

    Returns
    -------
    (..., angles) array
        Not in dB, and not scaled to its peak.

    Examples
    --------
    >>> from drbf import Scene, ula
    >>> x, angles = Scene(angles=[20], powers=[1]).simulate(10, 100), np.arange(-90, 91)
    >>> int(angles[spectrum(x, ula(10), angles).argmax()])
    20
    """
    return Recording(x, array).spectrum(angles, method, **options)


def find_sources(x: ArrayLike | Covariance, array: Array, look: float = 0) -> Sources:
    """The sources in one recording, counted as ``auto`` counts them.

    Parameters
    ----------
    x : (N, L) array, or Covariance
        L snapshots of N sensors, in any unit.
    array : Array
        The sensors. Every angle is in degrees, as this array counts them.
    look : float
        Of directions that the array cannot tell apart, the one nearest to this is given.

    Returns
    -------
    Sources
        The ``angles`` and ``powers`` ``(sources,)``, strongest first, and the ``noise`` power.
        Powers are at one sensor, in the unit of ``x`` squared.

    Examples
    --------
    >>> from drbf import Scene, ula
    >>> find_sources(Scene(powers=[1, 10, 5]).simulate(20, 200), ula(10)).angles.round()
    array([-22.,  30., -30.])
    """
    return Recording(x, array).find_sources(look)
