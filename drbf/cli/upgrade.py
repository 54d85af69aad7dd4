"""``drbf upgrade``: let DVC run today's pipeline on the ``params.yaml`` of an older release."""

import argparse
import json
from itertools import product
from pathlib import Path
from typing import Any

from drbf.notebook import runner, settings
from drbf.notebook.atomic_writes import staged


def arguments(parser: argparse.ArgumentParser) -> None:
    """The command has no flags."""


def _missing(root: Path) -> dict[str, dict[str, Any]]:
    """Each missing section, with those defaults that all the notebooks that read it still need."""
    readers: dict[str, list[dict[str, Any]]] = {}
    for notebook in runner.notebooks(root):
        if missing := settings.missing_sections(notebook):
            given, declared = settings.from_params(notebook), runner.declared(notebook)
            needed = {name: value for name, value in declared.items() if name not in given}
            for key in missing:
                readers.setdefault(key.partition(".")[0], []).append(needed)
    added = {}
    for section, needs in sorted(readers.items(), key=lambda item: -len(item[1])):  # shared first
        added[section] = {k: v for k, v in needs[0].items() if all(k in other for other in needs)}
        for needed, name in product(needs, added[section]):
            needed.pop(name, None)
    return added


def command(args: argparse.Namespace) -> None:
    """Append each missing section, with the notebooks' defaults. No existing line changes."""
    root = runner.project_root()
    old, added = (root / "params.yaml").read_bytes(), _missing(root)
    if added:
        lines = [] if old.endswith(b"\n") else [""]
        for section, values in added.items():
            lines += ["", f"{section}:", *(f"  {k}: {json.dumps(v)}" for k, v in values.items())]
        new = old + "\n".join([*lines, ""]).encode()
        settings.parse(new, "params.yaml with the new sections")
        with staged(root) as scratch:
            (scratch / "params.yaml").write_bytes(new)
    print(f"added {', '.join(added)} to params.yaml" if added else "params.yaml is up to date")
