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
    present, added = settings.parse(old, "params.yaml"), {}
    for notebook in sorted(root.glob("notebooks/*.ipynb")):
        given, own = settings.from_params(notebook), settings.stage(notebook)
        rest = {name: v for name, v in runner.declared(notebook).items() if name not in given}
        missing = [key for key in own.get("params", []) if key.partition(".")[0] not in present]
        if missing and "optional" not in own:
            added[missing[-1]] = rest
    text = "".join(
        f"\n{section}:\n" + "".join(f"  {k}: {json.dumps(v)}\n" for k, v in values.items())
        for section, values in added.items()
    )
    if added:
        new = old + b"\n" * (not old.endswith(b"\n")) + text.encode()
        settings.parse(new, "params.yaml with the new sections")
        with staged(root) as scratch:
            (scratch / "params.yaml").write_bytes(new)
    print(f"added {', '.join(added)} to params.yaml" if added else "params.yaml is up to date")
