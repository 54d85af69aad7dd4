"""``drbf upgrade``: let DVC run today's pipeline on the ``params.yaml`` of an older release."""

import argparse
import json

from drbf.notebook import runner, settings
from drbf.notebook.atomic_writes import staged


def arguments(parser: argparse.ArgumentParser) -> None:
    """The command has no flags."""


def command(args: argparse.Namespace) -> None:
    """Append each missing section, with the notebook's defaults. No existing line changes."""
    root = runner.project_root()
    old = (root / "params.yaml").read_bytes()
    added = {}
    for notebook in runner.notebooks(root):
        if missing := settings.missing_sections(notebook):
            given, declared = settings.from_params(notebook), runner.declared(notebook)
            added[missing[-1]] = {name: v for name, v in declared.items() if name not in given}
    if added:
        lines = [] if old.endswith(b"\n") else [""]
        for section, values in added.items():
            lines += ["", f"{section}:", *(f"  {k}: {json.dumps(v)}" for k, v in values.items())]
        new = old + "\n".join([*lines, ""]).encode()
        settings.parse(new, "params.yaml with the new sections")
        with staged(root) as scratch:
            (scratch / "params.yaml").write_bytes(new)
    print(f"added {', '.join(added)} to params.yaml" if added else "params.yaml is up to date")
