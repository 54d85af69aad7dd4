"""The files in the setting ``own_methods``: find them, and let DVC see their edits."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

#: A dependency of the stage. DVC cannot take paths from a list in ``params.yaml``, but it reads
#: through symbolic links, so this folder gets a link to each file that lies elsewhere. The links
#: are committed with the method, so that the stage is up to date in a new clone.
FOLDER = "notebooks/own_methods"


def locate(entry: str, root: Path) -> tuple[Path, str]:
    """The file and the name in ``"file.py:function"``.

    A relative path starts where the command was called, or else in the project's folder ``root``.
    """
    file, _, name = entry.rpartition(":")
    if not file.endswith(".py") or not name.isidentifier():
        raise ValueError(f'own_methods takes entries such as "file.py:function", not {entry!r}')
    for folder in Path(os.environ.get("DRBF_CWD", Path.cwd())), root:
        if (path := folder / Path(file).expanduser()).is_file():
            return path, name
    raise ValueError(f"own_methods names the file {file}, which does not exist")


def options_of(entry: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The values that the setting ``own_options`` lists under an entry, or under its function."""
    return options.get(entry, options.get(entry.rpartition(":")[2], {}))


def faults(entries: Sequence[str], options: Mapping[str, Any], root: Path) -> Iterator[str]:
    """What is wrong with the settings ``own_methods`` and ``own_options``."""
    if not all(isinstance(entry, str) for entry in entries):
        yield f'own_methods takes entries such as "file.py:function", not {entries}'
        return
    for entry in entries:
        try:
            locate(entry, root)
        except ValueError as error:
            yield str(error)
    names = {*entries, *(entry.rpartition(":")[2] for entry in entries)}
    for name in sorted(map(str, options.keys() - names)):
        yield f"own_options names {name}, which is not in own_methods"


def link(entries: Iterable[str], deps: Sequence[str], root: Path) -> None:
    """Make the links in ``FOLDER`` lead to those files of ``entries`` that are not in ``deps``."""
    paths = dict.fromkeys(locate(entry, root)[0] for entry in entries)
    elsewhere = [p for p in paths if not any(p.resolve().is_relative_to(root / d) for d in deps)]
    if elsewhere and FOLDER not in deps:
        raise ValueError(f"add {FOLDER} to the stage's deps in dvc.yaml, so that DVC sees edits")
    for old in (root / FOLDER).glob("*.link"):
        old.unlink()
    for number, path in enumerate(elsewhere, 1):
        (root / FOLDER).mkdir(exist_ok=True)
        target = Path("../..", path.relative_to(root)) if path.is_relative_to(root) else path
        # If the file is moved, DVC stops with the name of the broken link, so that gives advice.
        name = f"{number}-{path.stem}.delete-if-broken.link"
        try:
            (root / FOLDER / name).symlink_to(target)
        except OSError:  # as on Windows without its developer mode
            advice = f"move it into {FOLDER}, or add it to the stage's deps in dvc.yaml"
            raise ValueError(f"cannot link to {path}, so DVC would miss edits; {advice}") from None
