"""A notebook's settings: its parameters cell, ``params.yaml`` and ``--set``."""

import ast
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from drbf import checks
from drbf.notebook import bounds


def parse(text: str | bytes, where: str) -> Any:
    """YAML 1.2, as DVC reads it; YAML 1.1 would take 1e-2 for a string."""
    try:
        return YAML(typ="safe", pure=True).load(text)
    except YAMLError as error:
        raise ValueError(f"{where} is not valid YAML: {' '.join(str(error).split())}") from None


@lru_cache(maxsize=8)
def _project_file(text: bytes, name: str) -> Any:
    """``parse``, once for each content, as it is slow. Callers must not change the result."""
    return parse(text, name)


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


def stages(root: Path) -> dict[str, dict[str, Any]]:
    """The stages of a project's ``dvc.yaml``."""
    return _project_file((root / "dvc.yaml").read_bytes(), "dvc.yaml")["stages"]


def stage(notebook: Path) -> dict[str, Any]:
    """The stage of ``dvc.yaml`` that runs a notebook.

    Outside the pipeline, a notebook reads the section of ``params.yaml`` that has its name.
    """
    every = stages(notebook.parents[1]).values()
    own = (s for s in every if f"notebooks/{notebook.name}" in s.get("deps", []))
    return next(own, {"params": [notebook.stem.partition("_")[2]], "optional": True})


def outputs(stage: Mapping[str, Any]) -> list[str]:
    """The paths that a stage writes."""
    entries = [*stage.get("outs", []), *stage.get("metrics", [])]
    return [entry if isinstance(entry, str) else next(iter(entry)) for entry in entries]


def from_params(notebook: Path) -> dict[str, Any]:
    """The settings in the notebook's sections of ``params.yaml``.

    A file from an older release lacks the later sections, and their settings keep the notebook's
    defaults. A section that nothing reads, beside a missing one, is taken for a misspelling.
    """
    root, values = notebook.parents[1], {}
    params, own = _project_file((root / "params.yaml").read_bytes(), "params.yaml"), stage(notebook)
    for key in own.get("params", []):
        name, _, only = key.partition(".")
        if isinstance(params, dict) and name not in params:
            if "optional" in own or not (unread := _unread(params, root)):
                continue
            raise ValueError(f"params.yaml lacks {key}, and nothing reads its {', '.join(unread)}")
        section = params[name] if isinstance(params, dict) else None
        if not isinstance(section, dict) or (only and only not in section):
            raise ValueError(f"params.yaml lacks {key}")
        values.update({only: section[only]} if only else section)
    return values


def _unread(params: Mapping[str, Any], root: Path) -> list[str]:
    read = {key.partition(".")[0] for s in stages(root).values() for key in s.get("params", [])}
    read |= {path.stem.partition("_")[2] for path in root.glob("notebooks/*.ipynb")}
    return [str(name) for name in params if name not in read]


def validate(values: Mapping[str, Any], known: Mapping[str, Any]) -> dict[str, Any]:
    """``values``, or a ValueError for a name that is not ``known`` or a value that is impossible.

    >>> validate({"k_prime": 10}, {"k_prime": 3, "sensors": 10})
    Traceback (most recent call last):
    ValueError: k_prime (K′, with 10 sensors) must be between 0 and 9, not 10
    """
    values = {
        name: bounds.checked(name, value, known[checks.choice("setting", name, known)])
        for name, value in values.items()
    }
    bounds.check_together({**known, **values})
    return values
