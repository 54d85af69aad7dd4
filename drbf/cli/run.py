"""``drbf run``: one notebook, with other settings if you like."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from drbf.notebook import project, runner, settings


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


@contextmanager
def _reserved(notebook: Path, out: Path | None) -> Iterator[Path]:
    """An empty folder that no other run can take. One that is made here goes if it stays empty."""
    if out and out.exists() and not out.is_dir():
        raise ValueError(f"{out} is a file, not a folder")
    is_new = out is None or not out.exists()
    out = out or project.new_folder(notebook.parents[1] / "runs", notebook.stem)
    out.mkdir(parents=True, exist_ok=True)
    lock = FileLock(out / ".drbf.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise ValueError(f"another run is writing to {out}; choose a new folder") from None
    try:
        if any(not _is_leftover(path.name) for path in out.iterdir()):
            raise ValueError(f"{out} is not empty; choose a new folder")
        yield out
    finally:
        lock.release()
        with suppress(OSError):  # the folder has results, or another run has just taken it
            Path(lock.lock_file).unlink(missing_ok=True)
            if is_new:
                out.rmdir()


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
        outcome, out = runner.run(notebook, [], None), notebook.parents[1] / "figures"
    else:
        with _reserved(notebook, args.out) as out:
            outcome = runner.run(notebook, args.set, out)
    if outcome.result:
        print(*outcome.result, sep="\n")
    elif outcome.changes:
        names = ", ".join(dict.fromkeys(change.setting for change in outcome.changes))
        print(f"with other values of {names}, {outcome.tally.count()}")
    if outcome.result or not args.in_place:
        print(f"wrote {notebook.name} and its results to {out}")
