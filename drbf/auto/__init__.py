"""``auto``, this project's addition and not the paper's: a beamformer with nothing to tune."""

from drbf.auto.listing import list_sources, plane_wave_misfit
from drbf.auto.weights import auto, explain

__all__ = ["auto", "explain", "list_sources", "plane_wave_misfit"]
