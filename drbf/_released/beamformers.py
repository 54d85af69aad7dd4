"""The two functions of the released ``drbf.paper.beamformers`` that have another form today."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from drbf.methods import beamformers
from drbf.simulation.fast_arithmetic import BatchManifold

ipn_udl = partial(beamformers.ipn_udl, delta1=0)


def reconstruction(spectrum: Callable[[Any], np.ndarray], manifold: Any, step: float) -> np.ndarray:
    """Now ``Manifold.reconstruction``, which takes the spectrum's matrix."""
    if not manifold.simulated:
        manifold = BatchManifold(manifold.array, manifold.look, manifold.sector)
    for_spectrum, for_sum = manifold.grid(step)
    return for_sum.sum(spectrum(for_spectrum)) * step
