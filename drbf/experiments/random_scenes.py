"""Random scenes, in two sets: one to develop a beamformer on, and one to judge it on.

The sets share no seed and no combination of faults. A change to this file changes the test, so
make it before you look at a result, and not after.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from drbf import checks
from drbf.methods.geometry import Array, all_angles, sector_angles, ula
from drbf.simulation.scenes import Scene

SPLITS = ("development", "test")
FAULTS = (
    *("pointing", "gain and phase", "position", "scattering", "coherent interferer"),
    *("incoherent scattering", "diffuse noise", "unequal noise", "coupling"),
    *("distorted wavefronts", "moving interferer", "impulsive noise"),
)
_PAIRS = list(combinations(FAULTS, 2))
#: The mixes of faults in each set. Development has a third of the pairs, and no triple.
MIXES: dict[str, list[Sequence[tuple[str, ...]]]] = {
    "development": [_PAIRS[::3]],
    "test": [[p for p in _PAIRS if p not in _PAIRS[::3]], list(combinations(FAULTS, 3))],
}


class Case(NamedTuple):
    """A ``scene``, its number of ``snapshots``, and the names of its ``layout`` and ``faults``."""

    scene: Scene
    snapshots: int
    layout: str
    faults: tuple[str, ...]


def _array(rng: np.random.Generator) -> tuple[str, Array]:
    sensors = int(rng.choice([5, 6, 8, 10, 12, 16]))
    layout = str(rng.choice(["line", "line", "uneven line", "circle"]))
    spacing = rng.uniform(0.35, 0.5)
    if layout == "line":
        return layout, ula(sensors, spacing)
    if layout == "uneven line":
        return layout, Array(np.cumsum(spacing * rng.uniform(0.6, 1.8, sensors)))
    ring = np.exp(2j * np.pi * np.arange(sensors) / sensors) * spacing / 2 / np.sin(np.pi / sensors)
    return layout, Array(np.c_[ring.real, ring.imag])


def _angles(rng: np.random.Generator, array: Array, interferers: int) -> list[float]:
    """Interferers 10° or more from any source, and outside the 3 dB beam of all of the sector."""
    angles = [rng.uniform(-45, 45)]
    free = all_angles(array, 0.002)
    free = free[abs(free) < array.span - 10]
    inside = array.steering(sector_angles(array, angles[0], 10))
    free = free[abs(array.steering(free).conj() @ inside.T).max(axis=1) < array.sensors / 2**0.5]
    for _ in range(interferers):
        free = free[abs(free - angles[-1]) > 10]
        angles.append(rng.choice(free))
    return [round(float(angle), 1) for angle in angles]


def _keywords(rng: np.random.Generator, snapshots: int) -> dict[str, dict[str, Any]]:
    """Each fault, at 0.5 to 1.5 times its size in ``Scene.standard`` where that can be."""
    size = rng.uniform(0.5, 1.5, 8)
    keywords: list[dict[str, Any]] = [
        {"pointing": rng.uniform(2, 4)},
        {"gain_std": 0.05 * size[0], "phase_std": 5 * size[0]},
        {"position": 0.05 * size[1]},
        {"paths": int(rng.integers(2, 6))},
        {"coherence": rng.choice([0.7, 0.9, 1, 1])},
        {"fading_paths": int(rng.integers(2, 6)), "fading_std": rng.uniform(1, 2)},
        {"diffuse": rng.choice([0.5, 0.9, 0.99])},
        {"noise_spread_db": 6 * size[2]},
        {"coupling": (0.2 * size[3], 0.07 * size[3])},
        {"wavefront_std": 8 * size[4]},
        {"drift": 3 * size[5] / snapshots},
        {"impulses": 0.05 * size[6]},
    ]
    return dict(zip(FAULTS, keywords, strict=True))


def random_case(split: str, number: int) -> Case:
    """Scene ``number`` of a set. Of each 20, two have no fault, 12 have one, and six have a mix.

    >>> random_case("development", 3).faults
    ('gain and phase',)
    """
    stream = SPLITS.index(checks.choice("split", split, SPLITS))
    rng = np.random.default_rng([stream, checks.integer("number", number)])
    layout, array = _array(rng)
    snapshots = int(rng.choice([20, 30, 50, 100, 300]))
    angles = _angles(rng, array, int(rng.integers(1, min(array.sensors // 2, 4) + 1)))
    mixes = MIXES[split][number % len(MIXES[split])]
    kinds = [(), (), *((fault,) for fault in FAULTS), *[mixes[int(rng.integers(len(mixes)))]] * 6]
    faults, keywords = kinds[number % 20], _keywords(rng, snapshots)
    # Interferers follow the noise, as in the standard scenes, or the signal, as in the paper's.
    options: dict[str, Any] = {"inr_db": rng.uniform(10, 35) if rng.random() < 0.6 else None}
    powers = [1, *10 ** rng.uniform(0, 2, len(angles) - 1)]
    for fault in faults:
        options |= keywords[fault]
    scene = Scene(array=array, angles=angles, powers=powers, model="none", **options)
    return Case(scene, snapshots, layout, faults)
