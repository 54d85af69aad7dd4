"""Refuse a setting that cannot work in one of the project's notebooks, before the notebook starts.

A setting that goes to ``Scene`` or to a method is tried on it, so that its bounds are stated only
there. Nothing here is applied to a notebook of your own.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from drbf import checks
from drbf.methods import weights_of
from drbf.methods.geometry import ula
from drbf.simulation.scenes import Scene

_NOTEBOOKS = """00_tour 01_local_robustness 02_global_robustness 03_regularized_and_bayesian
04_high_resolution 05_steering_methods 06_covariance_methods 07_reconstruction_methods 08_guarantee
09_peak_model 11_fig1 12_fig2 13_fig3 14_fig4 15_fig5 16_fig6 20_fair_comparison 21_ablation_k_prime
22_ablation_delta1 23_ablation_resolution 24_ablation_grid 25_ablation_scene 26_evidence 27_verdict
28_ablation_separation 29_rule 30_explorer 31_auto 32_recording 33_measured_array 34_unseen_scenes
35_your_method"""
NOTEBOOKS = _NOTEBOOKS.split()

#: The method and the option that take each setting, or each item of it.
_OPTIONS = {
    ("ipn-udl", "sources"): "k_prime k_primes",
    ("ipn-udl", "delta1"): "delta1 delta1s large_delta1 spectrum_delta1s tuning_delta1s",
    ("ipn-udl", "delta2"): "delta2 delta2s tuning_loadings",
    ("ipn-maxent", "floor"): "floor tuning_floors",
    ("capon-dl", "epsilon"): "epsilon epsilons other_epsilons spectrum_epsilon capon_epsilon",
    ("ipn-dl", "epsilon"): "ipn_epsilon",
    ("capon-regularized", "epsilon"): "regularizer_epsilon",
    ("capon-bayesian", "beta"): "betas",
}
#: The numbers of snapshots on which the replication runs Capon's beamformer.
_SNAPSHOTS = "snapshots snapshot_range panel_snapshots swept_snapshots other_snapshots"
#: The bounds of the settings that only the notebooks use.
_BOUNDS: dict[str, Callable[[str, Any], Any]] = {
    "seed microphones": checks.integer,
    "shifts scene_count candidates sources hard_snapshots": partial(checks.integer, low=1),
    _SNAPSHOTS: partial(checks.integer, low=1),
    "trials tuning_trials draws": partial(checks.integer, low=2, high=100_000),
    "problem_sensors counted_sensors swept_sensors": partial(checks.integer, low=2, high=1024),
    "separations search_separations sector_separations separation_range near": checks.positive,
    "clearances scales small_margin_db large_margin_db angle_margin": checks.positive,
    "alpha offsets high_factors low_factors last_factors": partial(checks.scalar, low=0),
    "angle_band prior_sectors pointing_errors": partial(checks.scalar, low=-90, high=90),
}
#: Lists whose items have their places. In the other lists, a repeated item counts once.
_ORDERED = (
    "_range",
    "angles",
    "powers",
    "positions",
    "coupling",
    "microphones",
    "sources",
    "one_setting",
)


def span(first_last_step: Sequence[float]) -> np.ndarray:
    """The values of a range, with both ends.

    >>> span([-10, 10, 5]).tolist()
    [-10, -5, 0, 5, 10]
    """
    first, last, step = first_last_step
    return (first + step * np.arange(int((last - first) / step + 1e-9) + 1)).round(9)


def checked(name: str, value: Any, default: Any) -> Any:
    """``value``, if it has the form of ``default`` and lies within the bounds of its setting."""
    if name in ("step", "steps") and not isinstance(default, list):
        return checks.step(value)
    if default is None:
        return value
    if isinstance(default, list):
        return _checked_list(name, value, default)
    if isinstance(default, str | bool | dict):
        if type(value) is not type(default):
            raise ValueError(f"{name} must be like {default!r}, not {value!r}")
        return value
    rule = next((_BOUNDS[names] for names in _BOUNDS if name in names.split()), checks.scalar)
    number = rule(name, value)
    return number if isinstance(number, int) else value


def _checked_list(name: str, value: Any, default: list[Any]) -> list[Any]:
    if not isinstance(value, list):
        raise ValueError(
            f"{name} must be a list in square brackets, such as {default or '[a, b]'}, not "
            f"{value!r}; plain papermill takes a list through -y, and not -p"
        )
    if not (value and default):
        return value
    items = [checked(name, item, default[0]) for item in value]
    if isinstance(default[0], list):
        return items
    if name.endswith("_range") and (len(items) != 3 or items[0] > items[1] or items[2] <= 0):
        raise ValueError(f"{name} must be [first, last, step], rising, not {value}")
    if name.endswith(("_band", "_sectors")):
        if len(items) != 2 or items[0] > items[1]:
            raise ValueError(f"{name} takes pairs [low, high], not {value}")
        return items
    return items if name.endswith(_ORDERED) else list(dict.fromkeys(items))


def _refusal(name: str, function: Callable[..., Any], *values: Any, **keywords: Any) -> list[str]:
    """The error with which ``function`` refuses the setting ``name``, if it does."""
    try:
        function(*values, **keywords)
    except ValueError as error:
        return [str(error) if name in str(error) else f"{name}: {error}"]
    return []


def _items(values: Mapping[str, Any], names: str) -> Iterator[tuple[str, Any]]:
    """Each item of those settings among ``names`` that the notebook has."""
    for name in sorted(values.keys() & names.split()):
        items = values[name] if isinstance(values[name], list) else [values[name]]
        yield from ((name, item) for item in (items[:2] if name.endswith("_range") else items))


def contradictions(values: Mapping[str, Any]) -> Iterator[str]:
    """What is wrong with the settings of a simulation on a uniform linear array, taken together."""
    if empty := [name for name in values if values[name] == [] and "tuning_" not in name]:
        raise ValueError(f"{empty[0]} is empty")
    array = ula(values.get("sensors", 10), values.get("spacing", 0.5))
    keywords = {field.name for field in fields(Scene)} - {"angles", "powers"}
    scene = Scene(array=array, **{name: values[name] for name in keywords & values.keys()})
    for prefix in [prefix for prefix in ("", "far_") if f"{prefix}angles" in values]:
        angles = values[f"{prefix}angles"]
        powers = values.get(f"{prefix}powers", [1] * len(angles))
        yield from _refusal(f"{prefix}angles", replace, scene, angles=angles, powers=powers)
        if len(angles) < 2:
            yield f"{prefix}angles needs the signal and at least one interferer"
    for keyword in "model", "error_std":
        for name, item in _items(values, f"{keyword}s"):
            yield from _refusal(name, Scene, **{keyword: item})
    x = np.eye(array.sensors)
    for (method, option), names in _OPTIONS.items():
        for name, item in _items(values, names):
            options = {"sources": 1} if method == "ipn-udl" else {}
            yield from _refusal(name, weights_of, x, array, 0, method, **options | {option: item})
    for name, count in _items(values, f"{_SNAPSHOTS} hard_snapshots"):
        if count < values.get("sensors", 0):
            yield f"{name} must be at least sensors ({array.sensors}), for Capon's inverse"
    if "swept_sensors" in values:
        if min(*values["swept_sensors"], array.sensors) <= len(values["angles"]):
            yield "sensors and swept_sensors must exceed the number of angles"
        if 0 in values["powers"]:
            yield "powers must all be above 0, since inrs is relative to them"
    for name, separation in _items(values, "near sector_separations"):
        if max(values.get("clearances", [0])) >= separation:
            yield f"clearances must all be less than {name}, to leave room for a sector"
    for name in [name for name in values if name.endswith("_snr_band")]:
        snrs, (low, high) = span(values["snr_range"]), values[name]
        if not ((snrs >= low) & (snrs <= high)).any():
            yield f"{name} {values[name]} holds no SNR of snr_range {values['snr_range']}"
