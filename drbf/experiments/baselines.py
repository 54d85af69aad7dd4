"""The built-in methods that a user's method is compared with: tuned, or as published."""

from collections.abc import Mapping, Sequence
from math import log2
from typing import Any

import numpy as np

from drbf import checks
from drbf.experiments.own_methods import FIRST_PRIVATE_SEED, value_of
from drbf.experiments.parameters import Scale, parameters
from drbf.methods import BEAMFORMERS, resolve
from drbf.methods.beamformers import STEP
from drbf.simulation.scenes import Scene
from drbf.simulation.sweep import TimesNoise

#: The ways to choose the baselines' parameters, in the words of a figure.
MODES = {"tuned": "tuned at each point", "published": "as published", "default": "as in Fig. 4"}
#: The methods that are tuned on more trials, as ``quick`` of ``tuned_sinr``.
QUICK = ("capon-dl", "capon-threshold", "capon-regularized", "capon-bayesian", "worst-case")
#: How the names begin of the methods that leave the sector out, or that keep their response in it.
_USE_THE_SECTOR = ("ipn", "meps", "urglq", "lcmv", "bayesian-doa", "pattern-", "signal-")


def private_seeds(seed: int) -> tuple[int, int]:
    """The seeds of the test trials and of the tuning trials, which no method was trained on."""
    first = FIRST_PRIVATE_SEED + 2 * checks.integer("seed", seed)
    return first, first + 1


def _left_out(scene: Scene) -> dict[str, Scale]:
    """The scales of the sector and, where the array can have grating lobes, of the field of view.

    A user's function is free to leave out more directions, and a copy of a baseline can gain
    several dB by that alone, for example by scanning only to ±60°.
    """
    array, low, high = scene.array, min(scene.sector, 10) / 2, max(scene.sector, 10) * 4
    scales = {"sector": Scale(low, high, 1 + round(log2(high / low)))}
    if array.span > 90 or np.diff(np.sort(array.coordinates[:, 0])).max() > 0.501:
        scales["view"] = Scale(array.span / 2.25, array.span, 3)
    return scales


def baseline_methods(
    names: Sequence[str],
    scene: Scene,
    mode: str = "tuned",
    fixed: Mapping[str, Any] | None = None,
    step: float | str = "exact",
) -> dict[str, tuple[str, dict[str, Any]]]:
    """The optimum and the baselines, as methods for ``tuned_sinr``.

    Parameters
    ----------
    names : sequence of str
        Of built-in methods.
    scene : Scene
    mode : {"tuned", "published", "default"}
        Whether the parameters are left to the tuner, or have their published values, or have the
        defaults of ``beamform``. The tuner also chooses what a reconstruction leaves out.
    fixed : dict, optional
        For some of the methods, options that hold in any mode.
    step : float or "exact"
        For every method that evaluates eq. (10). The mismatch ``authors`` has no integral, and
        keeps its authors' step.
    """
    published: dict[str, dict[str, Any]] = {
        "capon-dl": {"epsilon": TimesNoise(10)},
        "worst-case": {"epsilon2": 3 * (scene.array.sensors / 10) ** 0.5},
    }
    step = STEP if step == "exact" and scene.model == "authors" else step
    methods: dict[str, tuple[str, dict[str, Any]]] = {}
    for name in (name for name in names if name != "optimal"):
        checks.choice("name in baselines", name, BEAMFORMERS)
        defaults, given = resolve(BEAMFORMERS, name, {}).keywords, (fixed or {}).get(name, {})
        if not isinstance(given, Mapping):
            raise ValueError("baseline_options must be like {ipn-udl: {delta1: 1000}}")
        if any(isinstance(given[key], list) for key in given.keys() - {"prior", "prior_sectors"}):
            raise ValueError(f"baseline_options takes one value for each option of {name}")
        options: dict[str, Any] = {"step": step} if "step" in defaults else {}
        if mode == "tuned" and name.startswith(_USE_THE_SECTOR):
            options |= _left_out(scene)
        if mode != "tuned" and not given.get("rule"):
            options |= {option: defaults[option] for option in parameters(name, scene, 1)}
        if mode == "published":
            options |= published.get(name, {})
        methods[name] = name, options | {option: value_of(given[option]) for option in given}
    if not methods:
        raise ValueError("baselines is empty")
    for name in fixed or {}:
        checks.choice("baseline in baseline_options", name, methods)
    return {"optimal": ("optimal", {}), **methods}
