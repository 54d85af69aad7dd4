"""The import paths of earlier releases, such as ``drbf.plots``, which users' notebooks use.

New code uses the paths in ``docs/reference.md``.
"""

import sys
from functools import partial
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
    "experiments.candidates": "_released.candidates",
    "frames": "extras.frames",
    "notebook.comparisons": "experiments.comparisons",
    "notebook.dvc_commands": "cli.dvc_commands",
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
    "contests": ["experiments.leaderboard", "_released.protocol"],
    "covariance": ["paper.signal_model", "paper.loadings", "rivals.covariance_estimates"],
    "experiments.leaderboard": ["_released.protocol"],
    "experiments.protocol": ["_released.protocol"],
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
#: Settings in a released ``params.yaml`` that no notebook needs any longer. They get a warning.
RETIRED: list[str] = []
#: Modules and folders that still exist, but have lost some names.
_STILL_THERE = [
    "drbf.experiments.leaderboard",
    "drbf.experiments.protocol",
    "drbf.methods",
    "drbf.notebook",
    "drbf.paper",
    "drbf.paper.arrays",
    "drbf.simulation",
]


def read_wav(path: Any, sensors: int | None, frequency: float | None, length: int | None) -> Any:
    """``drbf.load`` of a sound file."""
    return import_module("drbf").load(path, sensors, frequency=frequency, frame_length=length)


def read_sigmf(path: Any, sensors: int | None) -> Any:
    """``drbf.load`` of a SigMF recording."""
    return import_module("drbf").load(path, sensors)


def _names(old: str) -> list[str]:
    """The public names of the released module ``drbf.<old>``, for ``dir`` and ``import *``."""
    homes = [f"drbf.{home}" for home in SPREAD[old]]
    if f"drbf.{old}" in _STILL_THERE:
        homes.append(f"drbf.{old}")
    names = {name for home in homes for name in vars(import_module(home))}
    names |= {name.rpartition(".")[2] for name in RENAMED if name.rpartition(".")[0] == old}
    return sorted(name for name in names if not name.startswith("_"))


def _look_up(old: str, name: str) -> Any:
    """The attribute ``name`` of the released module ``drbf.<old>``."""
    path = f"{old}.{name}"
    if path in RENAMED:
        home, _, new_name = RENAMED[path].rpartition(".")
        return getattr(import_module(f"drbf.{home}"), new_name)
    if path in MOVED or path in SPREAD:
        return import_module(f"drbf.{path}")
    if name == "__all__" and old in SPREAD:
        return _names(old)
    is_file = old == "methods" and name.isidentifier() and find_spec(f"drbf.{path}")
    if not (name.startswith("_") or is_file):
        for home in SPREAD.get(old, []):
            module = import_module(f"drbf.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 'drbf.{old}' has no attribute {name!r}")


def _offer_old_names(module: ModuleType) -> None:
    """Give a module the names that it had in a release. Their homes are imported on first use."""
    old, space = module.__name__.removeprefix("drbf."), vars(module)
    space["__getattr__"] = partial(_look_up, old)
    if old in SPREAD:
        space["__dir__"] = lambda: sorted({*space, *module.__all__})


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
            _offer_old_names(module)


def install() -> None:
    """Let ``import`` find the old paths, and give those that still exist their old names back."""
    for name in _STILL_THERE:
        _offer_old_names(import_module(name))
    # Release 0.1.0 offered this one too. More names could hide those of a later user's program.
    import_module("drbf.methods").__all__.append("ipn_udl")
    sys.meta_path.insert(0, _Finder())
