"""The values that each setting of the notebooks may take, stated by its full name.

A rule holds for a number, or for each number of a list. A setting that is not named here, as in a
notebook of your own, need only have the type of its default.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from drbf import checks
from drbf.methods import BEAMFORMERS
from drbf.methods.geometry import ula
from drbf.simulation.scenes import MISMATCHES, MODELS, Scene

Rule = Callable[[str, Any], Any]
MAX_TRIALS = 100_000


def _whole(low: float, high: float = np.inf) -> Rule:
    return partial(checks.integer, low=low, high=high)


def _real(low: float, high: float = np.inf, *, above: bool = False) -> Rule:
    def rule(name: str, value: Any) -> Any:
        checks.scalar(name, checks.positive(name, value) if above else value, low, high)
        return value

    return rule


_RULES: list[tuple[Rule, str]] = [
    (_whole(0), "seed k_prime k_primes microphones"),
    (_whole(1), "sources snapshots snapshot_range panel_snapshots swept_snapshots other_snapshots"),
    (_whole(1), "hard_snapshots shifts scene_count"),
    (_whole(2, MAX_TRIALS), "trials tuning_trials draws"),
    (_whole(2, checks.MAX_SENSORS), "sensors problem_sensors counted_sensors swept_sensors"),
    (_real(-90, 90), "angles far_angles angle_band prior_sectors"),
    (_real(-360, 360), "look"),
    (_real(-90, 90), "elevation"),
    (_real(0), "start stop rate noise_start noise_stop covariance noise_covariance"),
    (_whole(0), "frame_length"),
    (_whole(-1, 1), "sensor_axis"),
    (_real(0, 180, above=True), "sector separations search_separations near"),
    (_real(0, 90, above=True), "sector_separations clearances"),
    (_real(-90, 90), "pointing_errors"),
    (_real(0, 1), "betas"),
    (_real(1e-5, 1), "step steps"),
    (_real(-150, 150), "snr_db snrs snr_range panel_snrs spectrum_snr hard_snr crossed_snr"),
    (_real(-150, 150), "low_snr_band moderate_snr_band high_snr_band"),
    (_real(0, above=True), "spacing scales small_margin_db large_margin_db angle_margin"),
    (_real(0), "powers far_powers alpha offsets error_stds speed frequency floor tuning_floors"),
    (_real(0), "delta1 delta1s spectrum_delta1s tuning_delta1s delta2 delta2s tuning_loadings"),
    (_real(0), "large_delta1 high_factors low_factors last_factors"),
    (_real(0), "epsilon epsilons other_epsilons spectrum_epsilon"),
    (_real(0), "capon_epsilon ipn_epsilon regularizer_epsilon"),
    (_whole(0, 1000), "paths fading_paths"),
    (_whole(1, 1000), "candidates"),
    (_real(-150, 150), "inr_db inrs"),
    (_real(-180, 180), "drift"),
    (_real(-90, 90), "look_errors"),
    (_real(0), "error_std pointing gain_std phase_std position spread fading_std wavefront_std"),
    (_real(0), "noise_spread_db jitter"),
    (_real(0, 1), "coherence diffuse impulses coupling"),
    (_real(0, 180, above=True), "separation_range"),
    (partial(checks.choice, known=MODELS), "model models"),
]
RULES = {name: rule for rule, names in _RULES for name in names.split()}

#: Lists that are [first, last, step], and lists that are [low, high].
RANGES = {"snr_range", "snapshot_range", "separation_range"}
BANDS = {"low_snr_band", "moderate_snr_band", "high_snr_band"}
PAIRS = {"angle_band", "prior_sectors", *BANDS}
#: Settings that the number of sensors limits from above, and from below.
UNDER_SENSORS = {"k_prime", "k_primes"}
OVER_SENSORS = {"snapshots", "snapshot_range", "panel_snapshots", "swept_snapshots"}
OVER_SENSORS |= {"other_snapshots", "hard_snapshots"}
#: Each list of angles, with its list of powers.
SOURCES = {"angles": "powers", "far_angles": "far_powers"}
#: Lists whose items have their places. In the project's other lists, a repeated item counts once.
ORDERED = {*RANGES, *PAIRS, *SOURCES, *SOURCES.values(), "microphones", "sources"}
#: Settings that place the first interferer so many degrees above the signal.
SEPARATIONS = {
    "separations",
    "search_separations",
    "sector_separations",
    "near",
    "separation_range",
}
#: Settings that may be null, and lists of names with the names that each may hold.
OPTIONAL = {"inr_db", "error_std", "look"}
CHOICES = {"baselines": ["optimal", *BEAMFORMERS], "mismatches": MISMATCHES}


def span(first_last_step: Sequence[float]) -> np.ndarray:
    """The values of a range, with both ends.

    >>> span([-10, 10, 5]).tolist()
    [-10, -5, 0, 5, 10]
    """
    first, last, step = first_last_step
    return (first + step * np.arange(int((last - first) / step + 1e-9) + 1)).round(9)


def _own_options(value: Any) -> dict[str, Any]:
    """For each function, the values to try for each of its options."""
    form = "own_options must be like {my_function: {rho: [0.1, 0.3]}}"
    if not isinstance(value, dict):
        raise ValueError(f"{form}, not {value!r}")
    for function, options in value.items():
        is_table = isinstance(function, str) and isinstance(options, dict)
        if not is_table or not all(isinstance(name, str) for name in options):
            raise ValueError(f"{form}, not {value!r}")
        if [] in options.values():
            raise ValueError(f"own_options gives an option of {function} no values to try")
    return value


def _names(name: str, value: Any) -> list[str]:
    """A list of texts, each once. One text stands for a list of it."""
    items = value if isinstance(value, list) else [value]
    for number, item in enumerate(items):
        if not isinstance(item, str) or item.startswith("["):
            raise ValueError(
                f"{name} must be a list of names, not {value!r}; "
                "papermill takes a list through -y, and not -p"
            )
        if name in CHOICES:
            checks.choice(f"name in {name}", item, CHOICES[name])
        if item in items[:number]:
            raise ValueError(f"{name} lists {item} twice")
    if name in CHOICES and items in ([], ["optimal"]):
        raise ValueError(f"{name} is empty" + ", but for the optimum" * len(items))
    return items


def checked(name: str, value: Any, default: Any) -> Any:
    """``value`` in the form of ``default``; one item stands for a list of it."""
    if name == "own_options":
        return _own_options({} if value is None else value)
    if name == "own_methods" or name in CHOICES:
        return _names(name, [] if value is None else value)
    if name in OPTIONAL and (value is None or value == "None"):
        return None
    if name == "coupling":  # it may be empty whatever its default
        return [RULES[name](name, v) for v in (value if isinstance(value, list) else [value])]
    if default is None and name not in RULES:
        return value
    if isinstance(default, list):
        is_word = isinstance(value, str) and not ({",", "[", " "} & set(value))
        if isinstance(value, str) and default and not (is_word and isinstance(default[0], str)):
            raise ValueError(
                f"{name} must be a list in square brackets, such as {default}, not the text "
                f"{value!r}; papermill takes a list through -y, and not -p"
            )
        items = value if isinstance(value, list) else [value]
        if not default:
            return items
        if not items:
            raise ValueError(f"{name} is empty")
        items = [checked(name, item, default[0]) for item in items]
        if name in RANGES and (len(items) != 3 or items[0] > items[1] or items[2] <= 0):
            raise ValueError(f"{name} must be [first, last, step], rising, not {value}")
        pair = name in PAIRS and not isinstance(default[0], list)
        if pair and (len(items) != 2 or items[0] > items[1]):
            raise ValueError(f"{name} takes pairs [low, high], not {value}")
        return list(dict.fromkeys(items)) if name in RULES and name not in ORDERED else items
    if isinstance(default, str | bool | dict) and name not in ("model", "models"):
        if type(value) is not type(default):
            raise ValueError(f"{name} must be like {default!r}, not {value!r}")
        return value
    return RULES.get(name, _real(-np.inf))(name, value)


def _scenario_faults(values: Mapping[str, Any]) -> Iterator[str]:
    """What is wrong with a scenario whose settings are keywords of ``Scene``."""
    keywords = {field.name: values[field.name] for field in fields(Scene) if field.name in values}
    try:
        scene = Scene(array=ula(values["sensors"], values["spacing"]), **keywords)
    except ValueError as error:
        yield str(error)
        return
    signal = scene.angles[0]
    if any(abs(signal + error) > 90 for error in values.get("look_errors", [])):
        yield f"look_errors would take the look direction beyond 90°, from the signal's {signal:g}°"
    if any(separation - abs(signal) > 90 for separation in values.get("separations", [])):
        yield f"separations would take the interferer beyond 90°, from the signal's {signal:g}°"


def _geometry_faults(values: Mapping[str, Any]) -> Iterator[str]:
    """What is wrong with the settings by which an ablation moves the sources and the sector."""
    signal, sources = values["angles"][0], len(values["angles"])
    for name in sorted(SEPARATIONS & values.keys()):
        if signal + np.max(values[name]) > 90 and "own_methods" not in values:  # that picks a side
            yield f"{name} would take the interferer beyond 90°, from the signal's {signal:g}°"
    if any(abs(signal - error) > 90 for error in values.get("pointing_errors", [])):
        yield f"pointing_errors would take the signal beyond 90°, from {signal:g}°"
    for name in sorted({"near", "sector_separations"} & values.keys()):
        if max(values.get("clearances", [0])) >= np.min(values[name]):
            yield f"clearances must all be less than {name}, to leave room for a sector"
    if "swept_sensors" in values and min(*values["swept_sensors"], values["sensors"]) <= sources:
        yield f"sensors and swept_sensors must exceed the number of angles, {sources}"
    if "inrs" in values and 0 in values["powers"]:
        yield "powers must all be above 0, since inrs is relative to them"


def contradictions(values: Mapping[str, Any]) -> Iterator[str]:
    """What is wrong between settings that are each possible."""
    size = values.get("sensors")
    is_comparison = {"baselines", "sensors", "spacing"} <= values.keys()
    if is_comparison and len(values.get("angles", [])) == len(values.get("powers", [])):
        yield from _scenario_faults(values)
    if isinstance(values.get("angles"), list) and values["angles"]:
        yield from _geometry_faults(values)
    if not is_comparison and values.get("look", 0) is None:
        yield "look must be a real number, not None"
    for name, value in values.items():
        if size and name in UNDER_SENSORS and (most := np.max(value)) >= size:
            yield f"{name} (K′, with {size} sensors) must be between 0 and {size - 1}, not {most}"
        if size and name in OVER_SENSORS and "own_methods" not in values:  # that omits methods
            fewest = value[0] if name in RANGES else np.min(value)
            if fewest < size:
                yield f"{name} must be at least sensors ({size}), for Capon's inverse, not {fewest}"
        if name in SOURCES and isinstance(value, list):
            powers = values.get(SOURCES[name], [1] * len(value))
            if len(value) < 2:
                yield f"{name} needs the signal and at least one interferer"
            elif len(powers) != len(value) or not powers[0]:
                yield (
                    f"{SOURCES[name]} needs one value for each of {name}, the first above 0, "
                    f"such as {[1] + [10] * (len(value) - 1)}"
                )
        if name in BANDS and "snr_range" in values:
            snrs = span(values["snr_range"])
            if not ((snrs >= value[0]) & (snrs <= value[1])).any():
                yield f"{name} {value} holds no SNR of snr_range {values['snr_range']}"
