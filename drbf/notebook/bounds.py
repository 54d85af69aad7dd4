"""The values that each setting of the notebooks may take, stated by its full name.

A rule holds for a number, or for each number of a list. A setting that is not named here, as in a
notebook of your own, need only have the type of its default.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from drbf import checks
from drbf.simulation.scenes import MODELS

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
    (_whole(2, checks.MAX_SENSORS), "sensors problem_sensors counted_sensors"),
    (_real(-90, 90), "angles far_angles angle_band prior_sectors"),
    (_real(-360, 360), "look"),
    (_real(-90, 90), "elevation"),
    (_real(0), "start stop rate noise_start noise_stop"),
    (_whole(0), "frame_length covariance noise_covariance"),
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
    (partial(checks.choice, known=MODELS), "model models"),
]
RULES = {name: rule for rule, names in _RULES for name in names.split()}

#: Lists that are [first, last, step], and lists that are [low, high].
RANGES = {"snr_range", "snapshot_range"}
BANDS = {"low_snr_band", "moderate_snr_band", "high_snr_band"}
PAIRS = {"angle_band", "prior_sectors", *BANDS}
#: Settings that the number of sensors limits from above, and from below.
UNDER_SENSORS = {"k_prime", "k_primes"}
OVER_SENSORS = {"snapshots", "snapshot_range", "panel_snapshots", "swept_snapshots"}
OVER_SENSORS |= {"other_snapshots", "hard_snapshots"}
#: Each list of angles, with its list of powers.
SOURCES = {"angles": "powers", "far_angles": "far_powers"}


def checked(name: str, value: Any, default: Any) -> Any:
    """``value`` in the form of ``default``; one item stands for a list of it."""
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
        return items
    if isinstance(default, str | bool) and name not in ("model", "models"):
        if type(value) is not type(default):
            raise ValueError(f"{name} must be like {default!r}, not {value!r}")
        return value
    return RULES.get(name, _real(-np.inf))(name, value)


def contradictions(values: Mapping[str, Any]) -> Iterator[str]:
    """What is wrong between settings that are each possible."""
    size = values.get("sensors")
    for name, value in values.items():
        if size and name in UNDER_SENSORS and (most := np.max(value)) >= size:
            yield f"{name} (K′, with {size} sensors) must be between 0 and {size - 1}, not {most}"
        if size and name in OVER_SENSORS:
            fewest = value[0] if name in RANGES else np.min(value)
            if fewest < size:
                yield f"{name} must be at least sensors ({size}), for Capon's inverse, not {fewest}"
        if name in SOURCES and isinstance(value, list):
            powers = values.get(SOURCES[name], [1] * len(value))
            if len(value) < 2:
                yield f"{name} needs the signal and at least one interferer"
            elif len(powers) != len(value) or not powers[0]:
                yield f"{SOURCES[name]} needs one value for each of {name}, the first above 0"
        if name in BANDS and "snr_range" in values:
            first, last, step = values["snr_range"]
            snrs = np.arange(first, last + step / 1e6, step)
            if not ((snrs >= value[0]) & (snrs <= value[1])).any():
                yield f"{name} {value} holds no SNR of snr_range {values['snr_range']}"
