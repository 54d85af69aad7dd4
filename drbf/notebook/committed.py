"""The settings that a notebook's text describes, and how a run departs from them.

The runner records both in the notebook's metadata. They survive there when a reader edits the
parameters cell or ``params.yaml``.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from drbf.notebook import parameters_cell, settings


class Change(NamedTuple):
    """A ``setting`` with its ``value`` in a run, and the ``committed`` one that the text describes.

    It is ``inherited`` if it belongs to an earlier stage, whose table the notebook reads.
    """

    setting: str
    value: Any
    committed: Any
    inherited: bool = False


def _recorded(notebook: Path) -> dict[str, Any]:
    return json.loads(notebook.read_bytes())["metadata"].get("drbf", {})


def release(notebook: Path) -> str | None:
    """The version of drbf under which all of a notebook's statements last held."""
    return _recorded(notebook).get("release")


def of_notebook(notebook: Path, params: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The committed settings of a notebook.

    With ``params``, the notebook's values in ``params.yaml``, a value on which that file and the
    parameters cell agree counts as committed. That is how a project changes a default.
    """
    recorded, values = _recorded(notebook).get("committed", {}), {}
    for name, value in parameters_cell.of_notebook(notebook)[0].items():
        agreed = params is not None and params.get(name, value) == value
        values[name] = value if agreed else recorded.get(name, value)
    return values


def of_last_run(notebook: Path) -> dict[str, Any]:
    """The settings with which the runner last ran a notebook."""
    changes = [Change(*change) for change in _recorded(notebook).get("changes", [])]
    return of_notebook(notebook) | {c.setting: c.value for c in changes if not c.inherited}


def differences(values: Mapping[str, Any], committed: Mapping[str, Any]) -> list[Change]:
    """Those of ``values`` that are not the ``committed`` ones.

    >>> differences({"seed": 0, "sensors": 6}, {"seed": 0, "sensors": 10})
    [Change(setting='sensors', value=6, committed=10, inherited=False)]
    """
    names = [name for name in committed if name in values and values[name] != committed[name]]
    return [Change(name, values[name], committed[name]) for name in names]


def inherited(notebook: Path) -> list[Change]:
    """The changes with which earlier stages computed the tables that a notebook reads."""
    root, changes = notebook.parents[1], []
    if not (root / "dvc.yaml").is_file():
        return []
    tables = set(settings.stage(notebook).get("deps", []))
    for stage in settings.stages(root).values():
        source = settings.notebook_of(stage)
        if source and tables & settings.outputs(stage).keys() and (root / source).is_file():
            for setting, value, committed, _ in _recorded(root / source).get("changes", []):
                if (change := Change(setting, value, committed, True)) not in changes:
                    changes.append(change)
    return changes
