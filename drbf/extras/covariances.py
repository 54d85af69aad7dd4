"""What a user gives as data: snapshots, or a ``Covariance`` in their place."""

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.extras.screening import check_complex, warn
from drbf.methods.geometry import MIN_APERTURE, Array
from drbf.methods.inputs import Data
from drbf.paper.signal_model import Eigen

ROUNDING = 1e-3  # of the largest eigenvalue: the most that printing to a few digits can change one


def _completed(r: np.ndarray) -> np.ndarray:
    """``r``, or the Hermitian matrix that it stands for if only one triangle is filled."""
    lower, upper = np.tril(r, -1), np.triu(r, 1)
    if lower.any() == upper.any():
        return r
    warn("only one triangle of the covariance is filled; the other is taken to be its conjugate")
    return r + (lower + upper).conj().mT


def _without_rounding(r: np.ndarray) -> np.ndarray:
    """The Hermitian ``r``, with zeros for the eigenvalues that are only the errors of its digits.

    A negative eigenvalue shows their size, and positive ones of that size mean as little.
    """
    values, vectors = np.linalg.eigh(r)
    error, largest = -values[..., :1], values[..., -1:]
    if (error > 1e-6 * largest).any():  # past single precision
        warn(f"the covariance seems rounded; eigenvalues under {3 * error.max():.2g} count as 0")
    if (error <= 1e-14 * largest).all():
        return r
    return Eigen(np.where(values > 3 * error, values, 0), vectors).matrix()


class Covariance:
    """A sample covariance, which stands wherever snapshots do.

    It gives the weights that its snapshots would give, but there is no output. What takes the
    snapshots themselves is left out: ``auto`` cannot drop impulses, the listing cannot tell an
    echo by its loudness, and the methods ``shrinkage`` and ``m-estimator`` refuse.

    Parameters
    ----------
    r : (..., N, N) array
        R̂ = XXᴴ/L, Hermitian and positive semidefinite. One triangle is enough, and so are four
        or five digits.
    snapshots : float or (...) array
        L, the number of independent snapshots that it averages. This says how far its eigenvalues
        can be trusted. For a correlator, it is the bandwidth times the time of integration. It is
        rounded to a whole number.

    Examples
    --------
    >>> from drbf import Scene, find_sources, ula
    >>> x = Scene(angles=[20], powers=[1]).simulate(snr_db=20, snapshots=100)
    >>> find_sources(Covariance(x @ x.conj().T / 100, 100), ula(10)).angles.round()
    array([20.])
    """

    def __init__(self, r: ArrayLike, snapshots: ArrayLike) -> None:
        if np.ma.is_masked(r):
            raise ValueError("the covariance has masked entries; leave those sensors out")
        r = np.asarray(r)
        if r.ndim > 1 and r.shape[-1] == r.shape[-2] and r.dtype.kind in "iufc":
            r = _completed(r)
        self.r = _without_rounding(checks.semidefinite("the matrix", r, rounding=ROUNDING))
        if not self.r.any(axis=(-2, -1)).all():
            raise ValueError("the covariance is all zeros")
        if np.shape(snapshots) not in ((), self.r.shape[:-2]):
            raise ValueError("snapshots must be one number, or one for each covariance")
        self.snapshots = checks.number("snapshots", snapshots, 1, 1e15).round().astype(int)


def _looks_like_covariance(x: np.ndarray) -> bool:
    """Whether ``x`` is square and Hermitian, to the few digits that a printed matrix keeps."""
    if x.shape[-1] != x.shape[-2]:
        return False
    size = np.linalg.norm(x, axis=(-2, -1))
    asymmetry = np.linalg.norm(x - x.conj().mT, axis=(-2, -1))
    return bool((asymmetry < 0.02 * size).all() and (np.linalg.diagonal(x).real >= 0).all())


def as_data(x: ArrayLike | Covariance, array: Array, name: str = "x") -> Data:
    """The checked ``Data`` of the argument ``name``. Those of a covariance have an empty ``x``."""
    shape, sensors = x.r.shape if isinstance(x, Covariance) else np.shape(x), array.sensors
    with np.errstate(over="ignore", invalid="ignore"):
        if isinstance(x, Covariance):
            if shape[-1] != sensors:
                raise ValueError(f"{name} is of {shape[-1]} sensors, but the array has {sensors}")
            data = Data(np.empty((*shape[:-1], 0), complex), x.snapshots, x.r)
        elif len(shape) > 1 and shape[-2] != sensors and 0 not in shape:
            hint = f"{name} has {shape[-2]} channels, but the array has {sensors}"
            if shape[-1] == sensors:
                hint = f"they look transposed, so pass {name}.T"
            raise ValueError(
                f"snapshots must have shape (..., {sensors}, snapshots), not {shape}; {hint}"
            )
        else:
            data = Data(checks.samples(x))
        power = np.linalg.trace(data.covariance).real
    if not ((power > 1e-120) & (power < 1e120)).all():
        raise ValueError("the samples' size must lie between 1e-60 and 1e60; rescale them")
    if _looks_like_covariance(data.x):
        warn(f"{name} is Hermitian: pass snapshots, not their covariance, or use drbf.Covariance")
    if not (array.response and array.size < MIN_APERTURE):  # whose vectors may well be real
        check_complex(data, is_noise=name == "noise")
    return data
