"""Find the project's folder, wherever a command or a kernel was started."""

import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[1]


def of_kernel(namespace: Mapping[str, Any]) -> Path:
    """The project of the notebook whose variables are ``namespace``.

    The runner names the project, and VS Code and JupyterLab name the notebook. Otherwise it is the
    project around the working folder, or else the checkout that holds this package.
    """
    if "DRBF_PROJECT" in os.environ:
        return Path(os.environ["DRBF_PROJECT"])
    named = [namespace.get("__vsc_ipynb_file__"), namespace.get("__session__")]
    for start in [*(Path(name).resolve() for name in named if name), Path.cwd(), PACKAGE]:
        for folder in [start, *start.parents]:
            if (folder / "notebooks" / "reference").is_dir():
                return folder
    return Path.cwd()


def file(root: Path, name: str) -> Path:
    """The file ``name`` of the project in ``root``, or else the installed package's copy of it."""
    packed = PACKAGE / "bundle" / name
    return packed if packed.exists() and not (root / name).exists() else root / name


def results_folder(root: Path) -> Path:
    """A folder for the files of a notebook that the runner did not start.

    It is ``notebooks/runs`` in a project, ``runs`` beside a lone notebook, and a new temporary
    folder where neither can be written.
    """
    folder = root / "notebooks" / "runs" if (root / "notebooks").is_dir() else root / "runs"
    try:
        folder.mkdir(exist_ok=True)
        # On Windows, tempfile would go on trying other names in a folder that refuses them all.
        (probe := folder / f".writable-{os.getpid()}").touch()
        probe.unlink()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="drbf-"))
    return folder


def new_folder(parent: Path, name: str) -> Path:
    """Make the first free ``parent/name-N``. Only one process can succeed in making a folder."""
    for number in count(1):
        with suppress(FileExistsError):
            (folder := parent / f"{name}-{number}").mkdir(parents=True)
            break
    return folder
