"""The sources of one recording, wherever they lie."""

import numpy as np

from drbf.auto.locating import survey
from drbf.auto.subspace import Subspace
from drbf.counting import count_sources
from drbf.paper.inputs import Data, Manifold
from drbf.paper.signal_model import Eigen


def _surveyed(data: Data, manifold: Manifold, k: int) -> tuple[Subspace, np.ndarray]:
    values, vectors = data.eigen
    space = Subspace(Eigen(values[None], vectors[None]), data.count[None], k, manifold)
    return space, survey(space)


def list_sources(data: Data, manifold: Manifold) -> tuple[np.ndarray, np.ndarray, float]:
    """Angles, powers and the noise power; of aliases, the nearest to the look direction."""
    values, array = data.eigen.values, manifold.array
    k = int(count_sources(values, data.count))
    if not k:
        return np.empty(0), np.empty(0), float(values.mean())
    space, angles = _surveyed(data, manifold, k)
    a = array.steering(angles)  # a strong source with some bandwidth can show twice
    angles = angles[~np.tril(abs(a.conj() @ a.T) > 0.995 * array.sensors, -1).any(axis=1)]
    powers = space.separate(space.at(angles))[1][0] * values[0]
    order = np.argsort(-powers)
    return angles[order], powers[order], space.noise.item() * float(values[0])


def plane_wave_misfit(data: Data, manifold: Manifold) -> float:
    """How far the sources of one recording are from the manifold's plane waves."""
    k = max(int(count_sources(data.eigen.values, data.count)), 1)
    space, angles = _surveyed(data, manifold, k)
    return float(space.residual(space.at(angles)).sum())
