"""A user's methods in a comparison: their files, their labels and the values of their options."""

import dis
import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from pickle import PicklingError
from types import CodeType, FunctionType
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from drbf import checks
from drbf.experiments.workers import Remote, Workers
from drbf.methods.inputs import Data
from drbf.notebook import own_files, plots, project
from drbf.simulation import calls
from drbf.simulation.scenes import Scene, Trials
from drbf.simulation.sweep import Method, TimesNoise, built_in_weights, scaled, trial_sinr

FIRST_PRIVATE_SEED = 2**100  # far from any seed that a user gives for training data
PROCESSES = 2  # for each file
TAKE_FROM_X = (
    "A method meets other scenarios too, so take N and L from x, as in N, L = x.shape, and the "
    "geometry from manifold."
)
#: From labels to a function and the values to try for each of its options.
Own = dict[str, tuple[Any, dict[str, list[Any]]]]


def load(entries: Sequence[str], options: Mapping[str, Any], processes: int = PROCESSES) -> Own:
    """The functions of ``own_methods``, each with its ``own_options``. Each file is read anew.

    A label is the function's name, or the whole entry if two functions share a name.
    """
    root, workers, methods = project.of_kernel({}), {}, {}
    found = {entry: own_files.locate(entry, root) for entry in entries}
    names = [name for _, name in found.values()]
    for entry, (path, name) in found.items():
        if path not in workers:
            is_here = Path(entry.rpartition(":")[0]).expanduser().is_file()
            folder = Path(os.environ.get("DRBF_CWD", Path.cwd() if is_here else root))
            workers[path] = Workers(
                path.resolve(), folder, checks.integer("processes", processes, 1)
            )
        label = name if names.count(name) == 1 else entry
        methods[label] = Remote(workers[path], name), own_files.options_of(entry, options)
    return methods


def _variables(code: CodeType, namespace: Mapping[str, Any], seen: set[CodeType]) -> Iterator[str]:
    """The global variables that ``code`` reads, also through the functions of ``namespace``."""
    seen.add(code)
    inner = [*code.co_consts]
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            yield instruction.argval
            if getattr(value := namespace.get(instruction.argval), "__globals__", 0) is namespace:
                inner.append(getattr(value, "__code__", None))
    for other in inner:
        if isinstance(other, CodeType) and other not in seen:
            yield from _variables(other, namespace, seen)


def from_cells(
    entries: Mapping[str, Any], hidden: Collection[str] = (), processes: int = PROCESSES
) -> Own:
    """The functions of a notebook's cells as they are now defined, in processes of their own.

    Parameters
    ----------
    entries : dict
        From labels to a function, or to a function and the values to try for each option.
    hidden : collection of str
        The notebook's variables that a method must not read.
    processes : int
        Their number.
    """
    pairs: dict[str, Any] = {
        label: (entry, {}) if callable(entry) else entry for label, entry in entries.items()
    }
    functions = {label: function for label, (function, _) in pairs.items()}
    for label, function in functions.items():
        if isinstance(function, FunctionType) and function.__globals__["__name__"] == "__main__":
            namespace = function.__globals__
            latest = namespace.get(function.__code__.co_qualname)  # another cell may redefine it
            if isinstance(latest, FunctionType) and latest not in functions.values():
                functions[label] = function = latest
            for name in sorted({*_variables(function.__code__, namespace, set())} & {*hidden}):
                raise ValueError(f"{label} uses the setting {name}. {TAKE_FROM_X}")
    if not functions:
        return {}
    try:
        folder = Path(os.environ.get("DRBF_CWD", Path.cwd()))
        workers = Workers(functions, folder, checks.integer("processes", processes, 1))
        functions = {label: Remote(workers, label) for label in functions}
    except PicklingError:
        print("Your functions cannot be sent to another process, so they run in the notebook's.")
    return {label: (functions[label], pairs[label][1]) for label in entries}


def value_of(value: Any) -> Any:
    """An option's value, from the text that YAML may have left it as.

    >>> value_of("10 x noise"), value_of("1e-3"), value_of("mdl")
    (TimesNoise(factor=10.0), 0.001, 'mdl')
    """
    number = r"[+-]?(?:\d+\.?\d*|\.\d+)"
    if not isinstance(value, str):
        return value
    if match := re.fullmatch(rf"({number}(?:[eE][+-]?\d+)?) *[x×*] *noise", value):
        return TimesNoise(float(match[1]))
    return float(value) if re.fullmatch(rf"{number}[eE][+-]?\d+", value) else value


def labelled(*groups: Mapping[str, Any], labels: Mapping[str, str] | None = None) -> Own:
    """All ``groups`` of methods, under labels that no other method has, with lists of values.

    ``labels`` gives other labels to some of them.
    """
    found: Own = {}
    for key in labels or {}:
        checks.choice("method in labels", key, [key for group in groups for key in group])
    for key, entry in (item for group in groups for item in group.items()):
        function, options = (entry, {}) if callable(entry) else entry
        label = " ".join(str((labels or {}).get(key, key)).split())
        while label in found or label in plots.NAMES.values() or plots.name(label) != label:
            label += " (yours)"
        if not isinstance(options, Mapping):
            raise ValueError(f"the options of {label} must be like {{rho: [1, 10]}}, not {options}")
        found[label] = function, {}
        for name, values in options.items():
            is_list = hasattr(values, "__len__") and not isinstance(values, str | Mapping)
            if is_list and not len(values):
                raise ValueError(f"the option {name} of {label} has no values to try")
            found[label][1][name] = [*map(value_of, values if is_list else [values])]
    if not found:
        raise ValueError("there is no method of yours; add one to the cell or to own_methods")
    return found


def own_candidates(*groups: Mapping[str, Any]) -> dict[str, list[Method]]:
    """For each method of the ``groups``, every combination of the values to try."""
    return {
        label: [(function, dict(zip(lists, row, strict=True))) for row in product(*lists.values())]
        for label, (function, lists) in labelled(*groups).items()
    }


def try_out(own: Mapping[str, Sequence[Any]], scene: Scene, snr_db: Any, snapshots: Any) -> None:
    """Refuse a method of which no candidate runs at any point, with its first error."""
    for label, candidates in own.items():
        errors = []
        for candidate in candidates:
            job = scene, snr_db, snapshots, 1, FIRST_PRIVATE_SEED - 1
            sinr = trial_sinr(*job, methods={label: candidate}, errors="omit")
            if sinr.notna().any(axis=None):
                break
            errors.append(sinr.attrs["omitted"][0][-1])
        else:
            raise ValueError(errors[0])


def single_calls(
    name: Any, options: Mapping[str, Any], drawn: Trials, noise: float
) -> tuple[np.ndarray, float]:
    """A method's weights ``(trials, N)`` at one point, and the median seconds of a call.

    A built-in method is called as a user's is, on one trial at a time and on one core.
    """

    def built_in(x: np.ndarray, manifold: Any, **keywords: Any) -> np.ndarray:
        return built_in_weights(name, Data(x), manifold, **keywords)

    x, keywords = drawn.data.x, scaled(options, noise)
    batch = [(x[t, 0], drawn.manifold.select(x.shape[:2], (t, 0)), keywords) for t in range(len(x))]
    with threadpool_limits(1):
        results = calls.each(name if callable(name) else built_in, batch, processes=1)
        weights, seconds = zip(*results, strict=True)
    return np.array(weights), float(np.median(seconds))
