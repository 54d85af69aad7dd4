"""From snapshots to weights, to a spectrum, or to a list of sources."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.counting import count_sources
from drbf.covariance import Eigen
from drbf.geometry import Array
from drbf.inputs import Data, Manifold
from drbf.locating import survey
from drbf.methods import BEAMFORMERS, SPECTRA, resolve
from drbf.screening import check_loadings, usable_channels
from drbf.spectra import Dyads
from drbf.subspace import Subspace


class Beam(NamedTuple):
    """The ``weights`` w ``(..., sensors)`` and the ``output`` wᴴx ``(..., snapshots)``."""

    weights: np.ndarray
    output: np.ndarray


class Sources(NamedTuple):
    """``angles`` in degrees and ``powers`` per sensor, strongest first, and the ``noise`` power."""

    angles: np.ndarray
    powers: np.ndarray
    noise: float


def _data(x: ArrayLike, array: Array) -> Data:
    if not isinstance(array, Array):
        raise ValueError("array must be drbf.ula(sensors) or drbf.Array(positions)")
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
    if shape[-1] == shape[-2] and x.imag.any() and np.array_equal(x, x.conj().mT):
        warnings.warn("x is Hermitian: pass the snapshots, not their covariance", stacklevel=3)
    return data


def _screened(data: Data, array: Array, job: Callable[[Data, Array, np.ndarray], Any]) -> Any:
    """``job(data, array, mask)`` on the usable channels, which can differ within a batch."""
    batch = data.x.shape[:-2]
    masks = [usable_channels(data.x[i], data.covariance[i], array) for i in np.ndindex(batch)]
    if np.all(masks):
        return job(data, array, masks[0])
    results = [
        job(Data(data.x[i][keep]), Array(array.positions[keep]), keep)
        for i, keep in zip(np.ndindex(batch), masks, strict=True)
    ]
    return np.reshape(results, batch + results[0].shape) if batch else results[0]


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
    function, whole = resolve(BEAMFORMERS, method, options), _data(x, array)
    prior = options.get("prior")
    prior = prior if prior is None else checks.hermitian("prior", prior, array.sensors)

    def job(data: Data, array: Array, keep: np.ndarray) -> np.ndarray:
        kept = {} if prior is None else {"prior": prior[..., keep, :][..., keep]}
        w = np.zeros(data.x.shape[:-2] + keep.shape, complex)
        w[..., keep] = function(data, Manifold(array, look, sector), **kept)
        check_loadings(data, method, function.keywords)
        return w

    w = _screened(whole, array, job)
    return Beam(w, (w.conj()[..., None, :] @ whole.x)[..., 0, :])


def spectrum(
    x: ArrayLike, array: Array, angles: ArrayLike, method: str = "capon", **options: Any
) -> np.ndarray:
    """The spatial spectrum ``(..., angles)`` of snapshots ``(..., sensors, snapshots)``, unscaled.

    >>> from drbf import Scene, ula
    >>> x, angles = Scene(angles=[20], powers=[1]).simulate(10, 100), np.arange(-90, 91)
    >>> int(angles[spectrum(x, ula(10), angles).argmax()])
    20
    """
    function, whole = resolve(SPECTRA, method, options), _data(x, array)
    theta = checks.number("angles", angles, -array.span, array.span)
    if not theta.size:
        raise ValueError("angles is empty")

    def job(data: Data, array: Array, _: np.ndarray) -> np.ndarray:
        power = function(data, Dyads(array.steering(theta.ravel())))
        check_loadings(data, method, function.keywords)
        return power.reshape(power.shape[:-1] + theta.shape)

    return _screened(whole, array, job)


def find_sources(x: ArrayLike, array: Array, look: float = 0) -> Sources:
    """The sources in one recording ``(sensors, snapshots)``, counted as ``auto`` counts them.

    Of directions that the array cannot tell apart, the one nearest to ``look`` is given.

    >>> from drbf import Scene, ula
    >>> find_sources(Scene(powers=[1, 10, 5]).simulate(20, 200), ula(10)).angles.round()
    array([-22.,  30., -30.])
    """
    whole = _data(x, array)
    if whole.x.ndim != 2:
        raise ValueError(f"give one recording, ({array.sensors}, snapshots), not {whole.x.shape}")

    def job(data: Data, array: Array, _: np.ndarray) -> Sources:
        (values, vectors), manifold = data.eigen, Manifold(array, look)
        k = int(count_sources(values, data.count))
        if not k:
            return Sources(np.empty(0), np.empty(0), float(values.mean()))
        space = Subspace(Eigen(values[None], vectors[None]), data.count[None], k, manifold)
        angles = survey(space)
        a = array.steering(angles)  # a strong source with some bandwidth can show twice
        angles = angles[~np.tril(abs(a.conj() @ a.T) > 0.995 * array.sensors, -1).any(axis=1)]
        powers = space.separate(space.at(angles))[1][0] * values[0]
        order = np.argsort(-powers)
        return Sources(angles[order], powers[order], space.noise.item() * float(values[0]))

    return _screened(whole, array, job)
