"""The import paths of release 0.1.0, such as ``drbf.plots``, which users' notebooks still use.

Each old module looks its names up in the modules that took them over. New code uses the paths in
``docs/reference.md``.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "captures": ["notebook.recording_report", "recordings.array_geometry"],
    "contests": ["simulation.leaderboard"],
    "covariance": ["paper.signal_model", "paper.loadings", "rivals.covariance_estimates"],
    "files": ["notebook.atomic_writes"],
    "geometry": ["paper.arrays"],
    "inputs": ["paper.inputs", "batching"],
    "methods": [
        *("tuning", "paper.beamformers"),
        *("rivals.steering_estimates", "rivals.covariance_estimates", "auto"),
    ],
    "montecarlo": ["simulation.sweep"],
    "pages": ["notebook.page"],
    "parallel": ["simulation.parallel"],
    "plots": ["notebook.plots", "notebook.recording_report"],
    "problems": ["simulation.random_problems"],
    "project": ["cli.reproduce"],
    "resolution": ["simulation.resolution"],
    "robust": ["paper.robustness"],
    "runner": ["notebook.runner"],
    "scenes": ["simulation.scenes"],
    "settings": ["notebook.settings"],
    "spectra": ["paper.spectra"],
    "stats": ["simulation.statistics"],
    "steering": ["paper.worst_case", "rivals.steering_estimates"],
    "textfiles": ["recordings.text_tables", "recordings.column_names"],
    "waveforms": ["recordings.narrowband", "recordings.streams"],
}
#: Classes whose released constructors take errors, as only those of ``batching`` now do.
RENAMED = {("inputs", "Manifold"): "BatchManifold", ("spectra", "Dyads"): "SharedDyads"}


def _read_wav(path: Any, sensors: int | None, frequency: float | None, length: int | None) -> Any:
    load = import_module("drbf.recordings").load
    return load(path, sensors, frequency=frequency, frame_length=length)


def _read_sigmf(path: Any, sensors: int | None) -> Any:
    return import_module("drbf.recordings").load(path, sensors)


#: Functions whose work ``load`` now does for every format.
MERGED = {("waveforms", "read_wav"): _read_wav, ("waveforms", "read_sigmf"): _read_sigmf}


def moved_from(old: str) -> Callable[[str], Any]:
    """The ``__getattr__`` of the released module ``drbf.<old>``."""

    def look_up(name: str) -> Any:
        if (old, name) in MERGED:
            return MERGED[old, name]
        if (old, name) in RENAMED:
            return getattr(import_module("drbf.batching"), RENAMED[old, name])
        for new in [] if name.startswith("_") else MOVED[old]:
            if hasattr(module := import_module(f"drbf.{new}"), name):
                return getattr(module, name)
        raise AttributeError(f"module 'drbf.{old}' has no attribute {name!r}")

    return look_up


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        return ModuleSpec(name, self) if package == "drbf" and old in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = moved_from(module.__name__.removeprefix("drbf."))


def install() -> None:
    """Let ``import`` find the old paths. A module that really exists is found first."""
    sys.meta_path.append(_Finder())
