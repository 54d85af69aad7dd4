"""``drbf run``: one notebook, with other settings if you like."""

import argparse
from itertools import count
from pathlib import Path

from drbf.notebook import runner


def arguments(run: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    add, either = run.add_argument, run.add_mutually_exclusive_group().add_argument
    add("notebook", help="its path, number or name, such as 14 or fig4")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="a setting to change")
    either("--out", type=Path, help="a new folder for the results (runs/NOTEBOOK-N)")
    either("--in-place", action="store_true", help="renew the notebook and figures/, as DVC does")


def _is_leftover(name: str) -> bool:
    """Whether a file is hidden, as are those of a killed run, of Finder and of Explorer."""
    return name.startswith(".") or name.lower() in ("thumbs.db", "desktop.ini")


def command(args: argparse.Namespace) -> None:
    """Run in place, or into a new folder."""
    notebook = runner.find(args.notebook)
    if args.in_place:
        if args.set:
            raise ValueError("--in-place takes its settings from params.yaml, not from --set")
        return runner.run(notebook, [], None)
    numbered = (notebook.parents[1] / "runs" / f"{notebook.stem}-{n}" for n in count(1))
    out = args.out or next(path for path in numbered if not path.exists())
    if out.is_dir() and any(not _is_leftover(path.name) for path in out.iterdir()):
        raise ValueError(f"{out} is not empty; choose a new folder")
    runner.run(notebook, args.set, out)
    print(f"wrote {notebook.name} and its results to {out}")
