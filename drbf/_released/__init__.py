"""The import paths of earlier releases, such as ``drbf.plots``, which users' notebooks use.

New code uses the paths in ``docs/reference.md``.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

#: Modules and folders that have moved whole. The old name gives the very same module.
MOVED = {
    "auto": "extras.auto",
    "beams": "extras.beams",
    "counting": "methods.counting",
    "frames": "extras.frames",
    "notebook.comparisons": "experiments.comparisons",
    "notebook.explorer": "experiments.explorer",
    "notebook.operation_counts": "experiments.operation_counts",
    "notebook.solvers": "experiments.solvers",
    "notebook.oracles": "experiments.solvers",
    "notebook.recording_report": "extras.recording_report",
    "paper.inputs": "methods.inputs",
    "paper.spectra": "_released.spectra",
    "recordings": "extras.recordings",
    "screening": "extras.screening",
    "simulation.leaderboard": "experiments.leaderboard",
    "simulation.random_problems": "experiments.random_problems",
    "simulation.random_scenes": "experiments.random_scenes",
    "simulation.resolution": "experiments.resolution",
}
#: Modules whose names are now spread over others, which are searched in order.
SPREAD = {
    "batching": ["simulation.fast_arithmetic"],
    "captures": ["extras.recording_report", "extras.recordings.array_geometry"],
    "contests": ["experiments.leaderboard"],
    "covariance": ["paper.signal_model", "paper.loadings", "rivals.covariance_estimates"],
    "files": ["notebook.atomic_writes"],
    "geometry": ["methods.geometry"],
    "inputs": ["methods.inputs", "simulation.fast_arithmetic"],
    "methods": [
        *("methods.beamformers", "methods.spectra", "methods.tuning", "_released.spectra"),
        *("rivals.steering_estimates", "rivals.covariance_estimates", "extras.auto"),
    ],
    "montecarlo": ["simulation.sweep"],
    "notebook.portraits": ["experiments.comparisons"],
    "pages": ["notebook.page"],
    "paper.arrays": ["methods.geometry"],
    "paper.beamformers": ["_released.beamformers", "methods.beamformers"],
    "parallel": ["simulation.parallel"],
    "plots": ["notebook.plots", "extras.recording_report"],
    "problems": ["experiments.random_problems"],
    "project": ["cli.reproduce"],
    "resolution": ["experiments.resolution"],
    "robust": ["paper.robustness"],
    "runner": ["notebook.runner"],
    "scenes": ["simulation.scenes"],
    "settings": ["notebook.settings"],
    "spectra": ["_released.spectra"],
    "stats": ["simulation.statistics"],
    "steering": ["paper.worst_case", "rivals.steering_estimates"],
    "textfiles": ["extras.recordings.text_tables", "extras.recordings.column_names"],
    "tuning": ["methods.tuning", "methods.beamformers", "methods.spectra"],
    "waveforms": ["extras.recordings.narrowband", "extras.recordings.streams"],
}
#: Single names whose work something else now does.
RENAMED = {
    "inputs.Manifold": "simulation.fast_arithmetic.BatchManifold",
    "methods.reconstruction": "_released.beamformers.reconstruction",
    "notebook.portraits.Duel": "experiments.comparisons.Case",
    "notebook.portraits.portrait": "experiments.comparisons.compare",
    "spectra.Dyads": "simulation.fast_arithmetic.SharedDyads",
    "waveforms.read_sigmf": "_released.read_sigmf",
    "waveforms.read_wav": "_released.read_wav",
}


def read_wav(path: Any, sensors: int | None, frequency: float | None, length: int | None) -> Any:
    """``drbf.load`` of a sound file."""
    return import_module("drbf").load(path, sensors, frequency=frequency, frame_length=length)


def read_sigmf(path: Any, sensors: int | None) -> Any:
    """``drbf.load`` of a SigMF recording."""
    return import_module("drbf").load(path, sensors)


def _look_up_for(old: str) -> Callable[[str], Any]:
    """The ``__getattr__`` of the released module ``drbf.<old>``."""

    def look_up(name: str) -> Any:
        if f"{old}.{name}" in RENAMED:
            home, _, new_name = RENAMED[f"{old}.{name}"].rpartition(".")
            return getattr(import_module(f"drbf.{home}"), new_name)
        is_file = old == "methods" and name.isidentifier() and find_spec(f"drbf.methods.{name}")
        if not (name.startswith("_") or is_file):
            for home in SPREAD[old]:
                module = import_module(f"drbf.{home}")
                if hasattr(module, name):
                    return getattr(module, name)
        raise AttributeError(f"module 'drbf.{old}' has no attribute {name!r}")

    return look_up


def _new_name(old: str) -> str | None:
    """Today's name of a module that has ``MOVED``, by itself or with its folder."""
    for before, after in MOVED.items():
        if old == before or old.startswith(before + "."):
            return f"drbf.{after}{old.removeprefix(before)}"
    return None


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "drbf":
            return None
        new = _new_name(old)
        return ModuleSpec(name, self) if old in SPREAD or (new and find_spec(new)) else None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix("drbf.")
        if new := _new_name(old):
            sys.modules[module.__name__] = import_module(new)
        else:
            vars(module)["__getattr__"] = _look_up_for(old)


def install() -> None:
    """Let ``import`` find the old paths. Two of them still exist, and get their old names back."""
    for old in "methods", "paper.arrays":
        vars(import_module(f"drbf.{old}"))["__getattr__"] = _look_up_for(old)
    sys.meta_path.insert(0, _Finder())
