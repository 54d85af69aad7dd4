"""Distributionally robust adaptive beamforming, after Wang, Dai and Li (2025)."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from drbf import _released
from drbf.beams import beamform, find_sources, spectrum
from drbf.paper.arrays import Array, ula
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
    from drbf.recordings import load

__all__ = [
    "Array",
    "Scene",
    "TimesNoise",
    "bayesian_weights",
    "beamform",
    "find_sources",
    "global_robustness",
    "globally_robust",
    "load",
    "local_robustness",
    "locally_robust",
    "prior_strength",
    "regularized_weights",
    "spectrum",
    "sweep",
    "trial_sinr",
    "ula",
]

_released.install()


def __getattr__(name: str) -> Any:
    """The readers are imported on first use, so that a simulation does not depend on them."""
    if name == "load":
        return import_module("drbf.recordings").load
    if not name.startswith("_") and name.isidentifier() and find_spec(f"drbf.{name}"):
        return import_module(f"drbf.{name}")
    raise AttributeError(f"module 'drbf' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
