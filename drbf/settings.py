"""A notebook's settings: where they come from, and which values are possible."""

import ast
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML, YAMLError

from drbf import checks
from drbf.scenes import MODELS

#: The bounds of each setting, by the end of its name; a plural shares its singular's.
_BOUNDS = {
    ("trials", "problems", "draws"): (2, np.inf),
    ("snapshot", "snapshot_range", "source"): (1, np.inf),
    ("sensor",): (2, checks.MAX_SENSORS),
    ("angle", "angle_band", "prior_sectors"): (-90, 90),
    ("look",): (-180, 180),
    ("sector", "separation"): (0, 180),
    ("beta",): (0, 1),
    ("step",): (1e-5, 1),
    ("snr", "snr_db", "snr_range", "snr_band"): (-150, 150),
}
_WHOLE = ("trials", "problems", "draws", "seed", "snapshot", "snapshot_range", "sensor", "k_prime")
_POSITIVE = ("spacing", "sector", "separation", "scale", "margin", "margin_db")


def _named(name: str, endings: tuple[str, ...]) -> bool:
    return name.endswith(endings) or name.removesuffix("s").endswith(endings)


def parse(text: str | bytes, where: str) -> Any:
    """YAML 1.2, as DVC reads it; YAML 1.1 would take 1e-2 for a string."""
    try:
        return YAML(typ="safe", pure=True).load(text)
    except YAMLError as error:
        raise ValueError(f"{where} is not valid YAML: {' '.join(str(error).split())}") from None


def assignments(pairs: Iterable[str], texts: Iterable[str] = ()) -> dict[str, Any]:
    """The values of ``NAME=VALUE`` arguments; those of the names in ``texts`` stay as typed.

    >>> assignments(["delta2=1e-2", "angles=[0, 20]", "file=1.0"], texts=["file"])
    {'delta2': 0.01, 'angles': [0, 20], 'file': '1.0'}
    """
    values = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise ValueError(f"--set takes NAME=VALUE, not {pair!r}")
        values[name] = text if name in texts else parse(text, f"the value of {name}")
    return values


def defaults(source: str) -> dict[str, Any]:
    """The plain values that the source of a parameters cell assigns."""
    return {
        ast.unparse(node.targets[0]): ast.literal_eval(node.value)
        for node in ast.parse(source).body
        if isinstance(node, ast.Assign) and not isinstance(node.value, ast.Call)
    }


def stage(notebook: Path) -> dict[str, Any]:
    """The stage of ``dvc.yaml`` that runs a notebook. Outside the pipeline, a notebook reads the
    section of ``params.yaml`` that has its name."""
    stages = parse((notebook.parents[1] / "dvc.yaml").read_bytes(), "dvc.yaml")["stages"]
    own = (s for s in stages.values() if f"notebooks/{notebook.name}" in s["deps"])
    return next(own, {"params": [notebook.stem.partition("_")[2]], "optional": True})


def from_params(notebook: Path) -> dict[str, Any]:
    """The settings in the notebook's sections of ``params.yaml``."""
    params = parse((notebook.parents[1] / "params.yaml").read_bytes(), "params.yaml")
    values, own = {}, stage(notebook)
    for key in own.get("params", []):
        name, _, only = key.partition(".")
        section = (
            params.get(name, {} if "optional" in own else None)
            if isinstance(params, dict)
            else None
        )
        if not isinstance(section, dict) or (only and only not in section):
            raise ValueError(f"params.yaml lacks {key}")
        values.update({only: section[only]} if only else section)
    return values


def _checked(name: str, value: Any, default: Any) -> Any:
    """``value`` in the form of ``default``; one item stands for a list of it."""
    if isinstance(default, list):
        items = value if isinstance(value, list) else [value]
        if not items:
            raise ValueError(f"{name} is empty")
        items = [_checked(name, item, default[0]) for item in items]
        if name.endswith("_range") and (len(items) != 3 or items[0] > items[1] or items[2] <= 0):
            raise ValueError(f"{name} must be [first, last, step], rising, not {value}")
        pair = name.endswith(("_band", "_sectors")) and not isinstance(default[0], list)
        if pair and (len(items) != 2 or items[0] > items[1]):
            raise ValueError(f"{name} takes pairs [low, high], not {value}")
        return items
    if _named(name, ("model",)):
        return checks.choice(name, value, MODELS)
    if isinstance(default, str | bool):
        if type(value) is not type(default):
            raise ValueError(f"{name} must be like {default!r}, not {value!r}")
        return value
    bounds = next((b for ends, b in _BOUNDS.items() if _named(name, ends)), (0, np.inf))
    if _named(name, _WHOLE):
        return checks.integer(name, value, *bounds)
    if _named(name, _POSITIVE) and name != "prior_sectors":
        checks.positive(name, value)
    checks.scalar(name, value, *bounds)
    return value


def validate(values: Mapping[str, Any], known: Mapping[str, Any]) -> dict[str, Any]:
    """``values``, or a ValueError for a name that is not ``known`` or a value that is impossible.

    >>> validate({"k_prime": 10}, {"k_prime": 3, "sensors": 10})
    Traceback (most recent call last):
    ValueError: k_prime (K′, with 10 sensors) must be between 0 and 9, not 10
    """
    values = {
        name: _checked(name, value, known[checks.choice("setting", name, known)])
        for name, value in values.items()
    }
    every = {**known, **values}
    for name, value in every.items():
        if _named(name, ("k_prime",)) and "sensors" in every:
            size = every["sensors"]
            checks.number(f"{name} (K′, with {size} sensors)", value, 0, size - 1)
        if _named(name, ("snapshot", "snapshot_range")) and "sensors" in every:
            fewest = value[0] if name.endswith("_range") else np.min(value)
            if fewest < every["sensors"]:
                raise ValueError(
                    f"{name} must be at least sensors ({every['sensors']}), for Capon's inverse, "
                    f"not {fewest}"
                )
        if name.endswith("angles") and len(value) < 2:
            raise ValueError(f"{name} needs the signal and at least one interferer")
        powers = name.removesuffix("angles") + "powers"
        if powers in every and (len(every[powers]) != len(value) or not every[powers][0]):
            raise ValueError(f"{powers} needs one value for each of {name}, the first above 0")
    return values
