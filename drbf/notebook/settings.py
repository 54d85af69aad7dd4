"""A notebook's settings: its parameters cell, ``params.yaml`` and ``--set``."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from drbf import checks
from drbf.notebook import bounds, own_files, project


def parse(text: str | bytes, where: str, pure: bool = False) -> Any:
    """YAML 1.2, as DVC reads it; YAML 1.1 would take 1e-2 for a string.

    The ``pure`` reader is slower than DVC's, but takes ``[file.py:function]`` without quotes.
    """
    try:
        return YAML(typ="safe", pure=pure).load(text)
    except YAMLError as error:
        fault = " ".join(str(error).split())
        advice = "; put text that holds a colon in quotes" if "unexpected ':'" in fault else ""
        raise ValueError(f"{where} is not valid YAML: {fault}{advice}") from None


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
        values[name] = text if name in texts else parse(text, f"the value of {name}", pure=True)
    return values


def stages(root: Path) -> dict[str, dict[str, Any]]:
    """The stages of a project's ``dvc.yaml``."""
    return _project_file((root / "dvc.yaml").read_bytes(), "dvc.yaml")["stages"]


def stage(notebook: Path) -> dict[str, Any]:
    """The stage of ``dvc.yaml`` that runs a notebook.

    Outside the pipeline, a notebook reads the section of ``params.yaml`` that has its name.
    """
    for each in stages(notebook.parents[1]).values():
        if f"notebooks/{notebook.name}" in each.get("deps", []) and "--in-place" in str(
            each["cmd"]
        ):
            return each
    return {"params": [notebook.stem.partition("_")[2]], "optional": True}


def notebook_of(stage: Mapping[str, Any]) -> str | None:
    """The notebook of a stage that is written as the project's are; None for one that needs DVC."""
    match = re.fullmatch(r"python -m drbf run (notebooks/\S+) --in-place", str(stage.get("cmd")))
    deps, outs = stage.get("deps", []), outputs(stage)
    needs_dvc = [
        "${" in str(stage) or "wdir" in stage,
        sections(stage) != stage.get("params", []),  # another file of settings
        any(options.get("cache", True) for options in outs.values()),
        any(re.search(r"^/|:|\.\.", path) for path in [*deps, *outs]),  # outside the project
    ]
    return match[1] if match and match[1] in deps and not any(needs_dvc) else None


def outputs(stage: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The paths that a stage writes, each with its options."""
    found: dict[str, dict[str, Any]] = {}
    for entry in [*stage.get("outs", []), *stage.get("metrics", []), *stage.get("plots", [])]:
        found.update({entry: {}} if isinstance(entry, str) else entry)
    return found


def sections(stage: Mapping[str, Any]) -> list[str]:
    """What a stage reads of ``params.yaml``, such as ``array`` or ``scene.angles``."""
    return [key for key in stage.get("params", []) if isinstance(key, str)]


def missing_sections(notebook: Path) -> list[str]:
    """Those of a stage's ``sections`` that an older ``params.yaml`` lacks."""
    params, own = _params(notebook.parents[1]), stage(notebook)
    missing = [key for key in sections(own) if key.partition(".")[0] not in params]
    return [] if "optional" in own else missing


def _params(root: Path) -> dict[str, Any]:
    params = _project_file((root / "params.yaml").read_bytes(), "params.yaml")
    if not isinstance(params, dict):
        raise ValueError("params.yaml holds no sections")
    return params


def from_params(notebook: Path) -> dict[str, Any]:
    """The settings in the notebook's sections of ``params.yaml``.

    A file from an older release lacks the later sections, and their settings keep the notebook's
    defaults. A section that nothing reads, beside a missing one, is taken for a misspelling.
    """
    params, values = _params(notebook.parents[1]), dict[str, Any]()
    if (missing := missing_sections(notebook)) and (unread := _unread(notebook.parents[1])):
        raise ValueError(
            f"params.yaml lacks {missing[0]}, and nothing reads its {', '.join(unread)}"
        )
    for key in sections(stage(notebook)):
        name, _, only = key.partition(".")
        if name in params:
            section = params[name]
            if not isinstance(section, dict) or (only and only not in section):
                raise ValueError(f"params.yaml lacks {key}")
            values.update({only: section[only]} if only else section)
    return values


def _unread(root: Path) -> list[str]:
    """The sections of ``params.yaml`` that neither ``dvc.yaml`` nor a notebook's name mentions."""
    read = re.findall(r"[\w-]+", (root / "dvc.yaml").read_text("utf-8"))
    read += [path.stem.partition("_")[2] for path in root.glob("notebooks/*.ipynb")]
    return [str(name) for name in _params(root) if name not in read]


def validate(
    values: Mapping[str, Any], known: Mapping[str, Any], root: Path | None = None
) -> dict[str, Any]:
    """``values``, or a ValueError with a line for each unknown name and each impossible value.

    ``known`` holds the defaults, and ``root`` is the project's folder if it is not the usual one.

    >>> validate({"k_prime": 10}, {"k_prime": 3, "sensors": 10})
    Traceback (most recent call last):
    ValueError: k_prime (K′, with 10 sensors) must be between 0 and 9, not 10
    """
    checked, faults = {}, []
    for name, value in values.items():
        try:
            checked[name] = bounds.checked(
                name, value, known[checks.choice("setting", name, known)]
            )
        except ValueError as error:
            faults.append(str(error))
    if not faults:
        whole = {**known, **checked}
        entries, options = whole.get("own_methods", []), whole.get("own_options", {})
        faults += bounds.contradictions(whole)
        faults += own_files.faults(entries, options, root or project.of_kernel({}))
    if faults:
        raise ValueError(";\n".join(faults))
    return checked
