"""Distributionally robust adaptive beamforming, after Wang, Dai and Li (2025)."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from drbf import _released
from drbf._version import __version__ as __version__
from drbf.methods.geometry import Array, ula
from drbf.paper.robustness import (
    bayesian_weights,
    global_robustness,
    globally_robust,
    local_robustness,
    locally_robust,
    prior_strength,
    regularized_weights,
)
from drbf.simulation.scenes import Scene
from drbf.simulation.sweep import TimesNoise, sweep, trial_sinr

if TYPE_CHECKING:
    from drbf.experiments.exchange import save_trials, score_trials
    from drbf.extras.beams import beamform, find_sources, spectrum
    from drbf.extras.covariances import Covariance
    from drbf.extras.recordings import load, load_positions

__all__ = [
    "Array",
    "Covariance",
    "Scene",
    "TimesNoise",
    "bayesian_weights",
    "beamform",
    "find_sources",
    "global_robustness",
    "globally_robust",
    "load",
    "load_positions",
    "local_robustness",
    "locally_robust",
    "prior_strength",
    "regularized_weights",
    "save_trials",
    "score_trials",
    "spectrum",
    "sweep",
    "trial_sinr",
    "ula",
]

#: The public names that are imported on first use, with the module that holds each.
_LAZY = {
    "Covariance": "extras.covariances",
    "beamform": "extras.beams",
    "find_sources": "extras.beams",
    "load": "extras.recordings",
    "load_positions": "extras.recordings",
    "save_trials": "experiments.exchange",
    "score_trials": "experiments.exchange",
    "spectrum": "extras.beams",
}

_released.install()


def __getattr__(name: str) -> Any:
    """Some names are imported on first use, since the readers of files are slow to import."""
    if name in _LAZY:
        return getattr(import_module(f"drbf.{_LAZY[name]}"), name)
    if not name.startswith("_") and name.isidentifier() and find_spec(f"drbf.{name}"):
        return import_module(f"drbf.{name}")
    raise AttributeError(f"module 'drbf' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
