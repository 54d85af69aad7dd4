"""Write a set of files whole, or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from filelock import FileLock


def refuse_existing(folder: Path, names: Iterable[str], advice: str) -> None:
    """Raise a ValueError if one of ``names`` is already in ``folder``."""
    for name in names:
        if os.path.lexists(folder / name):
            raise ValueError(f"{folder / name} already exists; {advice}")


def project_lock(root: Path) -> FileLock:
    """The lock under which a process renews the notebooks, figures or ``dvc.lock`` in ``root``."""
    (folder := root / ".dvc" / "tmp").mkdir(parents=True, exist_ok=True)
    return FileLock(folder / "drbf.lock")


def _move_all(moves: Mapping[Path, Path], backup: Path) -> None:
    """Move each file to its target. If one cannot be moved, put the earlier targets back."""
    moved = []
    try:
        for path, target in moves.items():
            if target.exists():
                shutil.copy2(target, backup / path.name)
            path.replace(target)
            moved.append(path)
    except BaseException as error:
        for path in moved:
            moves[path].replace(path)
            if (backup / path.name).exists():
                (backup / path.name).replace(moves[path])
        if isinstance(error, OSError):
            advice = "close any program that holds it open. No file was changed"
            raise OSError(
                f"cannot replace {target} ({error.strerror or error}); {advice}"
            ) from error
        raise


@contextmanager
def staged(folder: Path, elsewhere: Iterable[Path] = ()) -> Iterator[Path]:
    """A scratch folder whose contents all move into ``folder`` if the block succeeds.

    A file that has the name of one of the paths in ``elsewhere`` moves to that path instead.
    """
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
            homes = {path.name: path for path in elsewhere}
            moves = {path: homes.get(path.name, folder / path.name) for path in paths}
            with TemporaryDirectory(dir=scratch) as backup:
                _move_all(moves, Path(backup))
    finally:
        if new:
            with suppress(OSError):  # fails unless the folder is still empty
                folder.rmdir()
