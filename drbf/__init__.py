"""Distributionally robust adaptive beamforming, after Wang, Dai and Li (2025)."""

from drbf.geometry import Array, ula
from drbf.montecarlo import TimesNoise, sweep, trial_sinr
from drbf.scenes import Scene
