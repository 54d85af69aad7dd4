"""The sources of one recording, wherever they lie."""

import numpy as np

from drbf.auto.algebra import adjoint, energy
from drbf.auto.directions import one_for_each, search_grid
from drbf.auto.evidence import offset, refine
from drbf.auto.impulses import without_impulses
from drbf.auto.noise import Noise, fit_noise
from drbf.auto.subspace import Subspace
from drbf.paper.arrays import search_step
from drbf.paper.inputs import Data, Manifold
from drbf.paper.signal_model import Eigen


def _noise(data: Data, manifold: Manifold, coloured: bool = True) -> tuple[Noise, float]:
    """The noise model of one recording, and the power that is its unit."""
    r, count = Eigen(*(part[None] for part in data.eigen)), data.count[None].astype(float)
    r, count = without_impulses(data.x[None], r, count)
    return fit_noise(r, count, manifold.array, coloured), float(r.values[0, 0])


def _nearest_alias(space: Subspace, angle: float) -> float:
    """Of the directions with the steering vector of ``angle``, the nearest to the look direction."""
    array, grid = space.manifold.array, search_grid(space)
    a, step = array.steering(angle), np.degrees(search_step(array))
    twins = grid[abs(array.steering(grid) @ a.conj()) > 0.99 * array.sensors]
    for twin in sorted(twins, key=lambda twin: abs(offset(twin, space.manifold))):
        if abs(offset(twin, space.manifold)) > abs(offset(np.array(angle), space.manifold)) - step:
            break
        for width in step, step / 10, step / 100:
            near = (twin + width * np.linspace(-1, 1, 21)).clip(-array.span, array.span)
            twin = near[abs(array.steering(near) @ a.conj()).argmax()]
        if (
            abs(array.steering(twin) @ a.conj()) > 0.999995 * array.sensors
            and abs(twin - angle) > step
        ):
            return float(twin)
    return angle


def list_sources(data: Data, manifold: Manifold) -> tuple[np.ndarray, np.ndarray, float]:
    """Angles, powers and the noise power; of aliases, the nearest to the look direction."""
    (noise, unit), array = _noise(data, manifold), manifold.array
    k = int(noise.sources[0])
    space = Subspace.of(noise, manifold, k)
    unit *= space.noise.item()
    floor = unit * float(energy(np.linalg.inv(noise.whitener[0])).mean())
    if not k:
        return np.empty(0), np.empty(0), floor
    angles = one_for_each(space).angles[0]
    a = array.steering(angles)  # a strong source with some bandwidth can show twice
    angles = angles[~np.tril(abs(a.conj() @ a.T) > 0.995 * array.sensors, -1).any(axis=1)]
    angles = np.array([_nearest_alias(space, angle) for angle in angles])
    powers = space.powers(space.at(angles))[0] * unit
    order = np.argsort(-powers)
    return angles[order], powers[order], floor


def plane_wave_misfit(data: Data, manifold: Manifold) -> float:
    """How far the sources of one recording are from the manifold's plane waves."""
    noise = _noise(data, manifold, coloured=False)[0]
    space = Subspace.of(noise, manifold, max(int(noise.sources[0]), 1))
    n, k = space.y.shape[1:]
    return float((n - k) * space.residual(space.at(one_for_each(space).angles)).sum())
