"""A method for notebook 35 to copy. The stage ``your_method`` depends on this whole folder.

drbf run 35 --set own_methods=notebooks/own_methods/example.py:trace_loaded \\
            --set "own_options={trace_loaded: {share: [0.01, 0.1, 1]}}"
"""

from typing import Any

import numpy as np


def trace_loaded(x: np.ndarray, manifold: Any, share: float = 0.1) -> np.ndarray:
    """Capon's weights for the snapshots ``x``, loaded by a ``share`` of the mean sensor power."""
    sensors, snapshots = x.shape
    r = x @ x.conj().T / snapshots
    loading = share * np.trace(r).real / sensors
    return np.linalg.solve(r + loading * np.eye(sensors), manifold.look_vector)
