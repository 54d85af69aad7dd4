"""The one table from a method's name to its function.

An entry is ``"module:function"`` within ``drbf``, and is imported on first use, since the folders
that hold the baselines and ``auto`` themselves import this one.
"""

from collections import UserDict
from collections.abc import Callable, Mapping
from functools import partial
from inspect import signature
from pkgutil import resolve_name
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.methods.geometry import Array
from drbf.methods.inputs import Data, Manifold


class Table(UserDict[str, Any]):
    """A mapping from names to functions that imports each function when it is asked for."""

    def __getitem__(self, name: str) -> Callable[..., np.ndarray]:
        entry = self.data[name]
        return resolve_name(f"drbf.{entry}") if isinstance(entry, str) else entry


#: Each is ``function(data, manifold, *, option=default, ...)``, and returns the weights.
BEAMFORMERS = Table(
    {
        "auto": "extras.auto:auto",
        "bartlett": "methods.beamformers:bartlett",
        "capon": "methods.beamformers:capon",
        "capon-dl": "methods.beamformers:capon_dl",
        "capon-threshold": "methods.beamformers:capon_threshold",
        "capon-regularized": "methods.beamformers:capon_regularized",
        "capon-bayesian": "methods.beamformers:capon_bayesian",
        "ipn": "methods.beamformers:ipn",
        "ipn-dl": "methods.beamformers:ipn_dl",
        "ipn-udl": "methods.beamformers:ipn_udl",
        "ipn-maxent": "methods.beamformers:ipn_maxent",
        "ipn-corrected": "rivals.steering_estimates:ipn_corrected",
        "worst-case": "methods.beamformers:worst_case",
        "eigenspace": "rivals.steering_estimates:eigenspace",
        "shrinkage": "rivals.covariance_estimates:shrinkage",
        "lcmv": "rivals.constraints:lcmv",
        "taper": "rivals.direction_spread:taper",
        "bayesian-doa": "rivals.direction_spread:bayesian_doa",
        "pattern-control": "rivals.constraints:pattern_control",
        "robust-capon": "rivals.uncertainty_sets:robust_capon",
        "probabilistic": "rivals.uncertainty_sets:probabilistic",
        "norm-constrained": "rivals.constraints:norm_constrained",
        "m-estimator": "rivals.covariance_estimates:m_estimator",
        "spiked": "rivals.covariance_estimates:spiked",
        "signal-cancellation": "rivals.signal_cancellation:signal_cancellation",
        "globally-robust": "rivals.uncertainty_sets:global_optimum",
        "urglq": "rivals.reconstruction:urglq",
        "meps": "rivals.reconstruction:meps",
        "ipn-music": "rivals.reconstruction:ipn_music",
    }
)

#: Each is ``function(data, vectors, *, option=default, ...)``, and returns the power at each angle.
SPECTRA = Table(
    {
        "bartlett": "methods.spectra:bartlett_spectrum",
        "capon": "methods.spectra:capon_spectrum",
        "capon-dl": "methods.spectra:dl_spectrum",
        "capon-udl": "methods.spectra:udl_spectrum",
        "maxent": "methods.spectra:maxent_spectrum",
        "music": "methods.spectra:music_spectrum",
    }
)


def resolve(
    table: Mapping[str, Callable[..., np.ndarray]], method: str, options: Mapping[str, Any]
) -> partial[np.ndarray]:
    """The function of ``method`` with every option filled in; a wrong name lists the right ones."""
    function = table[checks.choice("method", method, table)]
    defaults = {name: p.default for name, p in list(signature(function).parameters.items())[2:]}
    for name in options:
        checks.choice(f"{method} option", name, defaults)
    return partial(function, **{**defaults, **options})


def weights_of(
    x: np.ndarray, array: Array, look: float, method: str, *, sector: float = 10, **options: Any
) -> np.ndarray:
    """The weights of ``drbf.beamform``, without its checks and its care for real data.

    Parameters
    ----------
    x : (..., N, L) array
        Simulated snapshots.
    array : Array
        The sensors.
    look, sector : float
        The centre and the whole width of the signal's sector, in degrees from broadside.
    method : str
        A name in ``BEAMFORMERS``.
    **options
        That method's own.

    Returns
    -------
    (..., N) array
    """
    return resolve(BEAMFORMERS, method, options)(Data(x), Manifold(array, look, sector))


def spectrum_of(
    x: np.ndarray, array: Array, angles: ArrayLike, method: str = "capon", **options: Any
) -> np.ndarray:
    """The power of ``drbf.spectrum``, without its checks and its care for real data.

    Parameters
    ----------
    x : (..., N, L) array
        Simulated snapshots.
    array : Array
        The sensors.
    angles : (angles,) array
        In degrees.
    method : str
        A name in ``SPECTRA``.
    **options
        That method's own.

    Returns
    -------
    (..., angles) array
    """
    return resolve(SPECTRA, method, options)(Data(x), array.steering(angles))
