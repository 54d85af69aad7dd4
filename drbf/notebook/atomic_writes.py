"""Write a set of files whole, or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil


def refuse_existing(folder: Path, names: Iterable[str], advice: str) -> None:
    """Raise a ValueError if one of ``names`` is already in ``folder``."""
    for name in names:
        if os.path.lexists(folder / name):
            raise ValueError(f"{folder / name} already exists; {advice}")


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A scratch folder whose contents move into ``folder`` if the block succeeds."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file, not a folder")
    new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    for left in folder.glob(".staged-[0-9]*-*"):  # by a process that was killed
        if not psutil.pid_exists(int(left.name.split("-")[1])):
            shutil.rmtree(left, ignore_errors=True)
    try:
        with TemporaryDirectory(prefix=f".staged-{os.getpid()}-", dir=folder) as scratch:
            yield Path(scratch)
            paths = sorted(Path(scratch).iterdir())
            refuse_existing(
                folder, [p.name for p in paths if (folder / p.name).is_dir()], "move it"
            )
            for path in paths:
                path.replace(folder / path.name)
    finally:
        if new:
            with suppress(OSError):  # fails unless the folder is still empty
                folder.rmdir()
