"""Distributionally robust adaptive beamforming, after Wang, Dai and Li (2025)."""

from drbf.beams import beamform, find_sources, spectrum
from drbf.geometry import Array, ula
from drbf.montecarlo import TimesNoise, sweep, trial_sinr
from drbf.recordings import load
from drbf.robust import (
    bayesian_weights,
    global_robustness,
    globally_robust,
    local_robustness,
    locally_robust,
    prior_strength,
    regularized_weights,
)
from drbf.scenes import Scene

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
