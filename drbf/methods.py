"""The one table from a method's name to its function.

An entry is ``"module:function"`` within ``drbf``, and is imported on first use. A pipeline stage
therefore runs, and depends on, only the folders whose methods it names.
"""

from collections import UserDict
from collections.abc import Callable, Mapping
from functools import partial
from inspect import signature
from pkgutil import resolve_name
from typing import Any

import numpy as np

from drbf import _released, checks


class Table(UserDict[str, Any]):
    """A mapping from names to functions that imports each function when it is asked for."""

    def __getitem__(self, name: str) -> Callable[..., np.ndarray]:
        entry = self.data[name]
        return resolve_name(f"drbf.{entry}") if isinstance(entry, str) else entry


#: Each is ``function(data, manifold, *, option=default, ...)``, and returns the weights.
BEAMFORMERS = Table(
    {
        "auto": "auto:auto",
        "bartlett": "paper.beamformers:bartlett",
        "capon": "paper.beamformers:capon",
        "capon-dl": "paper.beamformers:capon_dl",
        "capon-threshold": "paper.beamformers:capon_threshold",
        "capon-regularized": "paper.beamformers:capon_regularized",
        "capon-bayesian": "paper.beamformers:capon_bayesian",
        "ipn": "paper.beamformers:ipn",
        "ipn-dl": "paper.beamformers:ipn_dl",
        "ipn-udl": "tuning:ipn_udl",
        "ipn-maxent": "paper.beamformers:ipn_maxent",
        "ipn-corrected": "rivals.steering_estimates:ipn_corrected",
        "worst-case": "paper.beamformers:worst_case",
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

#: Each is ``function(data, dyads, *, option=default, ...)``, and returns the power at each angle.
SPECTRA = Table(
    {
        "bartlett": "tuning:bartlett_spectrum",
        "capon": "tuning:capon_spectrum",
        "capon-dl": "tuning:dl_spectrum",
        "capon-udl": "tuning:udl_spectrum",
        "maxent": "tuning:maxent_spectrum",
        "music": "tuning:music_spectrum",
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


__getattr__ = _released.moved_from("methods")
