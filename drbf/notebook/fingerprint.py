"""Tell whether a stage's settings or files have changed since an earlier moment."""

from collections.abc import Iterable
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from drbf.notebook import settings


def ignored(ignore_file: Path) -> list[str]:
    """The patterns of a ``.dvcignore``: what Python, editors and file managers leave behind."""
    lines = ignore_file.read_text("utf-8").splitlines() if ignore_file.exists() else []
    return ["__pycache__", *(line.strip("\\/") for line in lines if not line.startswith("#"))]


def of_files(root: Path, names: Iterable[str]) -> dict[str, Any]:
    """The size and times of each file in ``names``, so that an edit shows even if it is undone."""
    patterns, found = ignored(root / ".dvcignore"), {}
    todo = [root / name for name in names]
    while todo:
        path = todo.pop()
        if path.is_dir():
            todo += [p for p in path.iterdir() if not any(fnmatch(p.name, x) for x in patterns)]
        elif path.exists():
            stat, name = path.stat(), path.as_posix().removeprefix(f"{root.as_posix()}/")
            found[name] = (stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
    return found


def of_stage(notebook: Path, *, outputs: bool) -> dict[str, Any]:
    """All that a notebook's stage reads, and with ``outputs`` all that it writes, by file."""
    root, stage = notebook.parents[1], settings.stage(notebook)
    names = [f"notebooks/{notebook.name}", *stage.get("deps", [])]
    if outputs:
        names += settings.outputs(stage)
    values = settings.from_params(notebook)
    return of_files(root, names) | {"dvc.yaml": stage, "params.yaml": values}
