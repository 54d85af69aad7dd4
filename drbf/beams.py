"""From snapshots to weights, to a spectrum, or to a list of sources."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.batching import BatchManifold, SharedDyads
from drbf.methods import BEAMFORMERS, SPECTRA, resolve
from drbf.paper.arrays import Array, check_array
from drbf.paper.inputs import Data
from drbf.paper.signal_model import output
from drbf.screening import channels, check_loadings, usable_channels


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
    if shape[-1] == shape[-2] and x.imag.any() and checks.is_hermitian(x):
        warnings.warn("x is Hermitian: pass the snapshots, not their covariance", stacklevel=4)
    return data


class Recording:
    """Snapshots on an array, checked and screened once, whatever is then asked of them."""

    def __init__(self, x: ArrayLike, array: Array) -> None:
        self.data, self.array = _data(x, array), array
        self._batch = self.data.x.shape[:-2]
        x, r = self.data.x, self.data.covariance
        items = [Data(x[i], covariance=r[i]) for i in np.ndindex(self._batch)]
        masks = [usable_channels(item, array) for item in items]
        self._whole = np.all(masks)
        #: The data, array and mask of usable channels: one for the batch, or one for each item.
        self._parts = [(self.data, array, masks[0])]
        if not self._whole:
            pairs = zip(items, masks, strict=True)
            self._parts = [(channels(item, keep), array.subset(keep), keep) for item, keep in pairs]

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
            kept = {} if prior is None else {"prior": prior[..., keep, :][..., keep]}
            manifold, batch = BatchManifold(array, look, sector), data.x.shape[:-2]
            w, reports = np.zeros(batch + keep.shape, complex), np.full(batch, None)
            if method == "auto":
                from drbf.auto import explain

                w[..., keep], reports = explain(data, manifold)
            else:
                w[..., keep] = function(data, manifold, **kept)
            check_loadings(data, method, function.keywords)
            return w, reports

        w, reports = self._each(job)
        for fallback in {report.fallback for report in reports.flat if report and report.fallback}:
            warnings.warn(f"auto fell back: {fallback}", stacklevel=3)
        beam = Beam(w, output(w, self.data.x))
        beam.report = reports[()] if method == "auto" else None
        return beam

    def spectrum(self, angles: ArrayLike, method: str, **options: Any) -> np.ndarray:
        """See ``drbf.spectrum``."""
        function = resolve(SPECTRA, method, options)
        theta = checks.number("angles", angles, -self.array.span, self.array.span)
        if not theta.size:
            raise ValueError("angles is empty")

        def job(data: Data, array: Array, _: np.ndarray) -> tuple[np.ndarray]:
            power = function(data, SharedDyads(array.steering(theta.ravel())))
            check_loadings(data, method, function.keywords)
            return (power.reshape(power.shape[:-1] + theta.shape),)

        return self._each(job)[0]

    def find_sources(self, look: float = 0) -> Sources:
        """See ``drbf.find_sources``."""
        from drbf.auto import list_sources

        if self._batch:
            shape = f"({self.array.sensors}, snapshots), not {self.data.x.shape}"
            raise ValueError(f"give one recording, {shape}")
        [(data, array, _)] = self._parts
        return Sources(*list_sources(data, BatchManifold(array, look)))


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

    The signal lies within the ``sector`` degrees centred on ``look``. The default method, ``auto``,
    is this project's addition; the paper's own is ``ipn-udl``. A dead or duplicated channel gets a
    warning and the weight 0.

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
