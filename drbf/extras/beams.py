"""From snapshots to weights, to a spectrum, or to a list of sources."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.extras import screening
from drbf.extras.frames import Frame, checked_angles
from drbf.methods import BEAMFORMERS, SPECTRA, resolve
from drbf.methods.geometry import Array, check_array
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import output


class _Pair(NamedTuple):
    weights: np.ndarray
    output: np.ndarray


class Beam(_Pair):
    """The ``weights`` w ``(..., sensors)`` and the ``output`` wᴴx ``(..., snapshots)``.

    It unpacks as those two. For ``auto``, ``report`` says what it did; a batch has an array of
    reports. Other methods have None.
    """

    report: Any = None


class Sources(NamedTuple):
    """``angles`` in degrees and ``powers`` per sensor, strongest first, and the ``noise`` power."""

    angles: np.ndarray
    powers: np.ndarray
    noise: float


def _data(x: ArrayLike, array: Array) -> Data:
    check_array(array)
    shape = np.shape(x)
    if len(shape) > 1 and shape[-2] != array.sensors and 0 not in shape:
        hint = "; they look transposed, so pass x.T" if shape[-1] == array.sensors else ""
        raise ValueError(
            f"snapshots must have shape (..., {array.sensors}, snapshots), not {shape}{hint}"
        )
    x = checks.samples(x)
    with np.errstate(over="ignore", invalid="ignore"):
        data = Data(x)
        power = np.linalg.trace(data.covariance).real
    if not ((power > 1e-120) & (power < 1e120)).all():
        raise ValueError("the samples' size must lie between 1e-60 and 1e60; rescale them")
    screening.check_not_covariance(x)
    return data


class Recording:
    """Snapshots on an array, checked and screened once, whatever is then asked of them."""

    def __init__(self, x: ArrayLike, array: Array) -> None:
        self.data, self.array = _data(x, array), array
        self._batch = self.data.x.shape[:-2]
        x, r, plain = self.data.x, self.data.covariance, Frame(array, 0).array
        items = [Data(x[i], covariance=r[i]) for i in np.ndindex(self._batch)]
        masks = [screening.usable_channels(item, plain) for item in items]
        self._whole = np.all(masks)
        #: The data, array and mask of usable channels: one for the batch, or one for each item.
        self._parts = [(self.data, array, masks[0])]
        if not self._whole:
            self._parts = [
                (screening.channels(item, keep), array.subset(keep), keep)
                for item, keep in zip(items, masks, strict=True)
            ]
        self._listed: dict[float, Sources] = {}

    def _frame(self, array: Array, look: float) -> Frame:
        if np.isclose(abs(array.elevation), 90):
            raise ValueError(
                f"at an elevation of {array.elevation:g}°, all angles are one direction; turn the "
                "coordinates so that the source lies near the plane of x and y"
            )
        return Frame(array, checks.scalar("look", checked_angles("look", look, self.array)))

    def _each(self, job: Callable[..., tuple[np.ndarray, ...]]) -> tuple[np.ndarray, ...]:
        """The arrays from ``job(data, array, mask)``, in the shape of the batch."""
        results = [job(*part) for part in self._parts]
        if self._whole:
            return results[0]
        joined = map(np.stack, zip(*results, strict=True))
        return tuple(each.reshape(self._batch + each.shape[1:]) for each in joined)

    def beamform(self, look: float, method: str, *, sector: float = 10, **options: Any) -> Beam:
        """See ``drbf.beamform``."""
        function, prior = resolve(BEAMFORMERS, method, options), options.get("prior")
        prior = prior if prior is None else checks.hermitian("prior", prior, self.array.sensors)

        def job(data: Data, array: Array, keep: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            frame, batch = self._frame(array, look), data.x.shape[:-2]
            kept = {} if prior is None else {"prior": prior[..., keep, :][..., keep]}
            if "prior_sectors" in options:
                kept["prior_sectors"] = frame.sectors(options["prior_sectors"])
            manifold = Manifold(frame.array, frame.look, sector)
            w, reports = np.zeros(batch + keep.shape, complex), np.full(batch, None)
            if method == "auto":
                from drbf.extras.auto import explain

                screening.check_search(frame.array)
                w[..., keep], reports = explain(data, manifold)
            else:
                w[..., keep] = function(data, manifold, **kept)
            screening.check_loadings(data, method, function.keywords)
            return w, reports

        w, reports = self._each(job)
        for fallback in {report.fallback for report in reports.flat if report and report.fallback}:
            warnings.warn(f"auto fell back: {fallback}", stacklevel=3)
        if method != "bartlett":
            screening.check_snapshots(self.data.x.shape[-1], self.array.sensors, 3)
        if not self._batch and self._may_null_signal(look, sector, w, method == "auto"):
            self.check_pointing(look, sector, w)
        beam = Beam(w, output(w, self.data.x))
        beam.report = reports[()] if method == "auto" else None
        return beam

    def _may_null_signal(self, look: float, sector: float, w: np.ndarray, any_count: bool) -> bool:
        """Whether ``check_pointing`` is worth its search: for a lone source, or ``any_count``."""
        [(data, array, keep)] = self._parts
        frame, values = self._frame(array, look), data.eigen.values
        if not (any_count or values[0] > 30 * values[1]) or not screening.can_search(frame.array):
            return False
        manifold = Manifold(frame.array, frame.look, sector)
        angle = screening.loses_strongest(data, manifold, w[keep])
        return angle is not None and bool(any_count or manifold.off_sector(angle) > 0)

    def check_pointing(self, look: float, sector: float, w: np.ndarray) -> None:
        """Warn if ``w`` nulls the strongest source near the sector, which holds no other."""
        data, frame, keep, (angles, powers, _) = self._survey(look)
        manifold, w = Manifold(frame.array, frame.look, sector), w[keep]
        off = manifold.off_sector(angles)
        if not off.size or off[0] > screening.margin(frame.array) or (off[1:] <= 0).any():
            return
        response = abs(np.vdot(w, frame.array.steering(angles[0]))) ** 2
        if min(response, np.vdot(w, data.covariance @ w).real / powers[0]) < 0.25:
            which = "only" if off.size == 1 else "strongest"
            where = "outside" if off[0] > 0 else "in"
            advice = "widen the sector" if off[0] > 0 else "use a more robust method"
            warnings.warn(
                f"the {which} source, at {frame.outward(angles)[0]:z.1f}°, lies {where} the sector "
                f"of {look:g}° ± {sector / 2:g}° and is nulled; if it is the signal, look there or "
                f"{advice}",
                stacklevel=4,
            )

    def spectrum(self, angles: ArrayLike, method: str, **options: Any) -> np.ndarray:
        """See ``drbf.spectrum``."""
        function = resolve(SPECTRA, method, options)
        theta = checked_angles("angles", angles, self.array)
        if not theta.size:
            raise ValueError("angles is empty")

        def job(data: Data, array: Array, _: np.ndarray) -> tuple[np.ndarray]:
            power = function(data, array.steering(theta.ravel()))
            screening.check_loadings(data, method, function.keywords)
            return (power.reshape(power.shape[:-1] + theta.shape),)

        return self._each(job)[0]

    def _survey(self, look: float) -> tuple[Data, Frame, np.ndarray, Sources]:
        """The usable data, their frame and mask, and the sources in the frame's angles."""
        from drbf.extras.auto import list_sources

        if self._batch:
            shape = f"({self.array.sensors}, snapshots), not {self.data.x.shape}"
            raise ValueError(f"give one recording, {shape}")
        [(data, array, keep)] = self._parts
        frame = self._frame(array, look)
        screening.check_search(frame.array)
        if (key := float(look)) not in self._listed:
            self._listed[key] = Sources(*list_sources(data, Manifold(frame.array, frame.look)))
        return data, frame, keep, self._listed[key]

    def find_sources(self, look: float = 0) -> Sources:
        """See ``drbf.find_sources``."""
        data, frame, keep, found = self._survey(look)
        least = min(max(keep.sum() // 2, len(found.angles)) + 1, keep.sum())
        screening.check_snapshots(data.x.shape[-1], self.array.sensors, max(least, 4))
        return found._replace(angles=frame.outward(found.angles))


def beamform(
    x: ArrayLike,
    array: Array,
    look: float,
    method: str = "auto",
    *,
    sector: float = 10,
    **options: Any,
) -> Beam:
    """Point ``array`` at ``look`` degrees, adapting to the snapshots ``(..., sensors, snapshots)``.

    The signal lies within the ``sector`` degrees centred on ``look``, as ``array`` counts angles.
    The default method, ``auto``, is this project's addition; the paper's own is ``ipn-udl``. A dead
    or duplicated channel gets a warning and the weight 0.

    >>> from drbf import Scene, ula
    >>> beam = beamform(Scene().simulate(snr_db=20, snapshots=30), ula(10), look=-30)
    >>> abs(ula(10).steering([-30, -22, 30]) @ beam.weights.conj()).round(1)
    array([1., 0., 0.])
    """
    return Recording(x, array).beamform(look, method, sector=sector, **options)


def spectrum(
    x: ArrayLike, array: Array, angles: ArrayLike, method: str = "capon", **options: Any
) -> np.ndarray:
    """The spatial spectrum ``(..., angles)`` of snapshots ``(..., sensors, snapshots)``, unscaled.

    >>> from drbf import Scene, ula
    >>> x, angles = Scene(angles=[20], powers=[1]).simulate(10, 100), np.arange(-90, 91)
    >>> int(angles[spectrum(x, ula(10), angles).argmax()])
    20
    """
    return Recording(x, array).spectrum(angles, method, **options)


def find_sources(x: ArrayLike, array: Array, look: float = 0) -> Sources:
    """The sources in one recording ``(sensors, snapshots)``, counted as ``auto`` counts them.

    Of directions that the array cannot tell apart, the one nearest to ``look`` is given.

    >>> from drbf import Scene, ula
    >>> find_sources(Scene(powers=[1, 10, 5]).simulate(20, 200), ula(10)).angles.round()
    array([-22.,  30., -30.])
    """
    return Recording(x, array).find_sources(look)
