"""The fixed lists of candidates among which earlier releases tuned the built-in methods."""

from itertools import product
from typing import Any

import numpy as np

from drbf.experiments.parameters import MAIN_PARAMETER
from drbf.methods import BEAMFORMERS, resolve
from drbf.simulation.scenes import Scene
from drbf.simulation.sweep import Method, TimesNoise


def _between(low: float, high: float, count: int) -> list[float]:
    """``count`` values in equal ratios, to three digits."""
    return [float(f"{value:.3g}") for value in np.geomspace(low, high, count)]


def _loadings(low: float, high: float, power: float, count: int) -> list[Any]:
    """Half are fixed multiples of the signal's ``power``, and half follow the noise power."""
    fixed = _between(low * power, high * power, count // 2)
    return [*fixed, *map(TimesNoise, _between(10 * low, 10 * high, count - count // 2))]


def _algorithm_1(counts: list[int], power: float) -> list[dict[str, Any]]:
    """A large δ₁, δ₂ at the noise power and ε = 0; then variations of these, the best first."""
    k, noise, large = counts[0], TimesNoise, TimesNoise(1e5)
    delta1s = [factor * power for factor in (1000, 100, 10, 10_000, 0)]
    delta2s, epsilons = [noise(3), noise(0.1), 0.01 * power], [noise(0.1), noise(0.03), noise(0.3)]
    rows = [
        *((count, large, noise(1), 0) for count in counts[:4]),
        (k, noise(1000), noise(3), noise(1)),
        (k, large, noise(10), noise(3)),
        (k, 1e5 * power, 0.1 * power, 0),
        (k, 10 * power, noise(0.1), noise(0.1)),
        *((k, delta1, noise(1), 0) for delta1 in delta1s),
        *((k, large, delta2, 0) for delta2 in delta2s),
        *((k, large, noise(1), epsilon) for epsilon in epsilons),
        *product(counts[:4], delta1s, delta2s, [0, *epsilons]),
    ]
    return [dict(zip(["sources", "delta1", "delta2", "epsilon"], row, strict=True)) for row in rows]


def _options(name: str, scene: Scene, count: int) -> list[dict[str, Any]]:
    """About ``count`` sets of options for a method, besides its defaults."""
    sensors, sources, power = scene.array.sensors, len(scene.angles), scene.powers[0]
    counts: list[Any] = sorted(range(1, sensors), key=lambda k: abs(k - sources))
    values: dict[str, list[Any]]
    if name == "ipn-udl":
        return _algorithm_1(counts, power)
    if name in ("ipn-music", "eigenspace"):
        values = {"sources": counts}
    elif name == "urglq":
        told = [counts[0], "mdl", min(sources + 2, sensors - 1)]
        values = {"half_width": _between(0.25, 12, -(-count // 3)), "sources": told}
    elif name in ("capon-dl", "capon-regularized"):
        values = {"epsilon": _loadings(0.03, 100, power, count)}
    elif name == "ipn-dl":
        values = {"epsilon": [0, *_loadings(1e-4, 0.1, power, count - 1)]}
    elif name == "ipn-maxent":
        values = {"floor": [0, *_between(1e-7 / power**2, 100 / power**2, count - 1)]}
    elif name == "worst-case":
        values = {"epsilon2": _between(0.02 * sensors**0.5, 0.9 * sensors**0.5, count)}
    elif name in MAIN_PARAMETER:
        option, low, high = MAIN_PARAMETER[name]
        values = {option: _between(low, high, count)}
    else:
        return []
    return [dict(zip(values, row, strict=True)) for row in product(*values.values())]


def candidates(name: str, scene: Scene, count: int, step: float) -> list[Method]:
    """``count`` variants of a built-in method to tune among, or all if it has fewer.

    The first has the method's defaults, which for the paper's methods are the paper's values.

    Parameters
    ----------
    name : str
        Of the method.
    scene : Scene
        Its signal's power and its numbers of sensors and sources set the ranges.
    count : int
        The number of candidates.
    step : float
        Of the grid, in radians. It is the same for every method that has one, and is not tuned.
    """
    defaults = resolve(BEAMFORMERS, name, {}).keywords
    others = _options(name, scene, max(count - 1, 2)) or [{}]
    first = {option: defaults[option] for option in others[0]}
    if first in others:  # the defaults then take no place of their own
        others = _options(name, scene, count)
    grid = {"step": step} if defaults.get("step") else {}
    tried = [first, *(options for options in others if options != first)]
    return [(name, options | grid) for options in tried[:count]]
