"""``drbf run``: one notebook, with other settings if you like."""

import argparse
import os
from contextlib import suppress
from pathlib import Path

import psutil

from drbf.notebook import project, runner, settings

_LEFTOVERS = ("thumbs.db", "desktop.ini")  # what Explorer hides in a folder that looks empty


def arguments(run: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    add, either = run.add_argument, run.add_mutually_exclusive_group().add_argument
    add("notebook", help="its path, number or name, such as 14 or fig4")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="a setting to change")
    either("--out", type=Path, help="a new folder for the results (runs/NOTEBOOK-N)")
    either("--in-place", action="store_true", help="renew the notebook and figures/, as DVC does")


def _repro_command() -> list[str]:
    """The words of the ``dvc repro`` that started this run; empty if none did."""
    if "DVC_ROOT" not in os.environ:
        return []
    with suppress(psutil.Error):
        for parent in psutil.Process().parents():
            if "repro" in (words := parent.cmdline()):
                return words
    return []


def _check_the_whole_pipeline(root: Path) -> None:
    """If a ``dvc repro`` of every stage started this run, refuse any stage's settings at once."""
    stages, words = settings.stages(root), _repro_command()
    if not words or any(word.rpartition(":")[2] in stages for word in words):
        return
    live = {name: stage for name, stage in stages.items() if not stage.get("frozen")}
    paths = {name: settings.notebook_of(stage) for name, stage in live.items()}
    runner.check_settings({name: root / path for name, path in paths.items() if path})


def command(args: argparse.Namespace) -> None:
    """Run in place, or into a new folder."""
    notebook = runner.find(args.notebook)
    if args.in_place:
        if args.set:
            raise ValueError("--in-place takes its settings from params.yaml, not from --set")
        _check_the_whole_pipeline(notebook.parents[1])
        tally, out = runner.run(notebook, [], None), notebook.parents[1] / "figures"
    else:
        out = args.out or project.new_folder(notebook.parents[1] / "runs", notebook.stem)
        if any(path.name.lower() not in _LEFTOVERS for path in out.glob("[!.]*")):
            raise ValueError(f"{out} is not empty; choose a new folder")
        try:
            tally = runner.run(notebook, args.set, out)
        finally:
            if not args.out and not any(out.iterdir()):
                out.rmdir()
    for line in tally.terminal():
        print(line)
    if tally.result or not args.in_place:
        print(f"wrote {notebook.name} and its results to {out}")
