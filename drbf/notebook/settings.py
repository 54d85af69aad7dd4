"""A notebook's settings: its parameters cell, ``params.yaml`` and ``--set``."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from drbf import checks
from drbf.notebook import bounds, own_files, parameters_cell, project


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
    defaults. A section that has nearly the name of a missing one, and all the settings that are
    then left without a value, is refused as a misspelling. Any other section is the user's own.
    """
    params, values = _params(notebook.parents[1]), dict[str, Any]()
    for key in sections(stage(notebook)):
        name, _, only = key.partition(".")
        if name in params:
            section = params[name]
            if not isinstance(section, dict) or (only and only not in section):
                raise ValueError(f"params.yaml lacks {key}")
            values.update({only: section[only]} if only else section)
    for key in missing_sections(notebook):
        lacking = parameters_cell.of_notebook(notebook)[0].keys() - values.keys()
        read = re.findall(r"[\w-]+", (notebook.parents[1] / "dvc.yaml").read_text("utf-8"))
        unread = [str(n) for n in params if n not in read and isinstance(params[n], dict)]
        for name in get_close_matches(key.partition(".")[0], unread):
            if lacking <= params.get(name, {}).keys():
                raise ValueError(f"params.yaml lacks {key}, and nothing reads its {name}")
    return values


def _as_default(value: Any, default: Any) -> Any:
    """``value`` in the form of ``default``, where it can stand for that.

    One item stands for a list of it. Papermill gives None, and numbers such as 1e-3, as text.
    """
    if value is None and default in ([], {}):
        return default
    if isinstance(value, list) and isinstance(default, list) and default:
        return [_as_default(item, default[0]) for item in value]
    is_literal = isinstance(value, str) and re.fullmatch(r"None|-?[\d.]+[eE][-+]?\d+", value)
    if is_literal and (default == "exact" or not isinstance(default, str | list)):
        return None if value == "None" else float(value)
    is_list_as_text = isinstance(value, str) and ("[" in value or "," in value)
    is_item = not isinstance(value, list) and not is_list_as_text
    return [value] if isinstance(default, list) and is_item else value


def validate(
    values: Mapping[str, Any], known: dict[str, Any], notebook: str = "", root: Path | None = None
) -> dict[str, Any]:
    """``values``, or a ValueError with a line for each unknown name and each impossible value.

    Parameters
    ----------
    values, known : mapping
        The settings to check, and the notebook's defaults.
    notebook : str
        Its name. Only the project's own notebooks have bounds; any other takes any value.
    root : Path, optional
        The project's folder, if it is not the usual one.

    Examples
    --------
    >>> validate({"trials": 1}, {"trials": 500}, "29_rule")
    Traceback (most recent call last):
    ValueError: trials must be between 2 and 100000, not 1
    >>> validate({"trials": 1}, {"trials": 500}, "40_mine")
    {'trials': 1}
    """
    checked, faults = {}, []
    for name, value in values.items():
        try:
            checked[name] = _as_default(value, known[checks.choice("setting", name, known)])
            if notebook in bounds.NOTEBOOKS:
                checked[name] = bounds.checked(name, checked[name], known[name])
        except ValueError as error:
            faults.append(str(error))
    whole = {**known, **checked}
    if notebook == "35_your_method" and not faults:
        entries, options = whole["own_methods"], whole["own_options"]
        faults += own_files.faults(entries, options, root or project.of_kernel({}))
    elif notebook in bounds.NOTEBOOKS and notebook != "32_recording" and not faults:
        faults += bounds.contradictions(whole)
    if faults:
        raise ValueError(";\n".join(dict.fromkeys(faults)))
    return checked
