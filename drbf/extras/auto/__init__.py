"""``auto``, this project's addition and not the paper's: a beamformer with nothing to tune.

It fits one model to the snapshots, x = Σ aᵢsᵢ + v. Each aᵢ is an assumed plane wave, bent by errors
of the sensors, which all sources share, and by an error of its own. The noise v is white, diffuse
or unequal. Wherever two explanations compete, the one with more Bayesian evidence wins.

``steps`` runs the files of this folder in order, and notebook 31 outlines them.
"""

from drbf.extras.auto.listing import list_sources, plane_wave_misfit
from drbf.extras.auto.report import Report
from drbf.extras.auto.steps import auto, explain

__all__ = ["Report", "auto", "explain", "list_sources", "plane_wave_misfit"]
