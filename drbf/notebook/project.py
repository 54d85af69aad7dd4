"""Find the project's folder, wherever a command or a kernel was started."""

import os
from collections.abc import Mapping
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
