"""The last check of the weights, against the measured covariance alone and not against the model.

Delay and sum passes the signal at nearly its full power, which bounds the output of any weights
that are on the signal's scale. And if its output power is close to Capon's, there is neither much
interference to remove nor a strong signal whose steering vector differs from the assumed one. The
output SINR and the scale of any weights can then be read from the data.
"""

import numpy as np

from drbf.extras.auto.algebra import energy
from drbf.extras.auto.noise import FLOOR
from drbf.methods.geometry import sector_angles
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import quadratic

LOUDEST = 10  # the most output power, as a multiple of delay and sum's greatest in the sector
NEAR_CAPON = 4  # delay and sum's output power over Capon's, under which the two count as close
SINR_LOSS = 1.4  # the factor by which the SINR may then fall short of delay and sum's
SCALE_ERROR = 2  # and the factor by which the power response in the sector may differ from 1


def is_implausible(w: np.ndarray, data: Data, manifold: Manifold) -> np.ndarray:
    """``(...)``: whether the data contradict the weights ``w`` ``(..., N)``."""
    r, (values, _), look = data.covariance, data.eigen, manifold.look_vector
    sector = manifold.steering(sector_angles(manifold.array, manifold.look, manifold.sector))
    sensors, power = w.shape[-1], quadratic(w, r)
    response = energy(w.conj()[..., None, :] @ sector.mT).max(axis=-1)
    loudest = np.vecdot(sector, sector @ r.mT).real.max(axis=-1) / sensors**2
    bartlett = quadratic(look, r) / sensors**2
    capon = 1 / energy(data.eigen.coordinates(look) / np.sqrt(values + FLOOR * values[..., :1]), -1)
    is_worse = power > SINR_LOSS * response * bartlett
    is_off_scale = (response > SCALE_ERROR) | (response < 1 / SCALE_ERROR)
    is_readable = bartlett < NEAR_CAPON * capon
    return (power > LOUDEST * loudest) | (is_readable & (is_worse | is_off_scale))
