"""A user's methods in a comparison: their files, their labels, and the processes that run them."""

import re
import runpy
import sys
import timeit
import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from itertools import product
from typing import Any

from drbf.notebook import own_files, plots, project
from drbf.simulation.parallel import cores
from drbf.simulation.scenes import Scene
from drbf.simulation.sweep import Method, TimesNoise, scaled, trial_sinr

SLOW = 1e-3  # seconds a call, from which worker processes repay their start


def load(entries: Sequence[str], options: Mapping[str, Any]) -> dict[str, Any]:
    """From labels to the functions of ``own_methods``, each with its ``own_options``.

    Each file is read anew, so an edit takes effect in a live kernel. A label is the function's
    name, or the whole entry if two functions share a name.
    """
    found = {entry: own_files.locate(entry, project.of_kernel({})) for entry in entries}
    names, methods = [name for _, name in found.values()], {}
    for entry, (path, name) in found.items():
        if str(path.parent) not in sys.path:  # so that the file can import its neighbours
            sys.path.append(str(path.parent))
        function = runpy.run_path(str(path)).get(name)
        if not callable(function):
            raise ValueError(f"own_methods names {name}, which is no function of {path.name}")
        label = name if names.count(name) == 1 else entry
        methods[label] = function, own_files.options_of(entry, options)
    return methods


def _value(value: Any) -> Any:
    """A value as YAML can hold it, with text such as ``"10 x noise"`` read as ``TimesNoise``."""
    match = isinstance(value, str) and re.fullmatch(r"([\d.eE+-]+) *[x×*] *noise", value)
    return TimesNoise(float(match[1])) if match else value


def own_candidates(*groups: Mapping[str, Any]) -> dict[str, list[Method]]:
    """Every combination of the values to try, under labels that no other method has.

    Each group maps labels to a function, or to a function and the values of each of its options.
    """
    found: dict[str, list[Method]] = {}
    for key, entry in (item for group in groups for item in group.items()):
        function, values = (entry, {}) if callable(entry) else entry
        label = " ".join(str(key).split())
        while label in found or label in plots.NAMES.values() or plots.name(label) != label:
            label += " (yours)"
        lists = [
            [v] if isinstance(v, str) or not hasattr(v, "__len__") else v for v in values.values()
        ]
        rows = [dict(zip(values, map(_value, row), strict=True)) for row in product(*lists)]
        if not rows:
            raise ValueError(f"{label} has an option with no values to try")
        found[label] = [(function, options) for options in rows]
    if not found:
        raise ValueError("there is no method of yours; add one to the cell or to own_methods")
    return found


def _seconds(label: str, candidates: Sequence[Any], scene: Scene, snrs: Any, counts: Any) -> float:
    """The time of one call, at the first point at which a candidate runs."""
    for candidate in candidates:
        sinr = trial_sinr(
            scene, snrs, counts, 1, methods={label: candidate}, errors="omit"
        ).dropna()
        if len(sinr):
            break
    else:  # once more, so that the error comes with the function's traceback
        sinr = trial_sinr(scene, snrs, counts, 1, methods={label: candidates[0]})
    (function, options), (snr_db, snapshots, _) = candidate, sinr.index[0]
    trial, noise = scene.draw([snr_db], [snapshots], [0]), float(scene.noise_power(snr_db))
    x, manifold = trial.data.x[0, 0], trial.manifold.select((1, 1), (0, 0))
    keywords = scaled(options, noise)
    return min(timeit.repeat(lambda: function(x.copy(), manifold, **keywords), number=1, repeat=3))


def try_out(
    own: Mapping[str, Sequence[Any]], scene: Scene, snr_db: Any, snapshots: Any
) -> Executor | None:
    """Refuse a method that runs at no point, and return a pool of processes if one is slow.

    The pool is joblib's, which can ship a function that was written in a notebook's cell.
    """
    slowest = max(
        (_seconds(label, own[label], scene, snr_db, snapshots) for label in own), default=0
    )
    if slowest < SLOW or cores() == 1:
        return None
    from joblib.externals.loky import get_reusable_executor

    pool = get_reusable_executor(cores(), reuse=False)  # old workers may hold a user's old imports
    if error := pool.submit(len, own).exception():
        warnings.warn(f"one core is used, as the methods cannot be shipped: {error}", stacklevel=2)
        return None
    return pool
